package pde

import (
	"context"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
)

// Plan is a fixed discretisation. Nothing in it adapts to the problem, so the curves that it gives
// for nearby problems are a smooth function of their parameters.
type Plan struct {
	axes       [][]float64
	splines    []*splineAxis
	maturities []float64
	steps      schedule
	// extrapolate asks for two solves: one on every other node with these steps, and one on all
	// nodes with shorter steps.
	extrapolate bool
	// logarithmic asks [ADI] to solve for the prices' logarithms.
	logarithmic bool
	// refine interpolates each state from the coarse grid to the fine.
	refine [2]rowMap
	// meshes are those of the fine and the coarse grid, kept from the first solve.
	meshes *[2]atomic.Pointer[mesh]
}

// NewPlan chooses a plan from the parameters, with no trial solve and so no error estimate. Its
// domain holds the box around the states with a margin. Level 0 is the coarsest; each further
// level costs about three times as much in two states, and cuts the error about fourfold.
func NewPlan(problem core.PDEProblem, maturities []float64, states core.Matrix, level int) (*Plan, error) {
	return Style{}.Plan(problem, maturities, states, level)
}

// Style holds the choices of a plan besides its level. The zero value is that of [NewPlan].
type Style struct {
	// LongSteps doubles the time steps. Down to about 0.1 bp they add little to the error of the nodes.
	LongSteps bool
	// Logarithmic solves for the logarithms of the prices, which only [ADI] can, and only without a source.
	// That takes twice as long, and is far more accurate where prices span many orders of magnitude.
	Logarithmic bool
}

// Plan is [NewPlan] in the style.
func (s Style) Plan(problem core.PDEProblem, maturities []float64, states core.Matrix, level int) (*Plan, error) {
	if level < 0 || level > maxLevel {
		return nil, core.Invalidf("the level of resolution is %d, but must be from 0 to %d", level, maxLevel)
	}
	l, err := newLayout(problem, maturities, states, s.Logarithmic)
	if err != nil {
		return nil, err
	}
	step := firstStep * l.fineness(level)
	if s.LongSteps {
		step *= 2
	}
	return l.plan(l.spans(level), growingSchedule(l.maturities, step), true)
}

func (l *layout) plan(spans []span, steps schedule, extrapolate bool) (*Plan, error) {
	parts, nodes := 1, 1.0
	if extrapolate {
		parts = 2
	}
	for _, s := range spans {
		nodes *= s.cells()*float64(parts) + 1
	}
	if err := checkSize(nodes, floats.Sum(steps.counts), len(l.maturities)); err != nil {
		return nil, err
	}
	p := &Plan{maturities: l.maturities, steps: steps, extrapolate: extrapolate, logarithmic: l.logarithmic, meshes: new([2]atomic.Pointer[mesh])}
	for k, s := range spans {
		axis := s.nodes(parts)
		if !ascending(axis) {
			return nil, core.Invalidf("no grid can resolve state %d between %g and %g; check its dynamics", k+1, s.from, s.to)
		}
		p.axes = append(p.axes, axis)
		p.splines = append(p.splines, newSplineAxis(axis))
		if extrapolate {
			p.refine[k] = midpoints(len(axis))
		}
	}
	return p, nil
}

// Grid returns a copy of the finest grid that the plan gives to a solver.
func (p *Plan) Grid(solver core.PDESolver) core.Grid {
	if !p.extrapolate {
		return p.grid(1, 1)
	}
	_, fine := stepParts(solver)
	return p.grid(1, fine)
}

// stepParts says into how many parts the two solves of an extrapolation cut each step. The error
// in time must fall fourfold between them, as that in space does, and a solver of first order
// needs shorter steps to begin with.
func stepParts(solver core.PDESolver) (coarse, fine float64) {
	if s, ok := solver.(FirstOrder); ok && s.FirstOrderInTime() {
		return 3, 12
	}
	return 1, 2
}

// grid takes every stride-th node, and cuts each time step into parts.
func (p *Plan) grid(stride int, parts float64) core.Grid {
	grid := core.Grid{Axes: make([][]float64, len(p.axes)), Times: p.steps.divided(parts).times()}
	for k, axis := range p.axes {
		for nodes := range slices.Chunk(axis, stride) {
			grid.Axes[k] = append(grid.Axes[k], nodes[0])
		}
	}
	return grid
}

// Solve solves a problem on the plan. It is as accurate as the problem is near to the one that
// the plan was made for.
func (p *Plan) Solve(ctx context.Context, solver core.PDESolver, problem core.PDEProblem) (*Curve, error) {
	curve, _, err := p.Trace(ctx, solver, problem, make([]float64, p.Size()))
	return curve, err
}

// Size is the number of coefficients of the plan's curves.
func (p *Plan) Size() int {
	size := len(p.maturities)
	for _, axis := range p.splines {
		size *= len(axis.fit)
	}
	return size
}

// Trace is Solve that also returns what an adjoint solve needs. Only [ADI] has one, for a problem
// without a source; otherwise the trace is nil. The curve keeps its coefficients in the storage
// given, which must hold [Plan.Size] values.
func (p *Plan) Trace(ctx context.Context, solver core.PDESolver, problem core.PDEProblem, storage []float64) (curve *Curve, trace *Trace, err error) {
	if _, adi := solver.(ADI); p.logarithmic && (!adi || problem.Source != nil) {
		return nil, nil, core.Invalidf("only the solver adi takes a plan in logarithms, and only for a problem without a source")
	}
	trace = &Trace{plan: p, problem: problem}
	grids := []core.Grid{p.Grid(solver)}
	if parts, _ := stepParts(solver); p.extrapolate {
		grids = append(grids, p.grid(2, parts))
	}
	for g, grid := range grids {
		trace.times[g] = grid.Times
		if trace.prices[g], err = p.prices(ctx, solver, problem, g, grid); err != nil {
			return nil, nil, err
		}
	}
	curve = p.curve(trace.prices, storage[:p.Size():p.Size()])
	if _, adi := solver.(ADI); !adi || problem.Source != nil || !trace.fits() {
		trace = nil
	}
	return curve, trace, nil
}

// prices vets the answer, since the solver may be anyone's. g is 0 for the fine grid, and 1 for the coarse.
func (p *Plan) prices(ctx context.Context, solver core.PDESolver, problem core.PDEProblem, g int, grid core.Grid) ([]float64, error) {
	if _, adi := solver.(ADI); adi {
		if err := adiMethod.admit(problem, grid, p.maturities); err != nil {
			return nil, err
		}
		if p.meshes[g].Load() == nil {
			p.meshes[g].Store(newMesh(grid.Axes, problem.Kinks))
		}
		m := adiMethod
		if p.logarithmic {
			m = logADIMethod
		}
		return m.march(ctx, problem, p.meshes[g].Load().withKinks(problem.Kinks), grid.Times, p.maturities)
	}
	surfaces, err := solver.Solve(ctx, problem, grid, p.maturities)
	if err != nil {
		return nil, err
	}
	if surfaces == nil || !hasShape(surfaces.Prices, len(p.maturities), nodeCount(grid)) {
		return nil, core.Invalidf("%w: the solver did not return a finite price for each maturity and node; use another", errUnresolved)
	}
	return surfaces.Prices.Flat(), nil
}

func nodeCount(grid core.Grid) int {
	nodes := 1
	for _, axis := range grid.Axes {
		nodes *= len(axis)
	}
	return nodes
}
