package portfolio

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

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
	pairs                int // of dates that it rests on
	// The mean of the complete curves, and a factor of their covariance. They hold all that the sum of
	// squared errors depends on.
	mean   []float64
	spread *mat.Dense
	dates  int

	known sync.Map // Specs by their parameters, since most steps of a climb move only the shocks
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
		} else if starts, err = c.closest(ctx, starts, 2); err != nil {
			return nil, 0, err
		}
		if params, err = c.search(ctx, space, starts); err != nil {
			return nil, 0, err
		}
	}
	params, shocks, err := c.refine(ctx, space, params)
	if err != nil {
		return nil, 0, err
	}
	spec, toState, gaps, err := c.price(ctx, params, shocks)
	if err != nil {
		return nil, 0, err
	}
	spec.P = c.physical(spec.Period, toState, shocks)
	params, _, err = m.match(ctx, params, rest, physicalNumbers, spec)
	return params, c.errorSize(gaps), err
}

// errorSize is the errors' standard deviation that some gaps imply, kept off zero.
func (c *canonical) errorSize(gaps []float64) float64 {
	return max(floats.Norm(gaps, 2)/math.Sqrt(float64(len(c.mean)-len(c.weights))), 1e-7)
}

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
	c.coefficients, c.shocks, c.pairs = coefficients, dense(cholesky(innovations.T())), len(now)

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

// closest picks the starts with the least errors. The cross-section seldom has a second minimum, and each
// climb costs many calls of the model.
func (c *canonical) closest(ctx context.Context, starts [][]float64, count int) ([][]float64, error) {
	sizes, order := make([]float64, len(starts)), make([]int, len(starts))
	for i, start := range starts {
		_, _, gaps, err := c.price(ctx, start, c.shocks)
		if optimize.IgnoreRejection(err) != nil {
			return nil, err
		}
		if sizes[i] = c.errorSize(gaps); err != nil {
			sizes[i] = math.Inf(1)
		}
	}
	floats.ArgsortStable(sizes, order)
	var picked [][]float64
	for _, i := range order[:min(count, len(order))] {
		picked = append(picked, starts[i])
	}
	return picked, nil
}

// search minimises the squared errors. They are scaled by the least that any loadings could leave, so
// that the objective moves about as the log-likelihood does.
func (c *canonical) search(ctx context.Context, space optimize.Space, starts [][]float64) ([]float64, error) {
	var unexplained mat.Dense
	weights := dense(c.weights)
	unexplained.Sub(c.spread, product(weights.T(), weights, c.spread))
	scale := math.Sqrt(float64(c.dates)) / c.errorSize(unexplained.RawMatrix().Data)
	optima, err := optimize.Maximize(ctx, optimize.Function{Space: space, Form: optimize.Residuals,
		Terms: func(ctx context.Context, params []float64) ([]float64, error) {
			_, _, gaps, err := c.price(ctx, params, c.shocks)
			return floats.ScaleTo(gaps, scale, gaps), err
		}}, starts, optimize.Settings{Gain: 0.01, Polished: 1})
	if err != nil {
		return nil, err
	}
	return optima[0].At.X, nil
}

// refine frees the portfolios' shocks too, which move the yields through convexity, and climbs to the
// top of the whole likelihood. The size of the errors is held in each round.
func (c *canonical) refine(ctx context.Context, space optimize.Space, params []float64) (_ []float64, shocks *mat.Dense, err error) {
	own, k := len(params), len(c.weights)
	x, space := append(slices.Clone(params), make([]float64, k*(k+1)/2)...), slices.Clone(space)
	for i := own; i < len(x); i++ {
		space = append(space, optimize.Axis{Name: "the shocks", Entries: []int{i}, Scale: 0.1})
	}
	var size float64
	f := optimize.Function{Space: space, Form: optimize.Residuals, Terms: func(ctx context.Context, x []float64) ([]float64, error) {
		shocks, costs := c.adjusted(x[own:])
		_, _, gaps, err := c.price(ctx, x[:own], shocks)
		return append(floats.ScaleTo(gaps, math.Sqrt(float64(c.dates))/size, gaps), costs...), err
	}}
	for range 8 {
		shocks, _ = c.adjusted(x[own:])
		_, _, gaps, err := c.price(ctx, x[:own], shocks)
		if err != nil {
			return nil, nil, err
		}
		if before := size; math.Abs(c.errorSize(gaps)-before) < 1e-5*before {
			break
		}
		size = c.errorSize(gaps)
		top, err := f.Climb(ctx, x, optimize.Goal{Level: optimize.Central, Gain: 1e-7, Iterations: 40})
		if err != nil {
			return nil, nil, err
		}
		x = top.At.X
	}
	shocks, _ = c.adjusted(x[own:])
	return x[:own], shocks, nil
}

