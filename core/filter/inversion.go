package filter

import (
	"slices"

	"github.com/tenor-rates/tenor/core"
)

// Inversion is quasi maximum likelihood by inversion (Realdon 2015, section 7.1). As many
// maturities as states are exact, and one Newton step from the predicted state recovers the state
// from them. That is the extended filter with those errors at zero, and is computed as such, so a
// date that lacks an exact yield needs no special care.
//
// Since the state is known, a model with jumps gets its exact density, a mixture of normals. Over a
// step of several periods, each jump is given the covariance averaged over the step.
type Inversion struct {
	Exact []float64 // maturities
}

// exactVariance stands for zero.
const exactVariance = 1e-20

// Prepare implements [core.Filter].
func (f Inversion) Prepare(panel *core.Panel) (core.FilterPass, error) {
	return prepare(panel, func(d *data) (_ core.FilterPass, err error) {
		p := &inversionPass{kalmanPass: kalmanPass{general: newGeneral(d, tangent)}}
		if p.inverter, err = newInverter(d, f.Exact); err != nil {
			return nil, err
		}
		p.general.mixture = &mixture{inverter: p.inverter}
		return p, nil
	})
}

// Handles implements [core.Capable].
func (Inversion) Handles(core.SystemPart) error { return nil }

type inversionPass struct {
	kalmanPass
	inverter *inverter
}

func (p *inversionPass) Run(s *core.System, want core.Want) (*core.Filtered, error) {
	if err := p.inverter.check(s); err != nil {
		return nil, err
	}
	exact := *s
	exact.NoiseVar = slices.Clone(s.NoiseVar)
	for _, i := range p.inverter.exact {
		exact.NoiseVar[i] = exactVariance
	}
	var pass core.FilterPass = &p.kalmanPass
	if len(s.Transitions) > 0 && s.Transitions[0].Jump != nil {
		pass = p.general
	}
	out, err := pass.Run(&exact, want)
	if err != nil {
		return nil, err
	}
	if out.Gradient != nil {
		for _, i := range p.inverter.exact {
			out.Gradient.NoiseVar[i] = 0
		}
	}
	if want.States {
		out.Warnings, err = p.inverter.unreachable(s, out.States)
	}
	return out, err
}
