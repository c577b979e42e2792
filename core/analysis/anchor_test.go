package analysis

import (
	"math"
	"slices"
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/filter/filtertest"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/vasicek"
)

func TestGapsFadeAndAreInterpolated(t *testing.T) {
	a := NewAnchor([]float64{1, 2, 5}, []float64{0.03, math.NaN(), 0.04}, []float64{0.02, 0.03, 0.06}, []float64{0, 1, math.Ln2})
	testkit.Near(t, "gaps", []float64{a.At(0.5, 9), a.At(2, 0), a.At(2, 1), a.At(30, 2), (*Anchor)(nil).At(1, 0)}, []float64{0.01, 0.0025, 0.005, -0.005, 0}, 1e-15)
}

func TestAnchoredClosedFormsMatchSimulation(t *testing.T) {
	model, maturities, times := testkit.Must(vasicek.Family().Open("1", nil)), []float64{1, 10}, []float64{0.02, 0.5}
	f := testkit.Must(NewForecaster(t.Context(), model, model.Describe().Defaults(), maturities, []float64{0.004, 0.008}, pricing.Settings{})).
		Anchored(&Anchor{Maturities: maturities, Gaps: []float64{0.005, -0.01}, Decays: []float64{1, 3}})
	mean, cov, run := []float64{0.03}, core.Matrix{{1e-4}}, simulate.Run{Paths: 100_000, Seed: 1}
	exact, drawn := testkit.Must(f.Forecast(t.Context(), mean, cov, times, run)), [][]Distribution{make([]Distribution, 2), make([]Distribution, 2)}
	testkit.Must(0, f.simulate(t.Context(), drawn, mean, cov, times, run))
	for k, want := range slices.Concat(exact...) {
		got := drawn[k/2][k%2]
		testkit.Near(t, "mean and sd", []float64{got.Mean, got.SD}, []float64{want.Mean, want.SD}, want.SD/60)
	}
}

func TestTheResidualsLawIsThatOfSimulatedErrors(t *testing.T) {
	model, like := testkit.Must(vasicek.Family().Open("1", nil)), filtertest.Blank(10_000, 1, []float64{1, 10})
	law := simulate.ErrorLaw{Decays: []float64{2, 8}, Correlation: core.Matrix{{1, -0.6}, {-0.6, 1}}}
	draw := func(noise ...float64) *core.Panel {
		source := testkit.Must(simulate.NewPanelSource(t.Context(), model, model.Describe().Defaults(), noise, like, pricing.Settings{}))
		panel, _, err := testkit.Must(source.WithErrors(law)).Draw(t.Context(), simulate.Stream(1, 0), nil)
		return testkit.Must(panel, err)
	}
	sizes, got := ResidualLaw(draw(0.001, 0.002), draw(0, 0).Yields)
	testkit.Near(t, "shares of the truth", []float64{sizes[0] / 0.001, sizes[1] / 0.002, got.Decays[0] / 2, got.Decays[1] / 8, got.Correlation[0][1] / -0.6}, []float64{1, 1, 1, 1, 1}, 0.1)
}
