package yieldmap_test

import (
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/yieldmap"
	"github.com/tenor-rates/tenor/internal/testkit"
)

// counted prices every maturity at its parameter times its state, and counts its calls.
type counted struct {
	core.Model
	calls int
}

func (c *counted) Yields(points []core.Point, _ []float64) (tangents []core.Loadings, err error) {
	c.calls++
	for _, p := range points {
		tangents = append(tangents, core.Loadings{Intercept: []float64{0}, Slope: core.Matrix{p.Params}})
	}
	return tangents, nil
}

func TestLockstepMakesOneCallARound(t *testing.T) {
	model, states := new(counted), []float64{1, 1, 1}
	var curves []*yieldmap.Own
	for _, param := range []float64{1, 2, 3} {
		curves = append(curves, testkit.Must(yieldmap.NewOwn(model, []float64{param}, []float64{1})))
	}
	err := yieldmap.Lockstep(curves, func(i int, curve core.Curve) (err error) {
		for round := 0; round < 4 && err == nil; round++ {
			err = curve.At([]float64{states[i]}, states[i:i+1], nil)
		}
		return err
	})
	if testkit.Near(t, "states", states, []float64{1, 16, 81}, 0); err != nil || model.calls != 4 {
		t.Errorf("got %d calls and %v, want 4", model.calls, err)
	}
}
