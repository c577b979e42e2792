package pde_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pde"
	"github.com/tenor-rates/tenor/core/pde/pdecase"
)

var trials = flag.Int("trials", 12, "random problems of each kind")

type draws struct{ *rand.Rand }

func (d draws) between(low, high float64) float64 { return low + (high-low)*d.Float64() }

func (d draws) scale(low, high float64) float64 {
	return math.Exp(d.between(math.Log(low), math.Log(high)))
}

func (d draws) maturities() []float64 {
	return [][]float64{{1.0 / 12, 0.5, 2}, {0.25, 1, 5, 10, 30}, {1, 10, 50}, {7}}[d.IntN(4)]
}

// dynamics run from nearly no reversion to strong, and from nearly no noise to much.
func (d draws) dynamics(n int) core.Dynamics {
	dynamics := core.Dynamics{Reversion: core.NewMatrix(n, n), Volatility: core.Diagonal(d.scale(0.002, 0.02))}
	for i := range n {
		dynamics.Reversion[i][i] = d.scale(0.03, 3) - 0.02
		dynamics.Drift = append(dynamics.Drift, dynamics.Reversion[i][i]*d.between(-0.02, 0.05))
	}
	if n == 2 {
		rho := 0.99 * math.Sin(d.between(-math.Pi/2, math.Pi/2))
		dynamics.Volatility = pdecase.Correlated(d.scale(0.002, 0.02), d.scale(0.002, 0.02), rho)
	}
	return dynamics
}

// states include the kink.
func (d draws) states(n int) core.Matrix {
	states := core.NewMatrix(1+d.IntN(3), n)
	for _, state := range states[d.IntN(2):] {
		for k := range state {
			state[k] = d.between(-0.03, 0.05)
		}
	}
	return states
}

func (d draws) gaussian(t *testing.T, n int) pdecase.Case {
	return pdecase.Gaussian(t.Name(), d.dynamics(n), d.states(n), d.maturities())
}

// black takes its yields from a solve to a tolerance ten times tighter.
func (d draws) black(t *testing.T, n int) pdecase.Case {
	dynamics, powers := d.dynamics(n), []float64{1, 1}
	if n == 2 {
		dynamics.Reversion[0][1] = -dynamics.Reversion[0][0] * d.between(-0.5, 1)
	}
	if d.IntN(2) == 0 {
		powers[d.IntN(n)] = d.between(1, 2)
	}
	c := pdecase.Case{Problem: pdecase.Black(dynamics, 0, powers[:n]...), States: d.states(n), Maturities: d.maturities()}
	c.Yields = price(t, pde.Default(), c.Problem, c.Request(0.01)).Yields
	return c
}

func price(t testing.TB, solver core.PDESolver, problem core.PDEProblem, request pde.Request) *pde.Solution {
	t.Helper()
	solution, err := pde.Price(t.Context(), solver, problem, request)
	if err != nil {
		t.Fatal(err)
	}
	return solution
}

// checkEstimate wants the true error within the estimate, and that within the default tolerance.
// Errors under a tenth of the tolerance are beyond what the references can tell.
func checkEstimate(t *testing.T, solver core.PDESolver, c pdecase.Case) {
	t.Helper()
	solution := price(t, solver, c.Problem, c.Request(0))
	trueBP, err := c.ErrorBP(solution.Curve)
	if err != nil {
		t.Fatal(err)
	}
	t.Logf("error %.4f bp, estimate %.4f bp, nodes %v, %d steps", trueBP, solution.ErrorBP, solution.Nodes, solution.Steps)
	if trueBP > max(solution.ErrorBP, pde.DefaultToleranceBP/10) || solution.ErrorBP > pde.DefaultToleranceBP {
		t.Errorf("dishonest or too large, for %+v at %v, %v", c.Problem.Dynamics, c.States, c.Maturities)
	}
}

func TestEstimateIsHonestOnRandomProblems(t *testing.T) {
	kinds := map[string]func(draws, *testing.T, int) pdecase.Case{"gaussian": draws.gaussian, "black": draws.black}
	for seed := range *trials {
		source := func() draws { return draws{rand.New(rand.NewPCG(uint64(seed), 5))} }
		for name, draw := range kinds {
			for n := 1; n <= 2; n++ {
				t.Run(fmt.Sprintf("%s%d/%d", name, n, seed), func(t *testing.T) { checkEstimate(t, pde.Default(), draw(source(), t, n)) })
			}
		}
		t.Run(fmt.Sprintf("cir/%d", seed), func(t *testing.T) {
			d := source()
			checkEstimate(t, pde.Default(), pdecase.CIR(d.scale(0.02, 2), d.between(0.01, 0.08), d.scale(0.02, 0.3)))
		})
	}
}

func TestEstimateIsHonestOnKnownCases(t *testing.T) {
	for _, c := range pdecase.All() {
		t.Run(c.Name, func(t *testing.T) { checkEstimate(t, pde.Default(), c) })
	}
	forEachSolver(t, func(t *testing.T, solver core.PDESolver) { checkEstimate(t, solver, pdecase.Black1()) })
}

// With steps of several years, ADI's error on this problem stands still from level to level.
func TestEstimateSeesTheErrorOfLongSteps(t *testing.T) {
	checkEstimate(t, pde.ADI{}, draws{rand.New(rand.NewPCG(99, 5))}.gaussian(t, 2))
}
