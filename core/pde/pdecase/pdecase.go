// Package pdecase holds pricing problems with known answers, for tests and benchmarks.
package pdecase

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pde"
)

// Case is a problem whose yields are known.
type Case struct {
	Name       string
	Problem    core.PDEProblem
	Maturities []float64
	States     core.Matrix
	// Yields has a row for each state.
	Yields core.Matrix
}

// All lists cases that between them use every part of [core.PDEProblem].
func All() []Case {
	noFeller := CIR(0.2, 0.03, 0.2)
	noFeller.Name = "cir without Feller"
	return []Case{
		Vasicek(), CIR(0.4, 0.03, 0.08), noFeller, withSource(Vasicek()), Black1(),
		TwoGaussians(-0.6), cirBesideVasicek(), withSource(TwoGaussians(0.5)), Paper(), Black2(),
	}
}

// Request asks for the case's yields.
func (c Case) Request(toleranceBP float64) pde.Request {
	return pde.Request{Maturities: c.Maturities, States: c.States, ToleranceBP: toleranceBP}
}

// ErrorBP is the largest error of a curve at the case's states and maturities, in basis points.
func (c Case) ErrorBP(curve core.Curve) (float64, error) {
	var worst float64
	yields := make([]float64, len(c.Maturities))
	for i, state := range c.States {
		if err := curve.At(state, yields, nil); err != nil {
			return 0, err
		}
		for m, want := range c.Yields[i] {
			worst = max(worst, 1e4*math.Abs(yields[m]-want))
		}
	}
	return worst, nil
}

// WithPrices sets the yields from a formula for the price.
func (c Case) WithPrices(price func(state []float64, maturity float64) float64) Case {
	c.Yields = core.NewMatrix(len(c.States), len(c.Maturities))
	for i, state := range c.States {
		for m, maturity := range c.Maturities {
			c.Yields[i][m] = -math.Log(price(state, maturity)) / maturity
		}
	}
	return c
}

// Pointwise makes a rate or a source of a function of one state vector.
func Pointwise(f func(state []float64) float64) func(core.Matrix) ([]float64, error) {
	return func(states core.Matrix) ([]float64, error) {
		values := make([]float64, len(states))
		for i, state := range states {
			values[i] = f(state)
		}
		return values, nil
	}
}

// Correlated is the volatility matrix of two states.
func Correlated(sigma1, sigma2, rho float64) core.Matrix {
	return core.Matrix{{sigma1, 0}, {rho * sigma2, math.Sqrt(1-rho*rho) * sigma2}}
}

func sumOfStates(state []float64) (sum float64) {
	for _, x := range state {
		sum += x
	}
	return sum
}

func integral(f func(float64) float64, to float64) float64 { return quad.Fixed(f, 0, to, 80, nil, 0) }

// gaussianPrice is exp(−mean + variance/2) of the integrated sum of the states, whose reversion
// is diagonal.
func gaussianPrice(d core.Dynamics) func([]float64, float64) float64 {
	loading := func(i int, t float64) float64 {
		if kappa := d.Reversion[i][i]; kappa != 0 {
			return -math.Expm1(-kappa*t) / kappa
		}
		return t
	}
	return func(state []float64, maturity float64) float64 {
		exponent := integral(func(t float64) (sum float64) {
			for shock := range d.Shocks() {
				var exposure float64
				for i := range state {
					exposure += loading(i, t) * d.Volatility[i][shock]
				}
				sum += exposure * exposure / 2
			}
			for i, drift := range d.Drift {
				sum -= drift * loading(i, t)
			}
			return sum
		}, maturity)
		for i, x := range state {
			exponent -= loading(i, maturity) * x
		}
		return math.Exp(exponent)
	}
}

func standardMaturities() []float64 { return []float64{1, 2, 5, 10, 20, 30} }

// Gaussian is the case whose short rate is the sum of the states. The reversion must be diagonal.
func Gaussian(name string, d core.Dynamics, states core.Matrix, maturities []float64) Case {
	problem := core.PDEProblem{Dynamics: d, Rate: Pointwise(sumOfStates)}
	return Case{Name: name, Problem: problem, Maturities: maturities, States: states}.WithPrices(gaussianPrice(d))
}

// Vasicek is a Gaussian case in one state.
func Vasicek() Case {
	d := core.Dynamics{Drift: []float64{0.012}, Reversion: core.Diagonal(0.3), Volatility: core.Diagonal(0.015)}
	return Gaussian("vasicek", d, core.Matrix{{-0.01}, {0.03}, {0.08}}, standardMaturities())
}

// TwoGaussians is a Gaussian case in two correlated states.
func TwoGaussians(rho float64) Case {
	d := core.Dynamics{Drift: []float64{0, 0}, Reversion: core.Diagonal(0.5, 0.1), Volatility: Correlated(0.015, 0.01, rho)}
	return Gaussian("gaussian", d, core.Matrix{{0, 0}, {-0.01, 0.02}, {0.02, 0.01}}, standardMaturities())
}

// CIR is a square-root short rate, with the closed form of Cox, Ingersoll and Ross.
func CIR(kappa, theta, sigma float64) Case {
	d := core.Dynamics{
		Drift: []float64{kappa * theta}, Reversion: core.Diagonal(kappa), Volatility: core.Diagonal(sigma),
		VarianceBase: []float64{0}, VarianceSlope: core.Diagonal(1),
	}
	return Case{
		Name: "cir", Problem: core.PDEProblem{Dynamics: d, Rate: Pointwise(sumOfStates)},
		Maturities: standardMaturities(), States: core.Matrix{{0}, {0.02}, {0.08}},
	}.WithPrices(func(state []float64, t float64) float64 {
		gamma := math.Sqrt(kappa*kappa + 2*sigma*sigma)
		growth := math.Expm1(gamma * t)
		denominator := (gamma+kappa)*growth + 2*gamma
		level := math.Pow(2*gamma*math.Exp((gamma+kappa)*t/2)/denominator, 2*kappa*theta/(sigma*sigma))
		return level * math.Exp(-2*growth/denominator*state[0])
	})
}

// cirBesideVasicek has a state-dependent variance in two states. Being independent, their yields add.
func cirBesideVasicek() Case {
	c, other := CIR(0.4, 0.03, 0.08), Vasicek()
	c.Name = "cir+vasicek"
	c.Problem.Dynamics = core.Dynamics{
		Drift: []float64{0.4 * 0.03, 0.012}, Reversion: core.Diagonal(0.4, 0.3), Volatility: core.Diagonal(0.08, 0.015),
		VarianceBase: []float64{0, 1}, VarianceSlope: core.Diagonal(1, 0),
	}
	for i := range c.States {
		c.States[i] = append(c.States[i], other.States[i][0])
		for m, y := range other.Yields[i] {
			c.Yields[i][m] += y
		}
	}
	return c
}

// withSource adds a coupon, and a floating one equal to the short rate, to a Gaussian case. The
// floating coupon holds the bond at par, so the value is 1 plus an annuity.
func withSource(c Case) Case {
	const coupon = 0.02
	price := gaussianPrice(c.Problem.Dynamics)
	c.Name, c.Maturities = c.Name+"+source", []float64{1, 5}
	c.Problem.Source = Pointwise(func(state []float64) float64 { return coupon + sumOfStates(state) })
	return c.WithPrices(func(state []float64, maturity float64) float64 {
		return 1 + coupon*integral(func(t float64) float64 { return price(state, t) }, maturity)
	})
}
