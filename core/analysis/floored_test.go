package analysis_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/black"
	"github.com/tenor-rates/tenor/plugins/quadratic"
)

func atDefaults(t *testing.T, family core.Family, variant string) (core.Model, *core.Evaluation) {
	model := testkit.Must(family.Open(variant, nil))
	return model, new(testkit.Must(core.Admit(t.Context(), model, model.Describe().Defaults(), nil)))
}

func walkUnderP(model core.Model, e *core.Evaluation, state []float64, years float64, discount bool, paths int) *simulate.Walker {
	w := testkit.Must(simulate.NewScheme(model, e, simulate.P, []float64{years}, discount)).Start(simulate.Stream(1, 0), state, paths)
	return testkit.Must(w, w.Advance())
}

func TestVolatilityOfCurvedYieldsMatchesSimulation(t *testing.T) {
	maturities := []float64{0.25, 2, 10}
	for _, c := range []struct {
		family  core.Family
		variant string
		state   []float64
	}{
		{black.Family(), "1", []float64{-0.02}}, {black.Family(), "2", []float64{-0.015, -0.01}}, {black.Family(), "3", []float64{-0.015, -0.01, -0.01}},
		{black.Family(), "afns", []float64{0.03, -0.045, -0.04}}, {quadratic.Family(), "Q3.1.1", []float64{0, 0.01, 0}},
	} {
		model, e := atDefaults(t, c.family, c.variant)
		curve := testkit.Must(pricing.New(t.Context(), model, e, maturities, core.Matrix{c.state}, pricing.Settings{}))
		system := &core.System{Curve: curve.Curve, NoiseVar: make([]float64, 3)}
		got := testkit.Must(analysis.ImpliedVolatility(&e.Spec, system, core.Matrix{c.state}, 1))[0]
		yields := testkit.Must(curve.Yields(walkUnderP(model, e, c.state, 1, false, 300_000).States()))
		for i := range maturities {
			column := yields.Apply(core.Diagonal(1, 1, 1)[i])
			testkit.Near(t, c.variant+", over the simulated volatility", []float64{got[i] / stat.StdDev(column, nil)}, []float64{1}, 0.015)
		}
	}
}

func TestPremiaOfAFlooredRateMatchSimulation(t *testing.T) {
	const years = 5
	state := []float64{0.03, -0.045, -0.04}
	for _, period := range []float64{0, 0.25} {
		model, e := atDefaults(t, black.Family(), "afns")
		e.Spec.Period = period
		integrals := slices.Clone(walkUnderP(model, e, state, years, true, 60_000).Integrals())
		mean, se := simulate.PairMean(integrals).Estimate()
		got := testkit.Must(analysis.ExpectedRates(t.Context(), model, e, []float64{years}, core.Matrix{state}))[0]
		testkit.Near(t, "expected rate", got, []float64{mean / years}, 3*se/years)

		for p, integral := range integrals {
			integrals[p] = math.Exp(-integral)
		}
		// The gap between the two takes out most of the simulation's noise.
		neutral := testkit.Must(analysis.RiskNeutralYields(t.Context(), model, e, []float64{years}, core.Matrix{state}, pricing.Settings{}))[0]
		testkit.Near(t, "convexity", []float64{got[0] - neutral[0]}, []float64{(mean + math.Log(stat.Mean(integrals, nil))) / years}, 1e-4)
	}
}
