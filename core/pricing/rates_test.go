package pricing_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/yieldmap"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/internal/testkit"
)

// termwise is a model whose blocks add one function of each of their states.
type termwise struct {
	core.Model
	term func(x float64) float64
}

func (m termwise) BlockRates(_ []float64, _ int, states core.Matrix) ([]float64, error) {
	rates := make([]float64, len(states))
	for t, state := range states {
		for _, x := range state {
			rates[t] += m.term(x)
		}
	}
	return rates, nil
}

func twoFactors(constant float64, block core.Block) *core.Evaluation {
	block.States = []int{0, 1}
	return &core.Evaluation{Spec: core.Spec{Rate: core.ShortRate{Constant: constant, Blocks: []core.Block{block}},
		Q: core.Dynamics{Drift: []float64{0.004, 0.002}, Reversion: core.Matrix{{0.5, -0.2}, {0, 0.1}}, Volatility: core.Matrix{{0.015, 0}, {-0.004, 0.007}}}}}
}

func TestDeclaredPowersPriceAsTheirFunction(t *testing.T) {
	maturities, states := []float64{0.25, 10}, core.Matrix{{0.01, -0.01}}
	price := func(model core.Model, block core.Block) []float64 {
		curve := testkit.Must(pricing.New(t.Context(), model, twoFactors(0.001, block), maturities, states, pricing.Settings{}))
		return testkit.Must(curve.Yields(states))[0]
	}
	testkit.Near(t, "yields", price(nil, core.Block{Powers: []float64{1.2, 1.2}}),
		price(termwise{term: func(x float64) float64 { return math.Pow(max(x, 0), 1.2) }}, core.Block{Kinks: [][]float64{{0}, {0}}}), 1e-13)
}

func TestNoYieldLiesBelowTheLeastShortRate(t *testing.T) {
	maturities, centre := []float64{1.0 / 12, 0.25, 5}, core.Matrix{{-0.03, -0.02}}
	var states core.Matrix
	for x := -0.3; x < 0.02; x += 0.0013 {
		states = append(states, []float64{x, x / 2})
	}
	for name, c := range map[string]struct {
		term  func(float64) float64
		block core.Block
		least float64
	}{
		"declared":      {nil, core.Block{Powers: []float64{1, 1.5}}, 0},
		"by function":   {func(x float64) float64 { return max(x, -1.0/128) }, core.Block{Kinks: [][]float64{{-1.0 / 128}, {-1.0 / 128}}}, -1.0 / 64},
		"unlisted kink": {func(x float64) float64 { return max(x, 0) }, core.Block{}, 0},
		"exponential":   {func(x float64) float64 { return 0.01 * math.Exp(100*x) }, core.Block{}, 0},
	} {
		model, e, settings := termwise{term: c.term}, twoFactors(0.003, c.block), pricing.Settings{ToleranceBP: 3}
		plan := testkit.Must(pricing.Sketch(t.Context(), model, e, maturities, centre, settings, 6))
		for _, curve := range []core.Curve{testkit.Must(pricing.New(t.Context(), model, e, maturities, centre, settings)), testkit.Must(plan.Solve(t.Context(), e, nil))} {
			if least := floats.Min(testkit.Must(yieldmap.YieldsAt(curve, 3, states)).Flat()); least < 0.003+c.least {
				t.Errorf("%s: a yield is %g below the floor", name, 0.003+c.least-least)
			}
		}
	}
	linear := testkit.Must(pricing.New(t.Context(), summed{}, twoFactors(0, core.Block{}), maturities, centre, pricing.Settings{}))
	if y := testkit.Must(linear.Yields(core.Matrix{{-0.3, -0.3}}))[0][0]; y > -0.55 {
		t.Errorf("with no floor, a short rate of -0.6 has the yield %g", y)
	}
}

func TestShortAndShadowRates(t *testing.T) {
	state := []float64{0.04, -0.09}
	powers := twoFactors(0.01, core.Block{Powers: []float64{2, 1.5}})
	floored := &core.Evaluation{Spec: core.Spec{Rate: core.ShortRate{Constant: 0.01, Linear: []float64{1, 2}, Floor: new(0.002)}}}
	for e, want := range map[*core.Evaluation][]float64{powers: {0.0116, 0.0116 - 0.027, 0.08, 0.45}, floored: {0.002, -0.13, 1, 2}} {
		shadow, gradient, _ := pricing.ShadowRate(e, state)
		got := append(testkit.Must(pricing.ShortRates(nil, e, core.Matrix{state})), shadow, gradient[0], gradient[1])
		testkit.Near(t, "rate, shadow rate and gradient", got, want, 1e-15)
	}
	if _, _, ok := pricing.ShadowRate(twoFactors(0, core.Block{}), state); ok {
		t.Error("a rate function has a shadow rate")
	}
}
