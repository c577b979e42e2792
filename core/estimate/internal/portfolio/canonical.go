package portfolio

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/optimize"
	"github.com/tenor-rates/tenor/core/pricing"
)

// canonical is the likelihood's split by Joslin, Singleton and Zhu (2011). Least squares gives the
// portfolios' dynamics under P, and all but gives their covariance. The cross-section gives the rest.
type canonical struct {
	Model
	*sample
	// The autoregression of the observations: a row of intercepts above the transposed transition, and a
	// factor of the innovations' covariance.
	coefficients, shocks *mat.Dense
	// The mean of the complete curves, and a factor of their covariance. They hold all that the sum of
	// squared errors depends on.
	mean   []float64
	spread *mat.Dense
	dates  int
}

// Approach returns parameters, and an error size, close to the highest maximum of the likelihood that
// the starts lead to. Only the starts' parameters of the pricing dynamics matter.
func (m Model) Approach(ctx context.Context, components *core.Components, panel *core.Panel, starts [][]float64, wide bool) (params []float64, noise float64, err error) {
	base, shifted, _, err := m.nudged(ctx, starts[0], m.Free)
	if err != nil {
		return nil, 0, err
	}
	c := &canonical{Model: m}
	if c.sample, err = (Filter{m.Desc, components}).sample(panel); err != nil {
		return nil, 0, err
	}
	if err := c.summarize(base.Period); err != nil {
		return nil, 0, err
	}
	var space optimize.Space
	var rest []int
	for k, i := range m.Free {
		if !m.Desc.Params[i].Physical && base.Q.Volatility.Equal(shifted[k].Q.Volatility) && !slices.Equal(pricingNumbers(&base), pricingNumbers(&shifted[k])) {
			space = append(space, optimize.ParamAxis(i, m.Desc.Params[i]))
		} else {
			rest = append(rest, i)
		}
	}
	if params = starts[0]; space != nil {
		if wide {
			starts = append(starts, space.Scatter(params, 24, 1.5)...)
		}
		if params, err = c.search(ctx, space, starts); err != nil {
			return nil, 0, err
		}
	}
	spec, toState, gaps, err := c.price(ctx, params)
	if err != nil {
		return nil, 0, err
	}
	spec.P = c.physical(spec.Period, toState)
	params, _, err = m.match(ctx, params, rest, physicalNumbers, spec)
	return params, floats.Norm(gaps, 2) / math.Sqrt(c.directions()), err
}

// directions counts those of a curve in which it has errors.
func (c *canonical) directions() float64 { return float64(len(c.mean) - len(c.weights)) }

func (c *canonical) summarize(period float64) error {
	var now, next, curves core.Matrix
	for _, t := range c.consecutive(period) {
		if now, next = append(now, c.observed[t]), append(next, c.observed[t+1]); complete(c.panel.Yields[t+1]) {
			curves = append(curves, c.panel.Yields[t+1])
		}
	}
	if c.dates = len(curves); c.dates+1 < LeastDates(c.Desc) {
		return tooFewDates(c.dates+1, c.Desc)
	}
	coefficients, innovations, err := regress(withConstant(dense(now)), dense(next))
	if err != nil {
		return err
	}
	innovations.Scale(1/math.Sqrt(float64(len(now))), innovations)
	c.coefficients, c.shocks = coefficients, dense(cholesky(innovations.T()))

	deviations := dense(curves)
	for i := range c.panel.Maturities {
		c.mean = append(c.mean, stat.Mean(mat.Col(nil, i, deviations), nil))
	}
	deviations.Apply(func(_, i int, y float64) float64 { return (y - c.mean[i]) / math.Sqrt(float64(c.dates)) }, deviations)
	// The singular values keep small directions that a Cholesky factor of the covariance would round away.
	var svd mat.SVD
	var directions mat.Dense
	if !svd.Factorize(deviations, mat.SVDThinV) {
		return core.Invalidf("the yields have no principal components; check the data's units")
	}
	svd.VTo(&directions)
	sizes := svd.Values(nil)
	c.spread = product(&directions, mat.NewDiagDense(len(sizes), sizes))
	return nil
}

// search minimises the squared errors. They are scaled by the least that any loadings could leave, so
// that the objective moves about as the log-likelihood does.
func (c *canonical) search(ctx context.Context, space optimize.Space, starts [][]float64) ([]float64, error) {
	var unexplained mat.Dense
	weights := dense(c.weights)
	unexplained.Sub(c.spread, product(weights.T(), weights, c.spread))
	scale := math.Sqrt(float64(c.dates)*c.directions()) / max(mat.Norm(&unexplained, 2), 1e-6)
	optima, err := optimize.Maximize(ctx, optimize.Function{Space: space, Form: optimize.Residuals,
		Terms: func(ctx context.Context, params []float64) ([]float64, error) {
			_, _, gaps, err := c.price(ctx, params)
			return floats.ScaleTo(gaps, scale, gaps), err
		}}, starts, optimize.Settings{Gain: 1e-5, Polished: 1})
	if err != nil {
		return nil, err
	}
	return optima[0].At.X, nil
}

// price takes the shocks of the autoregression in place of those of params. The squares of the gaps
// add up to a date's mean sum of squared errors.
func (c *canonical) price(ctx context.Context, params []float64) (spec *core.Spec, toState *rotation, gaps []float64, err error) {
	specs, err := c.specs(ctx, params)
	if err != nil {
		return nil, nil, nil, err
	}
	spec = &specs[0]
	var loadings *core.Loadings
	// The slopes do not depend on the shocks, and give the rotation that the intercepts need.
	for pass := range 2 {
		if loadings, err = pricing.Loadings(spec, c.panel.Maturities); err == nil {
			toState, err = c.exactRotation(loadings.Intercept, loadings.Slope)
		}
		if err != nil {
			return nil, nil, nil, err
		}
		if pass == 0 {
			shocks := product(dense(toState.matrix), c.shocks)
			shocks.Scale(1/math.Sqrt(spec.Period), shocks)
			spec.Q.Volatility, spec.Q.VarianceBase = rows(shocks), nil
		}
	}
	k, slope := len(c.weights), dense(loadings.Slope)
	fitted := product(slope, dense(toState.matrix).Slice(0, len(toState.matrix), 0, k), dense(c.weights))
	var errors mat.Dense
	errors.Augment(mat.NewVecDense(len(c.mean), floats.SubTo(make([]float64, len(c.mean)), c.mean, loadings.Intercept)), c.spread)
	errors.Sub(&errors, product(fitted, &errors))
	return spec, toState, errors.RawMatrix().Data, nil
}

// physical is the autoregression of the observations, as dynamics of the state.
func (c *canonical) physical(period float64, toState *rotation) core.Dynamics {
	n, u := len(toState.matrix), dense(toState.matrix)
	var inverse mat.Dense
	_ = inverse.Inverse(u) // u is itself an inverse
	transition := product(u, c.coefficients.Slice(1, 1+n, 0, n).T(), &inverse)
	intercept := make([]float64, n)
	toState.apply(intercept, c.coefficients.RawRowView(0))
	floats.Sub(intercept, rows(transition).Apply(toState.offset))
	return dynamics(period, intercept, transition, product(u, c.shocks))
}
