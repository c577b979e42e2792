package pde_test

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pde"
	"github.com/tenor-rates/tenor/core/pde/pdecase"
)

func oneState(kappa, mean, sigma float64) core.Dynamics {
	return core.Dynamics{Drift: []float64{kappa * mean}, Reversion: core.Diagonal(kappa), Volatility: core.Diagonal(sigma)}
}

func TestExtremeDynamics(t *testing.T) {
	for name, d := range map[string]core.Dynamics{
		"no noise": oneState(0.3, 0.04, 0), "tiny noise": oneState(0.1, 0.04, 1e-5), "strong reversion": oneState(50, 0.03, 0.01),
		"no reversion": oneState(0, 0, 0.01), "explosive": oneState(-0.05, 0, 0.003),
	} {
		t.Run(name, func(t *testing.T) {
			checkEstimate(t, pde.Default(), pdecase.Gaussian(name, d, core.Matrix{{-0.01}, {0.02}}, []float64{1.0 / 12, 1, 10, 30}))
		})
	}
}

// Without noise the state is 0.03 − 0.05·exp(−t/2), and the yield is the mean of its positive part.
func TestKinkWithoutNoise(t *testing.T) {
	c := pdecase.Case{Problem: pdecase.Black(oneState(0.5, 0.03, 0), 0, 1), States: core.Matrix{{-0.02}}, Maturities: []float64{0.5, 1, 2, 10}}
	checkEstimate(t, pde.Default(), c.WithPrices(func(_ []float64, maturity float64) float64 {
		crossing := min(2*math.Log(5.0/3), maturity)
		return math.Exp(-0.03*(maturity-crossing) + 0.1*(math.Exp(-crossing/2)-math.Exp(-maturity/2)))
	}))
}

// The reference shares neither the grid nor the time scheme with the solve under test.
func TestHardRates(t *testing.T) {
	twoKinks := core.PDEProblem{
		Dynamics: oneState(0.2, 0.02, 0.015), Kinks: [][]float64{{0.001, 0.0333}},
		Rate: pdecase.Pointwise(func(x []float64) float64 { return min(max(x[0], 0.001), 0.0333) }),
	}
	exponential := core.PDEProblem{Dynamics: oneState(0.05, -3.5, 0.6), Rate: pdecase.Pointwise(func(x []float64) float64 { return math.Exp(x[0]) })}
	for name, c := range map[string]struct {
		problem   core.PDEProblem
		states    core.Matrix
		low, high float64
	}{
		"exp(x)":    {exponential, core.Matrix{{-5}, {-2.5}}, -18, 8},
		"x^58":      {pdecase.Black(oneState(0.1, 0.8, 0.08), 0, 58), core.Matrix{{0.5}, {0.93}}, -0.6, 1.4},
		"two kinks": {twoKinks, core.Matrix{{0.001}, {0.0333}}, -0.15, 0.19},
		"explosive": {pdecase.Black(oneState(-0.1, 0, 0.01), 0, 1), core.Matrix{{-0.02}, {0.02}}, -0.3, 1.5},
	} {
		t.Run(name, func(t *testing.T) {
			known := pdecase.Case{Problem: c.problem, States: c.states, Maturities: []float64{0.25, 1, 10, 30}}
			request := known.Request(0)
			request.Nodes, request.Domain = []int{16001}, [][2]float64{{c.low, c.high}}
			known.Yields = price(t, pde.MOLKrylov{}, c.problem, request).Yields
			checkEstimate(t, pde.Default(), known)
			checkEstimate(t, pde.MOL{}, known)
		})
	}
}

// Independent states with a rate each make a problem in two states whose yields are known from one.
func TestHugeRatesInTwoStates(t *testing.T) {
	d := core.Dynamics{Drift: []float64{0.1 * 0.8, 0.2 * 0.02}, Reversion: core.Diagonal(0.1, 0.2), Volatility: core.Diagonal(0.08, 0.02)}
	c := pdecase.Black1()
	wall := price(t, pde.MOLKrylov{}, pdecase.Black(oneState(0.1, 0.8, 0.08), 0, 58),
		pde.Request{Maturities: c.Maturities, States: core.Matrix{{0.9}}, ToleranceBP: 0.002})
	c.Problem = pdecase.Black(d, -0.005, 58, 1)
	for i, state := range c.States {
		c.States[i] = []float64{0.9, state[0]}
		floats.Add(c.Yields[i], wall.Yields[0])
	}
	checkEstimate(t, pde.Default(), c)

	curve := solve(t, newPlan(t, c, 1), pde.Default(), c.Problem)
	if sum := floats.Sum(curve.Coefficients()); math.IsNaN(sum) || math.IsInf(sum, 0) {
		t.Error("underflowed prices spoil the coefficients")
	}
	if err := curve.At([]float64{1.5, 0}, make([]float64, len(c.Maturities)), nil); !errors.Is(err, core.ErrInvalid) {
		t.Errorf("where prices underflow: got %v, want invalid input", err)
	}
}
