package analysis

import (
	"context"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/internal/parallel"
)

// SimulateReturnRegressions runs the regressions of [RegressReturns] on run.Paths samples of a model's yields
// under P, with the dates of a panel and without errors. So they have the data's small-sample bias. Each sample
// begins at start or, if that is nil, at a draw from the stationary distribution. They have no standard errors.
func SimulateReturnRegressions(ctx context.Context, model core.Model, params []float64, like *core.Panel, maturities, start []float64,
	settings pricing.Settings, run simulate.Run) ([]*ReturnRegressions, error) {
	design, err := newReturnDesign(like, maturities)
	if err != nil {
		return nil, err
	}
	// Each state comes with a slice header of three words.
	perSample := len(like.Dates)*(len(model.Describe().States)+3) + 40*len(maturities)
	if most := MaxHeld / perSample; run.Paths < 1 || run.Paths > most {
		return nil, core.Invalidf("the number of samples is %d; on %d dates, use at least 1 and at most %d paths", run.Paths, len(like.Dates), most)
	}
	e, err := core.Admit(ctx, model, params, like.Maturities)
	if err != nil {
		return nil, err
	}
	states, err := drawHistories(ctx, model, &e, like, start, run)
	if err != nil {
		return nil, err
	}
	// One curve serves all the samples, so that a model priced by PDE is solved once.
	curve, err := pricing.New(ctx, model, &e, like.Maturities, extremes(states), settings)
	if err != nil {
		return nil, err
	}
	samples, dates := make([]*ReturnRegressions, run.Paths), len(like.Dates)
	for i := range samples {
		yields, err := curve.Yields(states[i*dates:][:dates])
		if err != nil {
			return nil, err
		}
		samples[i] = design.run(yields, false)
	}
	return samples, ctx.Err()
}

// drawHistories returns the states of one sample after another.
func drawHistories(ctx context.Context, model core.Model, e *core.Evaluation, like *core.Panel, start []float64, run simulate.Run) (core.Matrix, error) {
	d, dates := model.Describe(), len(like.Dates)
	times := make([]float64, dates)
	for t, step := range like.Steps {
		if e.Spec.Period > 1.5*step {
			return nil, core.Invalidf("the model's period of %.4g years is longer than the step between the dates; thin the data to that period with --every", e.Spec.Period)
		}
		times[t+1] = times[t] + step
	}
	scheme, err := simulate.NewScheme(model, e, simulate.P, times, false)
	if err != nil {
		return nil, err
	}
	states := make(core.Matrix, run.Paths*dates)
	return states, parallel.Each(run.Paths, func(i int) (err error) {
		rng, first := simulate.Stream(run.Seed, uint64(i)), start
		if first == nil {
			if first, err = simulate.Stationary(rng, d, &e.Spec); err != nil {
				return err
			}
		}
		walker := scheme.Start(rng, first, 1)
		for t := range dates {
			if err := walker.Advance(); err != nil {
				return err
			}
			states[i*dates+t] = walker.States()[0]
		}
		return ctx.Err()
	})
}

// extremes returns the states at which each variable is least and greatest, and a thin sample of the rest.
func extremes(states core.Matrix) (picked core.Matrix) {
	for k := range states[0] {
		least, most := states[0], states[0]
		for _, state := range states {
			if state[k] < least[k] {
				least = state
			} else if state[k] > most[k] {
				most = state
			}
		}
		picked = append(picked, least, most)
	}
	for t := 0; t < len(states); t += 1 + len(states)/200 {
		picked = append(picked, states[t])
	}
	return picked
}
