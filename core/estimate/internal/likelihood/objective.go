package likelihood

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/optimize"
)

// Summit is where a climb of the likelihood ended.
type Summit = optimize.Summit[*Point]

// Start is where a climb begins.
type Start struct {
	X []float64
	Grids
}

// Start is that of a further climb from the point.
func (pt *Point) Start() Start { return Start{pt.X, pt.Grids} }

// Climb rises to a local maximum over a space.
func (p *Problem) Climb(ctx context.Context, s optimize.Space, from Start, goal optimize.Goal) (Summit, error) {
	return optimize.Climb(ctx, &objective{Problem: p, space: p.Straightened(s), level: goal.Level, near: from.Grids}, from.X, goal)
}

// objective is the likelihood as one climb sees it. It keeps a PDE's grids suited to the point.
type objective struct {
	*Problem
	space    optimize.Space
	level    optimize.Accuracy
	near     Grids // the start's, then the current point's
	restarts int
	anchored []float64 // where the grids in use were chosen
}

// On grids that no longer suit, a climb would follow their errors. So a step is judged on the grids
// in use, but is short, and a point this far from where they were chosen gets new ones.
const gridReach = 0.25

// Restart sets the errors' coordinates to suit the point, and computes the information there.
func (o *objective) Restart(ctx context.Context, at *Point, full []float64) (pt *Point, curvature core.Matrix, err error) {
	for _, from := range o.gridSources(ctx, at) {
		if pt, err = o.evaluate(ctx, o.Rescaled(o.space, full), full, o.level, optimize.Forward, from); !errors.Is(err, core.ErrInvalid) {
			break
		}
	}
	if err == nil {
		curvature, err = o.Information(ctx, pt, optimize.Forward)
	}
	if err != nil {
		return nil, nil, err
	}
	pt.releaseShifts()
	if at != nil && pt.builder != at.builder {
		pt.Jump = pt.Value - at.Value
	}
	o.anchored, pt.Stride = pt.X, o.stride(pt)
	return pt, curvature, nil
}

// gridSources lists where a restart may get its grids, best first. The final climb takes the grids
// that a filter of its result would. They move the peak a little, so it must settle on some in the end.
func (o *objective) gridSources(ctx context.Context, at *Point) []Grids {
	if at != nil && at.Region != nil {
		o.near = at.Grids
		if region, err := o.regionOf(ctx, at, at.System); err == nil { // otherwise the last one serves
			o.near.Region = region
		}
	}
	switch o.restarts++; {
	case o.near.Region == nil:
		return []Grids{{}}
	case o.level != optimize.Central:
		return []Grids{{Region: o.near.Region}, o.near}
	case o.restarts <= 3:
		return []Grids{{}, {Region: o.near.Region}, o.near}
	}
	return []Grids{o.near}
}

// stride limits the steps in the parameters that a PDE depends on.
func (o *objective) stride(pt *Point) []float64 {
	if pt.Region == nil {
		return nil
	}
	stride := slices.Repeat([]float64{math.Inf(1)}, len(pt.Space))
	for i, a := range pt.Space {
		if !a.Deviation && !o.Desc.Params[a.Entries[0]].Physical {
			stride[i] = gridReach
		}
	}
	return stride
}

func (o *objective) Try(ctx context.Context, at *Point, full []float64, metric core.Matrix, differentiable bool) (*Point, error) {
	level := o.level
	if !differentiable {
		level = optimize.ValueOnly
	}
	pt, err := o.feasiblePoint(ctx, at.Space, full, level, metric)
	if err != nil {
		return nil, err
	}
	if speed := riccatiSpeed(&pt.Base); o.level == optimize.Forward && speed > stiff && speed > riccatiSpeed(&at.Base) {
		return nil, core.Invalidf("a factor reverts at %.3g a year, too fast to be worth screening", speed)
	}
	pt.Region, pt.Level, pt.Stride = at.Region, o.level, at.Stride
	return pt, o.measure(ctx, pt, at.builder, differentiable)
}

// Accept gives a point new grids if it needs them, and its gradient.
func (o *objective) Accept(ctx context.Context, pt *Point) error {
	before, far := pt.Value, false
	for i, moved := range pt.Space.Between(o.anchored, pt.X)[:len(pt.Stride)] {
		far = far || math.Abs(moved) > pt.Stride[i]
	}
	if far {
		builder, err := o.anchor(ctx, pt, o.level)
		if err == nil {
			err = o.measure(ctx, pt, builder, true)
		}
		if err != nil {
			return err
		}
	}
	pt.Jump, pt.Cost = pt.Value-before, len(pt.System.Coefficients)/len(o.Panel.Maturities)
	err := o.differentiate(ctx, pt)
	if far && err == nil {
		o.anchored = pt.X
	}
	return err
}

func (o *objective) Tangent(ctx context.Context, pt *Point) error {
	if pt.adjoint != nil {
		return o.differentiate(ctx, pt)
	}
	// Forward differences are much shorter than central ones, so they straddle a kink less often.
	near, err := o.evaluate(ctx, pt.Space, pt.X, optimize.Forward, optimize.ValueOnly, pt.Grids)
	if err == nil {
		pt.Gradient = near.Gradient
	}
	return err
}
