package pde

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
)

// scheme advances prices in time.
type scheme interface {
	// prepare readies the steps of one length. Equal steps in a row share one call.
	prepare(ctx context.Context, dt float64) error
	step(ctx context.Context, u field) error
}

// method is what tells one solver from another.
type method struct {
	// exact says that the scheme has no error in time, and so strides from maturity to maturity.
	exact bool
	// logarithmic says that the scheme advances the prices' logarithms.
	logarithmic bool
	// fits, if set, refuses a grid on which the scheme's matrices would be too large.
	fits  func(nx, ny float64) error
	start func(op *operator) scheme
}

func (m method) admit(problem core.PDEProblem, grid core.Grid, maturities []float64) error {
	if err := checkProblem(problem); err != nil {
		return err
	}
	if err := checkMaturities(maturities); err != nil {
		return err
	}
	if err := checkGrid(grid, len(problem.Dynamics.Drift), maturities); err != nil || m.fits == nil {
		return err
	}
	shape := point{1, 1}
	for k, axis := range grid.Axes {
		shape[k] = float64(len(axis))
	}
	return m.fits(shape[0], shape[1])
}

func (m method) solve(ctx context.Context, problem core.PDEProblem, grid core.Grid, maturities []float64) (*core.Surfaces, error) {
	if err := m.admit(problem, grid, maturities); err != nil {
		return nil, err
	}
	prices, err := m.march(ctx, problem, newMesh(grid.Axes, problem.Kinks), grid.Times, maturities)
	if err != nil {
		return nil, err
	}
	return &core.Surfaces{Axes: grid.Axes, Maturities: maturities, Prices: core.MatrixOf(len(maturities), nodeCount(grid), prices)}, nil
}

// march returns the prices of one maturity after another.
func (m method) march(ctx context.Context, problem core.PDEProblem, nodes *mesh, times, maturities []float64) ([]float64, error) {
	a := newArena()
	defer a.release()
	op, err := nodes.operator(problem, a, m.logarithmic)
	if err != nil {
		return nil, err
	}
	if m.exact {
		times = maturities
	}
	s, u, check := m.start(op), op.newField(), op.checkLogarithms
	if !m.logarithmic {
		floats.AddConst(1, u.values)
		check = op.checkBounded
	}
	prices, done := make([]float64, 0, len(maturities)*op.size()), 0
	var now, dt float64
	for _, next := range times {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if !sameTime(next-now, dt) {
			dt = next - now
			if err := s.prepare(ctx, dt); err != nil {
				return nil, err
			}
		}
		if err := s.step(ctx, u); err != nil {
			return nil, err
		}
		for now = next; sameTime(now, maturities[done]); {
			if err := check(u.values, now); err != nil {
				return nil, err
			}
			if prices, done = append(prices, u.values...), done+1; done == len(maturities) {
				return prices, nil
			}
		}
	}
	return nil, core.Invalidf("the grid's times end before the maturity %g", maturities[done])
}

// checkBounded holds prices to the maximum principle, with room for the overshoot of a stable
// scheme where the rate is huge.
func (op *operator) checkBounded(prices []float64, time float64) error {
	bound := math.Exp(max(-op.leastRate, 0)*time) * (1 + time*floats.Norm(op.source, math.Inf(1)))
	limit := min(1.5*bound, math.MaxFloat64)
	for _, u := range prices {
		if !(math.Abs(u) <= limit) {
			return core.Invalidf("%w: a %g-year price is %.3g, and none can exceed %.3g; use more time steps and nodes, or the solver mol-krylov",
				errUnresolved, time, u, bound)
		}
	}
	return nil
}
