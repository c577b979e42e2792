package optimize

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/testkit"
)

// drifting is trend·u − v², seen through an approximation that adds a slope in u around where it was made.
type drifting struct {
	trend  float64
	anchor *float64
}

func (d drifting) at(x []float64) *Point {
	s := plane(core.Real)
	u, v := s[0].Coordinate(x[0]), s[1].Coordinate(x[1])
	return &Point{Space: s, X: x, Value: d.trend*min(u, 5) - v*v + 3*(u-*d.anchor), Gradient: []float64{d.trend*max(0, math.Copysign(1, 5-u)) + 3, -2 * v}, Stride: []float64{0.5, 0.5}}
}

func (d drifting) Restart(_ context.Context, _ *Point, x []float64) (*Point, core.Matrix, error) {
	return d.at(x), core.Diagonal(0.01, 2), nil
}

func (d drifting) Try(_ context.Context, _ *Point, x []float64, _ core.Matrix, _ bool) (*Point, error) {
	return d.at(x), nil
}

func (d drifting) Accept(_ context.Context, pt *Point) error {
	if u := pt.Space[0].Coordinate(pt.X[0]); math.Abs(u-*d.anchor) > 0.5 {
		pt.Jump, *d.anchor = -3*(u-*d.anchor), u
		pt.Value += pt.Jump
	}
	return nil
}

func (drifting) Tangent(context.Context, *Point) error { return nil }

func TestAClimbStopsChasingAnApproximationsErrorButNotARealGain(t *testing.T) {
	// Left to itself, a climb would go on to the axis's limit, at 13.8.
	for trend, least := range map[float64]float64{0: 0, 1: 5} {
		top := testkit.Must(Climb(t.Context(), drifting{trend, new(0.0)}, []float64{0, 0.3}, Goal{Level: Central, Gain: 1e-4, Iterations: 100}))
		if u := top.At.Space[0].Coordinate(top.At.X[0]); !top.Reached || !slices.Equal(top.Confined, []int{0}) || u < least || u > least+8 || math.Abs(top.At.X[1]) > 0.01 {
			t.Errorf("with a trend of %g: stopped at %v, reached %v", trend, u, top.Reached)
		}
	}
}

// collapsing is drifting, but approximations that are made beyond u = 3 are worthless.
type collapsing struct{ drifting }

func (c collapsing) Accept(ctx context.Context, pt *Point) error {
	err := c.drifting.Accept(ctx, pt)
	if pt.Jump != 0 && *c.anchor > 3 {
		pt.Jump, pt.Value = pt.Jump-1e6, pt.Value-1e6
	}
	return err
}

func TestARuinedClimbEndsAtItsLastSoundApproximation(t *testing.T) {
	top := testkit.Must(Climb(t.Context(), collapsing{drifting{1, new(0.0)}}, []float64{0, 0}, Goal{Level: Central, Gain: 1e-4, Iterations: 100, Ruin: 100}))
	if u := top.At.Space[0].Coordinate(top.At.X[0]); top.Reached || top.Gain < 0.5 || u < 2 || u > 3 || math.Abs(top.At.Value-u) > 1e-9 {
		t.Errorf("stopped at %v with the value %v and a gain of %v, reached %v", u, top.At.Value, top.Gain, top.Reached)
	}
}
