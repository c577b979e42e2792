package gaussian

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/plugins/internal/autoregression"
	"github.com/tenor-rates/tenor/plugins/internal/factor"
)

// jsz is the canonical form of Joslin, Singleton and Zhu (2011), "A New Perspective on Gaussian Dynamic
// Term Structure Models", with the unspanned series of Joslin, Priebsch and Singleton (2014).
//
// Their short rate is a sum of states that move under Q by kinf + lambda1·X1, lambda2·X2 and so on. The
// states here are that rate and its successive expected changes under Q. The model is the same, but
// equal and complex roots need no form of their own, and the states do not depend on the roots' order.
type jsz struct {
	factors, macro int
	period         float64
	complex        bool // the last two roots are a conjugate pair
}

const mostJSZFactors = 5

func jszVariant() core.Variant {
	return core.Variant{Name: "jsz", Summary: "Joslin, Singleton and Zhu's canonical form, with any macro series as unspanned factors",
		Options: []core.Option{
			{Name: "factors", Meaning: "number of principal components, which are priced exactly", Default: 3.0},
			{Name: "macro", Meaning: "number of other series, which move yields only through P", Default: 0.0, Counts: "macro_mu"},
			{Name: "roots", Meaning: "whether the last two roots under Q are real or a complex pair", Default: "real", Choices: []string{"real", "complex"}},
			factor.PeriodOption(12)},
		New: func(o core.Options) (core.Model, error) {
			factors, factorsErr := whole(o, "factors", 1, mostJSZFactors)
			macro, macroErr := whole(o, "macro", 0, autoregression.MostStates-factors)
			period, periodErr := factor.Period(o)
			m := jsz{factors, macro, period, o.Text("roots") == "complex"}
			if m.complex && factors < 3 && factorsErr == nil {
				return nil, core.Invalidf("option roots = complex needs at least 3 factors, since the first root is real")
			}
			return m, cmp.Or(factorsErr, macroErr, periodErr)
		}}
}

// real is the number of real roots.
func (m jsz) real() int {
	if m.complex {
		return m.factors - 2
	}
	return m.factors
}

func (m jsz) Describe() core.Description {
	d := core.Description{Portfolios: &core.Portfolios{}, CommonNoise: true, States: factor.States(m.factors, "", false)}
	for i := range d.States {
		d.States[i].Meaning = fmt.Sprintf("expected change of x%d under Q, a year", i)
	}
	d.States[0].Meaning = "the short rate"
	for i := 1; i <= m.macro; i++ {
		name := fmt.Sprint("m", i)
		d.States = append(d.States, core.State{Name: name, Meaning: "an observed series", Series: name, Auxiliary: true})
		d.Series = append(d.Series, core.Role{Name: name, Meaning: "an unspanned factor, best in percent"})
	}
	d.Params = append([]core.Param{{Name: "kinf", Meaning: "drift of the first factor under Q, a period", Default: 0.003 * m.period}}, m.rootParams()...)
	d.Params = append(d.Params, m.autoregressionParams()...)
	for i := 2; i <= m.real(); i++ {
		advice := "Two roots under Q coincide, which usually means that the best fit has a complex pair; try --set roots=complex"
		if m.complex || m.factors < 3 {
			advice = "Two roots under Q coincide. The fitted yields are sound, but the two values have no separate standard errors"
		}
		d.Restrictions = append(d.Restrictions, core.Restriction{Name: "distinct roots", Advisory: true, Advice: advice,
			Formula: fmt.Sprintf("|lambda%d - lambda%d| >= 0.02 |lambda%[2]d|", i-1, i)})
	}
	return d
}

func (m jsz) rootParams() []core.Param {
	roots := m.roots([]float64{0.04, 0.5, 1.2, 2.5, 5}[:m.factors])
	params := autoregression.Vector(core.Param{Name: "lambda", Meaning: "root of the transition under Q, less 1"}, roots)
	if m.complex {
		params[m.real()].Meaning = "real part of the complex roots under Q, less 1"
		params[m.factors-1] = core.Param{Name: "omega", Meaning: "imaginary part of the complex roots", Domain: core.Positive, Default: roots[m.factors-1]}
	}
	return params
}

// roots turns speeds of mean reversion, a year, into the parameters of the roots.
func (m jsz) roots(speeds []float64) []float64 {
	roots := make([]float64, m.factors)
	for i, speed := range speeds {
		roots[i] = math.Expm1(-speed * m.period)
	}
	if m.complex {
		roots[m.factors-1] = -roots[m.real()] / 2
	}
	return roots
}

