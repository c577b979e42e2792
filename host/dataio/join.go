package dataio

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/tenor-rates/tenor/core"
)

// Join says how to put series beside yields.
type Join struct {
	Bindings []Binding
	// Months is the length of a period: 1, 3, 6 or 12.
	Months   int
	From, To time.Time // inclusive; zero for no limit
}

// Months is the usual number of months between the file's dates, at least 1.
func (f *SeriesFile) Months() int {
	var gaps []int
	for t := 1; t < len(f.Dates); t++ {
		gaps = append(gaps, monthNumber(f.Dates[t])-monthNumber(f.Dates[t-1]))
	}
	if slices.Sort(gaps); gaps == nil {
		return 1
	}
	return max(1, gaps[len(gaps)/2])
}

func monthNumber(date time.Time) int { return 12*date.Year() + int(date.Month()) - 1 }

// Apply returns a panel with a date for every period, from the first to the last in which all the
// series have a value. Each period is dated at its end, and takes the last value within it of each
// series and yield. The yields may start later, or have gaps.
func (j Join) Apply(yields *core.Panel, file *SeriesFile) (*core.Panel, error) {
	if j.Months < 1 || 12%j.Months != 0 || file.Months() > j.Months || len(file.Dates) == 0 {
		return nil, core.Invalidf("the model's period must be a whole part of a year in months, "+
			"and no shorter than the series' %d months", file.Months())
	}
	first := monthNumber(file.Dates[0]) / j.Months
	place := func(date time.Time) int { return monthNumber(date)/j.Months - first }
	count := place(file.Dates[len(file.Dates)-1]) + 1
	panel := &core.Panel{Maturities: yields.Maturities, Steps: slices.Repeat([]float64{float64(j.Months) / 12}, count-1),
		Yields: core.MatrixOf(count, len(yields.Maturities),
			slices.Repeat([]float64{math.NaN()}, count*len(yields.Maturities)))}
	for t := range count {
		panel.Dates = append(panel.Dates, time.Date(0, time.Month((first+t+1)*j.Months+1), 0, 0, 0, 0, 0, time.UTC))
	}
	for t, date := range yields.Dates {
		if at := place(date); at >= 0 && at < count {
			copy(panel.Yields[at], yields.Yields[t])
		}
	}
	for _, b := range j.Bindings {
		column, err := file.column(b)
		values := slices.Repeat([]float64{math.NaN()}, count)
		for t, v := range column {
			if !math.IsNaN(v) {
				values[place(file.Dates[t])] = v
			}
		}
		for k := 0; err == nil && k < len(b.Transforms); k++ {
			err = transform(values, b.Transforms[k], 12/float64(j.Months), panel.Date)
		}
		if err != nil {
			return nil, fmt.Errorf("series %s: %w", b, err)
		}
		panel.Series = append(panel.Series, core.Series{Name: b.Role, Values: values})
	}
	return j.trim(panel, place)
}

func (j Join) trim(panel *core.Panel, place func(time.Time) int) (*core.Panel, error) {
	from, to := -1, 0
	for t := range panel.Dates {
		inRange := (j.From.IsZero() || t >= place(j.From)) && (j.To.IsZero() || t <= place(j.To))
		if inRange && !slices.ContainsFunc(panel.Series, func(s core.Series) bool { return math.IsNaN(s.Values[t]) }) {
			if to = t + 1; from < 0 {
				from = t
			}
		}
	}
	if from < 0 {
		return nil, core.Invalidf("no period in the range asked for has a value of every series")
	}
	panel = panel.Slice(from, to)
	if !slices.ContainsFunc(panel.Yields.Flat(), func(y float64) bool { return !math.IsNaN(y) }) {
		return nil, core.Invalidf("the series run from %s to %s, when there are no yields",
			panel.Date(0), panel.Date(len(panel.Dates)-1))
	}
	return panel, nil
}
