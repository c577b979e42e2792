package core

import (
	"math"
	"slices"
	"strconv"
	"time"
)

// Panel holds zero-coupon yields by date and maturity.
type Panel struct {
	Dates      []time.Time // ascending
	Maturities []float64   // ascending
	Yields     Matrix      // a row for each date; NaN where missing
	// Steps[t] is the model time from date t to date t+1.
	Steps  []float64
	Series []Series
}

// Series is a data series other than yields, with one value, or NaN, for each date.
type Series struct {
	Name   string
	Values []float64
}

// Validate checks that the panel's parts fit together.
func (p *Panel) Validate() error {
	if len(p.Dates) == 0 || len(p.Maturities) == 0 {
		return Invalidf("the panel is empty")
	}
	if len(p.Yields) != len(p.Dates) || len(p.Steps) != len(p.Dates)-1 {
		return Invalidf("the panel has %d dates, %d rows and %d steps; it needs a row for each date and a step between each two",
			len(p.Dates), len(p.Yields), len(p.Steps))
	}
	for i, m := range p.Maturities {
		if !Positive.Contains(m) || i > 0 && m <= p.Maturities[i-1] {
			return Invalidf("the panel's maturities must be positive and ascend")
		}
	}
	for _, s := range p.Series {
		if len(s.Values) != len(p.Dates) {
			return Invalidf("series %s has %d values for %d dates", s.Name, len(s.Values), len(p.Dates))
		}
	}
	for t, row := range p.Yields {
		if len(row) != len(p.Maturities) || slices.ContainsFunc(row, func(v float64) bool { return math.IsInf(v, 0) }) {
			return Invalidf("the row of %s needs a number or NaN for each of %d maturities", p.Date(t), len(p.Maturities))
		}
		if t > 0 && !Positive.Contains(p.Steps[t-1]) {
			return Invalidf("the step to %s must be positive", p.Date(t))
		}
	}
	return nil
}

// Date formats date t as yyyy-mm-dd.
func (p *Panel) Date(t int) string { return p.Dates[t].Format(time.DateOnly) }

// Slice returns the dates from index from up to but not including to. It shares the data.
func (p *Panel) Slice(from, to int) *Panel {
	out := &Panel{Dates: p.Dates[from:to], Maturities: p.Maturities, Yields: p.Yields[from:to], Steps: p.Steps[from:max(from, to-1)]}
	for _, s := range p.Series {
		out.Series = append(out.Series, Series{Name: s.Name, Values: s.Values[from:to]})
	}
	return out
}

// DistinctSteps lists the different step lengths, ascending, and gives each step's place in
// that list.
func (p *Panel) DistinctSteps() (lengths []float64, index []int) {
	lengths = slices.Clone(p.Steps)
	slices.Sort(lengths)
	lengths = slices.Clone(slices.Compact(lengths))
	index = make([]int, len(p.Steps))
	for t, step := range p.Steps {
		index[t], _ = slices.BinarySearch(lengths, step)
	}
	return lengths, index
}

// Summary computes each maturity's statistics over its observed cells.
func (p *Panel) Summary() Summary {
	s := Summary{Maturities: p.Maturities, Series: p.Series}
	for _, step := range p.Steps {
		s.Span += step
	}
	if len(p.Steps) > 0 {
		s.Step = slices.Sorted(slices.Values(p.Steps))[len(p.Steps)/2]
	}
	for i := range p.Maturities {
		var count, mean, squares, changes, clock, first, latest, previous float64
		least := math.Inf(1)
		for t, row := range p.Yields {
			if t > 0 {
				clock += p.Steps[t-1]
			}
			y := row[i]
			if math.IsNaN(y) {
				continue
			}
			if count == 0 {
				first, previous = clock, y
			}
			count++
			deviation := y - mean
			mean += deviation / count
			squares += deviation * (y - mean)
			changes += (y - previous) * (y - previous)
			least, previous, latest = min(least, y), y, clock
		}
		s.Mean = append(s.Mean, mean)
		s.Min = append(s.Min, least)
		s.SD = append(s.SD, math.Sqrt(squares/(count-1)))
		s.Volatility = append(s.Volatility, math.Sqrt(changes/(latest-first)))
	}
	return s
}

// MaturityLabel writes a maturity as people do: 3M, 18M, 10Y.
func MaturityLabel(years float64) string {
	whole := func(v float64) bool { return math.Abs(v-math.Round(v)) < 1e-9 && v > 0.5 }
	if months := 12 * years; !whole(years) && whole(2*months) {
		return strconv.FormatFloat(months, 'g', 6, 64) + "M"
	}
	return strconv.FormatFloat(years, 'g', 10, 64) + "Y"
}

// MaturityLabels is [MaturityLabel] for each maturity.
func MaturityLabels(maturities []float64) []string {
	labels := make([]string, len(maturities))
	for i, m := range maturities {
		labels[i] = MaturityLabel(m)
	}
	return labels
}

// FindMaturity returns the place of a maturity in a list, allowing for rounding, or -1.
func FindMaturity(maturities []float64, years float64) int {
	return slices.IndexFunc(maturities, func(m float64) bool { return math.Abs(m-years) < 1e-4 })
}

// SeriesValues returns the values of the named series, or nil.
func SeriesValues(series []Series, name string) []float64 {
	if i := slices.IndexFunc(series, func(s Series) bool { return s.Name == name }); i >= 0 {
		return series[i].Values
	}
	return nil
}
