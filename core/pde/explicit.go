package pde

import (
	"context"

	"github.com/tenor-rates/tenor/core"
)

// explicit solves on the caller's grid. A fixed grid cannot reveal its own error, so that is
// measured against a refined solution, which also supplies whatever the caller left open.
func (j job) explicit(ctx context.Context, solver core.PDESolver) (*Solution, error) {
	if err := j.checkExplicit(); err != nil {
		return nil, err
	}
	tolerance, reference := j.request.ToleranceBP, j
	reference.request.ToleranceBP = DefaultToleranceBP / 2
	if tolerance > 0 {
		reference.request.ToleranceBP = tolerance / 2
	}
	refined, level, err := reference.refine(ctx, Default())
	if refined == nil {
		return nil, err
	}
	plan, err := j.explicitPlan(level, refined.Plan.steps)
	if err != nil {
		return nil, err
	}
	s, err := j.solve(ctx, solver, plan)
	if err != nil {
		return nil, err
	}
	if s.ErrorBP = distanceBP(s, refined) + refined.ErrorBP; tolerance > 0 && s.ErrorBP > tolerance {
		return nil, core.Invalidf("the given grid is about %.2g bp off, and the tolerance is %g bp; refine or widen the grid, or leave it out",
			s.ErrorBP, tolerance)
	}
	return s, nil
}

func (j job) checkExplicit() error {
	r, n := j.request, len(j.axes)
	if r.Nodes != nil && len(r.Nodes) != n || r.Domain != nil && len(r.Domain) != n {
		return core.Invalidf("an explicit grid needs its nodes and domain for each of the %d states", n)
	}
	if !(r.StepsPerYear >= 0) {
		return core.Invalidf("the steps a year are %g, but must be positive", r.StepsPerYear)
	}
	nodes := 1.0
	for k, count := range r.Nodes {
		if count < minNodes {
			return core.Invalidf("state %d has %d nodes, but needs at least %d", k+1, count, minNodes)
		}
		nodes *= float64(count)
	}
	for k, ends := range r.Domain {
		if !ascending(ends[:]) {
			return core.Invalidf("the domain of state %d is %v, but must be finite and ascend", k+1, ends)
		}
		if bottom := j.axes[k].bottom; ends[0] < bottom {
			return core.Invalidf("state %d is a square-root state, so its domain cannot start below %g", k+1, bottom)
		}
		for _, state := range r.States {
			if state[k] < ends[0] || state[k] > ends[1] {
				return core.Invalidf("state %d is %g, outside the domain %v; widen the domain, or leave it out", k+1, state[k], ends)
			}
		}
	}
	return checkSize(nodes, r.StepsPerYear*j.maturities[len(j.maturities)-1], len(j.maturities))
}

func (j job) explicitPlan(level int, steps schedule) (*Plan, error) {
	r := j.request
	extrapolate := r.Nodes == nil && r.StepsPerYear == 0
	spans := j.spans(level)
	for k, s := range spans {
		if !extrapolate {
			s.below, s.above = 2*s.below, 2*s.above
		}
		switch {
		case r.Nodes != nil && r.Domain != nil:
			s = span{from: r.Domain[k][0], to: r.Domain[k][1], above: float64(r.Nodes[k] - 1)}
		case r.Nodes != nil:
			s = s.stretch.fill(s.from, s.to, float64(r.Nodes[k]-1))
		case r.Domain != nil:
			s = s.stretch.fill(r.Domain[k][0], r.Domain[k][1], s.cells())
		}
		spans[k] = s
	}
	if r.StepsPerYear > 0 {
		steps = evenSchedule(j.maturities, r.StepsPerYear)
	} else if !extrapolate {
		steps = steps.divided(4) // to make up for the extrapolation
	}
	return j.plan(spans, steps, extrapolate)
}
