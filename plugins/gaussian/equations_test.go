package gaussian_test

import (
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/plugins/gaussian"
	"github.com/tenor-rates/tenor/plugins/internal/spectest"
)

func TestACMEquations(t *testing.T) {
	c, x := spectest.New(t, gaussian.Family(), "acm", core.Options{"factors": 3}), []float64{0.3, -0.2, 0.7}
	c.Equal("P step, which has no intercept", c.Step(c.Spec.P, x), c.Autoregression("none", "phi", x)...)
	c.Equal("Q step", c.Step(c.Spec.Q, x), c.Autoregression("muq", "phiq", x)...)
	c.Equal("P covariance", spectest.Covariance(c.Spec.P, x), c.Triangular(3)...)
	c.Equal("Q covariance", spectest.Covariance(c.Spec.Q, x), c.Triangular(3)...)
	c.Equal("short rate and period", append(c.Rate(x), c.Spec.Period),
		c.Get("delta0")+0.3*c.Get("delta1")-0.2*c.Get("delta2")+0.7*c.Get("delta3"), 1.0/12)
}

func TestJSZEquationsUnderP(t *testing.T) {
	c, x := spectest.New(t, gaussian.Family(), "jsz", core.Options{"factors": 2, "macro": 1, core.PeriodOption: 4}), []float64{0.3, -0.2, 0.7}
	next := c.Autoregression("mu", "phi", x)
	next[2] += c.Get("macro_mu1")
	c.Equal("step", c.Step(c.Spec.P, x), next...)
	c.Equal("P covariance", spectest.Covariance(c.Spec.P, x), c.Triangular(3)...)
	c.Equal("Q covariance", spectest.Covariance(c.Spec.Q, x), c.Triangular(3)...)
	c.Equal("period", []float64{c.Spec.Period}, 0.25)
}
