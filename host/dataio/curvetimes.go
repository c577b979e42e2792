package dataio

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
)

var startWords = heading.Words("start|effective|spot|fixing|reset|from")

// readMaturities returns each row's maturity in years, and the column that gave it.
func (t *table) readMaturities(l curveLayout, rows []tablefile.Row, column int, o Options) ([]float64, int, error) {
	if !l.Timed {
		years, err := t.yearsToPillars(l, rows, o)
		return years, l.Key, err
	}
	years, err := t.readTimes(l, rows, column, o)
	if err != nil {
		return nil, 0, err
	}
	if err := l.checkAgainstPillars(rows, years); err != nil {
		return nil, 0, err
	}
	if t.source.Quote != "discount" || cell.IsNumber(l.Cell(rows[0], column)) {
		return years, column, nil
	}
	// A factor turns a small error in a short time into a large one in the yield, and 1W is seldom seven days.
	agrees := func(exact []float64) bool { return math.Abs(slices.Max(exact)/slices.Max(years)-1) < 0.05 }
	for _, c := range l.Headed(heading.HeadsTimes) {
		if exact, err := l.Times(rows, c, ""); err == nil && len(exact.Bare) == len(rows) && agrees(exact.Years) {
			return exact.Years, c, nil
		}
	}
	if _, err := l.curveDate(o); err == nil && l.pillars >= 0 {
		if exact, err := t.yearsToPillars(l, rows, o); err == nil && agrees(exact) {
			return exact, l.pillars, nil
		}
	}
	return years, column, nil
}

// timeColumn is the key, unless a column of rates has maturities of its own, or the key is a bare
// count of periods beside the times themselves.
func (l curveLayout) timeColumn(rates int) int {
	if !l.Timed || l.Names.ByPlace {
		return l.Key
	}
	for c := rates - 1; c > l.Key; c-- {
		if l.Name(c) == l.Name(l.Key) {
			return c
		}
	}
	isBare := cell.IsNumber(l.SampleTexts(l.Key)[0])
	if !isBare || l.TimeUnit(l.Key) != "" || l.Names.Has(tablefile.MaturityRole) {
		return l.Key
	}
	for _, c := range l.Headed(heading.HeadsTimes) {
		values := l.SampleValues(c)
		isTimes := c != l.Key && values != nil && values[0] < heading.MaxYears // and no date or calendar year
		if isTimes && (l.TimeUnit(c) != "" || l.CountsRows(l.Key)) {
			return c
		}
	}
	return l.Key
}

func (t *table) readTimes(l curveLayout, rows []tablefile.Row, column int, o Options) ([]float64, error) {
	const remedy = "give their unit with --bare-maturities"
	unit := cmp.Or(o.BareMaturities, l.TimeUnit(column), heading.TitleUnit(l.Title))
	times, err := l.Times(rows, column, unit)
	if err != nil {
		return nil, err
	}
	t.hasBareMaturities = times.Bare != nil
	if unit != "" || times.Bare == nil {
		return times.Years, nil
	}
	// A dated file follows the rule of a panel, however many dates it has.
	guess := cmp.Or(heading.GuessUnit(times.Bare), heading.Years)
	if l.asOf >= 0 && guess != heading.Years && !slices.Contains(times.Bare, 10) {
		t.assume("maturities")
		t.Notef("took the maturities to be %s; --bare-maturities overrides this", guess)
		times, err = l.Times(rows, column, guess)
		return times.Years, err
	}
	return times.Years, times.Doubt("maturities", remedy, &t.Remarks)
}

// checkAgainstPillars catches bare maturities that are not in the unit in which they were read.
func (l curveLayout) checkAgainstPillars(rows []tablefile.Row, years []float64) error {
	if l.pillars < 0 || len(rows) < 2 || !cell.IsNumber(l.Cell(rows[0], l.Key)) {
		return nil
	}
	dates, err := l.pillarDates(rows, time.Time{})
	if err != nil {
		return nil // the dates only serve as a check
	}
	slices.SortFunc(dates, time.Time.Compare)
	byDates := float64(days(dates[0], dates[len(dates)-1])) / daysAYear
	if span := slices.Max(years) - slices.Min(years); span > 2*byDates {
		return core.Invalidf("its maturities span %.3g years, but the dates in column %s span %.3g; "+
			"give --bare-maturities",
			span, cell.Clip(l.Name(l.pillars)), byDates)
	}
	return nil
}

// yearsToPillars counts actual days / 365 from the curve's date to that of each row.
func (t *table) yearsToPillars(l curveLayout, rows []tablefile.Row, o Options) ([]float64, error) {
	today, err := l.curveDate(o)
	if err != nil {
		return nil, err
	}
	dates, err := l.pillarDates(rows, today)
	if err != nil {
		return nil, err
	}
	years := make([]float64, len(rows))
	for i, date := range dates {
		if date.Before(today) {
			return nil, l.CellError(rows[i], l.pillars,
				"is before the curve's date, "+day(today)+"; correct it, or give --curve-date")
		}
		years[i] = float64(days(today, date)) / heading.PerYear(heading.Days)
	}
	t.hasPillars = true
	t.Notef("took the dates in column %s for maturities, in actual days / 365 from %s",
		cell.Clip(l.Name(l.pillars)), day(today))
	return years, nil
}

// pillarDates reads two-digit years as lying ahead.
func (l curveLayout) pillarDates(rows []tablefile.Row, today time.Time) ([]time.Time, error) {
	dates, err := l.EndDates(rows, l.pillars)
	for i, date := range dates.Times {
		if dates.ShortYears && date.Year() < min(2000, cmp.Or(today.Year()-1, 1980)) {
			dates.Times[i] = date.AddDate(100, 0, 0)
		}
	}
	return dates.Times, err
}
