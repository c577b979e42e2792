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
	return fitPanel(ctx, model, panel, options)
}

// Assess filters a panel. noise holds each maturity's error standard deviation, in which zero
// means exact; a model with errors of its own ignores it. Of the options, only Filter, Exact and PDE matter.
func Assess(ctx context.Context, model core.Model, params, noise []float64, panel *core.Panel, options Options) (*Assessment, error) {
	return assessPanel(ctx, model, params, noise, panel, options)
}
