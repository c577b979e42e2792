package estimate

import (
	"maps"
	"runtime"
	"slices"
	"sync"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/statespace"
	"github.com/tenor-rates/tenor/internal/spell"
)

// problem is a model, a panel and a filter, with the choice of what to estimate.
type problem struct {
	model   core.Model
	desc    core.Description
	panel   *core.Panel
	builder *statespace.Builder
	options Options
	params  int             // the number of the model's own parameters
	fixed   map[int]float64 // by entry of the full vector

	summary    func() core.Summary
	passes     *passes
	unitErrors func() core.Matrix // see information

	mu          sync.Mutex
	best        *point
	evaluations int
}

func newProblem(model core.Model, panel *core.Panel, options Options) (*problem, error) {
	options, err := options.withDefaults()
	if err != nil {
		return nil, err
	}
	if err := panel.Validate(); err != nil {
		return nil, err
	}
	p := &problem{model: model, desc: model.Describe(), panel: panel, options: options, fixed: map[int]float64{}}
	p.params, p.builder = len(p.desc.Params), statespace.NewBuilder(model, panel)
	p.useFilter(options.Filter)
	p.unitErrors = sync.OnceValue(func() core.Matrix { return drawErrors(panel) })
	p.summary = sync.OnceValue(panel.Summary)
	if err := p.checkSeries(); err != nil {
		return nil, err
	}
	for i := 0; p.desc.OwnNoise && i < len(panel.Maturities); i++ {
		p.fixed[p.params+i], p.options.Noise = 1, Common // a placeholder, which the filter ignores
	}
	for _, m := range options.Exact {
		i := core.FindMaturity(panel.Maturities, m)
		if i < 0 {
			return nil, core.Invalidf("the data has no maturity %s to make exact", core.MaturityLabel(m))
		}
		p.fixed[p.params+i] = exactNoise
	}
	for _, name := range slices.Sorted(maps.Keys(options.Fix)) {
		if err := p.fix(name, options.Fix[name]); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (p *problem) checkSeries() error {
	for _, role := range p.desc.Series {
		if core.SeriesValues(p.panel.Series, role.Name) == nil {
			return core.Invalidf("the model needs the series %s (%s)", role.Name, role.Meaning)
		}
	}
	for _, state := range p.desc.States {
		values := core.SeriesValues(p.panel.Series, state.Series)
		if t := slices.IndexFunc(values, func(v float64) bool { return v <= 0 }); t >= 0 && state.NonNegative {
			return core.Invalidf("series %s is %g on %s, but a square-root factor must stay above zero; shift the series up, or use a Gaussian variant",
				state.Series, values[t], p.panel.Date(t))
		}
	}
	return nil
}

func (p *problem) useFilter(f core.Filter) {
	p.best, p.passes = nil, newPasses(f, p.panel, runtime.GOMAXPROCS(0))
}

// names lists the entries of the full vector.
func (p *problem) names() []string {
	names := p.desc.Names()
	for _, m := range p.panel.Maturities {
		names = append(names, NoiseName(m))
	}
	return names
}

func (p *problem) fix(name string, value float64) error {
	names := p.names()
	if p.desc.OwnNoise {
		names = names[:p.params]
	}
	found := false
	for i, candidate := range names {
		if _, exact := p.fixed[i]; candidate != name && (name != commonNoise || i < p.params || exact) {
			continue
		}
		domain := core.NonNegative
		if i < p.params {
			domain = p.desc.Params[i].Domain
		}
		if !domain.Contains(value) {
			return core.Invalidf("cannot fix %s at %g: it must be %s", name, value, domain)
		}
		if p.fixed[i], found = value, true; i >= p.params {
			p.fixed[i] = max(value, leastNoise)
		}
	}
	if !found {
		return core.Invalidf("cannot fix unknown parameter %q; %s", name, spell.Hint(name, append(names, commonNoise)))
	}
	return nil
}

// space lists the free coordinates, with or without the parameters that refine a simpler model.
func (p *problem) space(noise NoiseForm, refinements bool) space {
	var s space
	for i, param := range p.desc.Params {
		_, fixed := p.fixed[i]
		if !fixed && !param.Held && (refinements || !param.Refinement) && (!p.options.PricingOnly || !param.Physical) {
			s = append(s, paramAxis(i, param))
		}
	}
	var entries []int
	for i, m := range p.panel.Maturities {
		if _, fixed := p.fixed[p.params+i]; fixed {
			continue
		}
		entries = append(entries, p.params+i)
		if noise == PerMaturity {
			s = append(s, axis{name: NoiseName(m), entries: []int{p.params + i}, noise: true})
		}
	}
	if noise == Common && entries != nil {
		s = append(s, axis{name: commonNoise, entries: entries, noise: true})
	}
	return s
}

func (p *problem) rescaled(s space, full []float64) space {
	return s.rescaled(full[p.params:], len(p.desc.States))
}

// fullVector joins parameters and errors, and applies the fixed values. noise may be nil.
func (p *problem) fullVector(params, noise []float64) []float64 {
	const usualNoise = 0.002
	full := slices.Clone(params)
	for i := range p.panel.Maturities {
		full = append(full, usualNoise)
		if noise != nil {
			full[p.params+i] = max(noise[i], leastNoise)
		}
	}
	for i, value := range p.fixed {
		full[i] = value
	}
	return full
}

func squares(values []float64) []float64 {
	out := make([]float64, len(values))
	for i, v := range values {
		out[i] = v * v
	}
	return out
}

// note keeps the highest point so far, for a fit that is cut short.
func (p *problem) note(pt *point) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.evaluations++
	if p.best == nil || pt.logLik > p.best.logLik {
		p.best = new(*pt) // a copy, since a climb may measure its point again
	}
}

func (p *problem) highest() *point {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.best
}

// normalized is the form of a vector that the model prefers, unless that moves a fixed value.
func (p *problem) normalized(full []float64) []float64 {
	normalizer, ok := p.model.(core.Normalizer)
	if !ok {
		return full
	}
	params, err := normalizer.Normalize(slices.Clone(full[:p.params]))
	if err != nil || p.desc.CheckDomains(params) != nil {
		return full // which means the same; a plugin that has failed will say so at its next call
	}
	out := slices.Concat(params, full[p.params:])
	for i, value := range p.fixed {
		if out[i] != value {
			return full
		}
	}
	return out
}
