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
	// Fineness is the one asked for. It applies if there is no builder.
	Fineness Fineness
}

// Fineness says how accurate a PDE's grids are.
type Fineness int

// The degrees of fineness.
const (
	ToTolerance Fineness = iota
	// Close grids rank the highest peaks, and are cheap enough for following long ridges.
	Close
	// Rough grids tell peaks apart. Their error is smooth, so the states and parameters absorb most of it.
	Rough
)

// toleranceBP is that of grids which need not meet the user's.
func (f Fineness) toleranceBP() float64 {
	if f == Rough {
		return 3
	}
	return 0.7
}

// levels is the number of levels of resolution that are worth trying.
func (f Fineness) levels() int { return [...]int{ToTolerance: 6, Close: 4, Rough: 3}[f] }

// anchor returns a builder for points near pt. For a model priced by PDE it fixes the grids, whose
// accuracy is judged at the filtered states. They come from rounded parameters and rounded states, so
// that differences of the likelihood seldom straddle a change of grids.
func (p *Problem) anchor(ctx context.Context, pt *Point, fineness Fineness) (*statespace.Builder, error) {
	if pt.Base.Rejected != nil || pt.Base.Spec.Rate.Blocks == nil || pt.Base.Spec.OwnYields {
		return p.builder, nil
	}
	rounded := slices.Clone(pt.Base.Params)
	for i, param := range p.Desc.Params {
		a := optimize.ParamAxis(i, param)
		rounded[i] = a.Value(math.Round(32*a.Coordinate(rounded[i])) / 32)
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
		pt.Region, err = p.findRegion(ctx, pt, at, fineness)
	}
	if err != nil {
		return nil, err
	}
	settings := p.Settings.PDE
	if fineness != ToTolerance {
		settings = pricing.Settings{Solver: settings.Solver, ToleranceBP: max(fineness.toleranceBP(), settings.ToleranceBP), Rough: true}
	}
	return p.builder.Sketch(ctx, at, pt.Region, settings, fineness.levels())
}

// Ruin is a loss on new grids that is too large to be their error. The filter has lost the state on them.
func (p *Problem) Ruin() float64 {
	return max(200, float64(len(p.Panel.Dates)*len(p.Panel.Maturities))/10)
}

// Settled is a point of a PDE model as a filter of its parameters finds it, on grids that owe nothing
// to the climb. It is the point itself for other models, and if the climb's own grids missed the tolerance.
// If no such grids can be had, it is a copy with the Refusal. One that is far lower has a Refusal too.
func (p *Problem) Settled(ctx context.Context, pt *Point) (*Point, error) {
	if pt.Region == nil || p.ExcessGridError(pt) > 0 {
		return pt, nil
	}
	settled := &Point{Point: pt.Point, Base: pt.Base}
	err := p.complete(ctx, settled, Grids{})
	if err != nil {
		*settled = *pt
		settled.Refusal = err
	} else if lost := pt.Value - settled.Value; lost > p.Ruin() {
		settled.Refusal = core.Invalidf("on its own grids it loses the state, and %.0f of log-likelihood", lost)
	}
	return settled, optimize.IgnoreRejection(err)
}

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
