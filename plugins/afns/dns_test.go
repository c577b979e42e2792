package afns

import (
	"math"
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/core/filter/filtertest"
	"github.com/tenor-rates/tenor/internal/testkit"
)

func TestDynamicNelsonSiegelIsThePapersStateSpaceForm(t *testing.T) {
	model := testkit.Must(Family().Open("dns", core.Options{core.PeriodOption: 4}))
	phi := []float64{0.9, 0.03, -0.02, -0.03, 0.8, 0.04, 0.03, 0.02, 0.7}
	params := append(append([]float64{0.9, 0.08, -0.015, -0.004}, phi...), 0.003, -0.001, 0.006, 0.002, 0.0005, 0.008)
	s := testkit.Must(estimate.Assess(t.Context(), model, params, []float64{1e-3, 1e-3}, filtertest.Blank(2, 3, []float64{0.1, 2}), estimate.Options{})).System
	testkit.Near(t, "mean", s.InitialMean, params[1:4], 1e-15)
	testkit.Near(t, "transition", s.Transitions[0].Matrix, phi, 1e-15)
	testkit.Near(t, "covariance", s.Transitions[0].Cov[:5], []float64{9e-6, -3e-6, 6e-6, -3e-6, 37e-6}, 1e-19)
	testkit.Near(t, "intercept", s.Intercept, []float64{0, 0}, 0)
	for i, x := range []float64{0.09, 1.8} {
		slope := (1 - math.Exp(-x)) / x
		testkit.Near(t, "loadings", s.Design[3*i:][:3], []float64{1, slope, slope - math.Exp(-x)}, 1e-14)
	}
}
