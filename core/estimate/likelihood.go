package estimate

import (
	"context"

	"github.com/tenor-rates/tenor/core"
)

// Likelihood is a model's log-likelihood on a panel, for those who bring an optimiser or a sampler of
// their own. It is safe for concurrent use.
type Likelihood struct{ problem *problem }

// NewLikelihood does the work that depends on the data alone.
func NewLikelihood(model core.Model, panel *core.Panel, options Options) (*Likelihood, error) {
	p, err := newProblem(model, panel, options)
	return &Likelihood{p}, err
}

// At is the log-likelihood at given parameters and errors' standard deviations.
func (l *Likelihood) At(ctx context.Context, params, noise []float64) (float64, error) {
	pt, err := l.point(ctx, params, noise, valueOnly)
	if err != nil {
		return 0, err
	}
	return pt.logLik, nil
}

// Gradient gives the derivative in each value that a fit would estimate, by name.
func (l *Likelihood) Gradient(ctx context.Context, params, noise []float64) (map[string]float64, error) {
	pt, err := l.point(ctx, params, noise, central)
	if err != nil {
		return nil, err
	}
	gradient := map[string]float64{}
	for i, a := range pt.space {
		gradient[a.name] = pt.gradient[i] / a.slope(a.get(pt.full))
	}
	return gradient, nil
}

func (l *Likelihood) point(ctx context.Context, params, noise []float64, level accuracy) (*point, error) {
	p := l.problem
	if err := p.desc.CheckDomains(params); err != nil {
		return nil, err
	}
	if len(noise) != len(p.panel.Maturities) {
		return nil, core.Invalidf("got %d error sizes for %d maturities", len(noise), len(p.panel.Maturities))
	}
	full := p.fullVector(params, noise)
	pt, err := p.specify(ctx, p.rescaled(p.space(p.options.Noise, true), full), full, level)
	if err != nil {
		return nil, err
	}
	builder, err := p.anchor(ctx, pt, level)
	if err == nil {
		err = p.measure(ctx, pt, builder, level != valueOnly)
	}
	if err == nil && level != valueOnly {
		err = p.differentiate(ctx, pt)
	}
	return pt, err
}
