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
	// Warn, if set, gets the like of [Draws.Warnings].
	Warn func(texts ...string)
}

// ExpectedBands gives the ends of a band round the expected part, for each state and maturity. The yields
// are known, so they less these ends bound the term premia. Draws are made as in [Draw].
func ExpectedBands(ctx context.Context, plan BandPlan) (lower, upper core.Matrix, err error) {
	curves, err := newHistory(ctx, plan.Model, plan.Params, plan.States, plan.Fitted, plan.PDE)
	if err != nil {
		return nil, nil, err
	}
	var draws []core.Matrix
	law, err := newParamLaw(ctx, plan.Model, plan.Params, plan.Cov)
	if err != nil {
		return nil, nil, err
	}
	err = law.draw(ctx, curves, max(plan.Draws, 2), plan.Seed, func(e *core.Evaluation, states core.Matrix) error {
		expected, err := plan.Expected(e, states)
		if err == nil {
			draws = append(draws, expected)
		}
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	if plan.Warn != nil {
		plan.Warn(law.warnings()...)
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
