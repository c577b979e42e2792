package pde_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pde"
	"github.com/tenor-rates/tenor/core/pde/pdecase"
	"github.com/tenor-rates/tenor/core/pde/pdetest"
)

func forEachSolver(t *testing.T, test func(*testing.T, core.PDESolver)) {
	for _, name := range pde.Names() {
		solver, err := pde.ByName(name)
		if err != nil {
			t.Fatal(err)
		}
		t.Run(name, func(t *testing.T) { test(t, solver) })
	}
}

func TestSuite(t *testing.T) { forEachSolver(t, pdetest.Run) }

func TestUnknownSolver(t *testing.T) {
	_, err := pde.ByName("euler")
	wantInvalid(t, err, "mol-krylov")
}

func wantInvalid(t *testing.T, err error, words string) {
	t.Helper()
	if !errors.Is(err, core.ErrInvalid) || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, want invalid input that mentions %q", err, words)
	}
}

func evenGrid(nodes, steps int, halfWidth, years float64) core.Grid {
	axis := floats.Span(make([]float64, nodes), -halfWidth, halfWidth)
	return core.Grid{Axes: [][]float64{axis, axis}, Times: floats.Span(make([]float64, steps+1), 0, years)[1:]}
}

func prices(t *testing.T, solver core.PDESolver, problem core.PDEProblem, grid core.Grid) []float64 {
	t.Helper()
	surfaces, err := solver.Solve(t.Context(), problem, grid, grid.Times[len(grid.Times)-1:])
	if err != nil {
		t.Fatal(err)
	}
	return surfaces.Prices[0]
}

// Extrapolation relies on the order that each solver declares.
func TestOrderInTime(t *testing.T) {
	problem := pdecase.Black2().Problem
	exact := prices(t, pde.MOLKrylov{}, problem, evenGrid(21, 1, 0.06, 4))
	for _, solver := range []core.PDESolver{pde.ADI{}, pde.MOL{}, pde.MOLStrang{}, pde.Implicit{}} {
		distance := func(steps int) float64 {
			return floats.Distance(prices(t, solver, problem, evenGrid(21, steps, 0.06, 4)), exact, 2)
		}
		order, want := math.Log2(distance(64)/distance(128)), 2.0
		if _, ok := solver.(pde.FirstOrder); ok {
			want = 1
		}
		if math.Abs(order-want) > 0.25 {
			t.Errorf("%T: order %.2f, want %g", solver, order, want)
		}
	}
}

func TestKrylovIsAccurateAtAnyCorrelation(t *testing.T) {
	for _, rho := range []float64{-0.99, -0.9, 0.9, 0.99} {
		checkEstimate(t, pde.MOLKrylov{}, pdecase.TwoGaussians(rho))
	}
	c := pdecase.Black2()
	c.Problem.Dynamics.Volatility = pdecase.Correlated(0.015, 0.01, -0.99)
	c.Yields = price(t, pde.ADI{}, c.Problem, c.Request(0.01)).Yields
	checkEstimate(t, pde.MOLKrylov{}, c)
}

// Uncorrelated, this problem's two directions commute and splitting is exact. Correlation brings
// an error of many times the tolerance on the same grid, and Price must own up to it.
func TestSplittingFailsUnderCorrelation(t *testing.T) {
	errorBP := func(solver core.PDESolver, rho float64) float64 {
		c := pdecase.TwoGaussians(rho)
		request := c.Request(0)
		request.Nodes, request.Domain, request.StepsPerYear = []int{41, 41}, [][2]float64{{-0.075, 0.075}, {-0.11, 0.11}}, 1
		solution := price(t, solver, c.Problem, request)
		trueBP, err := c.ErrorBP(solution.Curve)
		if err != nil || solution.ErrorBP < trueBP {
			t.Errorf("%T: error %g bp, reported as %g (%v)", solver, trueBP, solution.ErrorBP, err)
		}
		return trueBP
	}
	uncorrelated, split, unsplit := errorBP(pde.MOL{}, 0), errorBP(pde.MOL{}, 0.99), errorBP(pde.MOLKrylov{}, 0.99)
	if uncorrelated > 0.02 || unsplit > 0.02 || split < 0.5 {
		t.Errorf("errors in bp: uncorrelated %g and unsplit %g, want under 0.02; split %g, want over 0.5", uncorrelated, unsplit, split)
	}
}

// At a rate of −12.5%, a ten-year step lands beside a pole of the implicit stages.
func TestUnstableSolveIsAnError(t *testing.T) {
	problem, grid := pdecase.Vasicek().Problem, evenGrid(21, 1, 0.1, 10)
	problem.Rate = pdecase.Pointwise(func([]float64) float64 { return -0.125 })
	grid.Axes = grid.Axes[:1]
	for _, solver := range []core.PDESolver{pde.ADI{}, pde.Implicit{}} {
		_, err := solver.Solve(t.Context(), problem, grid, grid.Times)
		wantInvalid(t, err, "more time steps")
	}
}

func TestDenseSolversRefuseWhatWouldNotFit(t *testing.T) {
	for _, solver := range []core.PDESolver{pde.MOL{}, pde.MOLStrang{}, pde.MOLKrylov{}} {
		_, err := solver.Solve(t.Context(), pdecase.Black2().Problem, evenGrid(500, 1, 0.1, 1), []float64{1})
		wantInvalid(t, err, "limit is 256 MB")
	}
}
