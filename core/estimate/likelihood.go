package estimate

import (
	"context"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate/internal/likelihood"
	"github.com/tenor-rates/tenor/core/internal/optimize"
)

// Likelihood is a model's log-likelihood on a panel, for those who bring an optimiser or a sampler of
// their own. It is safe for concurrent use.
type Likelihood struct {
	problem   *problem
	extension *extension
}

// NewLikelihood does the work that depends on the data alone.
func NewLikelihood(model core.Model, panel *core.Panel, options Options) (*Likelihood, error) {
	if d := model.Describe(); d.Portfolios != nil || d.Data.Forwards || d.NeedsCurve {
		return nil, core.Invalidf("this model's likelihood is not the plain one of a panel's yields; take it from Assess")
	}
	if err := panel.Validate(); err != nil {
		return nil, err
	}
	x, err := newExtension(context.Background(), model, panel, options, true)
	if err != nil {
		return nil, err
	}
	p, err := newProblem(x.around(model), x.panel, options)
	return &Likelihood{p, x}, err
}

// At is the log-likelihood at given parameters and errors' standard deviations.
func (l *Likelihood) At(ctx context.Context, params, noise []float64) (float64, error) {
	pt, err := l.point(ctx, params, noise, optimize.ValueOnly)
	if err != nil {
		return 0, err
	}
	return pt.Value, nil
}

// Gradient gives the derivative in each value that a fit would estimate, by name.
func (l *Likelihood) Gradient(ctx context.Context, params, noise []float64) (map[string]float64, error) {
	pt, err := l.point(ctx, params, noise, optimize.Central)
	if err != nil {
		return nil, err
	}
	gradient := map[string]float64{}
	for i, a := range pt.Space {
		gradient[a.Name] = pt.Gradient[i] / a.Slope(a.Get(pt.X))
	}
	return gradient, nil
}

func (l *Likelihood) point(ctx context.Context, params, noise []float64, level optimize.Accuracy) (*likelihood.Point, error) {
	p := l.problem
	params = l.extension.fill(params)
	if err := p.Desc.CheckDomains(params); err != nil {
		return nil, err
	}
	if len(noise) != len(p.Panel.Maturities) {
		return nil, core.Invalidf("got %d error sizes for %d maturities", len(noise), len(p.Panel.Maturities))
	}
	full := p.Vector(params, noise)
	return p.At(ctx, p.Rescaled(p.Free(), full), full, level, likelihood.Grids{})
}