func (m jsz) autoregressionParams() []core.Param {
	n := m.factors + m.macro
	mu, sizes, phi, sigma := make([]float64, n), factor.Ones(n), core.NewMatrix(n, n), core.NewMatrix(n, n)
	for i := range n {
		if i < m.factors {
			sizes[i] = 0.01
		}
		phi[i][i], sigma[i][i] = math.Exp(-0.3*float64(i+1)*m.period), sizes[i]*math.Sqrt(m.period)
	}
	mu[0] = 0.04 * (1 - phi[0][0])
	return slices.Concat(
		autoregression.Vector(core.Param{Name: "mu", Meaning: "intercept under P, a period", Scale: 0.02 * m.period, Physical: true}, mu[:m.factors]),
		autoregression.Vector(core.Param{Name: "macro_mu", Meaning: "intercept of a series, a period", Scale: 10 * m.period, Physical: true}, mu[m.factors:]),
		autoregression.Transition(core.Param{Name: "phi", Meaning: "transition under P", Scale: m.period, Physical: true}, phi, sizes),
		autoregression.Shocks(sigma, false))
}

func (m jsz) Sides(params []float64) (sides []core.Sides) {
	for i := 2; i <= m.real(); i++ {
		sides = append(sides, core.Sides{Left: math.Abs(params[i-1] - params[i]), Right: 0.02 * math.Abs(params[i])})
	}
	return sides
}

// Starts proposes the roots. The host finds the rest from the portfolios.
func (m jsz) Starts(data core.Summary) (starts [][]float64, err error) {
	_, long, _ := factor.Typical(data)
	defaults := m.Describe().Defaults()
	for _, speeds := range factor.Speeds(m.factors) {
		start := slices.Clone(defaults)
		copy(start[1:], m.roots(speeds))
		start[0] = -long * start[1]
		starts = append(starts, start)
	}
	return starts, nil
}

func (m jsz) Specify(params []float64) (core.Spec, error) {
	n, r := m.factors+m.macro, autoregression.Reader(params)
	kinf, roots := r.Number(), r.Vector(m.factors)
	mu, phi := r.Vector(n), r.Square(n)
	p := autoregression.Dynamics(m.period, mu, phi, r.Lower(n))

	// Prices do not depend on the series, so their rows are left as under P.
	q := core.Dynamics{Drift: slices.Clone(p.Drift), Reversion: slices.Concat(core.NewMatrix(m.factors, n), p.Reversion[m.factors:]), Volatility: p.Volatility}
	last := m.factors - 1
	for i := range last {
		q.Drift[i], q.Reversion[i][i+1] = 0, -1
	}
	others := m.polynomialWithoutFirst(roots)
	q.Drift[last] = kinf / m.period * others[0]
	copy(q.Reversion[last], times(others, -roots[0]/m.period, 1)[:m.factors])

	rate := core.ShortRate{Linear: make([]float64, n)}
	rate.Linear[0] = 1
	return core.Spec{Period: m.period, P: p, Q: q, Rate: rate}, nil
}

// polynomialWithoutFirst is the product of z − root/period over all roots but the first, by rising powers.
func (m jsz) polynomialWithoutFirst(roots []float64) []float64 {
	product := []float64{1}
	for _, root := range roots[1:m.real()] {
		product = times(product, -root/m.period, 1)
	}
	if m.complex {
		re, im := roots[m.real()]/m.period, roots[m.factors-1]/m.period
		product = times(product, re*re+im*im, -2*re, 1)
	}
	return product
}

// times multiplies two polynomials.
func times(a []float64, b ...float64) []float64 {
	product := make([]float64, len(a)+len(b)-1)
	for i, x := range a {
		for j, y := range b {
			product[i+j] += x * y
		}
	}
	return product
}

// Normalize puts the real roots in falling order, and keeps the long-run rate under Q, −kinf/lambda1.
func (m jsz) Normalize(params []float64) ([]float64, error) {
	out := slices.Clone(params)
	slices.SortFunc(out[1:1+m.real()], func(a, b float64) int { return cmp.Compare(b, a) })
	if out[1] == params[1] {
		return out, nil
	}
	if params[1] == 0 {
		return params, nil // kinf is then a trend, which only a root of zero can carry
	}
	out[0] *= out[1] / params[1]
	return out, nil
}
