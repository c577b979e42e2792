package estimate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate/internal/reversion"
	"github.com/tenor-rates/tenor/core/internal/statespace"
	"github.com/tenor-rates/tenor/internal/spell"
)

// MeanReversion says how a fit treats the mean reversion under P, which short samples overstate.
type MeanReversion string

// The treatments.
const (
	EstimatedReversion MeanReversion = "estimated"
	// BiasCorrected moves the parameters of P that leave prices alone, to where samples like this
	// one would give the estimates on average.
	BiasCorrected MeanReversion = "bias-corrected"
	// UnitRootOnly makes the slowest factor a [RandomWalk]. In a model with [core.Portfolios], the
	// parameters of P themselves take the unit root.
	UnitRootOnly MeanReversion = "unit-root-only"
	// UnitRoot is UnitRootOnly, and then corrects the bias in the other factors' mean reversion, if
	// that has parameters of its own and no surveys to measure it.
	UnitRoot MeanReversion = "unit-root"
)

// LargestRoot is the largest modulus of the eigenvalues of a Spec's transition under P over a month.
// It is 1 for a unit root. Diffuse states, such as seasonal terms, are left out.
func LargestRoot(d core.Description, spec *core.Spec) float64 {
	return math.Exp(-core.Month * statespace.SlowestReversion(d.States, spec.P.Reversion, spec.Period))
}

func (r *Result) setLargestRoot(ctx context.Context, model core.Model) error {
	r.LargestRoot = math.NaN()
	d := model.Describe()
	evals, err := core.Evaluate(ctx, model, d, core.Batch{Params: [][]float64{Values(r.Params)}})
	if err == nil && evals[0].Rejected == nil {
		r.LargestRoot = LargestRoot(d, &evals[0].Spec)
	}
	return err
}

// revertingFit is a fit with a choice of mean reversion. Its results still hold the extension's parameters.
type revertingFit struct {
	*extension
	model   core.Model // not extended; it gains any random walk
	options Options
	fit     fitFunc
	assess  assessFunc
}

func (f *revertingFit) run(ctx context.Context) (*Result, error) {
	how := &f.options.MeanReversion
	walk, walks := f.model.(*reversion.Walk)
	if walks && *how == "" {
		*how = UnitRoot
	}
	if err := choose("mean reversion", how, EstimatedReversion, BiasCorrected, UnitRoot, UnitRootOnly); err != nil {
		return nil, err
	}
	unit := *how == UnitRoot || *how == UnitRootOnly
	if walks && !unit {
		f.model = walk.Inner
	}
	switch {
	case *how == EstimatedReversion:
		return f.plain(ctx)
	case f.options.PricingOnly:
		return nil, core.Invalidf("this fit estimates no dynamics under P, so it has no mean reversion to change; use another filter")
	case !unit && f.surveys != nil:
		return nil, core.Invalidf("surveys already pin down the mean reversion, so correcting its bias would count twice; choose one of the two")
	case unit && (walks || f.model.Describe().Portfolios == nil):
		return f.withUnitRoot(ctx)
	}
	// A refusal should not wait for the fit.
	if _, err := reversion.NewLevers(ctx, f.model, f.model.Describe().Defaults(), f.options.Fix); err != nil {
		return nil, err
	}
	r, err := f.plain(ctx)
	if err != nil {
		return r, err
	}
	if unit {
		err = f.reduceRank(ctx, r)
	} else {
		err = f.correctBias(ctx, r)
	}
	if errors.Is(err, core.ErrInvalid) {
		return nil, err
	}
	return r, err
}

func (f *revertingFit) plain(ctx context.Context) (*Result, error) {
	return f.fit(ctx, f.around(f.model), f.panel, f.options)
}

// own is the values of the model's own parameters.
func (f *revertingFit) own(r *Result) []float64 {
	return Values(r.Params[:len(r.Params)-len(f.params)])
}

// levers finds the parameters that can move a result's mean reversion, and the history that it rests on.
func (f *revertingFit) levers(ctx context.Context, r *Result) (_ *reversion.Levers, states core.Matrix, err error) {
	held := map[string]float64{}
	for _, e := range r.Params {
		// A parameter of one sign that the fit left at zero has no bias of this kind, and no room to move.
		if _, fixed := f.options.Fix[e.Name]; fixed || e.Status == AtBound && e.Value == 0 {
			held[e.Name] = e.Value
		}
	}
	if states = r.Assessment.Smoothed; states == nil { // a user's filter may have no smoother
		states = r.Assessment.States
	}
	levers, err := reversion.NewLevers(ctx, f.model, f.own(r), held)
	return levers, states, err
}

func (f *revertingFit) reduceRank(ctx context.Context, r *Result) error {
	levers, states, err := f.levers(ctx, r)
	if err != nil {
		return err
	}
	params, err := levers.ReduceRank(ctx, states, f.panel.Steps)
	if err != nil {
		return err
	}
	r.Free--
	return f.moveTo(ctx, r, params)
}

// correctBias leaves the result as it was if it fails.
func (f *revertingFit) correctBias(ctx context.Context, r *Result) error {
	levers, states, err := f.levers(ctx, r)
	if err != nil {
		return err
	}
	before := f.own(r)
	params, shrunk, err := levers.CorrectBias(ctx, states, f.panel.Steps)
	if err == nil {
		err = f.moveTo(ctx, r, params)
	}
	if err != nil {
		return err
	}
	for i, value := range before {
		if math.Abs(params[i]-value) > 1e-7*math.Abs(value) {
			r.Corrected = append(r.Corrected, r.Params[i].Name)
		}
	}
	r.judgeShrinkage(shrunk)
	return nil
}

// judgeShrinkage gives one warning for all the corrections that stop at a unit root.
func (r *Result) judgeShrinkage(shrunk []reversion.Shrunk) {
	var made []string
	for _, cut := range shrunk {
		states, percent := spell.List(cut.States), math.Floor(100*cut.Share)
		if cut.Cause == nil {
			made = append(made, fmt.Sprintf("%.0f%% of it is made for %s", percent, states))
			continue
		}
		r.warn("only %.0f%% of the bias correction for %s is made, since with more, %v. That mean reversion is therefore still too fast; "+
			"a Gaussian model leaves more room", percent, states, cut.Cause)
	}
	if made != nil {
		r.warn("the whole bias correction would reach a unit root, so only %s. The sample cannot tell this persistence from a random walk, "+
			"and long forecasts rest on where the correction stops; compare --mean-reversion unit-root-only", strings.Join(made, ", and "))
	}
}

// moveTo gives a result other values of the model's own parameters, and the likelihood and states there.
func (f *revertingFit) moveTo(ctx context.Context, r *Result, params []float64) error {
	moved, options := Values(r.Params), f.options
	copy(moved, params)
	options.Components = r.Components
	a, err := f.assess(ctx, f.around(f.model), moved, Values(r.Noise), f.panel, options)
	if err != nil {
		return err
	}
	for i, value := range params {
		r.Params[i].Value = value
	}
	r.Assessment, r.LogLik = a, a.LogLik
	r.AIC, r.AICc, r.BIC = Criteria(r.LogLik, r.Free, len(f.panel.Dates))
	return nil
}
