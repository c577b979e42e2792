package portfolio

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/core"
)

// Regress estimates a model by the regressions of Adrian, Crump and Moench (2013). The components'
// means over the panel must be zero.
func (m Model) Regress(ctx context.Context, c *core.Components, panel *core.Panel) ([]float64, error) {
	params := m.Desc.Defaults()
	specs, err := m.specs(ctx, params)
	if err != nil {
		return nil, err
	}
	target, err := regressReturns(m.Desc, specs[0].Period, c, panel)
	if err != nil {
		return nil, err
	}
	params, equal, err := m.match(ctx, params, m.Free, allNumbers, target)
	if err == nil && !equal {
		err = core.Faultf("no parameters give the dynamics that the regressions find; with Portfolios.Returns, the transition under P, " +
			"the intercept and transition under Q, the shocks' covariance and the short rate must all be free")
	}
	return params, err
}

// history is what the regressions take, a row for each date that has it all.
type history struct {
	now, next, returns core.Matrix // over pairs of dates a period apart
	states, shortRate  core.Matrix // over all dates
}

func gather(d core.Description, period float64, c *core.Components, panel *core.Panel) (*history, error) {
	s, err := Filter{d, c}.sample(panel)
	if err != nil {
		return nil, err
	}
	needed := []float64{period}
	for _, m := range d.Portfolios.Returns {
		needed = append(needed, m, m-period)
	}
	places := make([]int, len(needed))
	for i, m := range needed {
		if places[i] = core.FindMaturity(panel.Maturities, m); places[i] < 0 {
			return nil, core.Invalidf("the regressions need the %s yield, which the panel lacks; interpolate the maturities that the model declares", core.MaturityLabel(m))
		}
	}
	var h history
	for t, state := range s.observed {
		if rate := panel.Yields[t][places[0]]; state != nil {
			if floats.Sub(state, c.Mean); !math.IsNaN(rate) {
				h.states, h.shortRate = append(h.states, state), append(h.shortRate, []float64{rate})
			}
		}
	}
	for _, t := range s.consecutive(period) {
		now, next := panel.Yields[t], panel.Yields[t+1]
		returns := make([]float64, len(d.Portfolios.Returns))
		for i, m := range d.Portfolios.Returns {
			returns[i] = m*now[places[1+2*i]] - (m-period)*next[places[2+2*i]] - period*now[places[0]]
		}
		if complete(returns) {
			h.now, h.next, h.returns = append(h.now, s.observed[t]), append(h.next, s.observed[t+1]), append(h.returns, returns)
		}
	}
	if len(h.now)+1 < LeastDates(d) {
		return nil, tooFewDates(len(h.now)+1, d)
	}
	return &h, nil
}

func regressReturns(d core.Description, period float64, c *core.Components, panel *core.Panel) (*core.Spec, error) {
	h, err := gather(d, period, c, panel)
	if err != nil {
		return nil, err
	}
	n, now := len(d.States), dense(h.now)
	phi, innovations, err := regress(now, dense(h.next))
	if err != nil {
		return nil, err
	}
	var cov mat.SymDense
	stat.CovarianceMatrix(&cov, innovations, nil)
	var root mat.Cholesky
	if !root.Factorize(&cov) {
		return nil, core.Invalidf("some combination of the factors has no random part; use fewer factors")
	}
	prices, variance, err := pricesOfRisk(now, innovations, &cov, dense(h.returns))
	if err != nil {
		return nil, err
	}
	delta, _, err := regress(withConstant(dense(h.states)), dense(h.shortRate))
	if err != nil {
		return nil, err
	}
	var phiQ mat.Dense
	phiQ.Sub(phi.T(), prices.Slice(0, n, 1, n+1))
	muQ, rate, shocks := mat.Col(nil, 0, prices), mat.Col(nil, 0, delta), root.RawU().T()
	// The returns' errors add half their variance to each period's log price, as a lower short rate does.
	return &core.Spec{Period: period, Rate: core.ShortRate{Constant: rate[0] - variance/2/period, Linear: rate[1:]},
		P: dynamics(period, make([]float64, n), phi.T(), shocks), Q: dynamics(period, floats.ScaleTo(muQ, -1, muQ), &phiQ, shocks)}, nil
}

// pricesOfRisk gives [λ0, λ1], and the pooled variance of the returns' errors.
func pricesOfRisk(states, innovations *mat.Dense, cov mat.Matrix, returns *mat.Dense) (prices *mat.Dense, variance float64, err error) {
	_, n := states.Dims()
	_, bonds := returns.Dims()
	if bonds < n {
		return nil, 0, core.Faultf("the returns of %d bonds cannot price %d factors; list more in Portfolios.Returns", bonds, n)
	}
	coefficients, residuals, err := regress(withConstant(states, innovations), returns)
	if err != nil {
		return nil, 0, err
	}
	beta := coefficients.Slice(1+n, 1+2*n, 0, bonds).T()
	variance = stat.PopVariance(residuals.RawMatrix().Data, nil)
	_, predictors, err := regress(innovations, withConstant(states))
	if err != nil {
		return nil, 0, err
	}
	convexity := product(beta, cov, beta.T())
	var adjusted mat.Dense
	adjusted.Apply(func(_, bond int, rx float64) float64 { return rx + (convexity.At(bond, bond)+variance)/2 }, returns)
	expected, _, err := regress(predictors, &adjusted)
	if err != nil {
		return nil, 0, err
	}
	prices, _, err = regress(beta, expected.T())
	return prices, variance, err
}
