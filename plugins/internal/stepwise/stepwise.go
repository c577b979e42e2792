// Package stepwise holds the discrete models of independent autoregressive factors: Jakas's (2012),
// whose factors are observed, and their one-factor latent case, from Appendix C of Bolder (2001).
package stepwise

import (
	"fmt"
	"math"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/plugins/internal/factor"
)

// Factor moves, each period, by Phi·(Mean − x) + Sigma·√v·ε, where v = Base + Slope·x. Under Q its
// drift is less by Sigma·Lambda·v.
type Factor struct{ Phi, Mean, Sigma, Lambda, Base, Slope float64 }

// Spec gives the dynamics of independent factors; the caller adds the short rate.
func Spec(period float64, factors []Factor, gaussian bool) core.Spec {
	n, root := len(factors), math.Sqrt(period)
	p := core.Dynamics{Drift: make([]float64, n), Reversion: core.NewMatrix(n, n), Volatility: core.NewMatrix(n, n)}
	if !gaussian {
		p.VarianceBase, p.VarianceSlope = make([]float64, n), core.NewMatrix(n, n)
	}
	spec := core.Spec{Period: period, P: p, Q: p, RiskPrice: make([]float64, n)}
	spec.Q.Drift, spec.Q.Reversion = make([]float64, n), core.NewMatrix(n, n)
	for i, f := range factors {
		p.Drift[i], p.Reversion[i][i], p.Volatility[i][i] = f.Phi*f.Mean/period, f.Phi/period, f.Sigma/root
		premium := f.Sigma * f.Lambda / period
		spec.Q.Drift[i], spec.Q.Reversion[i][i], spec.RiskPrice[i] = p.Drift[i]-premium*f.Base, p.Reversion[i][i]+premium*f.Slope, f.Lambda/root
		if !gaussian {
			p.VarianceBase[i], p.VarianceSlope[i][i] = f.Base, f.Slope
		}
	}
	return spec
}

// Params describes phi, mean, sigma and lambda of factor i, counted from 1.
func Params(i int, root bool) []core.Param {
	params := []core.Param{
		{Name: fmt.Sprint("phi", i), Meaning: "share of the gap to the mean closed each period", Domain: core.Positive, Default: 0.02},
		{Name: fmt.Sprint("mean", i), Meaning: "long-run mean", Default: 0.04},
		{Name: fmt.Sprint("sigma", i), Meaning: "volatility a period", Domain: core.Positive, Default: 0.003},
		{Name: fmt.Sprint("lambda", i), Meaning: "market price of risk", Default: -0.05, Scale: 0.2},
	}
	if root {
		params[1].Domain, params[2].Default, params[3].Default, params[3].Scale = core.Positive, 0.015, -0.25, 1
	}
	return params
}

// Latent is the variant whose one factor is the short rate, with square-root or constant volatility.
func Latent(root bool) core.Variant {
	return core.Variant{Name: "discrete", Summary: "the one-factor model in discrete time", Options: []core.Option{factor.PeriodOption(12)},
		New: func(o core.Options) (core.Model, error) {
			period, err := factor.Period(o)
			return latent{root, period}, err
		}}
}

type latent struct {
	root   bool
	period float64
}

func (m latent) Describe() core.Description {
	return core.Description{Params: Params(1, m.root), States: factor.States(1, "the short rate", m.root)}
}

func (m latent) Starts(data core.Summary) (starts [][]float64, err error) {
	level, _, volatility := factor.Typical(data)
	if m.root {
		level = max(level, 0.005)
		volatility /= math.Sqrt(level)
	}
	for _, speed := range []float64{0.03, 0.15, 0.6} {
		starts = append(starts, []float64{speed * m.period, level, volatility * math.Sqrt(m.period), 0})
	}
	return starts, nil
}

func (m latent) Specify(params []float64) (core.Spec, error) {
	f := Factor{Phi: params[0], Mean: params[1], Sigma: params[2], Lambda: params[3], Base: 1}
	if m.root {
		f.Base, f.Slope = 0, 1
	}
	spec := Spec(m.period, []Factor{f}, !m.root)
	spec.Rate.Linear = []float64{1}
	return spec, nil
}
