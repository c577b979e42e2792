package estimate

import (
	"sync"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate/internal/likelihood"
	"github.com/tenor-rates/tenor/core/estimate/internal/search"
)

// problem is a likelihood with the options of its fit.
type problem struct {
	*likelihood.Problem
	options Options
	summary func() core.Summary
}

func newProblem(model core.Model, panel *core.Panel, options Options) (*problem, error) {
	options, err := options.withDefaults()
	if err != nil {
		return nil, err
	}
	inner, err := likelihood.New(model, panel, likelihood.Settings{Filter: options.Filter, PDE: options.PDE, Fix: options.Fix, Exact: options.Exact,
		PricingOnly: options.PricingOnly, CommonNoise: options.Noise == Common, MinNoise: options.MinNoise, SharpGradients: options.Covariance != OuterProduct})
	if err != nil {
		return nil, err
	}
	if inner.Settings.CommonNoise {
		options.Noise = Common
	}
	return &problem{Problem: inner, options: options, summary: sync.OnceValue(panel.Summary)}, nil
}

func (p *problem) searchOptions() search.Options {
	o := p.options
	out := search.Options{Start: o.Start, StartNoise: o.StartNoise, Summary: p.summary(), Screen: o.Screen, Wide: o.Search == WideSearch,
		Single: o.Search == NoSearch, NelderMead: o.Optimizer == NelderMead, Joint: o.Joint, Converged: ConvergedGain}
	if o.MaxIterations != defaultIterations {
		out.Iterations = o.MaxIterations
	}
	if o.Progress != nil {
		out.Progress = func(status search.Progress) { o.Progress(Progress(status)) }
	}
	return out
}
