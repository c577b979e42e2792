package analysis_test

import (
	"slices"
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/internal/testkit"
)

func TestShadowRateBands(t *testing.T) {
	const z = 1.959963984540054
	bands := func(rate core.ShortRate, state, cov []float64) []float64 {
		s := analysis.ShadowRates(&core.Evaluation{Spec: core.Spec{Rate: rate}}, core.Matrix{state}, core.Matrix{cov})
		if s == nil {
			return nil
		}
		return slices.Concat(s.Lower, s.Rate, s.Upper)
	}
	linear, state, cov := core.ShortRate{Constant: 0.01, Linear: []float64{1, 1}}, []float64{0.02, -0.05}, []float64{4e-6, -2e-6, -2e-6, 9e-6}
	testkit.Near(t, "no floor", bands(linear, state, cov), nil, 0)
	linear.Floor = new(0.0)
	testkit.Near(t, "floored sum", bands(linear, state, cov), []float64{-0.02 - z*0.003, -0.02, -0.02 + z*0.003}, 1e-15)
	square := core.ShortRate{Blocks: []core.Block{{States: []int{0}, Powers: []float64{2}}}}
	low, high := 0.1-z*0.1, 0.1+z*0.1
	testkit.Near(t, "floored square", bands(square, []float64{0.1}, []float64{0.01}), []float64{-low * low, 0.01, high * high}, 1e-15)
}
