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
		k := sketcher{Plan: plan, part: part, states: columns(states, part.states), rough: settings.Rough,
			toleranceBP: settings.tolerance() * toleranceShare(e.Spec.Rate.Blocks, b)}
		if _, k.logarithmic = plan.solver.(pde.ADI); k.logarithmic {
			if err := k.choose(ctx, levels); !errors.Is(err, core.ErrInvalid) {
				return err
			}
			k.logarithmic = false
		}
		return k.choose(ctx, levels)
	})
	return plan, err
}

// sketcher adds one block's grids to a plan.
type sketcher struct {
	*Plan
	part               *solved
	states             core.Matrix
	toleranceBP        float64
	rough, logarithmic bool
}

// trial is a plan with its yields at the states, which are nil if the solve failed.
type trial struct {
	plan   *pde.Plan
	yields []float64
}

func (k *sketcher) try(ctx context.Context, level int, longSteps bool) (t trial, err error) {
	style := pde.Style{LongSteps: longSteps, Logarithmic: k.logarithmic}
	if t.plan, err = style.Plan(k.part.problem, k.maturities, k.states, level); err != nil {
		return t, err
	}
	var yields core.Matrix
	curve, err := t.plan.Solve(ctx, k.solver, k.part.problem)
	if err == nil {
		yields, err = yieldmap.YieldsAt(curve, len(k.maturities), k.states)
	}
	if err == nil {
		t.yields = yields.Flat()
	} else if !errors.Is(err, core.ErrInvalid) {
		return t, err
	}
	return t, nil
}

func (k *sketcher) choose(ctx context.Context, levels int) error {
	// A level cuts the error about fourfold, so the coarser one's is a third more than the change.
	const errorPerChange, usualGain, greatestGain, mostFailures = 1.4, 3, 8, 2
	first := 2 * (2 - len(k.part.states)) // one state is cheap enough for finer grids
	if len(k.part.states) == 1 {
		levels += 2
		if k.rough {
			first, levels = 1, levels+1
		}
	}
	var coarse trial
	for level, failures := first, 0; level < first+levels; level++ {
		fine, err := k.try(ctx, level, k.rough)
		if err != nil {
			return err
		}
		if fine.yields == nil {
			if failures++; k.rough && failures > mostFailures {
				break
			}
		} else if coarse.yields != nil {
			estimate := errorPerChange * 1e4 * floats.Distance(fine.yields, coarse.yields, math.Inf(1))
			if estimate <= k.toleranceBP {
				return k.add(coarse.plan, estimate)
			}
			if k.rough && estimate <= usualGain*k.toleranceBP {
				return k.add(fine.plan, estimate/usualGain)
			}
			if k.rough && estimate > usualGain*k.toleranceBP*math.Pow(greatestGain, float64(first+levels-1-level)) {
				break
			}
		}
		// Log prices are so smooth in time that long steps mostly do. The next level's short ones will tell.
		if coarse = fine; k.logarithmic && !k.rough && level < first+levels-2 {
			if coarse, err = k.try(ctx, level, true); err != nil {
				return err
			}
		}
	}
	return core.Invalidf("a tolerance of %.2g bp needs a finer PDE grid at these parameters than filtering can afford; raise the tolerance, or give a grid", k.toleranceBP)
}

func (k *sketcher) add(plan *pde.Plan, errorBP float64) error {
	k.blocks, k.Grids = append(k.blocks, plan), append(k.Grids, describeGrid(plan.Grid(k.solver), k.part.states, errorBP))
	return nil
}

func describeGrid(grid core.Grid, states []int, errorBP float64) Grid {
	g := Grid{States: states, Steps: len(grid.Times), ErrorBP: errorBP}
	for _, axis := range grid.Axes {
		g.Nodes, g.Domain = append(g.Nodes, len(axis)), append(g.Domain, [2]float64{axis[0], axis[len(axis)-1]})
	}
	return g
}
