package cir_test

import (
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/plugins/cir"
	"github.com/tenor-rates/tenor/plugins/internal/spectest"
)

func TestContinuousEquations(t *testing.T) {
	c, x := spectest.New(t, cir.Family(), "3", nil), []float64{0.3, 0.2, 0.7}
	var p, q, feller []float64
	for i := 1; i <= 3; i++ {
		kappa, theta, sigma := c.Get("kappa", i), c.Get("theta", i), c.Get("sigma", i)
		p, q = append(p, kappa*(theta-x[i-1])), append(q, kappa*theta-(kappa+c.Get("lambda", i))*x[i-1])
		feller = append(feller, 2*kappa*theta, sigma*sigma)
	}
	covariance := spectest.Table(3, func(i, j int) float64 {
		if i != j {
			return 0
		}
		return c.Get("sigma", i) * c.Get("sigma", i) * x[i-1]
	})
	c.Equal("P drift", spectest.Drift(c.Spec.P, x), p...)
	c.Equal("Q drift", spectest.Drift(c.Spec.Q, x), q...)
	c.Equal("P covariance", spectest.Covariance(c.Spec.P, x), covariance...)
	c.Equal("Q covariance", spectest.Covariance(c.Spec.Q, x), covariance...)
	c.Equal("short rate", c.Rate(x), 1.2)
	c.Equal("Feller conditions", c.Sides(), feller...)
}

// The parameters are a period's, and the Spec is a year's: four periods of drift and of variance.
func TestDiscreteEquations(t *testing.T) {
	c, x := spectest.New(t, cir.Family(), "discrete", core.Options{core.PeriodOption: 4.0}), []float64{0.7}
	sigma, drift := c.Get("sigma1"), c.Get("phi1")*(c.Get("mean1")-0.7)
	premium := 4 * sigma * c.Get("lambda1") * 0.7
	c.Equal("P drift", spectest.Drift(c.Spec.P, x), 4*drift)
	c.Equal("Q drift", spectest.Drift(c.Spec.Q, x), 4*drift-premium)
	c.Equal("a simulation's premium", []float64{c.Spec.P.Volatility[0][0] * c.Spec.RiskPrice[0] * 0.7}, premium)
	c.Equal("variance", spectest.Covariance(c.Spec.P, x), 4*sigma*sigma*0.7)
	c.Equal("short rate and period", append(c.Rate(x), c.Spec.Period), 0.7, 0.25)
}
