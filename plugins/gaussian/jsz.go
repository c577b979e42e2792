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
// Their short rate is a sum of factors that move under Q by kinf + lambda1·X1, lambda2·X2 and so on. The
// states here are a rotation of those into fixed portfolios of the model's yields, so they keep their meaning
// whatever the roots are, and whatever the sample's principal components.
type jsz struct {
	factors, macro int
	period         float64
	complex        bool // the last two roots are a conjugate pair
}

// mostGrowth is the rate, a year, beyond which a factor's growth under Q gets a warning. Sound fits often
// have a first root just above 1.
const mostGrowth = 0.1

func jszVariant() core.Variant {
	return core.Variant{Name: "jsz", Summary: "Joslin, Singleton and Zhu's canonical form, with any macro series as unspanned factors",
		Options: []core.Option{
			{Name: "factors", Meaning: "number of principal components, which are priced exactly", Default: 3.0},
			{Name: "macro", Meaning: "number of other series, which move yields only through P", Default: 0.0, Counts: "macro_mu"},
			{Name: "roots", Meaning: "whether the last two roots under Q are real or a complex pair", Default: "real", Choices: []string{"real", "complex"}},
			factor.PeriodOption(12)},
		New: func(o core.Options) (core.Model, error) {
			factors, factorsErr := whole(o, "factors", 1, len(shapes))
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
		d.States[i].Meaning = shapes[i].meaning + ", before convexity"
	}
	for i := 1; i <= m.macro; i++ {
		name := fmt.Sprint("m", i)
		d.States = append(d.States, core.State{Name: name, Meaning: "an observed series", Series: name, Auxiliary: true})
		d.Series = append(d.Series, core.Role{Name: name, Meaning: "an unspanned factor, best in percent"})
	}
	d.Params = append([]core.Param{{Name: "kinf", Meaning: "drift of the first factor under Q, a period", Default: 0.003 * m.period}}, m.rootParams()...)
	d.Params = append(d.Params, m.autoregressionParams()...)
	d.Restrictions = []core.Restriction{{Name: "bounded growth under Q", Formula: fmt.Sprintf("%.4g >= each lambda", mostGrowth*m.period), Advisory: true,
		Advice: "A factor explodes under Q, so yields beyond the fitted maturities mean nothing; use fewer factors"}}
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
			sizes[i] = shapes[i].size
		}
		phi[i][i], sigma[i][i] = math.Exp(-0.3*float64(i+1)*m.period), sizes[i]*math.Sqrt(m.period)
	}
	mu[0] = 0.05 * (1 - phi[0][0])
	return slices.Concat(
		autoregression.Vector(core.Param{Name: "mu", Meaning: "intercept under P, a period", Scale: 0.02 * m.period, Physical: true}, mu[:m.factors]),
		autoregression.Vector(core.Param{Name: "macro_mu", Meaning: "intercept of a series, a period", Scale: 10 * m.period, Physical: true}, mu[m.factors:]),
		autoregression.Transition(core.Param{Name: "phi", Meaning: "transition under P", Scale: m.period, Physical: true}, phi, sizes),
		autoregression.Shocks(sigma, false))
}

func (m jsz) Sides(params []float64) []core.Sides {
	sides := []core.Sides{{Left: mostGrowth * m.period, Right: slices.Max(params[1 : 1+m.real()])}}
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

	q, rate, err := m.pricing(kinf, roots)
	if err != nil {
		return core.Spec{}, err
	}
	// Prices do not depend on the series, so their rows are left as under P.
	for i, row := range q.Reversion {
		q.Reversion[i] = append(row, make([]float64, m.macro)...)
	}
	q.Drift, q.Reversion, q.Volatility = append(q.Drift, p.Drift[m.factors:]...), append(q.Reversion, p.Reversion[m.factors:]...), p.Volatility
	rate.Linear = append(rate.Linear, make([]float64, m.macro)...)
	return core.Spec{Period: m.period, P: p, Q: q, Rate: rate}, nil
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
