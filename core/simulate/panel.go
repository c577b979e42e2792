package simulate

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/linalg"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/statespace"
)

// PanelSource draws panels of noisy yields under P, with the dates, maturities and gaps of a given
// panel. It is safe for concurrent use.
type PanelSource struct {
	model    core.Model
	eval     core.Evaluation
	noise    []float64
	like     *core.Panel
	settings pricing.Settings
	scheme   *Scheme
}

// NewPanelSource prepares to draw panels. noise holds each maturity's error standard deviation.
func NewPanelSource(ctx context.Context, model core.Model, params, noise []float64, like *core.Panel, settings pricing.Settings) (*PanelSource, error) {
	if err := like.Validate(); err != nil {
		return nil, err
	}
	if len(noise) != len(like.Maturities) {
		return nil, core.Invalidf("got %d error sizes for %d maturities", len(noise), len(like.Maturities))
	}
	s := &PanelSource{model: model, noise: noise, like: like, settings: settings}
	var err error
	if s.eval, err = core.Admit(ctx, model, params, like.Maturities); err != nil {
		return nil, err
	}
	times := make([]float64, len(like.Dates))
	for t, step := range like.Steps {
		times[t+1] = times[t] + max(s.eval.Spec.Term(step), s.eval.Spec.Period)
	}
	s.scheme, err = NewScheme(model, &s.eval, P, times, false)
	return s, err
}

// Draw returns a panel and its true states. A nil start is drawn from the stationary distribution.
func (s *PanelSource) Draw(ctx context.Context, rng *rand.Rand, start []float64) (panel *core.Panel, states core.Matrix, err error) {
	if start == nil {
		if start, err = Stationary(rng, s.model.Describe(), &s.eval.Spec); err != nil {
			return nil, nil, err
		}
	}
	w := s.scheme.Start(rng, start, 1)
	states = core.NewMatrix(len(s.like.Dates), len(start))
	for _, state := range states {
		if err := w.Advance(); err != nil {
			return nil, nil, err
		}
		for i := range state {
			state[i] = w.x[i][0]
		}
	}
	curve, err := pricing.New(ctx, s.model, &s.eval, s.like.Maturities, states, s.settings)
	if err != nil {
		return nil, nil, err
	}
	panel = &core.Panel{Dates: s.like.Dates, Maturities: s.like.Maturities, Steps: s.like.Steps}
	if panel.Yields, err = curve.Yields(states); err != nil {
		return nil, nil, err
	}
	for t, row := range panel.Yields {
		for i := range row {
			if row[i] += s.noise[i] * rng.NormFloat64(); math.IsNaN(s.like.Yields[t][i]) {
				row[i] = math.NaN()
			}
		}
	}
	return panel, states, nil
}

// Stationary draws a state with the stationary mean and covariance under P. The draw is exact for
// Gaussian states; square-root ones get a quadratic-exponential draw, which is close to their gamma law.
func Stationary(rng *rand.Rand, d core.Description, spec *core.Spec) ([]float64, error) {
	mean, cov, err := statespace.Stationary(spec)
	if err != nil {
		return nil, err
	}
	n := len(mean)
	linalg.Cholesky(cov, cov, n)
	for k, state := range d.States {
		size, shock := cov[k*n+k], rng.NormFloat64()
		if state.NonNegative && size > 0 {
			shock = (quadraticExponential(mean[k], size*size, shock) - mean[k]) / size
		}
		for i := k; i < n; i++ {
			mean[i] += cov[i*n+k] * shock
		}
		if state.NonNegative {
			mean[k] = max(mean[k], 0)
		}
	}
	return mean, nil
}
