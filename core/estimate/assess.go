package estimate

import (
	"context"
	"math"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate/internal/likelihood"
)

// Assessment is a model at given parameters, filtered on a panel.
type Assessment struct {
	core.Filtered
	System *core.System
	// Fitted holds the yields at the filtered states, a row for each date.
	Fitted core.Matrix
}

func assessPanel(ctx context.Context, model core.Model, params, noise []float64, panel *core.Panel, options Options) (*Assessment, error) {
	p, err := newProblem(model, panel, Options{Filter: options.Filter, Exact: options.Exact, PDE: options.PDE})
	if err != nil {
		return nil, err
	}
	if p.Desc.OwnNoise {
		noise = nil
	} else if len(noise) != len(panel.Maturities) {
		return nil, core.Invalidf("got %d error sizes for %d maturities", len(noise), len(panel.Maturities))
	}
	full := p.Vector(params, noise)
	for i, size := range noise {
		if !core.NonNegative.Contains(size) {
			return nil, core.Invalidf("the error size of %s is %g: it must be 0 or above", core.MaturityLabel(panel.Maturities[i]), size)
		}
		if _, exact := p.Fixed[p.Params+i]; !exact {
			full[p.Params+i] = max(size, likelihood.ExactNoise)
		}
	}
	e, err := core.Admit(ctx, model, params, panel.Maturities)
	if err != nil {
		return nil, err
	}
	system, err := p.SystemAt(ctx, e, full)
	if err != nil {
		return nil, err
	}
	return p.assess(ctx, &e, system)
}

func (p *problem) assess(ctx context.Context, e *core.Evaluation, system *core.System) (*Assessment, error) {
	filtered, err := p.Filter(ctx, system, core.Want{States: true, Smoothed: true})
	if err != nil {
		return nil, err
	}
	a := &Assessment{Filtered: filtered, System: system}
	a.Fitted, err = a.YieldsAt(a.States)
	if err == nil && system.Curve != nil {
		a, err = p.reportedStates(ctx, a)
	}
	a.Warnings = append(a.Warnings, separateFloorsWarning(e, a.States)...)
	return a, err
}

// YieldsAt prices each row of states at the panel's maturities.
func (a *Assessment) YieldsAt(states core.Matrix) (core.Matrix, error) {
	return likelihood.YieldsAt(a.System, states)
}

// Errors summarises the gaps, observed less modelled, at one maturity. With no observation, all
// but Count are NaN.
type Errors struct {
	Count                       int
	Mean, MeanAbs, RMSE, MaxAbs float64
	// Autocorrelation is that between consecutive dates.
	Autocorrelation float64
}

// CompareYields summarises the errors of modelled yields, by maturity. NaN cells are skipped.
func CompareYields(observed, modelled core.Matrix) []Errors {
	if len(observed) == 0 {
		return nil
	}
	out := make([]Errors, len(observed[0]))
	for i := range out {
		e := &out[i]
		for t, row := range observed {
			if gap := row[i] - modelled[t][i]; !math.IsNaN(gap) {
				e.Count++
				e.Mean, e.MeanAbs, e.RMSE, e.MaxAbs = e.Mean+gap, e.MeanAbs+math.Abs(gap), e.RMSE+gap*gap, max(e.MaxAbs, math.Abs(gap))
			}
		}
		count := float64(e.Count)
		e.Mean, e.MeanAbs, e.RMSE, e.MaxAbs = e.Mean/count, e.MeanAbs/count, math.Sqrt(e.RMSE/count), e.MaxAbs*count/count
		var cross, before, after float64
		for t := 1; t < len(observed); t++ {
			a, b := observed[t-1][i]-modelled[t-1][i]-e.Mean, observed[t][i]-modelled[t][i]-e.Mean
			if !math.IsNaN(a + b) {
				cross, before, after = cross+a*b, before+a*a, after+b*b
			}
		}
		e.Autocorrelation = cross / math.Sqrt(before*after)
	}
	return out
}
