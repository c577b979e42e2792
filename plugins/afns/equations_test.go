package afns_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/afns"
	"github.com/tenor-rates/tenor/plugins/internal/spectest"
)

func TestEquations(t *testing.T) {
	x := []float64{0.3, 0.2, 0.7}
	for variant, roots := range map[string][]int{"0": nil, "1-L": {1}, "1-C": {3}, "2-SC": {2, 3}, "2-LC": {1, 3}, "3": {1, 2, 3}} {
		c := spectest.New(t, afns.Family(), variant, core.Options{"dynamics": "full"})
		driftP := func(x []float64) []float64 {
			drift := make([]float64, 3)
			for k := range 9 {
				drift[k/3] += c.Get("kappa", k/3+1, k%3+1) * (c.Get("theta", k%3+1) - x[k%3])
			}
			return drift
		}
		driftQ := func(x []float64) []float64 {
			lambda, slope, curvature := c.Get("lambda"), c.Get("thetaq2")-x[1], c.Get("thetaq3")-x[2]
			drift := []float64{0, lambda * (slope - curvature), lambda * curvature}
			if slices.Contains(roots, 1) {
				drift[0] = 1e-6 * (c.Get("thetaq1") - x[0])
			}
			return drift
		}
		covariance := spectest.Table(3, func(i, j int) (sum float64) {
			for k := 1; k <= 3; k++ {
				variance := 1 + c.Get("beta", k, 1)*x[0] + c.Get("beta", k, 2)*x[1] + c.Get("beta", k, 3)*x[2]
				if slices.Contains(roots, k) {
					variance = x[k-1]
				}
				sum += c.Get("sigma", i, k) * variance * c.Get("sigma", j, k)
			}
			return sum
		})
		c.Equal("P drift", spectest.Drift(c.Spec.P, x), driftP(x)...)
		c.Equal("Q drift", spectest.Drift(c.Spec.Q, x), driftQ(x)...)
		c.Equal("P covariance", spectest.Covariance(c.Spec.P, x), covariance...)
		c.Equal("Q covariance", spectest.Covariance(c.Spec.Q, x), covariance...)
		c.Equal("short rate", c.Rate(x), 0.5)

		var feller []float64
		for _, i := range roots {
			zero, half := make([]float64, 3), c.Get("sigma", i, i)*c.Get("sigma", i, i)/2
			feller = append(feller, driftP(zero)[i-1], half, driftQ(zero)[i-1], half)
		}
		c.Equal("Feller conditions", c.Sides(), feller...)
	}
}

func TestDynamicNelsonSiegelEquations(t *testing.T) {
	c := spectest.New(t, afns.Family(), "dns", nil)
	mean, gap := []float64{c.Get("theta1"), c.Get("theta2"), c.Get("theta3")}, []float64{0.3, -0.2, 0.7}
	x, next := floats.AddTo(make([]float64, 3), mean, gap), c.Autoregression("none", "phi", gap)
	c.Equal("step", c.Step(c.Spec.P, x), floats.AddTo(next, next, mean)...)
	c.Equal("covariance", spectest.Covariance(c.Spec.P, x), c.Triangular(3)...)
}

func TestDynamicNelsonSiegelQGivesItsLoadings(t *testing.T) {
	c := spectest.New(t, afns.Family(), "dns", nil)
	l, x := testkit.Must(pricing.Loadings(&c.Spec, []float64{4})), 4*c.Get("lambda")
	c.Equal("the recursion's four-year yield", append(l.Slope[0], l.Intercept[0]), 1, (1-math.Exp(-x))/x, (1-math.Exp(-x))/x-math.Exp(-x), 0)
}
