package black

import (
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/plugins/internal/autoregression"
	"github.com/tenor-rates/tenor/plugins/internal/factor"
)

// wuXia is the model of Wu and Xia (2016), "Measuring the Macroeconomic Impact of Monetary Policy at the
// Zero Lower Bound". Their rates are in percent and ours in decimals.
type wuXia struct {
	maturities []float64
	freeBound  bool
}

func wuXiaVariant() core.Variant {
	return core.Variant{Name: "wu-xia", Summary: "Wu and Xia's monthly shadow-rate model, fitted to forward rates",
		Options: []core.Option{
			{Name: "longest", Meaning: "start of the last forward rate, in years", Default: 10.0},
			{Name: "free_bound", Meaning: "estimate the lower bound, which is otherwise held", Default: false}},
		New: func(o core.Options) (core.Model, error) {
			longest := o.Number("longest")
			if longest < 2 || longest > 50 || longest != math.Floor(longest) {
				return nil, core.Invalidf("option longest = %g must be a whole number from 2 to 50", longest)
			}
			shorter := slices.DeleteFunc([]float64{0.25, 0.5, 1, 2, 5, 7, 10}, func(m float64) bool { return m >= longest })
			return wuXia{append(shorter, longest), o.Bool("free_bound")}, nil
		}}
}

// Describe has the estimates of the paper's Table 1 as its defaults.
func (m wuXia) Describe() core.Description {
	return core.Description{Data: core.DataForm{Monthly: true, Maturities: m.maturities, Forwards: true}, CommonNoise: true,
		States: factor.States(3, "a shadow factor", false), ApproximationBP: 5,
		Params: m.params(0.13375, 0.9978, 0.9502, 0.0025, []float64{-0.003035, -0.002381, 0.000253},
			core.Matrix{{0.9638, -0.0026, 0.3445}, {-0.0226, 0.9420, 1.0152}, {0.0033, 0.0028, 0.8869}},
			core.Matrix{{0.004160}, {-0.003999, 0.002445}, {-0.000110, 0.000033, 0.000390}})}
}

func (m wuXia) params(delta0, rootQ1, rootQ2, bound float64, mu []float64, rho, sigma core.Matrix) []core.Param {
	return slices.Concat([]core.Param{
		{Name: "delta0", Meaning: "long-run shadow rate under Q", Default: delta0, Scale: 0.05},
		{Name: "rhoq1", Meaning: "monthly root under Q of the first factor", Domain: core.Correlation, Default: rootQ1},
		{Name: "rhoq2", Meaning: "repeated monthly root under Q of the others", Domain: core.Correlation, Default: rootQ2},
		{Name: "bound", Meaning: "lower bound of the short rate", Default: bound, Scale: 0.002, Held: !m.freeBound}},
		autoregression.Vector(core.Param{Name: "mu", Meaning: "monthly intercept under P", Scale: 0.002, Physical: true}, mu),
		autoregression.Transition(core.Param{Name: "rho", Meaning: "monthly transition under P", Scale: 0.05, Physical: true}, rho, []float64{12, 12, 1}),
		autoregression.Shocks(sigma, false))
}

// Starts proposes independent factors at the data's level and volatility, and the paper's estimates.
func (m wuXia) Starts(data core.Summary) (starts [][]float64, err error) {
	short, long, volatility := factor.Typical(data)
	bound, size := 0.0025, volatility*math.Sqrt(core.Month)
	if m.freeBound {
		bound = min(bound, slices.Min(data.Min))
	}
	for _, roots := range [][2]float64{{0.998, 0.96}, {0.995, 0.92}} {
		const lift = 0.04 // of the long-run rate under Q, which offsets convexity
		starts = append(starts, core.Description{Params: m.params(long+lift, roots[0], roots[1], bound,
			[]float64{-0.01 * lift, 0.03 * (short - long), 0}, core.Diagonal(0.99, 0.97, 0.92),
			core.Matrix{{size}, {-0.8 * size, 0.7 * size}, {0, 0, size / 9}})}.Defaults())
	}
	published := m.Describe().Defaults()
	published[3] = bound
	return append(starts, published), nil
}

func (wuXia) Specify(params []float64) (core.Spec, error) {
	r := autoregression.Reader(params)
	delta0, first, second, bound := r.Number(), r.Number(), r.Number(), r.Number()
	mu, rho, sigma := r.Vector(3), r.Square(3), r.Lower(3)
	return core.Spec{Period: core.Month, Rate: core.ShortRate{Constant: delta0, Linear: []float64{1, 1, 0}, Floor: &bound},
		P: autoregression.Dynamics(core.Month, mu, rho, sigma),
		Q: autoregression.Dynamics(core.Month, nil, core.Matrix{{first, 0, 0}, {0, second, 1}, {0, 0, second}}, sigma),
		// The paper does not give its first prediction; this one reproduces its likelihoods.
		First: &core.Normal{Mean: make([]float64, 3), Cov: core.Diagonal(0.01, 0.01, 0.01/144)}}, nil
}
