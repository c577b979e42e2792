package optimize

import (
	"context"
	"errors"
	"math"

	"github.com/tenor-rates/tenor/core"
)

// Point is what a climb needs to know of one place.
type Point struct {
	Space    Space
	X        []float64
	Value    float64
	Gradient []float64 // by axis, in the coordinates

	Restrictions []core.Restriction
	Sides        []core.Sides
	normals      core.Matrix // see AddDifference

	// The rest serves an objective that computes on an approximation, which suits only a neighbourhood.

	// Stride, if not nil, limits a step from here along each axis.
	Stride []float64
	// Jump is the part of Value that came from changing the approximation here.
	Jump float64
	// Cost counts towards [Goal.Budget].
	Cost int
}

// Located is a pointer to a [Point], or to a type that embeds one.
type Located interface {
	comparable
	point() *Point
}

func (pt *Point) point() *Point { return pt }

// AddDifference builds up the restrictions' derivatives along an axis, from their sides at a shift
// that has the given weight.
func (pt *Point) AddDifference(axis int, weight float64, shifted []core.Sides) {
	if pt.normals == nil && len(pt.Sides) > 0 {
		pt.normals = core.NewMatrix(len(pt.Sides), len(pt.Space))
	}
	for r, sides := range pt.Sides {
		size := max(math.Abs(sides.Left)+math.Abs(sides.Right), math.SmallestNonzeroFloat64)
		pt.normals[r][axis] += weight * (shifted[r].Left - sides.Left - (shifted[r].Right - sides.Right)) / size
	}
}

// Normal linearises restriction r: after a step d, its slack has grown by about Normal·d.
func (pt *Point) Normal(r int) []float64 {
	if pt.normals == nil {
		return make([]float64, len(pt.Space))
	}
	return pt.normals[r]
}

// Objective is a function as one climb sees it. It may keep state from call to call.
type Objective[P Located] interface {
	// Restart returns the feasible point nearest to x with its gradient, and a positive
	// semi-definite stand-in for minus the Hessian there. at is where the climb is, or nil at first.
	Restart(ctx context.Context, at P, x []float64) (P, core.Matrix, error)
	// Try returns the feasible point nearest to x in a metric (see [Feasible]), with its value. If
	// differentiable, Accept or Tangent may follow.
	Try(ctx context.Context, at P, x []float64, metric core.Matrix, differentiable bool) (P, error)
	// Accept sets the gradient of a point that the climb moves to.
	Accept(ctx context.Context, pt P) error
	// Tangent sets the gradient of a point that may be very near a kink.
	Tangent(ctx context.Context, pt P) error
}

// IgnoreRejection is nil for an error that only rejects a point.
func IgnoreRejection(err error) error {
	if errors.Is(err, core.ErrInvalid) {
		return nil
	}
	return err
}
