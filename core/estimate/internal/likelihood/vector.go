package likelihood

import (
	"cmp"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/optimize"
	"github.com/tenor-rates/tenor/internal/spell"
)

const (
	// LeastNoise is the smallest error that a fit tries. It stands for zero.
	LeastNoise = 1e-7
	// ExactNoise stands for the error of a maturity that is declared exact.
	ExactNoise = 1e-10

	commonNoise = "noise"
)

// NoiseName is the name of a maturity's error standard deviation.
func NoiseName(maturity float64) string { return commonNoise + "_" + core.MaturityLabel(maturity) }

// Names lists the entries of the full vector.
func (p *Problem) Names() []string {
	names := p.Desc.Names()
	for _, m := range p.Panel.Maturities {
		names = append(names, NoiseName(m))
	}
	return names
}

func (p *Problem) fix(name string, value float64) error {
	names := p.Names()
	if p.Desc.OwnNoise {
		names = names[:p.Params]
	}
	found := false
	for i, candidate := range names {
		if _, exact := p.Fixed[i]; candidate != name && (name != commonNoise || i < p.Params || exact) {
			continue
		}
		domain := core.NonNegative
		if i < p.Params {
			domain = p.Desc.Params[i].Domain
		}
		if !domain.Contains(value) {
			return core.Invalidf("cannot fix %s at %g: it must be %s", name, value, domain)
		}
		if p.Fixed[i], found = value, true; i >= p.Params {
			p.Fixed[i] = max(value, LeastNoise)
		}
	}
	if !found {
		return core.Invalidf("cannot fix unknown parameter %q; %s", name, spell.Hint(name, append(names, commonNoise)))
	}
	return nil
}

// Free lists the coordinates of all that is estimated. The errors' need [Problem.Rescaled].
func (p *Problem) Free() optimize.Space { return p.Subspace(p.Settings.CommonNoise, true) }

// Subspace lists the free coordinates: with one error size or one for each maturity, and with or
// without the parameters that refine a simpler model.
func (p *Problem) Subspace(common, refinements bool) optimize.Space {
	var s optimize.Space
	for i, param := range p.Desc.Params {
		_, fixed := p.Fixed[i]
		if !fixed && !param.Held && (refinements || !param.Refinement) && (!p.Settings.PricingOnly || !param.Physical) {
			s = append(s, optimize.ParamAxis(i, param))
		}
	}
	noiseAxis := func(name string, entries ...int) optimize.Axis {
		return optimize.Axis{Name: name, Entries: entries, Deviation: true, Min: p.Settings.MinNoise, Max: 1}
	}
	var entries []int
	for i, m := range p.Panel.Maturities {
		if _, fixed := p.Fixed[p.Params+i]; fixed {
			continue
		}
		entries = append(entries, p.Params+i)
		if !common {
			s = append(s, noiseAxis(NoiseName(m), p.Params+i))
		}
	}
	if common && entries != nil {
		s = append(s, noiseAxis(commonNoise, entries...))
	}
	return s
}

// WithoutNoise leaves the errors out of a space.
func WithoutNoise(s optimize.Space) optimize.Space {
	return slices.DeleteFunc(slices.Clone(s), func(a optimize.Axis) bool { return a.Deviation })
}

// Rescaled sets the errors' scale from the smallest error that the states cannot absorb. Below
// about that size, the likelihood is linear in an error's variance.
func (p *Problem) Rescaled(s optimize.Space, full []float64) optimize.Space {
	noise, states, scale := full[p.Params:], len(p.Desc.States), LeastNoise
	if len(noise) > 0 {
		scale = max(scale, slices.Sorted(slices.Values(noise))[min(states, len(noise)-1)]/2)
	}
	if len(noise) <= states {
		scale = max(scale, 1e-4)
	}
	out := slices.Clone(s)
	for i := range out {
		if out[i].Deviation {
			out[i].Scale = scale
		}
	}
	return out
}

// Smallest lists the maturities with the least errors, as many as there are states.
func (p *Problem) Smallest(full []float64) []int {
	noise := full[p.Params:]
	order := make([]int, len(noise))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(noise[i], noise[j]) })
	order = order[:min(len(order), len(p.Desc.States))]
	slices.Sort(order)
	return order
}

// Vector joins parameters and errors, and applies the fixed values. noise may be nil.
func (p *Problem) Vector(params, noise []float64) []float64 {
	const usualNoise = 0.002
	full := slices.Clone(params)
	for i := range p.Panel.Maturities {
		full = append(full, max(usualNoise, p.Settings.MinNoise))
		if noise != nil {
			full[p.Params+i] = max(noise[i], p.Settings.MinNoise)
		}
	}
	for i, value := range p.Fixed {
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

// Normalized is the form of a vector that the model prefers, unless that moves a fixed value.
func (p *Problem) Normalized(full []float64) []float64 {
	normalizer, ok := p.Model.(core.Normalizer)
	if !ok {
		return full
	}
	params, err := normalizer.Normalize(slices.Clone(full[:p.Params]))
	if err != nil || p.Desc.CheckDomains(params) != nil {
		return full // which means the same; a plugin that has failed will say so at its next call
	}
	out := slices.Concat(params, full[p.Params:])
	for i, value := range p.Fixed {
		if out[i] != value {
			return full
		}
	}
	return out
}
