// Package pdetest is the test suite that every [core.PDESolver] should pass.
package pdetest

import (
	"context"
	"errors"
	"math"
	"reflect"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pde"
	"github.com/tenor-rates/tenor/core/pde/pdecase"
)

// Run holds a solver to the known yields of [pdecase.All], and to the contract of [core.PDESolver].
func Run(t *testing.T, solver core.PDESolver) {
	t.Helper()
	for _, c := range pdecase.All() {
		t.Run(c.Name, func(t *testing.T) { converges(t, solver, c) })
	}
	t.Run("bad input", func(t *testing.T) { refusesBadInput(t, solver) })
	t.Run("failures", func(t *testing.T) { passesOnFailures(t, solver) })
	t.Run("concurrent use", func(t *testing.T) { repeats(t, solver) })
}

// converges refines until the true error is well within the default tolerance, which must take
// no more than a few levels.
func converges(t *testing.T, solver core.PDESolver, c pdecase.Case) {
	const targetBP, levels = pde.DefaultToleranceBP / 2, 4
	var errorsBP []float64
	for level := range levels {
		plan, err := pde.NewPlan(c.Problem, c.Maturities, c.States, level)
		if err != nil {
			t.Fatal(err)
		}
		curve, err := plan.Solve(t.Context(), solver, c.Problem)
		if err != nil {
			t.Fatal(err)
		}
		errorBP, err := c.ErrorBP(curve)
		if err != nil {
			t.Fatal(err)
		}
		if errorsBP = append(errorsBP, errorBP); errorBP <= targetBP {
			t.Logf("errors by level: %.2g bp", errorsBP)
			return
		}
	}
	t.Errorf("errors by level are %.2g bp, want the last within %g", errorsBP, targetBP)
}

func smallGrid(nodes int) core.Grid {
	axis := floats.Span(make([]float64, nodes), -0.1, 0.1)
	return core.Grid{Axes: [][]float64{axis, axis}, Times: []float64{0.25, 0.5, 1}}
}

func refusesBadInput(t *testing.T, solver core.PDESolver) {
	for name, spoil := range map[string]func(*core.PDEProblem, *core.Grid){
		"an axis missing":     func(_ *core.PDEProblem, g *core.Grid) { g.Axes = g.Axes[:1] },
		"unordered nodes":     func(_ *core.PDEProblem, g *core.Grid) { g.Axes[0][3] = 1 },
		"maturity not a time": func(_ *core.PDEProblem, g *core.Grid) { g.Times[2] = 1.1 },
		"too many nodes":      func(_ *core.PDEProblem, g *core.Grid) { *g = smallGrid(100_000) },
		"drift not a number":  func(p *core.PDEProblem, _ *core.Grid) { p.Dynamics.Drift[0] = math.NaN() },
		"rate not a number": func(p *core.PDEProblem, _ *core.Grid) {
			p.Rate = pdecase.Pointwise(func(x []float64) float64 { return math.Sqrt(x[0]) })
		},
	} {
		problem, grid := pdecase.Black2().Problem, smallGrid(12)
		spoil(&problem, &grid)
		if _, err := solver.Solve(t.Context(), problem, grid, []float64{1}); !errors.Is(err, core.ErrInvalid) {
			t.Errorf("%s: got %v, want invalid input", name, err)
		}
	}
}

func passesOnFailures(t *testing.T, solver core.PDESolver) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	problem := pdecase.Black2().Problem
	if _, err := solver.Solve(ctx, problem, smallGrid(12), []float64{1}); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: got %v", err)
	}
	broken := errors.New("the plugin has died")
	problem.Rate = func(core.Matrix) ([]float64, error) { return nil, broken }
	if _, err := solver.Solve(t.Context(), problem, smallGrid(12), []float64{1}); !errors.Is(err, broken) {
		t.Errorf("got %v, want the rate's own error", err)
	}
}

func repeats(t *testing.T, solver core.PDESolver) {
	problem, grid := pdecase.Black2().Problem, smallGrid(15)
	var results [3]*core.Surfaces
	var group sync.WaitGroup
	for i := range results {
		group.Go(func() {
			var err error
			if results[i], err = solver.Solve(t.Context(), problem, grid, []float64{0.5, 1}); err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
	for _, result := range results[1:] {
		if !reflect.DeepEqual(result, results[0]) {
			t.Error("the same solve gave different prices")
		}
	}
}
