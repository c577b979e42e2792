package estimate

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/statespace"
	"github.com/tenor-rates/tenor/core/pde"
	"github.com/tenor-rates/tenor/core/pricing"
)

// anchor returns a builder for points near pt. For a model priced by PDE it fixes the grids: coarse
// ones, or at central accuracy ones that meet the tolerance at the filtered states.
//
// The grids come from rounded parameters and rounded states. Nearby points thus get the very same
// grids, so filtering with a fit's estimates gives that fit's likelihood.
func (p *problem) anchor(ctx context.Context, pt *point, level accuracy) (*statespace.Builder, error) {
	if pt.base.Rejected != nil || pt.base.Spec.Rate.Blocks == nil || pt.base.Spec.OwnYields {
		return p.builder, nil
	}
	rounded := slices.Clone(pt.base.Params)
	for i, param := range p.desc.Params {
		a := paramAxis(i, param)
		rounded[i] = a.value(math.Round(4*a.coordinate(rounded[i])) / 4)
	}
	evals, err := core.Evaluate(ctx, p.model, p.desc, core.Batch{Params: [][]float64{rounded}})
	if ignoreRejection(err) != nil {
		return nil, err
	}
	at := &pt.base
	if err == nil && evals[0].Rejected == nil {
		at = &evals[0]
	}
	switch {
	case pt.system != nil:
		pt.region, err = p.regionOf(ctx, pt, pt.system)
	case pt.region == nil:
		pt.region, err = p.findRegion(ctx, pt, at)
	}
	if err != nil {
		return nil, err
	}
	if level == central {
		return p.builder.Sketch(ctx, at, pt.region, p.options.PDE, finalLevels)
	}
	return p.builder.Sketch(ctx, at, pt.region, pricing.Settings{Solver: p.options.PDE.Solver, ToleranceBP: max(searchToleranceBP, p.options.PDE.ToleranceBP)}, searchLevels)
}

const (
	// searchToleranceBP is small enough that a climb does not follow the grid's error.
	searchToleranceBP = 0.7
	// The levels of resolution that the search and the final climb can afford to try.
	searchLevels, finalLevels = 4, 6
)

// excessGridError is the error estimate of a point's grids if that is over the tolerance, and otherwise 0.
func (p *problem) excessGridError(pt *point) (sum float64) {
	surface, ok := pt.system.Curve.(*pricing.Surface)
	if !ok || p.options.PDE.Nodes != nil || p.options.PDE.StepsPerYear != 0 {
		return 0
	}
	for _, grid := range surface.Plan.Grids {
		sum += grid.ErrorBP
	}
	if sum <= cmp.Or(p.options.PDE.ToleranceBP, pde.DefaultToleranceBP) {
		return 0
	}
	return sum
}
