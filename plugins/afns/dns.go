package afns

import (
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/plugins/internal/autoregression"
	"github.com/tenor-rates/tenor/plugins/internal/factor"
)

// dynamic is the dynamic Nelson-Siegel model of Diebold, Rudebusch and Aruoba (2006), with yields only.
type dynamic struct{ period float64 }

func dynamicVariant() core.Variant {
	return core.Variant{Name: "dns", Summary: "dynamic Nelson-Siegel: a VAR(1) in level, slope and curvature, not free of arbitrage",
		Options: []core.Option{factor.PeriodOption(12)},
		New: func(o core.Options) (core.Model, error) {
			period, err := factor.Period(o)
			return dynamic{period}, err
		}}
}

func (m dynamic) Describe() core.Description {
	return core.Description{Params: m.params(0.7, 0.06, -0.02, 0.01), AllowsArbitrage: true,
		States: []core.State{{Name: "x1", Meaning: "level"}, {Name: "x2", Meaning: "slope"}, {Name: "x3", Meaning: "curvature"}}}
}

// params describes the parameters, with defaults of independent factors.
func (m dynamic) params(lambda, level, slope, volatility float64) []core.Param {
	size := volatility * math.Sqrt(m.period)
	phi := core.Diagonal(math.Exp(-0.1*m.period), math.Exp(-0.4*m.period), math.Exp(-m.period))
	return slices.Concat(
		[]core.Param{{Name: "lambda", Meaning: "decay of the loadings, a year", Domain: core.Positive, Default: lambda}},
		autoregression.Vector(core.Param{Name: "theta", Meaning: "long-run mean", Scale: 0.03, Physical: true}, []float64{level, slope, 0}),
		autoregression.Transition(core.Param{Name: "phi", Meaning: "transition over a period", Scale: m.period / 2, Physical: true}, phi, factor.Ones(3)),
		autoregression.Shocks(core.Diagonal(0.8*size, 1.2*size, 2.5*size), true))
}

func (m dynamic) Starts(data core.Summary) (starts [][]float64, err error) {
	short, long, volatility := factor.Typical(data)
	for _, share := range []float64{0.6, 1.5} {
		// The curvature loading peaks at 1.79/lambda, which should lie well inside the maturities.
		lambda := share * 1.79 / math.Sqrt(data.Maturities[len(data.Maturities)-1])
		starts = append(starts, core.Description{Params: m.params(lambda, long, short-long, volatility)}.Defaults())
	}
	return starts, nil
}

// Specify gives Q no shocks, so that the yields have Nelson and Siegel's shape and no convexity term.
func (m dynamic) Specify(params []float64) (core.Spec, error) {
	r := autoregression.Reader(params)
	lambda, theta, phi := r.Number(), r.Vector(3), r.Square(3)
	p := autoregression.Dynamics(m.period, nil, phi, r.Lower(3))
	p.Drift = p.Reversion.Apply(theta)
	x := lambda * m.period
	decay := math.Exp(-x)
	q := autoregression.Dynamics(m.period, nil, core.Matrix{{1, 0, 0}, {0, decay, x * decay}, {0, 0, decay}}, core.NewMatrix(3, 3))
	return core.Spec{Period: m.period, P: p, Q: q, Rate: core.ShortRate{Linear: nelsonSiegel(x)}}, nil
}

// Loadings are Nelson and Siegel's, at any maturity and not only at whole periods.
func (dynamic) Loadings(params, maturities []float64) core.Loadings {
	l := core.Loadings{Intercept: make([]float64, len(maturities))}
	for _, tau := range maturities {
		l.Slope = append(l.Slope, nelsonSiegel(params[0]*tau))
	}
	return l
}

// nelsonSiegel gives the three loadings at x = lambda·maturity.
func nelsonSiegel(x float64) []float64 {
	slope := factor.Phi1(x)
	return []float64{1, slope, slope - math.Exp(-x)}
}
