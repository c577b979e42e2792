package core

import (
	"math"
	"slices"
)

// Month is a month, in years.
const Month = 1.0 / 12

// DataForm says what data a model is defined on. The zero value takes any panel as it is. The host
// brings the user's data into this form.
type DataForm struct {
	// Monthly fits the model to the last date of each month. Its Spec's Period must be a [Month].
	Monthly bool
	// Maturities, if any, ascend. The host computes them from a file's Svensson parameters, or
	// interpolates them.
	Maturities []float64
	// Forwards says that the errors, and so the likelihood, are those of the one-month forward rates
	// that start at Maturities. A panel still holds yields: those at [DataForm.Needed]. It needs Monthly.
	Forwards bool
	// Splice, if set, mends the early values of the shortest yield before a fit.
	Splice *Splice
}

// Splice replaces the shortest yield before a year by its regression, from that year on, on a
// series. Only a fit needs the series.
type Splice struct {
	Series Role
	Before int
}

// Needed lists the maturities of the yields that a panel must hold, or nil if any will do.
func (f DataForm) Needed() []float64 {
	needed := slices.Clone(f.Maturities)
	for _, m := range f.Maturities {
		if f.Forwards && FindMaturity(needed, m+Month) < 0 {
			needed = append(needed, float64(Periods(m, Month)+1)/12)
		}
	}
	slices.Sort(needed)
	return needed
}

// Portfolios declares that the latent states of a discrete Gaussian model are not filtered but read
// off each date's curve, through as many of the yields' principal components. Any other states must be
// auxiliary, and equal a data series.
//
// Without Returns, the model prices those portfolios exactly, and a fit maximises the likelihood given
// the first date, as in Joslin, Singleton and Zhu (2011).
type Portfolios struct {
	// Shortest is the least maturity that enters the portfolios.
	Shortest float64
	// Returns, if any, are the maturities whose one-period excess returns give the prices of risk, by
	// the regressions of Adrian, Crump and Moench (2013). The states are then the demeaned components
	// themselves, and the parameters must be able to reach any dynamics under P and Q and any affine rate.
	Returns []float64
}

// Components are the portfolios of yields that a fit found; see [Portfolios]. Component k of a
// curve y is Weights[k]·y − Mean[k].
type Components struct {
	Maturities []float64
	Weights    Matrix // a row for each component, a column for each maturity
	Mean       []float64
}

// Validate checks that the parts fit together, for the given number of components.
func (c *Components) Validate(count int) error {
	ok := len(c.Weights) == count && len(c.Mean) == count && len(c.Maturities) >= count && slices.IsSorted(c.Maturities)
	for k := 0; ok && k < count; k++ {
		ok = len(c.Weights[k]) == len(c.Maturities) && Real.Contains(c.Mean[k]) &&
			!slices.ContainsFunc(c.Weights[k], func(w float64) bool { return !Real.Contains(w) })
	}
	if !ok {
		return Invalidf("the model needs %d components, each with a mean and a weight for each of its ascending maturities; fit it again", count)
	}
	return nil
}

// Normal is a normal distribution of the state.
type Normal struct {
	Mean []float64
	Cov  Matrix
}

// LikelihoodOf completes the phrase "the likelihood is that of". Likelihoods can be ranked only if
// they are of the same thing, on the same panel. It is empty for a model that has no likelihood.
func (d Description) LikelihoodOf() string {
	switch {
	case d.Portfolios != nil && d.Portfolios.Returns != nil:
		return ""
	case d.Portfolios != nil:
		return "the yields, given the first date"
	case d.Data.Forwards:
		return "one-month forward rates"
	}
	return "the yields"
}

func (f DataForm) validate() error {
	for i, m := range f.Maturities {
		if !Positive.Contains(m) || i > 0 && m <= f.Maturities[i-1] || f.Monthly && math.Abs(12*m-math.Round(12*m)) > 1e-9 {
			return Faultf("Data.Maturities must be positive and ascend, and be whole months if Data.Monthly is set")
		}
	}
	if f.Forwards && (!f.Monthly || f.Maturities == nil) {
		return Faultf("Data.Forwards needs Data.Monthly and Data.Maturities")
	}
	if f.Splice != nil && (!f.Monthly || f.Splice.Series.Name == "") {
		return Faultf("Data.Splice needs Data.Monthly and the name of a series")
	}
	return nil
}

func (d Description) validatePortfolios() error {
	if d.Portfolios == nil {
		return nil
	}
	for _, s := range d.States {
		if s.NonNegative || s.Auxiliary != (s.Series != "") || s.Auxiliary && d.Portfolios.Returns != nil {
			return Faultf("with Portfolios, state %s must be Gaussian, and either latent and priced or, without Returns, an auxiliary data series", s.Name)
		}
	}
	if d.OwnNoise || d.Data.Forwards || d.Priced() == 0 {
		return Faultf("Portfolios need a priced state, and exclude OwnNoise and Data.Forwards")
	}
	return nil
}

// fits checks that a Spec has the form that the description promises.
func (d Description) fits(s *Spec) error {
	if d.Data.Monthly && math.Abs(s.Period-Month) > 1e-12 {
		return Faultf("Data.Monthly needs a Period of 1/12, not %g", s.Period)
	}
	if d.Data.Forwards && (s.OwnYields || s.Rate.Blocks != nil || s.Rate.Quadratic != nil) {
		return Faultf("Data.Forwards needs an affine short rate, with or without a Floor, that the host prices")
	}
	if d.Portfolios != nil && (s.Period == 0 || s.OwnYields || !s.Rate.Affine() || !s.P.Gaussian() || !s.Q.Gaussian() ||
		s.P.Jumps != nil || s.Q.Jumps != nil || s.Observations != nil) {
		return Faultf("Portfolios need discrete Gaussian dynamics without jumps, an affine short rate that the host prices, and no Observations")
	}
	return nil
}
