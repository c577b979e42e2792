package pde

import (
	"cmp"
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
)

// DefaultToleranceBP is the tolerance of a [Request] that gives none.
const DefaultToleranceBP = 0.1

const (
	basisPoint = 1e-4
	maxLevel   = 14
	// fairTrial is the level by which a method that suits the problem is near the answer.
	fairTrial = 3
	// maxWork bounds the nodes times the steps of one solve during refinement.
	maxWork = 5e8
)

// Request says which yields are wanted, and how accurately.
type Request struct {
	// Maturities are in years, and ascend.
	Maturities []float64
	// States has a row for each state at which the tolerance must hold. The domain widens to
	// hold them.
	States core.Matrix
	// ToleranceBP bounds the error of the yields, in basis points; 0 means [DefaultToleranceBP].
	// With an explicit grid, 0 means that the error is reported, whatever its size.
	ToleranceBP float64

	// The rest make the grid explicit, in whole or in part.

	// Nodes has a count for each state. They are evenly spaced if Domain is given too. With Nodes
	// or StepsPerYear there is one solve, and no extrapolation.
	Nodes []int
	// StepsPerYear asks for even time steps, shortened as needed to land on each maturity.
	StepsPerYear float64
	// Domain has the least and greatest value of each state. A state outside it is refused.
	Domain [][2]float64
}

// Solution is the answer to a [Request].
type Solution struct {
	Curve *Curve
	// Yields has a row for each of the request's states.
	Yields core.Matrix
	// ErrorBP estimates the largest error of Yields, from space, time and the domain's truncation.
	ErrorBP float64
	// Nodes, Steps and Domain describe the finest grid. A solver that is exact in time skips the steps.
	Nodes  []int
	Steps  int
	Domain [][2]float64
	// Plan gives Curve again, and curves for nearby problems.
	Plan *Plan
}

// Price solves a problem to a tolerance, or on an explicit grid. Failing to meet a tolerance
// within the limits on a grid is an error.
func Price(ctx context.Context, solver core.PDESolver, problem core.PDEProblem, request Request) (*Solution, error) {
	if !(request.ToleranceBP >= 0) || math.IsInf(request.ToleranceBP, 1) {
		return nil, core.Invalidf("the tolerance is %g bp, but must be positive and finite", request.ToleranceBP)
	}
	l, err := newLayout(problem, request.Maturities, request.States, false)
	if err != nil {
		return nil, err
	}
	j := job{layout: l, problem: problem, request: request}
	if request.Nodes != nil || request.StepsPerYear != 0 || request.Domain != nil {
		return j.explicit(ctx, solver)
	}
	_, adi := solver.(ADI)
	j.impatient = adi && problem.Source == nil
	solution, _, err := j.refine(ctx, solver)
	if errors.Is(err, errSlowToConverge) {
		j.impatient = false
		if solution, err = j.inLogarithms(ctx); errors.Is(err, core.ErrInvalid) {
			solution, _, err = j.refine(ctx, solver)
		}
	}
	if err != nil {
		return nil, err
	}
	return solution, nil
}

// errSlowToConverge ends an impatient refinement that is still a basis point out on a fine grid.
var errSlowToConverge = errors.New("the prices converge slowly")

func (j job) inLogarithms(ctx context.Context) (solution *Solution, err error) {
	if j.layout, err = newLayout(j.problem, j.request.Maturities, j.request.States, true); err != nil {
		return nil, err
	}
	solution, _, err = j.refine(ctx, ADI{})
	return solution, err
}

// job is one call of Price.
type job struct {
	*layout
	problem core.PDEProblem
	request Request
	// impatient says that there is another method to try.
	impatient bool
}

func (j job) solve(ctx context.Context, solver core.PDESolver, plan *Plan) (*Solution, error) {
	curve, err := plan.Solve(ctx, solver, j.problem)
	if err != nil {
		return nil, err
	}
	s := &Solution{Curve: curve, Plan: plan, Steps: len(plan.Grid(solver).Times)}
	for _, axis := range plan.axes {
		s.Nodes = append(s.Nodes, len(axis))
		s.Domain = append(s.Domain, [2]float64{axis[0], axis[len(axis)-1]})
	}
	s.Yields = core.NewMatrix(len(j.request.States), len(j.maturities))
	for i, state := range j.request.States {
		if err := curve.At(state, s.Yields[i], nil); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func distanceBP(a, b *Solution) float64 {
	return floats.Distance(a.Yields.Flat(), b.Yields.Flat(), math.Inf(1)) / basisPoint
}

// refine climbs the levels until the estimate meets the tolerance. If it hits a limit first, it
// returns its last solution with an estimate, if any, beside the error.
//
// Once the grid resolves the problem, a level divides the error by 2 to 5, so the change from the
// level before bounds the error left, and half as much again is a margin. Two levels can agree by
// chance, so the change before that counts too, reduced by what a level usually gains.
func (j job) refine(ctx context.Context, solver core.PDESolver) (best *Solution, bestLevel int, err error) {
	tolerance := j.request.ToleranceBP
	if tolerance == 0 {
		tolerance = DefaultToleranceBP
	}
	var previous *Solution
	var obstacle error
	lastChange, steps := math.Inf(1), j.steps(0)
	for level := 0; level <= maxLevel; level++ {
		current, err := j.solveLevel(ctx, solver, level, steps)
		if errors.Is(err, errTooLarge) {
			obstacle = errors.Join(obstacle, err)
			break
		}
		if obstacle = err; err != nil && !errors.Is(err, errUnresolved) {
			return nil, 0, err
		}
		change := math.Inf(1)
		if current != nil && previous != nil {
			change = distanceBP(current, previous)
			if current.ErrorBP = max(1.5*change, lastChange/4); current.ErrorBP <= tolerance {
				return current, level, nil
			} else if !math.IsInf(current.ErrorBP, 1) {
				best, bestLevel = current, level
			}
		}
		if j.impatient && level == fairTrial && (best == nil || best.ErrorBP > 1) {
			return nil, 0, errSlowToConverge
		}
		if j.logarithmic && level >= fairTrial && best == nil {
			break
		}
		previous, lastChange = current, change
		// Every step must shrink, or its error would not show in the change.
		last := steps
		steps = j.steps(level + 1)
		for i, count := range last.counts {
			steps.counts[i] = max(steps.counts[i], math.Ceil(1.4*count))
		}
	}
	if best == nil {
		return nil, 0, core.Invalidf("no grid within the limits gives an error estimate: %w", cmp.Or(obstacle, errUnresolved))
	}
	return best, bestLevel, core.Invalidf("the yields' error is still about %.2g bp on %v nodes and %d steps, and finer grids fail or "+
		"pass the limits; loosen the tolerance of %g bp, or use another solver", best.ErrorBP, best.Nodes, best.Steps, tolerance)
}

func (j job) solveLevel(ctx context.Context, solver core.PDESolver, level int, steps schedule) (*Solution, error) {
	plan, err := j.plan(j.spans(level), steps, true)
	if err != nil {
		return nil, err
	}
	if grid := plan.Grid(solver); float64(nodeCount(grid))*float64(len(grid.Times)) > maxWork {
		return nil, core.Invalidf("%w: nodes times steps would pass %g; use a less extreme state or model", errTooLarge, maxWork)
	}
	return j.solve(ctx, solver, plan)
}
