package solverbench

import (
	"context"
	"fmt"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pde"
	"github.com/tenor-rates/tenor/core/pde/pdecase"
)

// problem is a case with the grids to solve it on.
type problem struct {
	name string
	pdecase.Case
	// fixed is the one grid to use. Without it, the levels of resolution are climbed.
	fixed *pde.Request
}

// paperGrid is even on [−1, 1]², as in Realdon (2015).
func paperGrid(nodes int, stepsPerYear float64) *pde.Request {
	return &pde.Request{Nodes: []int{nodes, nodes}, StepsPerYear: stepsPerYear, Domain: [][2]float64{{-1, 1}, {-1, 1}}}
}

func problems() []problem {
	return []problem{
		{"paper-10", pdecase.Paper(), paperGrid(101, 10)},
		{"paper-100", pdecase.Paper(), paperGrid(101, 100)},
		{"paper", pdecase.Paper(), nil},
		{"gaussian", pdecase.TwoGaussians(-0.6), nil},
		{"black2", pdecase.Black2(), nil},
		{"high-correlation", pdecase.TwoGaussians(0.99), nil},
	}
}

// Problems lists the names that [Options.Problems] accepts.
func Problems() (names []string) {
	for _, p := range problems() {
		names = append(names, p.name)
	}
	return names
}

func (p problem) plan(ctx context.Context, level int) (*pde.Plan, error) {
	if p.fixed == nil {
		return pde.NewPlan(p.Problem, p.Maturities, p.States, level)
	}
	request := *p.fixed
	request.Maturities, request.States = p.Maturities, p.States
	solution, err := pde.Price(ctx, pde.Default(), p.Problem, request)
	if err != nil {
		return nil, err
	}
	return solution.Plan, nil
}

func describe(grid core.Grid) string {
	return fmt.Sprintf("%dx%d nodes, %d steps", len(grid.Axes[0]), len(grid.Axes[1]), len(grid.Times))
}
