package tablefile

import (
	"cmp"
	"errors"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
)

// Times are lengths of time from a column of cells or a row of headings.
type Times struct {
	Years []float64
	// Bare are the cells that had no unit of their own, as they were written.
	Bare []float64
}

// Add reads a cell, and reports whether it is a length of time. unit is that of a bare number, by
// default years.
func (t *Times) Add(text, unit string) bool {
	length, ok := heading.ReadTime(text)
	if length.Bare {
		t.Bare = append(t.Bare, length.Length)
		length.Length = heading.Snap(length.Length / cmp.Or(heading.PerYear(unit), 1))
	}
	t.Years = append(t.Years, length.Length)
	return ok
}

// Doubt judges bare numbers that were taken as years. what names them, and remedy says how to give their unit.
func (t Times) Doubt(what, remedy string, r *Remarks) error {
	const longest, denseCurve = 200, 40
	bare := slices.Compact(slices.Sorted(slices.Values(t.Bare)))
	if len(bare) == 0 {
		return nil
	}
	last := bare[len(bare)-1]
	if last > longest {
		return core.Invalidf("the %s run to %g, which is too long for years; %s", what, last, remedy)
	}
	// Insurers' curves list every year up to 120 or 150.
	if heading.GuessUnit(bare) == heading.Months && len(bare) < denseCurve && !slices.Contains(bare, 10) {
		r.Warnf("took the %s (%g to %g) to be years, though they look like months; %s", what, bare[0], last, remedy)
	}
	return nil
}

// Times reads a column's cell in each row as a length of time. Bare numbers are in unit, or else in
// the unit that the column's heading names, or else in years.
func (l *Layout) Times(rows []Row, column int, unit string) (Times, error) {
	var times Times
	var style cell.Style
	unit = cmp.Or(unit, l.TimeUnit(column))
	ownUnits := l.unitsOf(column)
	for _, r := range rows {
		text := l.Cell(r, column)
		if ownUnits >= 0 {
			text += " " + l.Cell(r, ownUnits)
		}
		if !times.Add(text, unit) {
			return times, l.CellError(r, column, "is not a length of time, such as 6M or 10; correct it")
		}
		if unit != "" && times.Years[len(times.Years)-1] > heading.MaxYears {
			return times, l.CellError(r, column, "is too long a time in "+unit+"; correct it, or the unit in its heading")
		}
		if n, isBare := cell.ParseNumber(text); isBare {
			if err := style.Add(n, text); err != nil {
				return times, core.Invalidf("%s: %w", l.Place(r, column), err)
			}
		}
	}
	if err := style.Check(); err != nil {
		return times, core.Invalidf("column %s: %w", cell.Clip(l.Name(column)), err)
	}
	return times, nil
}

// HoldsUnits reports whether a column gives the unit of each number before it, as in 6,M.
func (l *Layout) HoldsUnits(column int) bool { return column > 0 && l.givesUnits(column, column-1) }

func (l *Layout) givesUnits(column, numbers int) bool {
	texts := l.SampleTexts(column)
	isOther := func(text string) bool {
		_, isUnit := heading.Length("1 " + text)
		return !isUnit || cell.StartsWithDigit(text)
	}
	return texts != nil && !slices.ContainsFunc(texts, isOther) && len(l.SampleValues(numbers)) == len(texts)
}

// unitsOf finds the units of a column of times, or gives -1. Those of the key may stand anywhere but
// after other times.
func (l *Layout) unitsOf(column int) int {
	if l.HoldsUnits(column + 1) {
		return column + 1
	}
	for _, c := range l.Headed(unitWords.In) {
		if column == l.Key && l.givesUnits(c, column) && (c == 0 || !heading.HeadsTimes(l.Heading(c-1))) {
			return c
		}
	}
	return -1
}

var unitWords = heading.Words("unit|units|period|einheit")

// TimeUnit is the unit of time that a column's headings name, or "".
func (l *Layout) TimeUnit(column int) string { return heading.TimeUnit(l.Heading(column)) }

// Dates reads a column's cell in each row as a date.
func (l *Layout) Dates(rows []Row, column int) (cell.Dates, error) {
	return l.dates(rows, column, l.order)
}

// EndDates is [Layout.Dates] for the dates on which a curve's rates end.
func (l *Layout) EndDates(rows []Row, column int) (cell.Dates, error) {
	return l.dates(rows, column, cmp.Or(l.order, cell.YearLast))
}

func (l *Layout) dates(rows []Row, column int, order cell.Order) (cell.Dates, error) {
	written := make([]cell.Date, len(rows))
	for i, r := range rows {
		var ok bool
		if written[i], ok = cell.ParseDate(l.Cell(r, column), l.order); !ok {
			return cell.Dates{}, l.CellError(r, column, "is not a date; write it as yyyy-mm-dd")
		}
	}
	dates, err := cell.Resolve(written, order, l.Grid.From1904)
	if fault, ok := errors.AsType[*cell.DateError](err); ok {
		return dates, l.CellError(rows[fault.Index], column, fault.Reason)
	}
	return dates, nil
}
