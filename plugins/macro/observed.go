package macro

import (
	"fmt"
	"math"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/plugins/internal/factor"
	"github.com/tenor-rates/tenor/plugins/internal/stepwise"
)

// variance says how an observed factor's variance depends on its level.
type variance int

const (
	vasicek variance = iota // not at all
	cir                     // in proportion
	affine                  // by an intercept and a slope
)

// observed has gamma0, and then for each factor gamma, phi, mean, sigma, lambda and, if affine,
// vconst and vslope. Regressions give all but lambda, which the host matches to yields.
type observed struct {
	variance variance
	factors  int
	period   float64
}

// leastPhi is the mean reversion a period that a trending series gets.
const leastPhi = 1e-3

func observedVariants() (variants []core.Variant) {
	for v, name := range []string{"vasicek", "cir", "affine"} {
		variants = append(variants, core.Variant{Name: "observed-" + name,
			Summary: "observed macro factors with " + []string{"constant", "square-root", "affine"}[v] + " variances",
			Options: []core.Option{{Name: "factors", Meaning: "number of observed series", Default: 1.0, Counts: "phi"}, factor.PeriodOption(12)},
			New: func(o core.Options) (core.Model, error) {
				count := o.Number("factors")
				if count < 1 || count > core.MaxStates || count != math.Floor(count) {
					return nil, core.Invalidf("option factors = %g must be a whole number from 1 to %d", count, core.MaxStates)
				}
				period, err := factor.Period(o)
				return observed{variance(v), int(count), period}, err
			}})
	}
	return variants
}

func (m observed) of(params []float64, i int) []float64 {
	if m.variance == affine {
		return params[1+7*i:][:7]
	}
	return params[1+5*i:][:5]
}

func (m observed) Describe() core.Description {
	d := core.Description{States: factor.States(m.factors, "an observed series", m.variance == cir), Series: []core.Role{shortRate},
		Params: []core.Param{{Name: "gamma0", Meaning: "constant in the short rate", Scale: 0.05, Held: true}}}
	for i := 1; i <= m.factors; i++ {
		name := d.States[i-1].Name
		d.States[i-1].Series, d.Series = name, append(d.Series, core.Role{Name: name, Meaning: "an observed factor, in any units"})
		params := append([]core.Param{{Name: fmt.Sprint("gamma", i), Meaning: "weight of " + name + " in the short rate", Default: 1}}, stepwise.Params(i, m.variance == cir)...)
		if m.variance == affine {
			params = append(params, core.Param{Name: fmt.Sprint("vconst", i), Meaning: "variance over sigma^2: its intercept", Default: 1},
				core.Param{Name: fmt.Sprint("vslope", i), Meaning: "variance over sigma^2: its slope in " + name})
		}
		for k := range params {
			params[k].Held = k != 4
		}
		d.Params = append(d.Params, params...)
		d.Restrictions = append(d.Restrictions,
			core.Restriction{Name: "mean reversion of " + name, Formula: fmt.Sprintf("phi%d >= %g", i, leastPhi), Advisory: true,
				Advice: "The series trends, so its mean and persistence are assumed, not estimated; consider its growth rate"},
			core.Restriction{Name: "persistence of " + name, Formula: fmt.Sprintf("1 >= phi%d", i), Advisory: true,
				Advice: "The series alternates from period to period, so it says nothing of longer yields; consider smoothing it"})
	}
	return d
}

func (m observed) Sides(params []float64) (sides []core.Sides) {
	for i := range m.factors {
		phi := m.of(params, i)[1]
		sides = append(sides, core.Sides{Left: phi, Right: leastPhi}, core.Sides{Left: 1, Right: phi})
	}
	return sides
}

func (m observed) Specify(params []float64) (core.Spec, error) {
	factors, gamma := make([]stepwise.Factor, m.factors), make([]float64, m.factors)
	for i := range factors {
		p := m.of(params, i)
		gamma[i], factors[i] = p[0], stepwise.Factor{Phi: p[1], Mean: p[2], Sigma: p[3], Lambda: p[4], Base: 1}
		switch m.variance {
		case cir:
			factors[i].Base, factors[i].Slope = 0, 1
		case affine:
			factors[i].Base, factors[i].Slope = p[5], p[6]
		}
	}
	spec := stepwise.Spec(m.period, factors, m.variance == vasicek)
	spec.Rate = core.ShortRate{Constant: params[0], Linear: gamma}
	return spec, nil
}
