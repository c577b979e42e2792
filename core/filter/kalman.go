package filter

import (
	"math"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/filter/internal/kernel"
)

// Kalman is the Kalman filter and smoother. On a non-linear system it is the extended filter,
// which linearises once a date, at the predicted state.
type Kalman struct{}

// Prepare implements [core.Filter].
func (Kalman) Prepare(panel *core.Panel) (core.FilterPass, error) {
	return prepare(panel, func(d *data) (core.FilterPass, error) { return &kalmanPass{general: newGeneral(d, tangent)}, nil })
}

// Handles implements [core.Capable].
func (Kalman) Handles(core.SystemPart) error { return nil }

type kalmanPass struct {
	general    *general
	collapsed  *collapsed
	persistent *persistent
}

func (p *kalmanPass) Run(s *core.System, want core.Want) (*core.Filtered, error) {
	n := len(s.InitialMean)
	if s.Curve != nil || s.Joint != nil || n > kernel.MaxStates {
		return p.general.Run(s, want)
	}
	if s.Decay != nil {
		if p.persistent == nil || p.persistent.n != n {
			p.persistent = newPersistent(p.general, n)
			p.persistent.findDifferenced()
		}
		return p.persistent.Run(s, want)
	}
	if p.collapsed == nil || p.collapsed.n != n {
		p.collapsed = newCollapsed(p.general.data, n)
	}
	return p.collapsed.Run(s, want)
}

var log2Pi = math.Log(2 * math.Pi)

func (d *data) breakdown(t int) error {
	return core.Invalidf("the filter breaks down on %s: the state's variance is negative or overflows at these parameters", d.panel.Date(t))
}

// zeroLike returns a system of zeros in the shape of s.
func zeroLike(s *core.System) *core.System {
	zeros := func(like []float64) []float64 {
		if like == nil {
			return nil
		}
		return make([]float64, len(like))
	}
	z := &core.System{InitialMean: zeros(s.InitialMean), InitialCov: zeros(s.InitialCov), Intercept: zeros(s.Intercept),
		Design: zeros(s.Design), NoiseVar: zeros(s.NoiseVar), Coefficients: zeros(s.Coefficients), Decay: zeros(s.Decay)}
	for _, t := range s.Transitions {
		z.Transitions = append(z.Transitions, core.Transition{Intercept: zeros(t.Intercept), Matrix: zeros(t.Matrix),
			Cov: zeros(t.Cov), CovSlope: zeros(t.CovSlope), Jump: zeros(t.Jump)})
	}
	return z
}
