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
	var point []float64
	return prepareGeneral(panel, updateRule{apply: func(g *general, yields []float64) (deviance float64, err error) {
		count := relinearizations
		if slices.Equal(g.mean, g.system.InitialMean) {
			count *= 8 // the first prediction may be far off
		}
		point = append(point[:0], g.point...)
		for range count + 1 {
			if deviance, err = g.updateAround(point, yields); err != nil || floats.EqualApprox(point, g.updated, 1e-15) {
				break
			}
			copy(point, g.updated)
		}
		return deviance, err
	}})
}
