package pricing_test

import (
	"errors"
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/yieldmap"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/internal/testkit"
)

// summed is a model whose blocks each add their states to the short rate.
type summed struct{ core.Model }

func (summed) BlockRates(_ []float64, _ int, states core.Matrix) ([]float64, error) {
	return states.Apply([]float64{1, 1}), nil
}

func TestBlocksAndAnAffineRestMatchRiccati(t *testing.T) {
	q := core.Dynamics{Drift: []float64{0.004, 0.002, 0.003, 0.001},
		Reversion:  core.Matrix{{0.5, 0, -0.2, 0}, {0, 0.3, 0, 0}, {0, 0, 0.1, 0}, {0, 0, 0, 0.8}},
		Volatility: core.Matrix{{0.01, 0, 0, 0}, {0, 0.012, 0, 0}, {-0.004, 0, 0.007, 0}, {0, 0, 0, 0.02}}}
	maturities, states := []float64{0.25, 5, 30}, core.Matrix{{0.01, 0.02, 0.03, -0.01}}
	want := yields(testkit.Must(pricing.Loadings(&core.Spec{Q: q, Rate: core.ShortRate{Constant: 0.01, Linear: []float64{1.5, 1, 1, 2}}}, maturities)), states[0])

	e := &core.Evaluation{Spec: core.Spec{Q: q, Rate: core.ShortRate{Constant: 0.01, Linear: []float64{0.5, 0, 0, 2},
		Blocks: []core.Block{{States: []int{0, 2}}, {States: []int{1}}}}}}
	curve := testkit.Must(pricing.New(t.Context(), summed{}, e, maturities, states, pricing.Settings{}))
	testkit.Near(t, "to a tolerance", testkit.Must(curve.Yields(states))[0], want, 1e-5)
	plan := testkit.Must(pricing.Sketch(t.Context(), summed{}, e, maturities, states, pricing.Settings{}, 6))
	testkit.Near(t, "on a sketch", testkit.Must(yieldmap.YieldsAt(testkit.Must(plan.Solve(t.Context(), e, nil)), 3, states))[0], want, 1e-5)

	for _, tolerance := range []float64{0.1, 0.01, 0.001} {
		rough := testkit.Must(pricing.Sketch(t.Context(), summed{}, e, maturities, states, pricing.Settings{ToleranceBP: tolerance, Rough: true}, 6))
		testkit.Near(t, "on a rough sketch", testkit.Must(yieldmap.YieldsAt(testkit.Must(rough.Solve(t.Context(), e, nil)), 3, states))[0], want, tolerance*1e-4)
	}

	e.Spec.Rate.Blocks = []core.Block{{States: []int{0, 1}}}
	if _, err := pricing.New(t.Context(), summed{}, e, maturities, states, pricing.Settings{}); !errors.Is(err, core.ErrFault) {
		t.Errorf("a block that depends on another state: got %v", err)
	}
}
