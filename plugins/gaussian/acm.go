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

// acm is the model of Adrian, Crump and Moench (2013), "Pricing the Term Structure with Linear
// Regressions", as the New York Fed runs it. Their prices of risk are λ0 = −muq and λ1 = phi − phiq.
type acm struct{ factors, longest, spliceBefore int }

func acmVariant() core.Variant {
	return core.Variant{Name: "acm", Summary: "Adrian, Crump and Moench's regressions: the New York Fed's term premium",
		Options: []core.Option{
			{Name: "factors", Meaning: "number of principal components", Default: 5.0},
			{Name: "longest", Meaning: "longest maturity, in years", Default: 10.0},
			{Name: "splice_before", Meaning: "year before which the one-month yield is inferred from the series policy_rate; 0 for never", Default: 0.0}},
		New: func(o core.Options) (core.Model, error) {
			longest, longestErr := whole(o, "longest", 2, 50)
			factors, factorsErr := whole(o, "factors", 1, autoregression.MostStates)
			before, beforeErr := whole(o, "splice_before", 0, 9999)
			if err := cmp.Or(longestErr, factorsErr, beforeErr); err != nil {
				return nil, err
			}
			if factors > longest+1 {
				return nil, core.Invalidf("the returns of bonds up to %d years can price at most %d factors, not %d; lower the option factors", longest, longest+1, factors)
			}
			return acm{factors, longest, before}, nil
		}}
}

func (m acm) Describe() core.Description {
	d := core.Description{Data: core.DataForm{Monthly: true}, Portfolios: &core.Portfolios{Shortest: 0.25, Returns: []float64{0.5}}}
	for months := 1; months <= 12*m.longest; months++ {
		d.Data.Maturities = append(d.Data.Maturities, float64(months)/12)
	}
	for years := 1; years <= m.longest; years++ {
		d.Portfolios.Returns = append(d.Portfolios.Returns, float64(years))
	}
	if m.spliceBefore > 0 {
		d.Data.Splice = &core.Splice{Before: m.spliceBefore, Series: core.Role{Name: "policy_rate", Meaning: "the month's average policy rate"}}
	}
	phi, sigma, phiQ := core.NewMatrix(m.factors, m.factors), core.NewMatrix(m.factors, m.factors), core.NewMatrix(m.factors, m.factors)
	for i := range m.factors {
		d.States = append(d.States, core.State{Name: fmt.Sprint("pc", i+1), Meaning: "principal component of the yields, in standard deviations"})
		phi[i][i], phiQ[i][i] = 0.97*math.Pow(0.95, float64(i)), math.Exp(-0.005*math.Pow(2.8, float64(i)))
		sigma[i][i] = math.Sqrt(1 - phi[i][i]*phi[i][i])
	}
	sizes := factor.Ones(m.factors)
	d.Params = slices.Concat(
		[]core.Param{{Name: "delta0", Meaning: "mean of the short rate", Default: 0.04}},
		autoregression.Vector(core.Param{Name: "delta", Meaning: "weight in the short rate"}, slices.Repeat([]float64{0.008}, m.factors)),
		autoregression.Transition(core.Param{Name: "phi", Meaning: "monthly transition under P", Scale: 0.02, Physical: true}, phi, sizes),
		autoregression.Shocks(sigma, false),
		autoregression.Vector(core.Param{Name: "muq", Meaning: "monthly intercept under Q", Scale: 0.02}, make([]float64, m.factors)),
		autoregression.Transition(core.Param{Name: "phiq", Meaning: "monthly transition under Q", Scale: 0.02}, phiQ, sizes))
	return d
}

// Starts proposes the defaults, since regressions need no start.
func (m acm) Starts(core.Summary) ([][]float64, error) {
	return [][]float64{m.Describe().Defaults()}, nil
}

func (m acm) Specify(params []float64) (core.Spec, error) {
	r := autoregression.Reader(params)
	rate := core.ShortRate{Constant: r.Number(), Linear: slices.Clone(r.Vector(m.factors))}
	phi, sigma := r.Square(m.factors), r.Lower(m.factors)
	muQ, phiQ := r.Vector(m.factors), r.Square(m.factors)
	return core.Spec{Period: core.Month, Rate: rate,
		P: autoregression.Dynamics(core.Month, nil, phi, sigma), Q: autoregression.Dynamics(core.Month, muQ, phiQ, sigma)}, nil
}
