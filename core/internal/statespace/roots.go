package statespace

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"github.com/tenor-rates/tenor/core"
)

// SlowestReversion is the least rate, a year, at which a direction of the state reverts: 0 for a unit
// root and negative for an explosive one. Diffuse states are left out. period is [core.Spec.Period].
func SlowestReversion(states []core.State, reversion core.Matrix, period float64) float64 {
	var kept []int
	for i, state := range states {
		if !state.Diffuse {
			kept = append(kept, i)
		}
	}
	if kept == nil {
		return 0
	}
	block := mat.NewDense(len(kept), len(kept), nil)
	block.Apply(func(a, b int, _ float64) float64 { return reversion[kept[a]][kept[b]] }, block)
	var eigen mat.Eigen
	if !eigen.Factorize(block, mat.EigenNone) {
		return math.NaN()
	}
	slowest := math.Inf(1)
	for _, value := range eigen.Values(nil) {
		slowest = min(slowest, Speed(value, period))
	}
	return slowest
}

// Speed is the rate of reversion, a year, that an eigenvalue of [core.Dynamics.Reversion] gives.
func Speed(eigenvalue complex128, period float64) float64 {
	if period == 0 {
		return real(eigenvalue)
	}
	return -math.Log(cmplx.Abs(1-complex(period, 0)*eigenvalue)) / period
}
