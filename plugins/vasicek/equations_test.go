package vasicek_test

import (
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/plugins/internal/spectest"
	"github.com/tenor-rates/tenor/plugins/vasicek"
)

func TestContinuousEquations(t *testing.T) {
	c, x := spectest.New(t, vasicek.Family(), "4", core.Options{"correlated": true}), []float64{0.3, -0.2, 0.7, 0.1}
	var p, q []float64
	for i := 1; i <= 4; i++ {
		drift := c.Get("kappa", i) * (c.Get("theta", i) - x[i-1])
		p, q = append(p, drift), append(q, drift-c.Get("sigma", i)*c.Get("lambda", i))
	}
	c.Equal("P drift", spectest.Drift(c.Spec.P, x), p...)
	c.Equal("Q drift", spectest.Drift(c.Spec.Q, x), q...)
	c.Equal("P covariance", spectest.Covariance(c.Spec.P, x), c.Correlated(4)...)
	c.Equal("Q covariance", spectest.Covariance(c.Spec.Q, x), c.Correlated(4)...)
	c.Equal("short rate", c.Rate(x), 0.9)
}

func TestCascadeEquations(t *testing.T) {
	const x1, x2, x3 = 0.3, -0.2, 0.7
	x := []float64{x1, x2, x3}
	for variant, want := range map[string]struct{ target2, target3, rate float64 }{
		"A3.1.0": {x1, x1 + x2, x3}, "AJ3.1.0": {x1, x1 + x2, x3}, "A3.1.1": {x1, x2, x3}, "A3.1.2": {0, x1 + x2, x3}, "A3.3": {x1, x2, x1 + x2 + x3},
	} {
		c := spectest.New(t, vasicek.Family(), variant, nil)
		c.Equal("short rate and period", append(c.Rate(x), c.Spec.Period), want.rate, 1.0/261)
		for twin, d := range map[string]core.Dynamics{"": c.Spec.Q, "_p": c.Spec.P} {
			c.Equal("drift"+twin, spectest.Drift(d, x),
				c.Get("phi1", twin)*(c.Get("mu1", twin)-x1), c.Get("phi2", twin)*(want.target2-x2), c.Get("phi3", twin)*(want.target3-x3))
			c.Equal("covariance"+twin, spectest.Covariance(d, x), c.Correlated(3)...)
			var got, jumps []float64
			for _, jump := range d.Jumps {
				got = append(got, float64(jump.State), jump.Rate, jump.SD)
			}
			if variant == "AJ3.1.0" {
				jumps = []float64{2, c.Get("jump_rate", twin), c.Get("jump_sigma")}
			}
			c.Equal("jumps"+twin, got, jumps...)
		}
	}
}

// The parameters are a period's, and the Spec is a year's: four periods of drift and of variance.
func TestDiscreteEquations(t *testing.T) {
	c, x := spectest.New(t, vasicek.Family(), "discrete", core.Options{core.PeriodOption: 4.0}), []float64{0.7}
	sigma, drift := c.Get("sigma1"), c.Get("phi1")*(c.Get("mean1")-0.7)
	c.Equal("P drift", spectest.Drift(c.Spec.P, x), 4*drift)
	c.Equal("Q drift", spectest.Drift(c.Spec.Q, x), 4*(drift-sigma*c.Get("lambda1")))
	c.Equal("variance", spectest.Covariance(c.Spec.P, x), 4*sigma*sigma)
	c.Equal("short rate and period", append(c.Rate(x), c.Spec.Period), 0.7, 0.25)
}

func TestG2Equations(t *testing.T) {
	c, x := spectest.New(t, vasicek.Family(), "g2", nil), []float64{0.3, -0.2}
	c.Equal("drift", spectest.Drift(c.Spec.Q, x), -0.3*c.Get("kappa1"), 0.2*c.Get("kappa2"))
	c.Equal("covariance", spectest.Covariance(c.Spec.Q, x), c.Correlated(2)...)
	c.Equal("short rate", c.Rate(x), 0.1)
}
