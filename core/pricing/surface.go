package pricing

import (
	"slices"

	"github.com/tenor-rates/tenor/core/internal/simd"
	"github.com/tenor-rates/tenor/core/internal/yieldmap"
)

// Surface is the [core.AdjointCurve] of a short rate with blocks: the price is a product over the
// blocks, so the yields are a sum.
type Surface struct {
	Plan   *Plan
	affine *yieldmap.Polynomial
	// flat says that every state is in a block, so that the affine part is a constant.
	flat  bool
	parts []solved
	// No yield lies below the least short rate, though the grid's error may. A filter needs a smooth
	// tangent, so unless bounded is set, only a call without a Jacobian removes that error.
	bounded bool
	// coefficients is nil unless the surface comes from [Plan.Solve].
	coefficients []float64
}

// Coefficients are the numbers in which the curve is linear. They may be shared, and must not change.
func (s *Surface) Coefficients() []float64 {
	if s.coefficients != nil {
		return s.coefficients
	}
	all := [][]float64{s.affine.Coefficients()}
	for _, part := range s.parts {
		all = append(all, part.curve.Coefficients())
	}
	return slices.Concat(all...)
}

// At implements [core.Curve].
func (s *Surface) At(state, yields, jacobian []float64) error {
	if !s.flat {
		if err := s.affine.At(state, yields, jacobian); err != nil {
			return err
		}
	} else if copy(yields, s.affine.Coefficients()[:len(s.Plan.maturities)]); jacobian != nil {
		clear(jacobian[:len(state)*len(s.Plan.maturities)])
	}
	if jacobian == nil || s.bounded {
		return s.addBounded(state, yields, jacobian)
	}
	for b := range s.parts {
		if err := s.parts[b].curve.AddTo(s.parts[b].states, state, yields, jacobian); err != nil {
			return err
		}
	}
	return nil
}

func (s *Surface) addBounded(state, yields, jacobian []float64) error {
	term := slices.Grow(make([]float64, 0, 32), len(s.Plan.maturities))[:len(s.Plan.maturities)]
	for b := range s.parts {
		part := &s.parts[b]
		clear(term)
		if err := part.curve.AddTo(part.states, state, term, jacobian); err != nil {
			return err
		}
		least := part.least()
		for i, y := range term {
			yields[i] += max(y, least)
		}
	}
	return nil
}

// Adjoint implements [core.AdjointCurve].
func (s *Surface) Adjoint(state, dYields, dJacobian, dCoefficients, dState []float64) {
	if s.flat {
		simd.AddScaled(dCoefficients[:len(dYields)], 1, dYields)
	} else {
		s.affine.Adjoint(state, dYields, dJacobian, dCoefficients, dState)
	}
	dCoefficients = dCoefficients[len(s.affine.Coefficients()):]
	for b := range s.parts {
		part := &s.parts[b]
		size := len(part.curve.Coefficients())
		part.curve.AdjointOfAddTo(part.states, state, dYields, dJacobian, dCoefficients[:size], dState)
		dCoefficients = dCoefficients[size:]
	}
}
