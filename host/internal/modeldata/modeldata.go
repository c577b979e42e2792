// Package modeldata brings a panel into the form that a model declares: month ends, the maturities
// that it is defined on, and a spliced short yield.
package modeldata

import (
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
)

// Prepared is a panel with an account of what was done to it. Its methods replace the panel, and never
// write to the one that they were given.
type Prepared struct {
	Panel           *core.Panel
	Notes, Warnings []string
}

func (p *Prepared) notef(format string, args ...any) {
	p.Notes = append(p.Notes, fmt.Sprintf(format, args...))
}

func (p *Prepared) warnf(format string, args ...any) {
	p.Warnings = append(p.Warnings, fmt.Sprintf(format, args...))
}

func monthNumber(date time.Time) int { return 12*date.Year() + int(date.Month()) - 1 }

// keep leaves only some dates, which ascend. The steps between them add up.
func (p *Prepared) keep(dates []int) {
	from := p.Panel
	out := &core.Panel{Maturities: from.Maturities, Dates: pick(from.Dates, dates), Yields: pick(from.Yields, dates)}
	for k := 1; k < len(dates); k++ {
		out.Steps = append(out.Steps, floats.Sum(from.Steps[dates[k-1]:dates[k]]))
	}
	for _, s := range from.Series {
		out.Series = append(out.Series, core.Series{Name: s.Name, Values: pick(s.Values, dates)})
	}
	p.Panel = out
}

func pick[S ~[]T, T any](all S, places []int) S {
	picked := make(S, len(places))
	for k, i := range places {
		picked[k] = all[i]
	}
	return picked
}

// MonthEnds keeps the last date of each month. With whole set, it leaves out a last month of daily or
// weekly data that is not over, whose short step would bias a fit.
func (p *Prepared) MonthEnds(whole bool) {
	dates := p.Panel.Dates
	var last []int
	for t, date := range dates {
		if t == len(dates)-1 || monthNumber(dates[t+1]) != monthNumber(date) {
			last = append(last, t)
		}
	}
	if end := dates[len(dates)-1]; len(last) < len(dates) {
		if whole && len(last) > 1 && end.AddDate(0, 0, 7).Month() == end.Month() {
			last = last[:len(last)-1]
		}
		p.notef("took the last date of each month, up to %s", p.Panel.Date(last[len(last)-1]))
	}
	p.keep(last)
	for t := range p.Panel.Steps {
		p.Panel.Steps[t] = float64(monthNumber(p.Panel.Dates[t+1])-monthNumber(p.Panel.Dates[t])) / 12
	}
}

// CompleteEnds leaves out the first and last dates that lack a yield or a series, for a model that
// reads its factors off them all.
func (p *Prepared) CompleteEnds() error {
	panel := p.Panel
	var complete []int
	for t, row := range panel.Yields {
		if !slices.ContainsFunc(row, math.IsNaN) && !slices.ContainsFunc(panel.Series, func(s core.Series) bool { return math.IsNaN(s.Values[t]) }) {
			complete = append(complete, t)
		}
	}
	if complete == nil {
		return core.Invalidf("no date has all the yields, and the model's factors are portfolios of them all; choose fewer with --maturities")
	}
	first, last := complete[0], complete[len(complete)-1]
	p.Panel = panel.Slice(first, last+1)
	// Dates with no yield at all come of joining a longer file of series, and are no loss.
	if slices.ContainsFunc(slices.Concat(panel.Yields[:first], panel.Yields[last+1:]).Flat(), func(y float64) bool { return !math.IsNaN(y) }) {
		p.notef("the model's factors are portfolios of all the yields, so it takes the dates from %s to %s; choose fewer --maturities to keep the others",
			panel.Date(first), panel.Date(last))
	}
	if gaps := last + 1 - first - len(complete); gaps > 0 {
		p.warnf("%d of the dates lack a yield or series that the model's factors are made of, so they stay out of the likelihood and their "+
			"states are only predictions; choose --maturities that have no gaps", gaps)
	}
	return nil
}
