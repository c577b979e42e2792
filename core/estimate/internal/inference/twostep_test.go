package inference

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/testkit"
)

// The first step is the mean a of x, and the second the mean b of y − a. So b is the mean of y − x,
// whose variance is (2 − 2ρ)/T for unit variances and a correlation of ρ.
func TestMurphyTopelGivesTheVarianceOfADifferenceOfMeans(t *testing.T) {
	const rho, dates = 0.6, 4
	x, other := []float64{1, 1, -1, -1}, []float64{1, -1, 1, -1}
	y := floats.AddScaledTo(make([]float64, dates), floats.ScaleTo(make([]float64, dates), rho, x), math.Sqrt(1-rho*rho), other)
	alone := Uncertainty{Cov: core.Matrix{{1.0 / dates}}}
	// b comes first among the axes.
	cov := murphyTopel([2]Step{{Uncertainty: alone, Axes: []int{1}}, {Uncertainty: alone, Axes: []int{0}}}, core.Matrix{x}, core.Matrix{y, y})
	testkit.Near(t, "covariance", cov.Flat(), []float64{(2 - 2*rho) / dates, (rho - 1) / dates, (rho - 1) / dates, 1.0 / dates}, 1e-14)
}
