package pricing

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core/internal/yieldmap"
)

// Surface is the [core.AdjointCurve] of a short rate with blocks: the price is a product over the
// blocks, so the yields are a sum.
type Surface struct {
	Plan   *Plan
	affine *yieldmap.Polynomial
	parts  []solved
	// No yield lies below the least short rate, though the grid's error may. A filter needs a smooth
	// tangent, so unless bounded is set, only a call without a Jacobian removes that error.
	bounded bool
}

// Coefficients are the numbers in which the curve is linear.
func (s *Surface) Coefficients() []float64 {
	all := [][]float64{s.affine.Coefficients()}
	for _, part := range s.parts {
		all = append(all, part.curve.Coefficients())
	}
	return slices.Concat(all...)
}

// blockScratch holds one block's share of a call.
type blockScratch struct {
	state, dState    [2]float64
	yields, jacobian []float64
}

var scratchPool = sync.Pool{New: func() any { return new(blockScratch) }}

func (w *blockScratch) load(part *solved, state []float64, maturities int) (own, jacobian []float64) {
	if len(w.yields) != maturities {
		w.yields, w.jacobian = make([]float64, maturities), make([]float64, 2*maturities)
	}
	for k, i := range part.states {
		w.state[k] = state[i]
	}
	return w.state[:len(part.states)], w.jacobian[:maturities*len(part.states)]
}

// At implements [core.Curve].
func (s *Surface) At(state, yields, jacobian []float64) error {
	if err := s.affine.At(state, yields, jacobian); err != nil {
		return err
	}
	w := scratchPool.Get().(*blockScratch)
	defer scratchPool.Put(w)
	for b := range s.parts {
		part := &s.parts[b]
		own, slopes := w.load(part, state, len(yields))
		if jacobian == nil {
			slopes = nil
		}
		if err := part.curve.At(own, w.yields, slopes); err != nil {
			return err
		}
		if jacobian == nil || s.bounded {
			least := part.least()
			for i, y := range w.yields {
				w.yields[i] = max(y, least)
			}
		}
		floats.Add(yields, w.yields)
		for k, j := range part.states {
			for i := 0; slopes != nil && i < len(yields); i++ {
				jacobian[i*len(state)+j] += slopes[i*len(own)+k]
			}
		}
	}
	return nil
}

// Adjoint implements [core.AdjointCurve].
func (s *Surface) Adjoint(state, dYields, dJacobian, dCoefficients, dState []float64) {
	s.affine.Adjoint(state, dYields, dJacobian, dCoefficients, dState)
	dCoefficients = dCoefficients[len(s.affine.Coefficients()):]
	w := scratchPool.Get().(*blockScratch)
	defer scratchPool.Put(w)
	for b := range s.parts {
		part := &s.parts[b]
		own, dSlopes := w.load(part, state, len(dYields))
		for k, j := range part.states {
			for i := range dYields {
				dSlopes[i*len(own)+k] = dJacobian[i*len(state)+j]
			}
		}
		w.dState = [2]float64{}
		size := len(part.curve.Coefficients())
		part.curve.Adjoint(own, dYields, dSlopes, dCoefficients[:size], w.dState[:len(own)])
		for k, j := range part.states {
			dState[j] += w.dState[k]
		}
		dCoefficients = dCoefficients[size:]
	}
}
