package vasicek

import (
	"fmt"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/plugins/internal/factor"
)

// shifted has factors that start at zero and revert to it, around a market curve: Hull and White's
// model with one, and G2++ with two. The parameters are each factor's kappa and sigma, then rho12.
type shifted struct{ n int }

func shiftedVariants() []core.Variant {
	variant := func(name, summary string, n int) core.Variant {
		return core.Variant{Name: name, Summary: summary, New: func(core.Options) (core.Model, error) { return shifted{n}, nil }}
	}
	return []core.Variant{
		variant("hull-white", "Hull-White: one Gaussian factor around a market curve, for options", 1),
		variant("g2", "G2++: two correlated Gaussian factors around a market curve, for options", 2),
	}
}

func (m shifted) Describe() core.Description {
	d := core.Description{NeedsCurve: true, States: factor.States(m.n, "a part of the short rate's deviation from the curve", false)}
	for i, speed := range []float64{0.05, 0.5}[:m.n] {
		number := ""
		if m.n > 1 {
			number = fmt.Sprint(i + 1)
		}
		d.Params = append(d.Params,
			core.Param{Name: "kappa" + number, Meaning: "speed of mean reversion under Q, of any sign", Default: speed, Scale: 0.1},
			core.Param{Name: "sigma" + number, Meaning: "volatility", Domain: core.Positive, Default: 0.01})
	}
	d.Params = append(d.Params, factor.Correlations(m.n).Params(false)...)
	return d
}

// Starts has slow and fast pairs of speeds. Humped volatilities need a negative correlation.
func (m shifted) Starts(data core.Summary) (starts [][]float64, err error) {
	_, _, volatility := factor.Typical(data)
	if m.n == 1 {
		return [][]float64{{0.02, volatility}, {0.3, 2 * volatility}}, nil
	}
	for _, speeds := range factor.Speeds(m.n) {
		starts = append(starts, []float64{speeds[0], 1.5 * volatility, speeds[1], 1.5 * volatility, -0.8})
	}
	return append(starts, []float64{0.02, volatility, 0.5, volatility, 0.3}), nil
}

func (m shifted) Specify(params []float64) (core.Spec, error) {
	speeds, sigma := make([]float64, m.n), make([]float64, m.n)
	for i := range m.n {
		speeds[i], sigma[i] = params[2*i], params[2*i+1]
	}
	volatility, err := factor.Correlations(m.n).Volatility(sigma, params[2*m.n:])
	q := core.Dynamics{Drift: make([]float64, m.n), Reversion: core.Diagonal(speeds...), Volatility: volatility}
	return core.Spec{P: q, Q: q, Rate: core.ShortRate{Linear: factor.Ones(m.n)}}, err
}

// Normalize orders the factors by rising speed.
func (m shifted) Normalize(params []float64) ([]float64, error) {
	if m.n == 2 && params[0] > params[2] {
		return slices.Concat(params[2:4], params[:2], params[4:]), nil
	}
	return params, nil
}
