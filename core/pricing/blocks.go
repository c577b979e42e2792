package pricing

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/yieldmap"
	"github.com/tenor-rates/tenor/core/pde"
)

// Plan fixes the grids of all the blocks, so that yields are smooth in the parameters.
type Plan struct {
	Grids      []Grid // empty for a plan that was not tried
	model      core.Model
	maturities []float64
	solver     core.PDESolver
	blocks     []*pde.Plan
}

// solveBlocks prices a short rate with blocks to a tolerance, or on an explicit grid.
func solveBlocks(ctx context.Context, model core.Model, e *core.Evaluation, maturities []float64, states core.Matrix, settings Settings) (*Surface, error) {
	plan := &Plan{model: model, maturities: maturities, solver: settings.solver()}
	n := len(e.Spec.Q.Drift)
	if len(settings.Nodes) > 1 && len(settings.Nodes) != n || len(settings.Domain) > 1 && len(settings.Domain) != n {
		return nil, core.Invalidf("an explicit grid needs one entry for all states, or one for each of the %d", n)
	}
	if !settings.explicit() {
		settings.ToleranceBP = settings.tolerance()
	}
	return plan.assemble(e, func(b int, part *solved) error {
		request := pde.Request{Maturities: maturities, States: columns(states, part.states), StepsPerYear: settings.StepsPerYear,
			ToleranceBP: settings.ToleranceBP * toleranceShare(e.Spec.Rate.Blocks, b),
			Nodes:       forStates(settings.Nodes, part.states), Domain: forStates(settings.Domain, part.states)}
		solution, err := pde.Price(ctx, plan.solver, part.problem, request)
		if err != nil {
			return err
		}
		part.curve, plan.blocks = solution.Curve, append(plan.blocks, solution.Plan)
		plan.Grids = append(plan.Grids, Grid{States: part.states, Nodes: solution.Nodes, Steps: solution.Steps, Domain: solution.Domain, ErrorBP: solution.ErrorBP})
		return nil
	})
}

// toleranceShare gives most of the tolerance to the blocks of two states, where accuracy costs most.
func toleranceShare(blocks []core.Block, b int) float64 {
	var total float64
	for _, block := range blocks {
		total += math.Pow(10, float64(len(block.States)))
	}
	return math.Pow(10, float64(len(blocks[b].States))) / total
}

// Solve prices an evaluation on the plan. near, if not nil, is a surface from the same plan whose
// blocks are reused where they are unchanged.
func (p *Plan) Solve(ctx context.Context, e *core.Evaluation, near *Surface) (*Surface, error) {
	if len(e.Spec.Rate.Blocks) != len(p.blocks) {
		return nil, errBlockCount
	}
	// The curves are made in place among the surface's coefficients, after the affine part's.
	ends := []int{len(p.maturities) * (1 + len(e.Spec.Q.Drift))}
	for b, block := range p.blocks {
		ends = append(ends, ends[b]+block.Size())
	}
	coefficients := make([]float64, ends[len(p.blocks)])
	surface, err := p.assemble(e, func(b int, part *solved) (err error) {
		storage := coefficients[ends[b]:ends[b+1]]
		if near == nil {
			part.curve, part.trace, err = p.blocks[b].Trace(ctx, p.solver, part.recorded(), storage)
			return err
		}
		if same, err := near.parts[b].solves(part); same || err != nil {
			*part = near.parts[b]
			copy(storage, part.curve.Coefficients())
			return err
		}
		part.curve, _, err = p.blocks[b].Trace(ctx, p.solver, part.problem, storage)
		return err
	})
	if err != nil {
		return nil, err
	}
	copy(coefficients, surface.affine.Coefficients())
	surface.coefficients = coefficients
	return surface, nil
}

var errBlockCount = core.Faultf("its number of blocks changes with the parameters")

// solved is one block.
type solved struct {
	states  []int
	problem core.PDEProblem
	// declared holds the powers and the linear weights of a declared rate, and is nil for a function.
	declared []float64
	curve    *pde.Curve
	trace    *pde.Trace // may be nil
	// least gives the least rate, below which no yield lies.
	least func() float64
	// The calls that the solve made to a rate function, to tell whether other parameters change them.
	asked    []core.Matrix
	answered [][]float64
}

// recorded is the block's problem, with a rate function that answers a repeated call from memory.
func (s *solved) recorded() core.PDEProblem {
	problem := s.problem
	if s.declared == nil {
		problem.Rate = func(states core.Matrix) ([]float64, error) {
			if i := slices.IndexFunc(s.asked, states.Equal); i >= 0 {
				return slices.Clone(s.answered[i]), nil
			}
			rates, err := s.problem.Rate(states)
			if s.curve == nil { // afterwards the block is shared, and must not change
				s.asked, s.answered = append(s.asked, states), append(s.answered, slices.Clone(rates))
			}
			return rates, err
		}
	}
	return problem
}

func (s *solved) declaresTheRateOf(o *solved) bool {
	return s.declared != nil && slices.Equal(s.declared, o.declared)
}

// solves reports whether another block, which is yet to be solved, has the same problem.
func (s *solved) solves(o *solved) (bool, error) {
	if !s.problem.Dynamics.Equal(&o.problem.Dynamics) {
		return false, nil
	}
	if s.asked == nil {
		return s.declaresTheRateOf(o), nil
	}
	for i, states := range s.asked {
		if rates, err := o.problem.Rate(states); err != nil || !slices.Equal(rates, s.answered[i]) {
			return false, err
		}
	}
	return true, nil
}

