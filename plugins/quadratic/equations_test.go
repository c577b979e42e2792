package quadratic_test

import (
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/plugins/internal/spectest"
	"github.com/tenor-rates/tenor/plugins/quadratic"
)

func TestEquations(t *testing.T) {
	const x1, x2, x3 = 0.3, -0.2, 0.7
	x := []float64{x1, x2, x3}
	for variant, squares := range map[string]float64{
		"Q3.1.0": x3 * x3, "Q3.1.1": x3 * x3, "Q3.1.2": x3 * x3, "Q3.2": x2*x2 + x3*x3, "Q3.3": x1*x1 + x2*x2 + x3*x3,
	} {
		c := spectest.New(t, quadratic.Family(), variant, nil)
		c.Equal("short rate and period", append(c.Rate(x), c.Spec.Period), c.Get("alpha")+squares, 1.0/261)
		for twin, d := range map[string]core.Dynamics{"": c.Spec.Q, "_p": c.Spec.P} {
			phi := func(entry int) float64 { return c.Get("phi", entry, twin) }
			// Each factor's gap to its mean, which is zero unless it is a parameter.
			g1, g2, g3 := c.Get("mu1", twin)-x1, c.Get("mu2", twin)-x2, c.Get("mu3", twin)-x3
			c.Equal("drift"+twin, spectest.Drift(d, x), map[string][]float64{
				"Q3.1.0": {-phi(1) * x1, phi(2) * (x1 - x2), phi(3) * (x1 + x2 + g3)},
				"Q3.1.1": {-phi(1) * x1, phi(2) * (x1 - x2), phi(3) * (x2 + g3)},
				"Q3.1.2": {-phi(1) * x1, -phi(2) * x2, phi(3) * (x1 + x2 + g3)},
				"Q3.2":   {-phi(11) * x1, phi(22) * (x1 - x2), -phi(31)*x1 - phi(32)*x2 + phi(33)*g3},
				"Q3.3":   {phi(11) * g1, phi(21)*g1 + phi(22)*g2, phi(31)*g1 + phi(32)*g2 + phi(33)*g3},
			}[variant]...)
			c.Equal("covariance"+twin, spectest.Covariance(d, x), c.Correlated(3)...)
		}
	}
}
