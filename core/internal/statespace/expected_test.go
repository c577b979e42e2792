package statespace

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/testkit"
)

func TestExpectedMeanAveragesTheTransitions(t *testing.T) {
	d := &core.Dynamics{Drift: []float64{0.01, -0.02}, Reversion: core.Matrix{{0.3, -0.2}, {0.5, 0.9}}, Volatility: core.Diagonal(0.01, 0.01)}
	function, state := []float64{1, 0.5, 0.002}, []float64{0.05, -0.01}
	at := func(period, time float64) float64 {
		mean := state
		if time > 0 {
			step := testkit.Must(Transition(d, period, time))
			mean = floats.AddTo(make([]float64, 2), step.Intercept, core.MatrixOf(2, 2, step.Matrix).Apply(state))
		}
		return floats.Dot(function[:2], mean) + function[2]
	}
	for _, c := range []struct{ period, from, to, want float64 }{
		{0, 0.5, 0.5, at(0, 0.5)},
		{0, 0.125, 9, quad.Fixed(func(s float64) float64 { return at(0, s) }, 0.125, 9, 20, nil, 1) / 8.875},
		{0.25, 1, 1, at(0.25, 1)},
		{0.25, 0.3, 0.3, 0.8*at(0.25, 0.25) + 0.2*at(0.25, 0.5)},
		{0.25, 0, 0.5, (at(0.25, 0) + 2*at(0.25, 0.25) + at(0.25, 0.5)) / 4},
	} {
		got := testkit.Must(ExpectedMean(d, c.period, function, c.from, c.to))
		testkit.Near(t, "expected mean", []float64{floats.Dot(got[:2], state) + got[2]}, []float64{c.want}, 2e-9)
	}
}

func TestAUnitRootHasNoStationaryLaw(t *testing.T) {
	states := []core.State{{Name: "level"}, {Name: "slope"}}
	for want, reversion := range map[string]core.Matrix{
		"level is a random walk": {{0, 0}, {0.1, 0.5}},
		"it has a unit root":     {{0.1, 0.3}, {0.1 / 3, 0.1 + 1e-15}},
	} {
		spec := &core.Spec{P: core.Dynamics{Drift: []float64{0, 0}, Reversion: reversion, Volatility: core.Diagonal(0.01, 0.01)}}
		if _, _, err := Stationary(states, spec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		if rate := SlowestReversion(states, reversion, 1.0/12); math.Abs(rate) > 1e-13 {
			t.Errorf("the slowest reversion is %g, want 0", rate)
		}
	}
}
