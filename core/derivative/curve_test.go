package derivative

import (
	"testing"

	"github.com/tenor-rates/tenor/internal/testkit"
)

// These made-up nodes lie close together at the long end.
var (
	closeMaturities = []float64{0.5, 1, 2, 5, 10, 29.5, 29.75, 30}
	closeYields     = []float64{0.031, 0.032, 0.034, 0.038, 0.042, 0.046, 0.0454, 0.0456}
)

func TestOvershootOfASpline(t *testing.T) {
	worst := testkit.Must(NewCurve(closeMaturities, closeYields)).Overshoot()
	if worst.Node != 4 || worst.Yield < 0.058 {
		t.Errorf("got %+v, want a yield of over 5.8%% after the node at ten years", worst)
	}
	near(t, "the excess", worst.Excess, worst.Yield-0.046, 1e-15)
}

func TestAMonotoneCurveKeepsItsShape(t *testing.T) {
	c := testkit.Must(NewMonotoneCurve(closeMaturities, closeYields))
	near(t, "the overshoot", c.Overshoot().Excess, 0, 1e-15)
	near(t, "before the first node", c.Yield(0.1), closeYields[0], 1e-15)
	const step = 1e-7
	for i, m := range closeMaturities {
		near(t, "a node", c.Yield(m), closeYields[i], 1e-15)
		near(t, "the forward rate across a node", c.Forward(m-step), c.Forward(m+step), 1e-6)
		inside := 0.995 * m
		slope := (c.Discount(inside-step) - c.Discount(inside+step)) / (2 * step * c.Discount(inside))
		near(t, "the forward rate", c.Forward(inside), slope, 1e-7)
	}
	near(t, "one node", testkit.Must(NewMonotoneCurve([]float64{5}, []float64{0.03})).Yield(7), 0.03, 1e-15)
}