func (p *Plan) eachBlock(e *core.Evaluation, visit func(b int, part *solved) error) ([]solved, error) {
	parts := make([]solved, len(e.Spec.Rate.Blocks))
	for b, block := range e.Spec.Rate.Blocks {
		problem, err := blockProblem(p.model, e, b)
		if err != nil {
			return nil, err
		}
		parts[b] = solved{states: block.States, problem: problem}
		if block.Powers != nil {
			parts[b].declared = slices.Concat(block.Powers, forStates(e.Spec.Rate.Linear, block.States))
		}
		if err := visit(b, &parts[b]); err != nil {
			return nil, err
		}
	}
	return parts, nil
}

// assemble solves each block, and adds the affine yields of the states that are in none.
func (p *Plan) assemble(e *core.Evaluation, solve func(b int, part *solved) error) (*Surface, error) {
	parts, err := p.eachBlock(e, solve)
	if err != nil {
		return nil, err
	}
	outside := len(e.Spec.Q.Drift)
	for b := range parts {
		outside -= len(parts[b].states)
		if parts[b].least == nil {
			parts[b].least = parts[b].leastRate()
		}
	}
	affine, err := p.affineRest(&e.Spec)
	if err != nil {
		return nil, err
	}
	return &Surface{Plan: p, affine: affine, flat: outside == 0, parts: parts}, nil
}

// affineRest prices the constant and the states that are in no block.
func (p *Plan) affineRest(spec *core.Spec) (*yieldmap.Polynomial, error) {
	rest, n := *spec, len(spec.Q.Drift)
	rest.Rate.Blocks, rest.Rate.Linear = nil, make([]float64, n)
	copy(rest.Rate.Linear, spec.Rate.Linear)
	for _, block := range spec.Rate.Blocks {
		for _, i := range block.States {
			rest.Rate.Linear[i] = 0
		}
	}
	if floats.Norm(rest.Rate.Linear, 1) == 0 {
		// The constant is often a floor, which rounding must not lower.
		intercepts := slices.Repeat([]float64{rest.Rate.Constant}, len(p.maturities))
		return yieldmap.NewPolynomial(&core.Loadings{Intercept: intercepts, Slope: core.NewMatrix(len(intercepts), n)}), nil
	}
	loadings, err := Loadings(&rest, p.maturities)
	if err != nil {
		return nil, err
	}
	return yieldmap.NewPolynomial(loadings), nil
}

func blockProblem(model core.Model, e *core.Evaluation, b int) (core.PDEProblem, error) {
	spec, block := &e.Spec, e.Spec.Rate.Blocks[b]
	if spec.Period > 0 || spec.Rate.Quadratic != nil {
		return core.PDEProblem{}, core.Faultf("a short rate with blocks must be in continuous time, with no quadratic part")
	}
	dynamics, independent := restrict(&spec.Q, block.States)
	if !independent {
		return core.PDEProblem{}, core.Faultf("the states of block %d do not move independently of the others under Q", b)
	}
	return core.PDEProblem{Dynamics: dynamics, Kinks: Kinks(block), Rate: func(states core.Matrix) ([]float64, error) {
		rates, err := BlockTerm(model, e, b, states)
		for t := 0; spec.Rate.Linear != nil && t < len(rates); t++ {
			for k, i := range block.States {
				rates[t] += spec.Rate.Linear[i] * states[t][k]
			}
		}
		return rates, err
	}}, nil
}

// restrict returns the dynamics of some states, and whether they and the others ignore each other.
func restrict(d *core.Dynamics, states []int) (part core.Dynamics, independent bool) {
	independent = true
	for _, i := range states {
		part.Drift = append(part.Drift, d.Drift[i])
		for j := range d.Drift {
			if !slices.Contains(states, j) && (d.Reversion[i][j] != 0 || d.Reversion[j][i] != 0) {
				independent = false
			}
		}
	}
	part.Reversion = columns(forStates(d.Reversion, states), states)
	var shocks []int
	for shock := range d.Shocks() {
		var moves, scaledBy [2]bool // outside and inside the block
		for j := range d.Drift {
			side := min(1, slices.Index(states, j)+1)
			moves[side] = moves[side] || d.Volatility[j][shock] != 0
			scaledBy[side] = scaledBy[side] || d.VarianceSlope != nil && d.VarianceSlope[shock][j] != 0
		}
		if moves[1] && (moves[0] || scaledBy[0]) || moves[0] && scaledBy[1] {
			independent = false
		}
		if moves[1] || shocks == nil && shock == d.Shocks()-1 {
			shocks = append(shocks, shock)
		}
	}
	part.Volatility = columns(forStates(d.Volatility, states), shocks)
	part.VarianceBase, part.VarianceSlope = forStates(d.VarianceBase, shocks), columns(forStates(d.VarianceSlope, shocks), states)
	return part, independent
}

// forStates picks entries by index. A list of one entry serves for all.
func forStates[T any](all []T, indexes []int) (picked []T) {
	for k := 0; all != nil && k < len(indexes); k++ {
		picked = append(picked, all[min(indexes[k], len(all)-1)])
	}
	return picked
}

func columns(m core.Matrix, indexes []int) (picked core.Matrix) {
	for _, row := range m {
		picked = append(picked, forStates(row, indexes))
	}
	return picked
}
