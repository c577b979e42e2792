package optimize

import (
	"math"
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
