package macro_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/plugins/internal/spectest"
	"github.com/tenor-rates/tenor/plugins/macro"
)

// volatilities gives a latent model's Σ, and its variances v at a state.
func volatilities(c *spectest.Case, variant string, x []float64) (sigma core.Matrix, v []float64) {
	sigma = core.MatrixOf(2, 2, spectest.Table(2, func(i, j int) float64 { return c.Get("sigma", i, j) }))
	line := func(alpha, beta int) float64 {
		return c.Get("alpha", alpha) + c.Get("beta", beta, 1)*x[0] + c.Get("beta", beta, 2)*x[1]
	}
	switch variant {
	case "constant":
		return sigma, []float64{1, 1}
	case "proportional":
		v = []float64{line(1, 1), line(1, 1)}
	case "dependent":
		v = []float64{line(1, 1), line(2, 1)}
	case "independent":
		v, sigma[1][1] = []float64{line(1, 1), line(2, 2)}, 1
	}
	sigma[0][0] = 1
	return sigma, v
}

// quarterlyChange is the expected one under P.
func quarterlyChange(c *spectest.Case, x []float64) (change []float64) {
	for i := 1; i <= 2; i++ {
		change = append(change, c.Get("mean", i)+c.Get("f", i, 1)*(x[0]-c.Get("mean1"))+c.Get("f", i, 2)*(x[1]-c.Get("mean2"))-x[i-1])
	}
	return change
}

func aQuarterOf(year []float64) []float64 { return floats.ScaleTo(year, 0.25, year) }

func TestLatentEquations(t *testing.T) {
	x := []float64{2, 3, 0.5, -0.2, 0.9}
	for _, variant := range []string{"constant", "proportional", "dependent", "independent"} {
		c := spectest.New(t, macro.Family(), variant, nil)
		sigma, v := volatilities(c, variant, x)
		// Four seasons sum to a shock, and each of the last three moves down a place.
		change := append(quarterlyChange(c, x), -(x[2]+x[3]+x[4])-x[2], x[2]-x[3], x[3]-x[4])
		premium := append(sigma.Apply([]float64{v[0] * c.Get("lambda1"), v[1] * c.Get("lambda2")}), 0, 0, 0)
		covariance := spectest.Table(5, func(i, j int) float64 {
			if i <= 2 && j <= 2 {
				return sigma[i-1][0]*v[0]*sigma[j-1][0] + sigma[i-1][1]*v[1]*sigma[j-1][1]
			} else if i == 3 && j == 3 {
				return c.Get("omega_s") * c.Get("omega_s") * v[1]
			}
			return 0
		})
		c.Equal("P step", aQuarterOf(spectest.Drift(c.Spec.P, x)), change...)
		c.Equal("Q step", aQuarterOf(spectest.Drift(c.Spec.Q, x)), floats.SubTo(change, change, premium)...)
		c.Equal("a simulation's premium", aQuarterOf(c.Spec.P.Volatility.Apply(floats.MulTo(make([]float64, 3), c.Spec.RiskPrice, append(v, v[1])))), premium...)
		c.Equal("P covariance", aQuarterOf(spectest.Covariance(c.Spec.P, x)), covariance...)
		c.Equal("Q covariance", aQuarterOf(spectest.Covariance(c.Spec.Q, x)), covariance...)
		c.Equal("short rate and period", append(c.Rate(x), c.Spec.Period), 0.05, 0.25)
	}
}

// Equations (22) and (23) of Spreij, Veerman and Vlaar size the errors by the variances of a quarter earlier.
func TestLatentObservations(t *testing.T) {
	c, x := spectest.New(t, macro.Family(), "independent", nil), []float64{2, 3, 0.5, -0.2, 0.9}
	now, before := []float64{5, 7, 7}, []float64{2, 3, 3}
	c.Equal("the yields' error, in percent", []float64{100 * c.Spec.YieldNoise.Size(now, before)},
		c.Get("nu0")+c.Get("nu1")*math.Sqrt(2)+c.Get("nu2")*math.Sqrt(3))
	got := map[string][]float64{}
	for _, o := range c.Spec.Observations {
		got[o.Series] = []float64{o.Intercept + floats.Dot(o.Loading, x), o.Noise.Size(now, before), float64(o.Lead), float64(o.Burn)}
	}
	c.Equal("the short rate's mean, error, lead and burn-in", got[core.ShortRateRole], 5, 0, 0, 0)
	c.Equal("inflation's mean, error, lead and burn-in", got["inflation"], 3.5, c.Get("omega_pi")*math.Sqrt(3), 1, 3)
}

// The conditions are worked out here from the variances' own drift and shocks, by differences.
func TestFellerConditionsKeepEachVarianceOffZero(t *testing.T) {
	c := spectest.New(t, macro.Family(), "independent", nil)
	variances := func(x []float64) []float64 { _, v := volatilities(c, "independent", x); return v }
	sigma, base := volatilities(c, "independent", []float64{0, 0})
	moved := func(by []float64) []float64 { return floats.SubTo(make([]float64, 2), variances(by), base) }
	// driftAt is that of the variances, at the state where they are v1 and v2.
	driftAt := func(v1, v2 float64) []float64 {
		a, b := moved([]float64{1, 0}), moved([]float64{0, 1})
		det, v1, v2 := a[0]*b[1]-a[1]*b[0], v1-base[0], v2-base[1]
		return moved(quarterlyChange(c, []float64{(v1*b[1] - v2*b[0]) / det, (v2*a[0] - v1*a[1]) / det}))
	}
	first, second, corner := moved([]float64{sigma[0][0], sigma[1][0]}), moved([]float64{sigma[0][1], sigma[1][1]}), driftAt(0, 0)
	sides := c.Sides()
	var slacks []float64
	for i := 0; i < len(sides); i += 2 {
		slacks = append(slacks, sides[i]-sides[i+1])
	}
	c.Equal("slacks of A6, A7 and A10 to A13", slacks, second[0], first[1], driftAt(0, 1)[0]-corner[0], driftAt(1, 0)[1]-corner[1],
		corner[0]-(first[0]*first[0]+second[0]*second[0])/2, corner[1]-(first[1]*first[1]+second[1]*second[1])/2)
}

func TestObservedEquations(t *testing.T) {
	x := []float64{2, 3}
	for _, variant := range []string{"vasicek", "cir", "affine"} {
		c := spectest.New(t, macro.Family(), "observed-"+variant, core.Options{"factors": 2.0, core.PeriodOption: 4.0})
		var p, q, variances []float64
		for i := 1; i <= 2; i++ {
			v := map[string]float64{"vasicek": 1, "cir": x[i-1], "affine": c.Get("vconst", i) + c.Get("vslope", i)*x[i-1]}[variant]
			change, sigma := c.Get("phi", i)*(c.Get("mean", i)-x[i-1]), c.Get("sigma", i)
			p, q, variances = append(p, change), append(q, change-sigma*c.Get("lambda", i)*v), append(variances, sigma*sigma*v)
		}
		c.Equal("P step", aQuarterOf(spectest.Drift(c.Spec.P, x)), p...)
		c.Equal("Q step", aQuarterOf(spectest.Drift(c.Spec.Q, x)), q...)
		c.Equal("covariance", aQuarterOf(spectest.Covariance(c.Spec.P, x)), core.Diagonal(variances...).Flat()...)
		c.Equal("short rate", c.Rate(x), c.Get("gamma0")+2*c.Get("gamma1")+3*c.Get("gamma2"))
	}
}
