package optimize

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/testkit"
)

var speedAndMean = SpaceOf([]core.Param{{Name: "kappa", Domain: core.Positive, Scale: 0.2}, {Name: "mu", Scale: 0.03}})

func TestASpeedMovesWithItsProductHeld(t *testing.T) {
	s := speedAndMean.WithProducts([]Product{{Speed: 0, Mean: 1}})
	x := []float64{0.3, 0.02}
	moved := s.Moved(x, []float64{-1, 0}, 0.7)
	testkit.Near(t, "the product", []float64{moved[0] * moved[1]}, []float64{0.006}, 1e-15)
	testkit.Near(t, "the step", s.Between(x, s.Moved(x, []float64{-1, 2}, 0.7)), []float64{-0.7, 1.4}, 1e-12)
	if end := s.Moved(x, []float64{-9, 0}, 1); speedAndMean[0].AtLimit(end[0]) != -1 {
		t.Errorf("the speed stops at %v, which is not its own axis's limit", end[0])
	}
	if fixed := speedAndMean[1:].WithProducts([]Product{{Speed: 0, Mean: 1}}); fixed[0].Get(x) != x[1] {
		t.Error("the mean of a fixed speed has become a product")
	}
}

func TestAClimbInProductsLeavesASpeedOfZeroAndReachesIt(t *testing.T) {
	for _, c := range []struct{ from, best, want float64 }{{2e-7, 0.05, 0.05}, {0.5, -0.05, 2e-7}} {
		f := Function{Space: speedAndMean.WithProducts([]Product{{Speed: 0, Mean: 1}}), Form: Residuals,
			Terms: terms(func(x []float64) []float64 { return []float64{100 * (x[0] - c.best), 1e4 * (x[0]*x[1] - 0.004)} })}
		top := testkit.Must(f.Climb(t.Context(), []float64{c.from, 0.004 / c.from}, Goal{Level: Central, Gain: 1e-6, Iterations: 8}))
		if x := top.At.X; !top.Reached || math.Abs(x[0]/c.want-1) > 1e-3 || math.Abs(x[0]*x[1]-0.004) > 1e-6 {
			t.Errorf("from a speed of %g: got %v, reached %v", c.from, x, top.Reached)
		}
	}
}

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
