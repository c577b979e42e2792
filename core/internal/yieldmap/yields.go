// Package yieldmap holds the kinds of [core.Curve] that need no grid.
package yieldmap

import (
	"math"

	"github.com/tenor-rates/tenor/core"
)

// YieldsAt prices each row of states on a curve of the given number of maturities.
func YieldsAt(curve core.Curve, maturities int, states core.Matrix) (core.Matrix, error) {
	yields := core.NewMatrix(len(states), maturities)
	if own, ok := curve.(*Own); ok {
		return yields, own.atAll(states, yields)
	}
	for t, state := range states {
		if err := curve.At(state, yields[t], nil); err != nil {
			return nil, err
		}
		for _, y := range yields[t] {
			if !(math.Abs(y) <= math.MaxFloat64) {
				return nil, core.Invalidf("the yields overflow at the state %.4g", state)
			}
		}
	}
	return yields, nil
}
