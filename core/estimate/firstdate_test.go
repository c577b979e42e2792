package estimate

import (
	"slices"
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/filter"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/black"
)

// The curve lies on the floor, and the long-run mean far above it.
func TestTheFirstDatesReportedStateFitsItsCurve(t *testing.T) {
	model := open(black.Family(), "afns", nil)
	params, state := model.Describe().Defaults(), []float64{0.015, -0.06, -0.03}
	panel := draw(t, model, params, 2, 1)
	e := testkit.Must(core.Admit(t.Context(), model, params, nil))
	curve := testkit.Must(pricing.New(t.Context(), model, &e, panel.Maturities, nil, pricing.Settings{}))
	panel.Yields = testkit.Must(curve.Yields(core.Matrix{state, state}))
	noise := slices.Repeat([]float64{1e-4}, len(panel.Maturities))
	for _, options := range []Options{{}, {Decay: 2}, {Filter: filter.Unscented{}}, {Filter: filter.Unscented{}, Decay: 2}, {Filter: filter.Iterated{}}} {
		a := testkit.Must(Assess(t.Context(), model, params, noise, panel, options))
		testkit.Near(t, "first curve", a.Fitted[0], panel.Yields[0], 1e-4)
		// The likelihood is still that of a filter that linearises at its prediction.
		want := testkit.Must(testkit.Must(NewLikelihood(model, panel, options)).At(t.Context(), params, noise))
		testkit.Near(t, "log-likelihood", []float64{a.LogLik}, []float64{want}, 1e-9)
	}
}
