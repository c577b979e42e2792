package analysis_test

import (
	"math"
	"slices"
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/internal/testkit"
)

func wantSlacks(t *testing.T, conditions []analysis.Condition, want map[string]float64) {
	t.Helper()
	for name, slack := range want {
		i := slices.IndexFunc(conditions, func(c analysis.Condition) bool { return c.Name == name })
		if i < 0 {
			t.Fatalf("no condition %q in %v", name, conditions)
		}
		if testkit.Near(t, name, []float64{conditions[i].Slack}, []float64{slack}, 1e-12); conditions[i].Holds != (slack >= 0) {
			t.Errorf("%s: with a slack of %g, Holds is %v", name, slack, conditions[i].Holds)
		}
	}
}

func TestConditionsGiveTheDistanceFromFailing(t *testing.T) {
	d := core.Description{States: []core.State{{Name: "a", NonNegative: true}, {Name: "b", NonNegative: true}, {Name: "c"}},
		Restrictions: []core.Restriction{{Name: "kept"}, {Name: "broken"}},
		Params: []core.Param{{Name: "rho", Domain: core.Correlation}, {Name: "q", Domain: core.AtLeastOne},
			{Name: "pull", Domain: core.NonPositive}, {Name: "beta", Domain: core.NonNegative}}}
	e := &core.Evaluation{Params: []float64{-0.7, 1.5, -0.2, 0.1}, Sides: []core.Sides{{Left: 5, Right: 3}, {Left: 1, Right: 4}}, Spec: core.Spec{
		// Under P, b pushes a up. Under Q, b pushes a down, and so may c push b.
		P: core.Dynamics{Drift: []float64{0.5, 0.02, 0}, Reversion: core.Matrix{{0.4, -0.1, 0}, {0, 0.25, 0}, {1, 1, 0.6}}},
		Q: core.Dynamics{Drift: []float64{0.5, 0.02, 0}, Reversion: core.Matrix{{0.4, 0.1, 0}, {0, -0.05, -0.3}, {0, 0, 0.6}}}}}
	wantSlacks(t, analysis.Conditions(d, e), map[string]float64{"kept": 2, "broken": -3,
		"range of rho": 0.3, "range of q": 0.5, "range of pull": 0.2, "range of beta": 0.1,
		"admissible under P, a": 0.1, "admissible under P, b": 0.02, "admissible under Q, a": -0.1, "admissible under Q, b": -0.3,
		"stationary under P": 0.25, "stationary under Q": -0.05})
}

func TestDiscreteStationarityIsTheTransitionsModulus(t *testing.T) {
	// A quarter's transition has the roots 0.9 ± 0.25i under P, and −1.5 under Q, whose reversion overshoots.
	e := &core.Evaluation{Spec: core.Spec{Period: 0.25,
		P: core.Dynamics{Drift: []float64{0, 0}, Reversion: core.Matrix{{0.4, 1}, {-1, 0.4}}},
		Q: core.Dynamics{Drift: []float64{0, 0}, Reversion: core.Diagonal(0.4, 10)}}}
	wantSlacks(t, analysis.Conditions(core.Description{States: make([]core.State, 2)}, e),
		map[string]float64{"stationary under P": 1 - math.Hypot(0.9, 0.25), "stationary under Q": -0.5})
}
