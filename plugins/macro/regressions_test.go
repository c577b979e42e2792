package macro

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/testkit"
)

func TestStartsAreEstimatedGivenTheFixedValues(t *testing.T) {
	rng, x, rate := rand.New(rand.NewPCG(1, 1)), []float64{3}, []float64{4}
	for i := range 200 {
		x = append(x, x[i]+0.1*(3-x[i])+0.2*rng.NormFloat64())
		rate = append(rate, 1+x[i+1]+0.1*rng.NormFloat64())
	}
	start := func(v variance, fixed map[string]float64) []float64 {
		data := core.Summary{Series: []core.Series{{Name: core.ShortRateRole, Values: rate}, {Name: "x1", Values: x}}, Fixed: fixed}
		return testkit.Must(observed{v, 1, core.Month}.Starts(data))[0]
	}
	testkit.Near(t, "gamma0 given gamma1", start(vasicek, map[string]float64{"gamma1": 0.02})[:2],
		[]float64{stat.Mean(rate, nil)/100 - 0.02*stat.Mean(x, nil), 0.02}, 1e-14)
	_, slope := stat.LinearRegression(x, rate, nil, true)
	testkit.Near(t, "gamma1 given gamma0", start(vasicek, map[string]float64{"gamma0": 0})[:2], []float64{0, slope / 100}, 1e-14)

	var cross, gaps, residuals float64
	for i, level := range x[:200] {
		change := x[i+1] - level
		residual := change - 0.5*(4-level)
		cross, gaps, residuals = cross+change*(4-level), gaps+(4-level)*(4-level), residuals+residual*residual
	}
	testkit.Near(t, "phi given the mean", start(vasicek, map[string]float64{"mean1": 4})[2:4], []float64{cross / gaps, 4}, 1e-13)
	given := map[string]float64{"phi1": 0.5, "mean1": 4, "vconst1": 4, "vslope1": 0}
	testkit.Near(t, "sigma given the rest", start(affine, given)[4:5], []float64{math.Sqrt(residuals / 200 / 4)}, 1e-13)
}
