package macro_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/macro"
)

func TestRegressionsRecoverASimulatedFactor(t *testing.T) {
	const phi, mean, sigma = 0.2, 5.0, 0.3
	for variant, line := range map[string][2]float64{"vasicek": {1, 0}, "cir": {0, 1}, "affine": {0.25, 0.15}} {
		rng, x, rate := rand.New(rand.NewPCG(1, 1)), []float64{mean}, []float64{1 + 0.4*mean}
		for i := range 100_000 {
			x = append(x, x[i]+phi*(mean-x[i])+sigma*math.Sqrt(line[0]+line[1]*x[i])*rng.NormFloat64())
			rate = append(rate, 1+0.4*x[i+1]+0.01*rng.NormFloat64())
		}
		model := testkit.Must(macro.Family().Open("observed-"+variant, nil))
		start := testkit.Must(model.Starts(core.Summary{Series: []core.Series{{Name: core.ShortRateRole, Values: rate}, {Name: "x1", Values: x}}}))[0]
		// The series of rates is in percent, and the coefficients give decimals.
		want := map[string]float64{"gamma0": 0.01, "gamma1": 0.004, "phi1": phi, "mean1": mean, "sigma1": sigma}
		for name, value := range want {
			testkit.Near(t, variant+": "+name+" over its true value", []float64{start[testkit.Must(model.Describe().Index(name))] / value}, []float64{1}, 0.04)
		}
		if variant == "affine" {
			slope := start[len(start)-1] // its standard error is 0.009
			testkit.Near(t, "the variance's slope, and its size at the mean", []float64{slope, start[len(start)-2] + slope*mean}, []float64{line[1], 1}, 0.03)
		}
	}
}
