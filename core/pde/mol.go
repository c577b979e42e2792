package pde

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
)

// MOL is the vertical method of lines of Realdon (2015), "Gaussian Models for Euro High Grade
// Government Yields", section 4. In one state it is a matrix exponential, exact in time. In two
// it takes the directions in turn, each with half of the mixed derivative as a frozen source, and
// is of first order.
type MOL struct{}

// Solve implements [core.PDESolver].
func (MOL) Solve(ctx context.Context, problem core.PDEProblem, grid core.Grid, maturities []float64) (*core.Surfaces, error) {
	return method{exact: len(grid.Axes) == 1, fits: linesFit, start: newSequential}.solve(ctx, problem, grid, maturities)
}

// FirstOrderInTime implements [FirstOrder].
func (MOL) FirstOrderInTime() bool { return true }

// forcing is what the lines of a split scheme take as their source.
type forcing struct {
	op     *operator
	mixed  *stencil
	values []float64
}

// newForcing returns nil if there is neither a source nor a mixed derivative.
func newForcing(op *operator) *forcing {
	if op.source == nil && op.covariance == nil {
		return nil
	}
	return &forcing{op, op.mixed(), make([]float64, op.size())}
}

// at returns a share of the forcing at u. The result lasts until the next call.
func (f *forcing) at(u field, share float64) []float64 {
	if f == nil {
		return nil
	}
	f.op.setSource(f.values)
	f.mixed.addTo(f.values, u)
	floats.Scale(share, f.values)
	return f.values
}

type sequential struct {
	flows   []*lineFlow
	forcing *forcing
}

func newSequential(op *operator) scheme {
	s := &sequential{forcing: newForcing(op)}
	for state := range min(op.ny, 2) {
		s.flows = append(s.flows, newLineFlow(op, state, s.forcing != nil))
	}
	return s
}

func (s *sequential) prepare(ctx context.Context, dt float64) error {
	for _, flow := range s.flows {
		if err := flow.prepare(ctx, dt); err != nil {
			return err
		}
	}
	return nil
}

func (s *sequential) step(_ context.Context, u field) error {
	for _, flow := range s.flows {
		flow.advance(u.values, s.forcing.at(u, 1/float64(len(s.flows))))
	}
	return nil
}
