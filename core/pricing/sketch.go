package pricing

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/yieldmap"
	"github.com/tenor-rates/tenor/core/pde"
)

// Sketch chooses the cheapest plan that meets the settings, for the thousands of solves of a fit:
// the coarsest level that agrees with the next. If none of the first levels does, the evaluation is
// rejected. A rough sketch takes a level on trust if the one before was nearly good enough, which
// saves the costliest solve, and it gives up early where finer grids show no promise.
func Sketch(ctx context.Context, model core.Model, e *core.Evaluation, maturities []float64, states core.Matrix, settings Settings, levels int) (*Plan, error) {
	if settings.explicit() || settings.Domain != nil {
		surface, err := solveBlocks(ctx, model, e, maturities, states, settings)
		if err != nil {
			return nil, err
		}
		return surface.Plan, nil
	}
	plan := &Plan{model: model, maturities: maturities, solver: settings.solver()}
	_, err := plan.eachBlock(e, func(b int, part *solved) error {
		own, toleranceBP := columns(states, part.states), settings.tolerance()*toleranceShare(e.Spec.Rate.Blocks, b)
		if _, adi := plan.solver.(pde.ADI); adi {
			if err := plan.sketchBlock(ctx, part, own, toleranceBP, levels, settings.Rough, true); !errors.Is(err, core.ErrInvalid) {
				return err
			}
		}
		return plan.sketchBlock(ctx, part, own, toleranceBP, levels, settings.Rough, false)
	})
	return plan, err
}

func (p *Plan) sketchBlock(ctx context.Context, part *solved, states core.Matrix, toleranceBP float64, levels int, rough, logarithmic bool) error {
	// A level cuts the error about fourfold, so the coarser one's is a third more than the change.
	const errorPerChange, usualGain, greatestGain, mostFailures = 1.4, 3, 8, 3
	first := 2 * (2 - len(part.states)) // one state is cheap enough for finer grids
	if len(part.states) == 1 {
		levels += 2
		if rough {
			first, levels = 1, levels+1
		}
	}
	var coarse *pde.Plan
	var coarseYields []float64
	failures, newPlan := 0, pde.NewPlan
	if rough {
		newPlan = pde.NewRoughPlan
	}
	choose := func(plan *pde.Plan, errorBP float64) error {
		p.blocks, p.Grids = append(p.blocks, plan), append(p.Grids, describeGrid(plan.Grid(p.solver), part.states, errorBP))
		return nil
	}
	for level := first; level < first+levels; level++ {
		fine, err := newPlan(part.problem, p.maturities, states, level)
		if err != nil {
			return err
		}
		if logarithmic {
			fine = fine.InLogarithms()
		}
		var yields core.Matrix
		curve, err := fine.Solve(ctx, p.solver, part.problem)
		if err == nil {
			yields, err = yieldmap.YieldsAt(curve, len(p.maturities), states)
		}
		if err != nil && !errors.Is(err, core.ErrInvalid) {
			return err
		}
		if err != nil {
			if failures++; rough && failures == mostFailures {
				break
			}
		} else if coarseYields != nil {
			estimate := errorPerChange * 1e4 * floats.Distance(yields.Flat(), coarseYields, math.Inf(1))
			if estimate <= toleranceBP {
				return choose(coarse, estimate)
			}
			if rough && estimate <= usualGain*toleranceBP {
				return choose(fine, estimate/usualGain)
			}
			if rough && estimate > usualGain*toleranceBP*math.Pow(greatestGain, float64(first+levels-1-level)) {
				break
			}
		}
		coarse, coarseYields = fine, yields.Flat()
	}
	return core.Invalidf("a tolerance of %.2g bp needs a finer PDE grid at these parameters than filtering can afford; raise the tolerance, or give a grid", toleranceBP)
}

func describeGrid(grid core.Grid, states []int, errorBP float64) Grid {
	g := Grid{States: states, Steps: len(grid.Times), ErrorBP: errorBP}
	for _, axis := range grid.Axes {
		g.Nodes, g.Domain = append(g.Nodes, len(axis)), append(g.Domain, [2]float64{axis[0], axis[len(axis)-1]})
	}
	return g
}
