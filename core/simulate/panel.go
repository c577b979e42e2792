package simulate

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/statespace"
	"github.com/tenor-rates/tenor/core/linalg"
	"github.com/tenor-rates/tenor/core/pricing"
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
	// These are nil for independent errors; see [ErrorLaw].
	decays    []float64
	errorRoot core.Matrix
}

// NewPanelSource prepares to draw panels. noise holds each maturity's error standard deviation,
// which a model with errors of its own ignores.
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
	exact := core.MatrixOf(len(states), len(panel.Maturities), panel.Yields.Flat())
	s.addErrors(rng, panel, states)
	return panel, states, s.confineErrors(panel.Yields, exact)
}

// addErrors adds the yields' errors and the model's other series, with the gaps of the given panel.
func (s *PanelSource) addErrors(rng *rand.Rand, panel *core.Panel, states core.Matrix) {
	spec := &s.eval.Spec
	variances := core.NewMatrix(len(states), spec.P.Shocks())
	errs := make([]float64, len(panel.Maturities))
	for t, row := range panel.Yields {
		s.nextErrors(rng, errs, t)
		spec.P.Variances(variances[t], states[t])
		for i := range row {
			size := s.noise[i]
			if spec.YieldNoise != nil {
				size = spec.YieldNoise.Size(variances[t], variances[max(0, t-1)])
			}
			if row[i] += size * errs[i]; math.IsNaN(s.like.Yields[t][i]) {
				row[i] = math.NaN()
			}
		}
	}
	for _, o := range statespace.Observations(s.model.Describe(), spec) {
		values, like := slices.Repeat([]float64{math.NaN()}, len(states)), core.SeriesValues(s.like.Series, o.Series)
		for t, state := range states[:max(0, len(states)-o.Lead)] {
			if like == nil || !math.IsNaN(like[t+o.Lead]) {
				values[t+o.Lead] = o.Intercept + floats.Dot(o.Loading, state) + o.Noise.Size(variances[t], variances[max(0, t-1)])*rng.NormFloat64()
			}
		}
		panel.Series = append(panel.Series, core.Series{Name: o.Series, Values: values})
	}
	// A model with observed factors is estimated from a short rate that its Spec does not mention.
	for _, role := range s.model.Describe().Series {
		if role.Name == core.ShortRateRole && core.SeriesValues(panel.Series, role.Name) == nil && spec.Rate.Linear != nil {
			values := states.Apply(spec.Rate.Linear)
			floats.AddConst(spec.Rate.Constant, values)
			for t := 0; spec.Rate.Floor != nil && t < len(values); t++ {
				values[t] = max(values[t], *spec.Rate.Floor)
			}
			panel.Series = append(panel.Series, core.Series{Name: role.Name, Values: floats.ScaleTo(values, 100, values)})
		}
	}
}

// Stationary draws a state with the stationary mean and covariance under P. The draw is exact for
// Gaussian states; square-root ones get a quadratic-exponential draw, which is close to their gamma law.
func Stationary(rng *rand.Rand, d core.Description, spec *core.Spec) ([]float64, error) {
	mean, cov, err := statespace.Stationary(d.States, spec)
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
