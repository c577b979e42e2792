package estimate

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate/internal/likelihood"
	"github.com/tenor-rates/tenor/core/estimate/internal/search"
	"github.com/tenor-rates/tenor/core/internal/optimize"
	"github.com/tenor-rates/tenor/core/internal/yieldmap"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/internal/spell"
)

// Calibration is how a model with observed factors was matched to the yields. Its other
// parameters come from [core.Model.Starts].
type Calibration struct {
	Match []float64 // maturities
	// Cases holds the match that gave the estimates. If the model has a short-rate series, matches
	// at its lowest, mean and highest follow.
	Cases []Case
}

// Case is a match at one state.
type Case struct {
	Name   string
	Date   time.Time // zero for the means
	State  []float64
	Params []float64
	// These run over all the panel's maturities.
	Observed, Fitted []float64
	Loadings         *core.Loadings
	GapBP            float64 // the largest, at the matched maturities
	Converged        bool
}

func (p *problem) calibrate(ctx context.Context) (*Result, error) {
	free := likelihood.WithoutNoise(p.Free())
	match, err := p.matched(len(free))
	if err != nil {
		return nil, err
	}
	// A model file's held values belong to other data, so only the model's own start serves.
	starts, err := search.Starts(p.Problem, search.Options{Summary: p.summary()})
	if err != nil {
		return nil, err
	}
	c := &Calibration{Match: pick(p.Panel.Maturities, match)}
	if c.Cases, err = p.cases(match); err != nil {
		return nil, err
	}
	for i := range c.Cases {
		if err := p.matchCase(ctx, &c.Cases[i], free, starts[0].X, match); err != nil {
			return nil, err
		}
	}
	r, err := p.calibrated(ctx, c)
	if err != nil {
		return nil, err
	}
	ignored, err := p.ignoredByStart()
	if ignored != nil {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the model's own estimates take no account of fixing %s, so its other coefficients are "+
			"those that go with a free value; have its Starts method read Summary.Fixed, or fix those too", spell.List(ignored)))
	}
	return r, err
}

// ignoredByStart names the fixed parameters that the model estimates itself, and has not left as they were fixed.
func (p *problem) ignoredByStart() (names []string, err error) {
	proposals, err := p.Model.Starts(p.summary())
	for i, param := range p.Desc.Params {
		if value, fixed := p.Fixed[i]; fixed && param.Held && len(proposals) > 0 && math.Abs(proposals[0][i]-value) > 1e-12*math.Abs(value) {
			names = append(names, param.Name)
		}
	}
	return names, err
}

// matched lists the places of the maturities to match.
func (p *problem) matched(free int) (match []int, err error) {
	for _, m := range p.options.Match {
		i := core.FindMaturity(p.Panel.Maturities, m)
		if i < 0 {
			return nil, core.Invalidf("the data has no maturity %s to match", core.MaturityLabel(m))
		}
		match = append(match, i)
	}
	width := len(p.Panel.Maturities)
	for k := max(1, free); p.options.Match == nil && k > 0; k-- {
		match = append(match, max(0, k*width/max(1, free)-1))
	}
	slices.Sort(match)
	if match = slices.Compact(match); len(match) < free {
		return nil, core.Invalidf("%d prices of risk need at least %d maturities to match, not %d", free, free, len(match))
	}
	return match, nil
}

// cases lists the states and yields to match, from the dates that have all that is needed.
func (p *problem) cases(match []int) ([]Case, error) {
	var complete []Case
	var rates []float64
	short := core.SeriesValues(p.Panel.Series, core.ShortRateRole)
	for t, yields := range p.Panel.Yields {
		c := Case{Date: p.Panel.Dates[t], Observed: yields}
		for _, state := range p.Desc.States {
			c.State = append(c.State, core.SeriesValues(p.Panel.Series, state.Series)[t])
		}
		if !math.IsNaN(floats.Sum(c.State) + floats.Sum(pick(yields, match))) {
			if complete = append(complete, c); short != nil {
				rates = append(rates, short[t])
			}
		}
	}
	if len(complete) == 0 {
		return nil, core.Invalidf("no date has all the series and all the yields to match")
	}
	mean := Case{State: make([]float64, len(p.Desc.States)), Observed: make([]float64, len(p.Panel.Maturities))}
	for _, c := range complete {
		floats.AddScaled(mean.State, 1/float64(len(complete)), c.State)
		floats.AddScaled(mean.Observed, 1/float64(len(complete)), c.Observed)
	}
	cases := []Case{mean}
	if date := p.options.MatchDate; !date.IsZero() {
		// A period is dated at its end, so any day within it finds it.
		t, _ := slices.BinarySearchFunc(p.Panel.Dates, date, time.Time.Compare)
		i := slices.IndexFunc(complete, func(c Case) bool { return t < len(p.Panel.Dates) && c.Date.Equal(p.Panel.Dates[t]) })
		if i < 0 || complete[i].Date.Sub(date).Hours() > 24*366*p.Panel.Steps[0]+24 {
			return nil, core.Invalidf("the period of %s lacks a series or a yield to match; choose another date", date.Format(time.DateOnly))
		}
		cases[0] = complete[i]
	}
	if rates != nil {
		cases = append(cases, complete[floats.MinIdx(rates)], mean, complete[floats.MaxIdx(rates)])
	}
	for i := range cases {
		cases[i].Name = []string{"estimate", "lowest", "mean", "highest"}[i]
	}
	return cases, nil
}

