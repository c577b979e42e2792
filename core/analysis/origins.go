package analysis

import (
	"context"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pricing"
)

// DrawPlan says how to draw parameters for scenarios with parameter uncertainty.
type DrawPlan struct {
	Model    core.Model
	Estimate core.Point
	Cov      core.Matrix // of the estimate's parameters
	// Maturities are those at which each draw keeps the estimate's present curve.
	Maturities []float64
	PDE        pricing.Settings
	Count      int
	Seed       uint64
}

// Draws are parameter vectors, each with a state.
type Draws struct {
	Origins []core.Point
	// Tries counts the draws that were discarded too.
	Tries int
	// Warnings say where the draws do not represent the fit.
	Warnings []string
}

// Draw draws parameters from a normal law around an estimate, given any restrictions that bind there and
// any unit root under P. Each draw gets the state that best keeps the estimate's present curve. Draws that are
// inadmissible, explosive under P, cannot keep that curve, or move it quite unlike the estimate are discarded.
func Draw(ctx context.Context, plan DrawPlan) (draws Draws, err error) {
	law, err := newParamLaw(ctx, plan.Model, plan.Estimate.Params, plan.Cov)
	if err != nil {
		return draws, err
	}
	curves, err := newHistory(ctx, plan.Model, plan.Estimate.Params, core.Matrix{plan.Estimate.State}, plan.Maturities, plan.PDE)
	if err != nil {
		return draws, err
	}
	err = law.draw(ctx, curves, plan.Count, plan.Seed, func(e *core.Evaluation, states core.Matrix) error {
		draws.Origins = append(draws.Origins, core.Point{Params: e.Params, State: states[0]})
		return nil
	})
	draws.Tries, draws.Warnings = law.tries, law.warnings()
	return draws, err
}

// DrawOrigins is [Draw] without its warnings.
func DrawOrigins(ctx context.Context, model core.Model, estimate core.Point, cov core.Matrix, maturities []float64,
	settings pricing.Settings, count int, seed uint64) (origins []core.Point, tries int, err error) {
	draws, err := Draw(ctx, DrawPlan{model, estimate, cov, maturities, settings, count, seed})
	return draws.Origins, draws.Tries, err
}
