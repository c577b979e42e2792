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
	// A regression's result takes some twenty words.
	if most := 4 * MaxHeld / (20 * (2*len(maturities) + 2)); run.Paths < 1 || run.Paths > most {
		return nil, core.Invalidf("the number of samples is %d; use at least 1 and at most %d paths", run.Paths, most)
	}
	e, err := core.Admit(ctx, model, params, like.Maturities)
	if err != nil {
		return nil, err
	}
	draw, err := historyDrawer(model, &e, like, start, run.Seed)
	if err != nil {
		return nil, err
	}
	// One curve serves all the samples, so that a model priced by PDE is solved once, for the states of the first few.
	const pilotSamples = 1000
	var pilot core.Matrix
	for i := 0; i == 0 || e.Spec.Rate.Blocks != nil && i < min(run.Paths, pilotSamples); i++ {
		states, err := draw(i)
		if err != nil {
			return nil, err
		}
		pilot = append(pilot, states...)
	}
	curve, err := pricing.New(ctx, model, &e, like.Maturities, extremes(pilot), settings)
	if err != nil {
		return nil, err
	}
	samples := make([]*ReturnRegressions, run.Paths)
	return samples, parallel.Each(run.Paths, func(i int) error {
		states, err := draw(i)
		if err != nil {
			return err
		}
		yields, err := curve.Yields(states)
		if err != nil {
			return err
		}
		samples[i] = design.run(yields, false)
		return ctx.Err()
	})
}

// historyDrawer returns the function that gives a sample's states, by its number.
func historyDrawer(model core.Model, e *core.Evaluation, like *core.Panel, start []float64, seed uint64) (func(int) (core.Matrix, error), error) {
	d, times := model.Describe(), make([]float64, len(like.Dates))
	for t, step := range like.Steps {
		if e.Spec.Period > 1.5*step {
			return nil, core.Invalidf("the model's period of %.4g years is longer than the step between the dates; thin the data to that period with --every", e.Spec.Period)
		}
		times[t+1] = times[t] + step
	}
	scheme, err := simulate.NewScheme(model, e, simulate.P, times, false)
	return func(sample int) (states core.Matrix, err error) {
		rng, first := simulate.Stream(seed, uint64(sample)), start
		if first == nil {
			if first, err = simulate.Stationary(rng, d, &e.Spec); err != nil {
				return nil, err
			}
		}
		walker := scheme.Start(rng, first, 1)
		for range times {
			if err := walker.Advance(); err != nil {
				return nil, err
			}
			states = append(states, walker.States()[0])
		}
		return states, nil
	}, err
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
