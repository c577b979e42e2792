package black_test

import (
	"math"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/black"
	"github.com/tenor-rates/tenor/plugins/internal/spectest"
)

func TestExtendedEquations(t *testing.T) {
	for n := 1; n <= 3; n++ {
		c := spectest.New(t, black.Family(), strconv.Itoa(n), nil)
		for _, x := range [][]float64{{0.3, 0.2, 0.7}, {-0.3, 0.2, -0.7}} {
			rate := c.Get("alpha")
			for i := range n {
				rate += math.Pow(max(x[i], 0), c.Get("q", i+1))
			}
			c.Equal("short rate", c.Rate(x[:n]), rate)
			for twin, d := range map[string]core.Dynamics{"": c.Spec.Q, "_p": c.Spec.P} {
				drift := []float64{c.Get("kappa1", twin) * (c.Get("mu1", twin) + c.Get("p", twin)*x[1] - x[0]),
					c.Get("kappa2", twin) * (c.Get("mu2", twin) - x[1]), c.Get("kappa3", twin) * (c.Get("mu3", twin) - x[2])}
				c.Equal("drift"+twin, spectest.Drift(d, x[:n]), drift[:n]...)
				correlation := core.Matrix{{1, c.Get("rho"), 0}, {c.Get("rho"), 1, 0}, {0, 0, 1}}
				c.Equal("covariance"+twin, spectest.Covariance(d, x[:n]),
					spectest.Table(n, func(i, j int) float64 { return c.Get("sigma", i) * c.Get("sigma", j) * correlation[i-1][j-1] })...)
			}
		}
	}
}

func TestShadowShortRateStopsAtTheBound(t *testing.T) {
	c := spectest.New(t, black.Family(), "afns", nil)
	c.Equal("above the bound", c.Rate([]float64{0.7, 0.2, 0.4}), 0.9)
	c.Equal("below the bound", c.Rate([]float64{-0.7, 0.1, 0.4}), c.Get("bound"))
}

// Here every integral in Krippner's formula is a plain quadrature.
func TestShadowYieldsAreTheMeanOfKrippnersForwards(t *testing.T) {
	const lambda, bound = 0.45, -0.003
	sigma := core.Matrix{{0.007, 0, 0}, {-0.004, 0.011, 0}, {0.006, -0.009, 0.025}}
	model := testkit.Must(black.Family().Open("afns", core.Options{"dynamics": "full"}))
	params, values := model.Describe().Defaults(), map[string]float64{"lambda": lambda, "bound": bound}
	for _, entry := range []int{11, 21, 22, 31, 32, 33} {
		values["sigma"+strconv.Itoa(entry)] = sigma[entry/10-1][entry%10-1]
	}
	for name, value := range values {
		params[testkit.Must(model.Describe().Index(name))] = value
	}
	integral := func(f func(float64) float64, to float64) float64 { return quad.Fixed(f, 0, to, 24, nil, 0) }
	g := func(s float64) []float64 {
		return []float64{1, math.Exp(-lambda * s), lambda * s * math.Exp(-lambda*s)}
	}
	variance := func(weights []float64) (sum float64) {
		for shock := range 3 {
			response := weights[0]*sigma[0][shock] + weights[1]*sigma[1][shock] + weights[2]*sigma[2][shock]
			sum += response * response
		}
		return sum
	}
	forward := func(x []float64, tau float64) float64 {
		durations := make([]float64, 3)
		for i := range durations {
			durations[i] = integral(func(s float64) float64 { return g(s)[i] }, tau)
		}
		excess := floats.Dot(g(tau), x) - variance(durations)/2 - bound
		omega := math.Sqrt(integral(func(s float64) float64 { return variance(g(s)) }, tau))
		return bound + excess*distuv.UnitNormal.CDF(excess/omega) + omega*distuv.UnitNormal.Prob(excess/omega)
	}
	maturities, states := []float64{0.5, 3, 15}, core.Matrix{{0.03, -0.04, -0.03}, {0.05, -0.01, 0.02}}
	e := testkit.Must(core.Admit(t.Context(), model, params, maturities))
	curve := testkit.Must(pricing.New(t.Context(), model, &e, maturities, states, pricing.Settings{}))
	yield := func(x []float64, tau float64) float64 {
		return quad.Fixed(func(root float64) float64 { return 2 * root * forward(x, root*root) }, 0, math.Sqrt(tau), 60, nil, 0) / tau
	}
	for _, x := range states {
		yields, slopes := make([]float64, 3), make([]float64, 9)
		if err := curve.At(x, yields, slopes); err != nil {
			t.Fatal(err)
		}
		for i, tau := range maturities {
			testkit.Near(t, "yield", yields[i:i+1], []float64{yield(x, tau)}, 1e-7)
			testkit.Near(t, "slopes", slopes[3*i:][:3], fd.Gradient(nil, func(x []float64) float64 { return yield(x, tau) }, x, nil), 1e-4)
		}
	}
}

func TestWuXiaEquations(t *testing.T) {
	c, x := spectest.New(t, black.Family(), "wu-xia", nil), []float64{0.9, 0.2, 0.7}
	c.Equal("P step", c.Step(c.Spec.P, x), c.Autoregression("mu", "rho", x)...)
	c.Equal("Q step", c.Step(c.Spec.Q, x), c.Get("rhoq1")*0.9, c.Get("rhoq2")*0.2+0.7, c.Get("rhoq2")*0.7)
	c.Equal("P covariance", spectest.Covariance(c.Spec.P, x), c.Triangular(3)...)
	c.Equal("Q covariance", spectest.Covariance(c.Spec.Q, x), c.Triangular(3)...)
	c.Equal("short rate and period", append(c.Rate(x), c.Spec.Period), c.Get("delta0")+1.1, 1.0/12)
	c.Equal("short rate at the bound", c.Rate([]float64{-2, 0, 0}), c.Get("bound"))
	first := c.Spec.First.Cov.Flat()
	c.Equal("first variances, in percent squared", floats.ScaleTo(first, 1e4, first), core.Diagonal(100, 100, 100.0/144).Flat()...)
}