// adjusted divides the least-squares shocks by a lower triangular matrix in the portfolios' block, given
// by rows with the logarithms of its diagonal. Half the costs' squares add up to the log-likelihood that
// the autoregression loses by it.
func (c *canonical) adjusted(entries []float64) (shocks *mat.Dense, costs []float64) {
	n, _ := c.shocks.Dims()
	divisor := mat.NewTriDense(n, mat.Lower, nil)
	divisor.Copy(identity(n))
	for i := range c.weights {
		for j := range i + 1 {
			entry, cost := entries[len(costs)], entries[len(costs)]
			if i == j {
				entry, cost = math.Exp(entry), math.Copysign(math.Sqrt(max(0, math.Expm1(2*entry)-2*entry)), entry)
			}
			divisor.SetTri(i, j, entry)
			costs = append(costs, math.Sqrt(float64(c.pairs))*cost)
		}
	}
	var inverse mat.TriDense
	_ = inverse.InverseTri(divisor) // its diagonal is positive
	return product(c.shocks, &inverse), costs
}

func (c *canonical) spec(ctx context.Context, params []float64) (core.Spec, error) {
	key := fmt.Sprintf("%x", params)
	if spec, ok := c.known.Load(key); ok {
		return spec.(core.Spec), nil
	}
	specs, err := c.specs(ctx, params)
	if err != nil {
		return core.Spec{}, err
	}
	c.known.Store(key, specs[0])
	return specs[0], nil
}

// price takes the given shocks of the observations in place of those of params. The squares of the gaps
// add up to a date's mean sum of squared errors.
func (c *canonical) price(ctx context.Context, params []float64, shocks *mat.Dense) (_ *core.Spec, toState *rotation, gaps []float64, err error) {
	spec, err := c.spec(ctx, params)
	if err != nil {
		return nil, nil, nil, err
	}
	var loadings *core.Loadings
	// The slopes do not depend on the shocks, and give the rotation that the intercepts need.
	for pass := range 2 {
		if loadings, err = pricing.Loadings(&spec, c.panel.Maturities); err == nil {
			toState, err = c.exactRotation(loadings.Intercept, loadings.Slope)
		}
		if err != nil {
			return nil, nil, nil, err
		}
		if pass == 0 {
			volatility := product(dense(toState.matrix), shocks)
			volatility.Scale(1/math.Sqrt(spec.Period), volatility)
			spec.Q.Volatility, spec.Q.VarianceBase = rows(volatility), nil
		}
	}
	k, slope := len(c.weights), dense(loadings.Slope)
	fitted := product(slope, dense(toState.matrix).Slice(0, len(toState.matrix), 0, k), dense(c.weights))
	var errors mat.Dense
	errors.Augment(mat.NewVecDense(len(c.mean), floats.SubTo(make([]float64, len(c.mean)), c.mean, loadings.Intercept)), c.spread)
	errors.Sub(&errors, product(fitted, &errors))
	return &spec, toState, errors.RawMatrix().Data, nil
}

// physical is the autoregression of the observations, as dynamics of the state.
func (c *canonical) physical(period float64, toState *rotation, shocks *mat.Dense) core.Dynamics {
	n, u := len(toState.matrix), dense(toState.matrix)
	var inverse mat.Dense
	_ = inverse.Inverse(u) // u is itself an inverse
	transition := product(u, c.coefficients.Slice(1, 1+n, 0, n).T(), &inverse)
	intercept := make([]float64, n)
	toState.apply(intercept, c.coefficients.RawRowView(0))
	floats.Sub(intercept, rows(transition).Apply(toState.offset))
	return dynamics(period, intercept, transition, product(u, shocks))
}
