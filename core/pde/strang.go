package pde

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
)

// MOLStrang is [MOL] with Strang splitting: half a step in the first state, a step in the second,
// and half a step in the first. The middle step carries the mixed derivative, averaged over its
// start and its predicted end, so the scheme is of second order under correlation too.
type MOLStrang struct{}

// Solve implements [core.PDESolver].
func (MOLStrang) Solve(ctx context.Context, problem core.PDEProblem, grid core.Grid, maturities []float64) (*core.Surfaces, error) {
	if len(grid.Axes) == 1 {
		return MOL{}.Solve(ctx, problem, grid, maturities)
	}
	return method{fits: linesFit, start: newStrang}.solve(ctx, problem, grid, maturities)
}

type strang struct {
	outer, inner *lineFlow
	forcing      *forcing
	midpoint     field
}

func newStrang(op *operator) scheme {
	forcing := newForcing(op)
	return &strang{newLineFlow(op, 0, false), newLineFlow(op, 1, forcing != nil), forcing, op.newField()}
}

func (s *strang) prepare(ctx context.Context, dt float64) error {
	if err := s.outer.prepare(ctx, dt/2); err != nil {
		return err
	}
	return s.inner.prepare(ctx, dt)
}

func (s *strang) step(_ context.Context, u field) error {
	s.outer.advance(u.values, nil)
	if s.forcing != nil {
		middle := s.midpoint.values
		copy(middle, u.values)
		s.inner.advance(middle, s.forcing.at(u, 1))
		floats.Add(middle, u.values)
		floats.Scale(0.5, middle)
	}
	s.inner.advance(u.values, s.forcing.at(s.midpoint, 1))
	s.outer.advance(u.values, nil)
	return nil
}
