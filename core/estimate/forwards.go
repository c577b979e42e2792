package estimate

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pricing"
)

// forwards turns a panel of yields into the forward rates that a model is fitted to, and the results
// back into yields, so that no caller meets a forward rate.
type forwards struct {
	yields, rates *core.Panel
	starts, ends  []int // for each rate, the places of the two yields that it comes from
}

func newForwards(form core.DataForm, panel *core.Panel) (*forwards, error) {
	if err := panel.Validate(); err != nil {
		return nil, err
	}
	rates := *panel
	rates.Maturities, rates.Yields = form.Maturities, core.NewMatrix(len(panel.Dates), len(form.Maturities))
	f := &forwards{yields: panel, rates: &rates}
	for k, m := range form.Maturities {
		i, j := core.FindMaturity(panel.Maturities, m), core.FindMaturity(panel.Maturities, m+core.Month)
		if i < 0 || j < 0 {
			return nil, core.Invalidf("the model is fitted to one-month forward rates, so the panel needs the yields at both %s and %s; interpolate them",
				core.MaturityLabel(m), core.MaturityLabel(m+core.Month))
		}
		f.starts, f.ends = append(f.starts, i), append(f.ends, j)
		for t, y := range panel.Yields {
			rates.Yields[t][k] = y[j] + 12*m*(y[j]-y[i])
		}
	}
	if t := slices.IndexFunc(panel.Steps, func(step float64) bool { return step < 0.7*core.Month }); t >= 0 {
		return nil, core.Invalidf("the model is monthly, but %s and %s are less than a month apart; keep the last date of each month", panel.Date(t), panel.Date(t+1))
	}
	return f, nil
}

// byRate picks each forward rate's error size, which is listed under both of its yields.
func (f *forwards) byRate(noise []float64) ([]float64, error) {
	if len(noise) != len(f.yields.Maturities) {
		return nil, core.Invalidf("got %d error sizes for %d maturities", len(noise), len(f.yields.Maturities))
	}
	sizes := make([]float64, len(f.starts))
	for k, i := range f.starts {
		sizes[k] = noise[i]
	}
	return sizes, nil
}

// byYield gives each yield the value of the last forward rate that starts no later.
func byYield[T any](f *forwards, byRate []T) []T {
	out := make([]T, len(f.yields.Maturities))
	for i := range out {
		next, _ := slices.BinarySearch(f.starts, i+1)
		out[i] = byRate[max(0, next-1)]
	}
	return out
}

// toYields makes an assessment of the rates one of the yields, its system included. Only the
// likelihood is still that of the rates.
func (f *forwards) toYields(ctx context.Context, model core.Model, params []float64, a *Assessment) error {
	e, err := core.Admit(ctx, model, params, f.yields.Maturities)
	if err != nil {
		return err
	}
	curve, err := pricing.New(ctx, model, &e, f.yields.Maturities, a.States, pricing.Settings{})
	if err != nil {
		return err
	}
	system := *a.System
	system.Curve, system.NoiseVar = curve.Curve, byYield(f, system.NoiseVar)
	system.Intercept, system.Design, system.Coefficients = nil, nil, nil
	a.System, a.Warnings = &system, append(a.Warnings, f.floorWarning(e.Spec.Rate.Floor)...)
	if a.Fitted, err = curve.Yields(a.States); err != nil || a.Errors == nil {
		return err
	}
	a.Errors = core.NewMatrix(len(a.Fitted), len(f.yields.Maturities))
	for t, row := range f.yields.Yields {
		for i, y := range row {
			if !math.IsNaN(y) {
				a.Errors[t][i] = y - a.Fitted[t][i]
			}
		}
	}
	return nil
}

// floorWarning reports rates that lie further below the floor than errors explain. The published
// floor of 0.25% is itself up to 0.25 points above the US data.
func (f *forwards) floorWarning(floor *float64) []string {
	const usualError = 30e-4
	if floor == nil {
		return nil
	}
	below := slices.DeleteFunc(f.rates.Yields.Flat(), func(rate float64) bool { return !(rate < *floor-usualError) })
	if len(below) < 6 {
		return nil
	}
	return []string{fmt.Sprintf("%d forward rates lie more than %.0f bp below the model's floor of %.3g%%, at %.2f%% on average. No state can fit them, so the "+
		"shadow rate is driven far down; --fix the floor near their lowest, %.4f, or set the model to estimate it",
		len(below), 1e4*usualError, 100**floor, 100*stat.Mean(below, nil), math.Floor(1e4*slices.Min(below))/1e4)}
}

func fitForwards(ctx context.Context, model core.Model, panel *core.Panel, options Options) (*Result, error) {
	f, err := newForwards(model.Describe().Data, panel)
	if err == nil && options.StartNoise != nil {
		options.StartNoise, err = f.byRate(options.StartNoise)
	}
	if err != nil {
		return nil, err
	}
	r, err := fitPanel(ctx, model, f.rates, options)
	if r == nil {
		return nil, err
	}
	r.Noise = byYield(f, r.Noise)
	for i, m := range panel.Maturities {
		r.Noise[i].Name = NoiseName(m)
	}
	for i := range r.Peaks {
		r.Peaks[i].Noise = byYield(f, r.Peaks[i].Noise)
	}
	if r.Assessment != nil {
		known := len(r.Assessment.Warnings)
		if failure := f.toYields(context.WithoutCancel(ctx), model, Values(r.Params), r.Assessment); failure != nil {
			r.Assessment = nil
			return r, cmp.Or(err, failure)
		}
		r.Warnings = append(r.Warnings, r.Assessment.Warnings[known:]...)
	}
	return r, err
}

func assessForwards(ctx context.Context, model core.Model, params, noise []float64, panel *core.Panel, options Options) (*Assessment, error) {
	f, err := newForwards(model.Describe().Data, panel)
	if err == nil {
		noise, err = f.byRate(noise)
	}
	if err != nil {
		return nil, err
	}
	a, err := assessPanel(ctx, model, params, noise, f.rates, options)
	if err != nil {
		return nil, err
	}
	return a, f.toYields(ctx, model, params, a)
}
