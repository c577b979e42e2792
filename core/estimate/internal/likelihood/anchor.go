package likelihood

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/optimize"
	"github.com/tenor-rates/tenor/core/internal/statespace"
	"github.com/tenor-rates/tenor/core/pde"
	"github.com/tenor-rates/tenor/core/pricing"
)

// Grids say where a PDE model's grids come from: a builder, or else the region of states that a
// nearby point had, or else nothing but the point itself.
type Grids struct {
	builder *statespace.Builder
	Region  core.Matrix // nil unless the model is priced by PDE
}

// anchor returns a builder for points near pt. For a model priced by PDE it fixes the grids: coarse
// ones, or at central accuracy ones that meet the tolerance at the filtered states.
//
// The grids come from rounded parameters and rounded states. Nearby points thus get the very same
// grids, so filtering with a fit's estimates gives that fit's likelihood.
func (p *Problem) anchor(ctx context.Context, pt *Point, level optimize.Accuracy) (*statespace.Builder, error) {
	if pt.Base.Rejected != nil || pt.Base.Spec.Rate.Blocks == nil || pt.Base.Spec.OwnYields {
		return p.builder, nil
	}
	rounded := slices.Clone(pt.Base.Params)
	for i, param := range p.Desc.Params {
		a := optimize.ParamAxis(i, param)
		rounded[i] = a.Value(math.Round(4*a.Coordinate(rounded[i])) / 4)
	}
	evals, err := core.Evaluate(ctx, p.Model, p.Desc, core.Batch{Params: [][]float64{rounded}})
	if optimize.IgnoreRejection(err) != nil {
		return nil, err
	}
	at := &pt.Base
	if err == nil && evals[0].Rejected == nil {
		at = &evals[0]
	}
	switch {
	case pt.System != nil:
		pt.Region, err = p.regionOf(ctx, pt, pt.System)
	case pt.Region == nil:
		pt.Region, err = p.findRegion(ctx, pt, at)
	}
	if err != nil {
		return nil, err
	}
	if level == optimize.Central {
		return p.builder.Sketch(ctx, at, pt.Region, p.Settings.PDE, finalLevels)
	}
	// Errors that are all large hide a rougher grid's.
	toleranceBP := min(max(searchToleranceBP, 1e4*slices.Min(pt.X[p.Params:])/4), 4*searchToleranceBP)
	settings := pricing.Settings{Solver: p.Settings.PDE.Solver, ToleranceBP: max(toleranceBP, p.Settings.PDE.ToleranceBP), Rough: true}
	if toleranceBP > 2*searchToleranceBP {
		return p.builder.Sketch(ctx, at, pt.Region, settings, searchLevels-1)
	}
	return p.builder.Sketch(ctx, at, pt.Region, settings, searchLevels)
}

const (
	// searchToleranceBP is small enough that a climb does not follow the grid's error.
	searchToleranceBP = 0.7
	// The levels of resolution that the search and the final climb can afford to try.
	searchLevels, finalLevels = 4, 6
)

// ExcessGridError is the error estimate of a point's grids if that is over the tolerance, and otherwise 0.
func (p *Problem) ExcessGridError(pt *Point) (sum float64) {
	surface, ok := pt.System.Curve.(*pricing.Surface)
	if !ok || p.Settings.PDE.Nodes != nil || p.Settings.PDE.StepsPerYear != 0 {
		return 0
	}
	for _, grid := range surface.Plan.Grids {
		sum += grid.ErrorBP
	}
	if sum <= cmp.Or(p.Settings.PDE.ToleranceBP, pde.DefaultToleranceBP) {
		return 0
	}
	return sum
}
