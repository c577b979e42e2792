package filter

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
)

// Iterated is the iterated extended Kalman filter: it linearises again at each new estimate of the
// state, which is Gauss-Newton's method for the posterior's mode. It has no analytic gradient.
type Iterated struct{}

// relinearizations is fixed, not set by a tolerance, to keep the likelihood smooth in the parameters.
const relinearizations = 3

// Prepare implements [core.Filter].
func (Iterated) Prepare(panel *core.Panel) (core.FilterPass, error) {
	r := new(relinearizer)
	return prepareGeneral(panel, updateRule{apply: func(g *general, yields []float64) (deviance float64, err error) {
		err = r.iterate(g.system, g.mean, g.point, func(point []float64) (_ []float64, err error) {
			deviance, err = g.updateAround(point, yields)
			return g.updated, err
		})
		return deviance, err
	}, persist: func(p *persistent, t int, s *lagStep) error {
		mean := s.predicted.Row(0)
		return r.iterate(p.system, mean, tangentPoint(p.system, t, mean), func(point []float64) ([]float64, error) {
			return p.beliefs[t].mean[:p.n], p.solveAround(t, s, point)
		})
	}})
}

// Handles implements [core.Capable].
func (Iterated) Handles(core.SystemPart) error { return nil }

type relinearizer struct{ point []float64 }

// iterate updates around a first point, and then around each updated state.
func (r *relinearizer) iterate(s *core.System, predicted, first []float64, update func(point []float64) ([]float64, error)) error {
	count := relinearizations
	if slices.Equal(predicted, s.InitialMean) {
		count *= 8 // the first prediction may be far off
	}
	r.point = append(r.point[:0], first...)
	for range count + 1 {
		updated, err := update(r.point)
		if err != nil || floats.EqualApprox(r.point, updated, 1e-15) {
			return err
		}
		copy(r.point, updated)
	}
	return nil
}
