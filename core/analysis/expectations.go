package analysis

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/ols"
)

// Regression is one of [ReturnRegressions]. Its slices start with the intercept, and are NaN if its series
// do not move independently.
type Regression struct {
	Coefficients []float64
	SE           []float64 // Newey and West's, over [OverlapLagMonths]
	R2           float64
}

// ReturnRegressions are the classic tests of the expectations hypothesis, for bonds held a year. Below, y(n) is
// the yield of n years, f(n) the forward rate from n−1 to n, and rx(n) the return over y(1).
type ReturnRegressions struct {
	Maturities []float64
	// Observations counts the holding periods, which overlap.
	Observations int
	// CampbellShiller regresses y(t+1, n−1) − y(t, n) on (y(n) − y(1))/(n−1). The hypothesis gives a slope of 1.
	CampbellShiller []Regression
	// FamaBliss regresses rx(n) on f(n) − y(1). The hypothesis gives a slope of 0.
	FamaBliss []Regression
	// CochranePiazzesi regresses the mean of rx(2) to rx(5) on y(1) and f(2) to f(5). It is nil if the
	// panel lacks one of those five yields.
	CochranePiazzesi *Regression
}

// OverlapLagMonths is the longest lag in the standard errors. Their weights fall linearly, so it takes half as
// much again as the overlap of a year, as in Cochrane and Piazzesi (2005).
const OverlapLagMonths = 18

// leastYears is the least span of the holding periods' starts.
const leastYears = 4

// YieldsForReturns lists the yields that the regressions need at the given maturities, which are above a year.
func YieldsForReturns(maturities []float64) []float64 {
	needed := []float64{1}
	for _, m := range maturities {
		for _, m := range []float64{m - 1, m} {
			if core.FindMaturity(needed, m) < 0 {
				needed = append(needed, m)
			}
		}
	}
	slices.Sort(needed)
	return needed
}

// returnDesign is all that the regressions take from a panel but its yields.
type returnDesign struct {
	maturities   []float64
	columns      []float64 // the panel's maturities
	starts, ends []int     // the dates of each holding period
	months       []int     // in which each starts
}

func newReturnDesign(panel *core.Panel, maturities []float64) (*returnDesign, error) {
	if err := panel.Validate(); err != nil {
		return nil, err
	}
	if len(maturities) == 0 || slices.Min(maturities) <= 1 {
		return nil, core.Invalidf("the regressions are of bonds held for a year, so they need a maturity above 1Y")
	}
	for _, m := range YieldsForReturns(maturities) {
		if core.FindMaturity(panel.Maturities, m) < 0 {
			return nil, core.Invalidf("the regressions need the %s yield, which the panel lacks", core.MaturityLabel(m))
		}
	}
	d := &returnDesign{maturities: maturities, columns: panel.Maturities}
	month := func(date time.Time) int { return 12*date.Year() + int(date.Month()) }
	places := map[int]int{}
	for t, date := range panel.Dates {
		if _, taken := places[month(date)]; taken {
			return nil, core.Invalidf("the regressions take one date a month at most, but %s is the second in its month; keep the month ends", panel.Date(t))
		}
		places[month(date)] = t
	}
	for t, date := range panel.Dates {
		if end, ok := places[month(date)+12]; ok && !math.IsNaN(floats.Sum(panel.Yields[t])+floats.Sum(panel.Yields[end])) {
			d.starts, d.ends, d.months = append(d.starts, t), append(d.ends, end), append(d.months, month(date))
		}
	}
	if count := len(d.months); count < 12 || d.months[count-1]-d.months[0] < 12*leastYears-1 {
		return nil, core.Invalidf("too few dates: the regressions need %d years of data, with at least 12 dates that are followed by another a year later, and have %d "+
			"such dates; use a longer sample", leastYears+1, count)
	}
	return d, nil
}

// RegressReturns runs the regressions at maturities above a year. The panel has at most one date a month, and
// the yields of [YieldsForReturns].
func RegressReturns(panel *core.Panel, maturities []float64) (*ReturnRegressions, error) {
	d, err := newReturnDesign(panel, maturities)
	if err != nil {
		return nil, err
	}
	return d.run(panel.Yields, true), nil
}

func (d *returnDesign) run(yields core.Matrix, withErrors bool) *ReturnRegressions {
	// logPrices gives −n·y(n) at one end of each holding period.
	logPrices := func(dates []int, n float64) []float64 {
		i, prices := core.FindMaturity(d.columns, n), make([]float64, len(dates))
		for k := 0; i >= 0 && k < len(dates); k++ {
			prices[k] = -n * yields[dates[k]][i]
		}
		return prices
	}
	short := logPrices(d.starts, 1)
	floats.Scale(-1, short)
	forward := func(n float64) []float64 { return weighted(1, logPrices(d.starts, n-1), -1, logPrices(d.starts, n)) }
	excess := func(n float64) []float64 {
		return weighted(1, weighted(1, logPrices(d.ends, n-1), -1, logPrices(d.starts, n)), -1, short)
	}
	regress := func(y []float64, x ...[]float64) Regression {
		for i, series := range x {
			// What is left of a spread between equal yields is rounding, which would get an enormous slope.
			if floats.Max(series)-floats.Min(series) < 1e-9 {
				x[i] = make([]float64, len(series))
			}
		}
		fit := ols.Project(y, x)
		r := Regression{Coefficients: fit.Coefficients, R2: fit.R2}
		if withErrors {
			r.SE = fit.NeweyWest(d.months, OverlapLagMonths)
		}
		return r
	}
	out := &ReturnRegressions{Maturities: d.maturities, Observations: len(d.starts)}
	for _, n := range d.maturities {
		now := logPrices(d.starts, n)
		change, spread := weighted(-1/(n-1), logPrices(d.ends, n-1), 1/n, now), weighted(-1/(n*(n-1)), now, -1/(n-1), short)
		out.CampbellShiller = append(out.CampbellShiller, regress(change, spread))
		out.FamaBliss = append(out.FamaBliss, regress(excess(n), weighted(1, forward(n), -1, short)))
	}
	mean, rates := make([]float64, len(short)), [][]float64{short}
	for n := 2.0; n <= 5; n++ {
		if core.FindMaturity(d.columns, n) < 0 {
			return out
		}
		mean, rates = weighted(1, mean, 0.25, excess(n)), append(rates, forward(n))
	}
	out.CochranePiazzesi = new(regress(mean, rates...))
	return out
}

// weighted is a·x + b·y.
func weighted(a float64, x []float64, b float64, y []float64) []float64 {
	out := floats.ScaleTo(make([]float64, len(x)), a, x)
	floats.AddScaled(out, b, y)
	return out
}
