package analysis_test

import (
	"math"
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/internal/testkit"
)

// Under P the factors are independent: one Gaussian, and one with the variance of Cox, Ingersoll and Ross.
func TestImpliedVolatilityMatchesTheConditionalVariances(t *testing.T) {
	const kappa, theta, sigma, horizon = 0.6, 0.04, 0.1, 0.75
	gaussian := ou{0.2, 0, 0.01}
	p := core.Dynamics{Drift: []float64{0, kappa * theta}, Reversion: core.Diagonal(gaussian.kappa, kappa), Volatility: core.Diagonal(gaussian.sigma, sigma),
		VarianceBase: []float64{1, 0}, VarianceSlope: core.Diagonal(0, 1)}
	q := p
	q.Reversion = core.Diagonal(2, 3)
	system := &core.System{Intercept: []float64{0, 0.01}, Design: []float64{1, 0.9, -0.5, 0.3}, NoiseVar: []float64{1e-4, 1e-4}}
	states := core.Matrix{{0.02, 0}, {-0.01, 0.03}, {0, 0.1}}
	for row, got := range testkit.Must(analysis.ImpliedVolatility(&core.Spec{P: p, Q: q}, system, states, horizon)) {
		decay := math.Exp(-kappa * horizon)
		root := math.Sqrt(sigma * sigma / kappa * (states[row][1]*decay*(1-decay) + theta/2*(1-decay)*(1-decay)))
		testkit.Near(t, "volatility", got, []float64{math.Hypot(gaussian.sd(horizon), 0.9*root), math.Hypot(0.5*gaussian.sd(horizon), 0.3*root)}, 1e-12)
	}
}

func TestAgreementSkipsWhatEitherSeriesLacks(t *testing.T) {
	nan := math.NaN()
	g := analysis.Agree(core.Matrix{{1}, {nan}, {2}, {6}, {50}}, core.Matrix{{2}, {50}, {6}, {4}, {nan}})[0]
	// The pairs are (1, 2), (2, 6) and (6, 4).
	testkit.Near(t, "agreement", []float64{float64(g.Count), g.MeanA, g.MeanB, g.SDA, g.SDB, g.RMSE, g.Correlation},
		[]float64{3, 3, 4, math.Sqrt(7), 2, math.Sqrt(7), 1 / (2 * math.Sqrt(7))}, 1e-14)
}
