package estimate

import (
	"context"

	"github.com/tenor-rates/tenor/core"
)

// Fit estimates a model's parameters and errors.
//
// If ctx ends or the model fails part-way, Fit returns the error together with a result for the
// best point so far, when there is one. That result is not converged and has no standard errors.
func Fit(ctx context.Context, model core.Model, panel *core.Panel, options Options) (*Result, error) {
	return fitExtended(ctx, model, panel, options, fitAsDeclared, assessAsDeclared)
}

// Assess filters a panel. noise holds each maturity's error standard deviation, in which zero
// means exact; a model with errors of its own ignores it. Of the options, only Filter, Exact, PDE,
// Components, Decay and Surveys matter.
func Assess(ctx context.Context, model core.Model, params, noise []float64, panel *core.Panel, options Options) (*Assessment, error) {
	return assessExtended(ctx, model, params, noise, panel, options, assessAsDeclared)
}

// fitAsDeclared chooses the estimator that the model's description calls for.
func fitAsDeclared(ctx context.Context, model core.Model, panel *core.Panel, options Options) (*Result, error) {
	switch d := model.Describe(); {
	case d.Portfolios != nil:
		return fitPortfolios(ctx, model, panel, options)
	case d.Data.Forwards:
		return fitForwards(ctx, model, panel, options)
	}
	return fitPanel(ctx, model, panel, options)
}

func assessAsDeclared(ctx context.Context, model core.Model, params, noise []float64, panel *core.Panel, options Options) (*Assessment, error) {
	switch d := model.Describe(); {
	case d.NeedsCurve:
		return nil, errNeedsCurve
	case d.Portfolios != nil:
		return assessPortfolios(ctx, model, params, noise, panel, options)
	case d.Data.Forwards:
		return assessForwards(ctx, model, params, noise, panel, options)
	}
	return assessPanel(ctx, model, params, noise, panel, options)
}

var errNeedsCurve = core.Invalidf("this model has only risk-neutral parameters, so it cannot be fitted to a history of yields, or filter one; " +
	"calibrate it to option prices, or choose a model with dynamics under P")
