package analysis

import (
	"context"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pricing"
)

// BandPlan says how to measure what uncertain parameters do to the expected part of yields.
type BandPlan struct {
	Model  core.Model
	Params []float64
	Cov    core.Matrix // of Params
	States core.Matrix
	// Fitted are the maturities at which each draw keeps the estimate's curve on every date.
	Fitted []float64
	// Expected gives the expected part at a draw and its states, as [ExpectedRates] does.
	Expected func(e *core.Evaluation, states core.Matrix) (core.Matrix, error)
	Level    float64 // the probability of the band
	Draws    int
	Seed     uint64
	PDE      pricing.Settings
}

// ExpectedBands gives the ends of a band round the expected part, for each state and maturity. The yields
// are known, so they less these ends bound the term premia. Draws are made as in [DrawOrigins].
func ExpectedBands(ctx context.Context, plan BandPlan) (lower, upper core.Matrix, err error) {
	e, err := core.Admit(ctx, plan.Model, plan.Params, plan.Fitted)
	if err != nil {
		return nil, nil, err
	}
	curve, err := pricing.New(ctx, plan.Model, &e, plan.Fitted, plan.States, plan.PDE)
	if err != nil {
		return nil, nil, err
	}
	targets, err := curve.Yields(plan.States)
	if err != nil {
		return nil, nil, err
	}
	var draws []core.Matrix
	_, err = drawParams(ctx, plan.Model, plan.Params, plan.Cov, plan.Fitted, max(plan.Draws, 2), plan.Seed, func(e *core.Evaluation) error {
		states := core.MatrixOf(len(plan.States), len(plan.States[0]), plan.States.Flat())
		if err := keepCurves(ctx, plan.Model, e, states, plan.Fitted, targets, plan.PDE); err != nil {
			return err
		}
		expected, err := plan.Expected(e, states)
		if err == nil {
			draws = append(draws, expected)
		}
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	dates, width := len(plan.States), len(draws[0][0])
	lower, upper = core.NewMatrix(dates, width), core.NewMatrix(dates, width)
	values, levels := make([]float64, len(draws)), []float64{(1 - plan.Level) / 2, (1 + plan.Level) / 2}
	for t := range dates {
		for i := range width {
			for k, draw := range draws {
				values[k] = draw[t][i]
			}
			ends := Summarize(values, levels).Quantiles
			lower[t][i], upper[t][i] = ends[0], ends[1]
		}
	}
	return lower, upper, nil
}
