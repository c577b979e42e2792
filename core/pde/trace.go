package pde

import (
	"context"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/simd"
)

// Trace is a solve that can be differentiated.
type Trace struct {
	plan    *Plan
	problem core.PDEProblem
	// The time steps, and the prices at the maturities, of the fine grid and of the coarse one, if any.
	times, prices [2][]float64
}

// stops lists, for the start and then each maturity, how many of a grid's steps lead to it.
func (t *Trace) stops(g int) []int {
	stops := []int{0}
	for i, time := range t.times[g] {
		for len(stops) <= len(t.plan.maturities) && sameTime(time, t.plan.maturities[len(stops)-1]) {
			stops = append(stops, i+1)
		}
	}
	return stops
}

// longestLeg is the most steps from one maturity to the next.
func longestLeg(stops []int) (steps int) {
	for m := 1; m < len(stops); m++ {
		steps = max(steps, stops[m]-stops[m-1])
	}
	return steps
}

// fits reports whether the adjoint's record of one leg is of a reasonable size.
func (t *Trace) fits() bool {
	fields := fieldsAStep
	if t.plan.logarithmic {
		fields *= 3
	}
	return fields*longestLeg(t.stops(0))*(len(t.prices[0])/len(t.plan.maturities)) <= maxValues/2
}

// Sensitivity holds a function's derivatives in the equation's coefficients at every node. It is
// safe for concurrent use.
type Sensitivity struct {
	dynamics    core.Dynamics
	logarithmic bool
	grids       []gridSensitivity
}

type gridSensitivity struct {
	mesh            *mesh
	base, gradients terms
}

// Sensitivity solves the adjoint equation, given a function's derivatives in [Curve.Coefficients].
// It is the adjoint of the discrete scheme, and so exact to rounding. It costs about three solves.
func (t *Trace) Sensitivity(ctx context.Context, dCoefficients []float64) (*Sensitivity, error) {
	a := newArena()
	defer a.release()
	s := &Sensitivity{dynamics: t.problem.Dynamics, logarithmic: t.plan.logarithmic}
	for g, dPrices := range t.plan.surfaces(a).pullBack(t.prices, dCoefficients) {
		if dPrices == nil {
			break
		}
		grid, err := t.onGrid(ctx, g, dPrices)
		if err != nil {
			return nil, err
		}
		s.grids = append(s.grids, grid)
	}
	return s, nil
}

// onGrid goes back one maturity at a time. It repeats that leg's steps to record them, and then
// undoes them.
func (t *Trace) onGrid(ctx context.Context, g int, dPrices []float64) (s gridSensitivity, err error) {
	a := newArena()
	defer a.release()
	s.mesh = t.plan.meshes[g].Load().withKinks(t.problem.Kinks)
	op, err := s.mesh.operator(t.problem, a, t.plan.logarithmic)
	if err != nil {
		return s, err
	}
	n, stops := op.size(), t.stops(g)
	times := append([]float64{0}, t.times[g]...)
	var adjoint adjoint
	if t.plan.logarithmic {
		adjoint = newLogAdjoint(op, longestLeg(stops))
	} else {
		adjoint = newADIAdjoint(newADI(op), longestLeg(stops))
	}
	for m := len(stops) - 2; m >= 0; m-- {
		if err := ctx.Err(); err != nil {
			return s, err
		}
		var start []float64
		if m > 0 {
			start = t.prices[g][(m-1)*n:][:n]
		}
		adjoint.undoLeg(start, dPrices[m*n:], times[stops[m]:stops[m+1]+1])
	}
	s.base, s.gradients = newTerms(slices.Concat(op.terms.ofDynamics, op.terms.ofRate)), adjoint.inTerms()
	return s, nil
}

// Change is the function's change, to first order, if the problem is replaced by one nearby. A nil
// Rate stands for the same rate.
func (s *Sensitivity) Change(problem core.PDEProblem) (sum float64, err error) {
	if len(problem.Dynamics.Drift) != len(s.dynamics.Drift) || problem.Source != nil {
		return 0, core.Invalidf("a nearby problem must have the same states, and no source")
	}
	a := newArena()
	defer a.release()
	add := func(gradients, moved, base []float64) {
		simd.AddScaled(moved, -1, base)
		sum += simd.Dot(gradients, moved)
	}
	for _, g := range s.grids {
		moved := newTerms(a.scratch(termsANode * g.mesh.size()))
		if !problem.Dynamics.Equal(&s.dynamics) {
			g.mesh.setDynamics(moved, problem.Dynamics, s.logarithmic)
			add(g.gradients.ofDynamics, moved.ofDynamics, g.base.ofDynamics)
		}
		if problem.Rate != nil {
			if _, err := g.mesh.withKinks(problem.Kinks).setRate(moved, problem.Rate); err != nil {
				return 0, err
			}
			add(g.gradients.ofRate, moved.ofRate, g.base.ofRate)
		}
	}
	return sum, nil
}
