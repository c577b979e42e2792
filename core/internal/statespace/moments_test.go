package statespace

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/small"
	"github.com/tenor-rates/tenor/internal/testkit"
)

func TestSquareRootMomentsMatchTheClosedForm(t *testing.T) {
	const kappa, theta, sigma, step = 0.7, 0.05, 0.15, 0.4
	d := core.Dynamics{Drift: []float64{kappa * theta}, Reversion: core.Diagonal(kappa), Volatility: core.Diagonal(sigma),
		VarianceBase: []float64{0}, VarianceSlope: core.Diagonal(1)}
	got, e := testkit.Must(Transition(&d, 0, step)), math.Exp(-kappa*step)
	mean, cov, _ := Stationary(nil, &core.Spec{P: d})
	testkit.Near(t, "moments", []float64{got.Intercept[0], got.Matrix[0], got.Cov[0], got.CovSlope[0], mean[0], cov[0]},
		[]float64{theta * (1 - e), e, theta * sigma * sigma * (1 - e) * (1 - e) / (2 * kappa), sigma * sigma * (e - e*e) / kappa, theta, theta * sigma * sigma / (2 * kappa)}, 1e-15)
}

// tangled has a repeated eigenvalue, correlated shocks and a variance that depends on the state.
var tangled = core.Dynamics{Drift: []float64{0.02, -0.01, 0}, Reversion: core.Matrix{{0.4, 0, 0}, {0.3, 0.6, -0.6}, {-0.2, 0, 0.6}},
	Volatility:   core.Matrix{{0.1, 0, 0}, {-0.05, 0.01, 0}, {0.02, 0.004, 0.02}},
	VarianceBase: []float64{0, 1, 1}, VarianceSlope: core.Matrix{{1, 0, 0}, {30, 0, 0}, {5, 0, 0}}}

// byPeriods carries the moments forward one Euler step at a time, which is the discrete model.
func byPeriods(d *core.Dynamics, state []float64, period float64, count int) (mean, cov []float64) {
	f := floats.ScaleTo(make([]float64, 9), -period, d.Reversion.Flat())
	f[0], f[4], f[8] = f[0]+1, f[4]+1, f[8]+1
	mean, cov = state, make([]float64, 9)
	work, variances := make([]float64, 9), make([]float64, 3)
	for range count {
		small.Mul(work, f, cov, 3)
		small.MulT(cov, work, f, 3)
		d.Variances(variances, mean)
		for i := range cov {
			for shock, v := range variances {
				cov[i] += period * v * d.Volatility[i/3][shock] * d.Volatility[i%3][shock]
			}
		}
		for _, jump := range d.Jumps {
			cov[4*jump.State] += jump.Probability(period) * jump.SD * jump.SD
		}
		mean = core.MatrixOf(3, 3, f).Apply(mean)
		floats.AddScaled(mean, period, d.Drift)
	}
	return mean, cov
}

func TestMomentsMatchTheirRecursion(t *testing.T) {
	state, jumping := []float64{0.03, 0.01, -0.02}, tangled
	jumping.Jumps = []core.Jump{{State: 2, Rate: 4, SD: 0.01}}
	for _, c := range []struct {
		dynamics            *core.Dynamics
		period, fine, close float64
	}{{&jumping, 1.0 / 12, 1.0 / 12, 1e-15}, {&tangled, 0, 1e-5, 2e-7}} {
		step := testkit.Must(Transition(c.dynamics, c.period, 1.75))
		small.AddApply(step.Intercept, step.Matrix, state)
		small.AddApplyT(step.Cov, step.CovSlope, state)
		mean, cov := byPeriods(c.dynamics, state, c.fine, core.Periods(1.75, c.fine))
		testkit.Near(t, "mean", step.Intercept, mean, c.close)
		testkit.Near(t, "covariance", step.Cov, cov, c.close/50)

		far := testkit.Must(Transition(c.dynamics, c.period, 200))
		mean, cov, _ = Stationary(nil, &core.Spec{Period: c.period, P: *c.dynamics})
		testkit.Near(t, "stationary", append(mean, cov...), append(far.Intercept, far.Cov...), 1e-13)
	}
}

func TestExplosiveDynamicsAreNotStationary(t *testing.T) {
	for period, reversion := range map[float64]core.Matrix{0: {{0.1, 1}, {1, 0.1}}, 1: {{2.5, 0}, {0, 0.1}}, 0.5: {{0, 0}, {0, 1}}} {
		spec := &core.Spec{Period: period, P: core.Dynamics{Drift: []float64{0, 0}, Reversion: reversion, Volatility: core.Diagonal(0.01, 0.01)}}
		if _, _, err := Stationary(nil, spec); !errors.Is(err, core.ErrInvalid) {
			t.Errorf("%v: got %v, want a rejection", reversion, err)
		}
	}
}
