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
	o := &objective{Problem: p, space: p.Straightened(s), level: goal.Level, near: from.Grids}
	if goal.Level != optimize.Central {
		if o.fineness = Rough; goal.Strict {
			o.fineness = Close
		}
	}
	return optimize.Climb(ctx, o, from.X, goal)
}

// objective is the likelihood as one climb sees it. It keeps a PDE's grids suited to the point.
type objective struct {
	*Problem
	space    optimize.Space
	level    optimize.Accuracy
	near     Grids // the start's, then the current point's
	fineness Fineness
	anchored []float64 // where the grids in use were chosen
}

// On grids that no longer suit, a climb would follow their errors. So a step is judged on the grids
// in use, but is short, and a point this far from where they were chosen gets new ones.
const gridReach = 0.5

// Restart sets the errors' coordinates to suit the point, and computes the information there.
func (o *objective) Restart(ctx context.Context, at *Point, full []float64) (pt *Point, curvature core.Matrix, err error) {
	for _, from := range o.gridSources(ctx, at, full) {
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
	if pt.Stride = o.stride(pt); at == nil || pt.builder != at.builder {
		if o.anchored = pt.X; at != nil && slices.Equal(at.X, full) {
			pt.Jump = pt.Value - at.Value
		}
	}
	return pt, curvature, nil
}

// gridSources lists where a restart may get its grids, best first. The final climb starts on the grids
// that a filter would take. New ones move the peak a little, so it keeps those in use when it checks for convergence.
func (o *objective) gridSources(ctx context.Context, at *Point, full []float64) []Grids {
	if at != nil && at.Region != nil {
		if o.near = at.Grids; o.fineness == ToTolerance && !o.far(at, full) {
			return []Grids{o.near}
		}
		if region, err := o.regionOf(ctx, at, at.System); err == nil { // otherwise the last one serves
			o.near.Region = region
		}
	}
	o.near.Fineness = o.fineness
	fresh := Grids{Region: o.near.Region, Fineness: o.fineness}
	switch {
	case o.near.Region == nil:
		return []Grids{fresh}
	case o.fineness == ToTolerance:
		return []Grids{{}, fresh, o.near}
	}
	return []Grids{fresh, o.near}
}

// far reports whether a vector has left the neighbourhood that the grids in use were chosen for.
func (o *objective) far(pt *Point, full []float64) bool {
	for i, moved := range pt.Space.Between(o.anchored, full)[:len(pt.Stride)] {
		if math.Abs(moved) > pt.Stride[i] {
			return true
		}
	}
	return false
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
	pt.Grids, pt.Level, pt.Stride = at.Grids, o.level, at.Stride
	want := core.Want{Gradient: differentiable}
	if o.level == optimize.Forward {
		want.Beat = &at.Value // only a final climb takes tangents at lower points
	}
	return pt, o.measure(ctx, pt, at.builder, want)
}

// Accept gives a point new grids if it needs them, and its gradient.
func (o *objective) Accept(ctx context.Context, pt *Point) error {
	before, far := pt.Value, o.far(pt, pt.X)
	if far {
		builder, err := o.anchor(ctx, pt, o.fineness)
		if err == nil {
			err = o.measure(ctx, pt, builder, core.Want{Gradient: true})
		}
		if err != nil {
			return err
		}
	}
	pt.Jump = pt.Value - before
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
