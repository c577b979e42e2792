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
	if options.Noise == "" && model.Describe().CommonNoise {
		options.Noise = Common
	}
	options, err := options.withDefaults()
	if err != nil {
		return nil, err
	}
	inner, err := likelihood.New(model, panel, likelihood.Settings{Filter: options.Filter, PDE: options.PDE, Fix: options.Fix, Exact: options.Exact,
		PricingOnly: options.PricingOnly, CommonNoise: options.Noise == Common, MinNoise: options.MinNoise})
	if err != nil {
		return nil, err
	}
	if inner.Settings.CommonNoise {
		options.Noise = Common
	}
	p := &problem{Problem: inner, options: options}
	p.summary = sync.OnceValue(p.summarize)
	return p, nil
}

// summarize describes the data and the fixed parameters to a model that proposes starts.
func (p *problem) summarize() core.Summary {
	summary := p.Panel.Summary()
	for _, param := range p.Desc.Params {
		if value, fixed := p.options.Fix[param.Name]; fixed {
			if summary.Fixed == nil {
				summary.Fixed = map[string]float64{}
			}
			summary.Fixed[param.Name] = value
		}
	}
	return summary
}

func (p *problem) searchOptions() search.Options {
	o := p.options
	out := search.Options{Start: o.Start, StartNoise: o.StartNoise, Summary: p.summary(), Screen: o.Screen, Wide: o.Search == WideSearch,
		Single: o.Search == NoSearch, NelderMead: o.Optimizer == NelderMead, Joint: o.Joint, ForHessian: o.Covariance != OuterProduct, Converged: ConvergedGain}
	if o.MaxIterations != defaultIterations {
		out.Iterations = o.MaxIterations
	}
	if o.Progress != nil {
		out.Progress = func(status search.Progress) { o.Progress(Progress(status)) }
	}
	return out
}