// matchCase is Levenberg and Marquardt's method on the yields' gaps, in basis points.
func (p *problem) matchCase(ctx context.Context, c *Case, free optimize.Space, full []float64, match []int) error {
	gapsAt := func(e *core.Evaluation) ([]float64, *core.Loadings, error) {
		if e.Rejected != nil {
			return nil, nil, e.Rejected
		}
		loadings, err := pricing.LoadingsOf(e, p.Panel.Maturities)
		if err != nil {
			return nil, nil, err
		}
		gaps := make([]float64, len(p.Panel.Maturities))
		err = yieldmap.NewPolynomial(loadings).At(c.State, gaps, nil)
		floats.Sub(gaps, c.Observed)
		return pick(floats.ScaleTo(gaps, 1e4, gaps), match), loadings, err
	}
	var model optimize.Quadratic
	least, damping, best := math.Inf(1), 1e-6, full
	for iteration := 0; iteration < p.options.MaxIterations && damping < 1e9; iteration++ {
		batch, shifts := core.Batch{Params: [][]float64{full[:p.Params]}, Maturities: p.Panel.Maturities}, make([][]optimize.Shift, len(free))
		for i, a := range free {
			shifts[i] = a.Shifts(full, optimize.Central)
			batch.Params = append(batch.Params, shifts[i][0].X[:p.Params], shifts[i][1].X[:p.Params])
		}
		evals, err := core.Evaluate(ctx, p.Model, p.Desc, batch)
		if err != nil {
			return err
		}
		gaps, loadings, err := gapsAt(&evals[0])
		jacobian := core.NewMatrix(len(free), len(match))
		for k := 0; err == nil && k < 2*len(free); k++ {
			var moved []float64
			if moved, _, err = gapsAt(&evals[1+k]); err == nil {
				floats.AddScaled(jacobian[k/2], optimize.Weights(shifts[k/2])[k%2], floats.SubTo(moved, moved, gaps))
			}
		}
		if optimize.IgnoreRejection(err) != nil || err != nil && iteration == 0 {
			return err
		}
		if square := floats.Dot(gaps, gaps); err == nil && square < least {
			c.Converged = least-square < 1e-9*square || square < 1e-14
			least, damping, best, c.Loadings, c.GapBP = square, damping/5, full, loadings, floats.Norm(gaps, math.Inf(1))
			model = optimize.Quadratic{Gradient: jacobian.Apply(gaps), Curvature: optimize.OuterProduct(jacobian)}
		} else {
			damping *= 4
		}
		if c.Converged || len(free) == 0 {
			break
		}
		damped := optimize.Quadratic{Curvature: core.MatrixOf(len(free), len(free), model.Curvature.Flat())}
		for i, row := range damped.Curvature {
			row[i] *= 1 + damping
		}
		if step, _, ok := damped.SolveOn(nil, model.Gradient, nil); ok {
			full = free.Moved(best, step, -1/max(1, floats.Norm(step, math.Inf(1))))
		}
	}
	// With so much damping, not even a tiny step downhill helps.
	c.Converged = c.Converged || damping >= 1e9 || len(free) == 0
	c.Params, c.Fitted = best[:p.Params], make([]float64, len(p.Panel.Maturities))
	return yieldmap.NewPolynomial(c.Loadings).At(c.State, c.Fitted, nil)
}

// calibrated reports a calibration as a fit, whose errors are the residuals' sizes.
func (p *problem) calibrated(ctx context.Context, c *Calibration) (*Result, error) {
	main := c.Cases[0]
	r := &Result{Calibration: c, Converged: main.Converged, PredictedGain: math.NaN(), Stages: 1, Free: p.Params + len(p.Panel.Maturities)}
	var noise []float64
	for range 2 {
		var err error
		if r.Assessment, err = assessPanel(ctx, p.Model, main.Params, p.Vector(main.Params, noise)[p.Params:], p.Panel, Options{}); err != nil {
			return nil, err
		}
		noise = nil
		for _, e := range CompareYields(p.Panel.Yields, r.Assessment.Fitted) {
			noise = append(noise, e.RMSE)
		}
	}
	for i, name := range p.Names() {
		e := Estimate{Name: name, Value: slices.Concat(main.Params, noise)[i], SE: math.NaN(), Status: Calibrated}
		if _, fixed := p.Fixed[i]; fixed {
			e.Status, r.Free = Fixed, r.Free-1
		}
		if i < p.Params {
			r.Params = append(r.Params, e)
		} else {
			r.Noise = append(r.Noise, e)
		}
	}
	r.LogLik = r.Assessment.LogLik
	r.AIC, r.AICc, r.BIC = Criteria(r.LogLik, r.Free, len(p.Panel.Dates))
	e, err := core.Admit(ctx, p.Model, main.Params, nil)
	if err != nil {
		return nil, err
	}
	for i, restriction := range p.Desc.Restrictions {
		if e.Sides[i].Binds() {
			r.Binding = append(r.Binding, restriction.Name)
			r.Warnings = append(r.Warnings, fmt.Sprintf("restriction %s (%s) binds. %s", restriction.Name, restriction.Formula, restriction.Advice))
		}
	}
	if !main.Converged || main.GapBP > 0.01 && len(c.Match) <= len(p.Subspace(true, true))-1 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the prices of risk miss the matched yields by up to %.3g bp, because factors of like persistence move the "+
			"curve alike; the values are a least-squares compromise. Use fewer factors, or fix some", main.GapBP))
	}
	return r, nil
}
