package pde

import (
	"context"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
)

// Induction carries any values backwards in time on one grid, by the [ADI] scheme, as options need.
// Unlike the rest of the package, it is not safe for concurrent use.
type Induction struct {
	// Axes holds the ascending nodes of each state. In a list of values, the first varies fastest.
	Axes   [][]float64
	scheme scheme
	u      field
	dt     float64
}

// NewInduction lays out a grid that resolves the spread from a state by a first date, and holds it
// until a horizon. Levels are as in [NewPlan]. Each cell is cut into parts, so that the grids of one
// and two parts can be extrapolated.
func NewInduction(problem core.PDEProblem, state []float64, first, horizon float64, level, parts int) (*Induction, error) {
	l, err := newLayout(problem, slices.Compact([]float64{first, horizon}), core.Matrix{state}, false)
	if err != nil {
		return nil, err
	}
	var start point
	copy(start[:], state)
	means, deviations, err := newDiffusion(problem.Dynamics).forecast([]point{start}, first)
	if err != nil {
		return nil, err
	}
	for k, a := range l.axes {
		// A payoff has a kink, and by the first date the state has gone only a short way.
		a.foci = append(a.foci, focus{(state[k] + means[0][k]) / 2, max(2*deviations[0][k], math.Abs(state[k]-means[0][k]), 1e-5)})
	}
	in, nodes := &Induction{}, 1.0
	for k, s := range l.spans(level) {
		nodes *= s.cells()*float64(parts) + 1
		if err := checkSize(nodes, 1, 1); err != nil {
			return nil, err
		}
		if in.Axes = append(in.Axes, s.nodes(parts)); !ascending(in.Axes[k]) {
			return nil, core.Invalidf("no grid can resolve state %d between %g and %g; check its dynamics", k+1, s.from, s.to)
		}
	}
	op, err := newOperator(problem, core.Grid{Axes: in.Axes})
	if err != nil {
		return nil, err
	}
	in.scheme, in.u = newADI(op), op.newField()
	return in, nil
}

// Roll replaces values by their discounted means some years earlier, in equal steps.
func (in *Induction) Roll(ctx context.Context, values []float64, years float64, steps int) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if dt := years / float64(steps); !sameTime(dt, in.dt) {
		if err := in.scheme.prepare(ctx, dt); err != nil {
			return err
		}
		in.dt = dt
	}
	copy(in.u.values, values)
	for range steps {
		if err := in.scheme.step(ctx, in.u); err != nil {
			return err
		}
	}
	copy(values, in.u.values)
	return nil
}
