package cell

import (
	"fmt"
	"slices"
	"time"
)

// DateError says what is wrong with the date at an index of its column. Its text follows the cell's.
type DateError struct {
	Index  int
	Reason string
}

func (e *DateError) Error() string { return e.Reason }

// Dates is a column of dates, and how it was read.
type Dates struct {
	Times       []time.Time
	Description string
	Assumptions []string
	ShortYears  bool // some year has two digits
	Counted     bool // the cells count days from an origin
}

// Resolve reads a column of at least one date. A month, quarter or year is dated at its last day.
// from1904 says that serial numbers count from 1904, as in some workbooks. Its error is a [*DateError].
func Resolve(column []Date, order Order, from1904 bool) (Dates, error) {
	kind := column[0].form
	// A spreadsheet has no serial numbers before 1900, and keeps such dates as text.
	predatesSerials := func(d Date) bool { return d.form == calendarDay && d.year < 1900 }
	if i := slices.IndexFunc(column, func(d Date) bool { return !predatesSerials(d) }); i > 0 && column[i].form == serial {
		kind = serial
	}
	isUnlike := func(d Date) bool { return d.form != kind && (kind != serial || !predatesSerials(d)) }
	if i := slices.IndexFunc(column, isUnlike); i >= 0 {
		// Such a mix is often a spreadsheet's doing, which swapped day and month in the cells it converted.
		return Dates{}, &DateError{i, "is written unlike the dates before it; write all dates one way"}
	}
	out := Dates{Times: make([]time.Time, len(column)), Description: [...]string{calendarDay: "calendar days",
		serial: "Excel serial numbers", datenum: "MATLAB day numbers", wholeMonth: "months, dated at their last day",
		wholeQuarter: "quarters, dated at their last day", wholeYear: "years, dated at their last day"}[kind]}
	if i := slices.IndexFunc(column, func(d Date) bool { return d.shortYear }); i >= 0 {
		if order == Detect && yearChangesMost(column) {
			return out, &DateError{i, "does not show which part is the year; give --date-format dmy, mdy or ymd"}
		}
		out.ShortYears = true
		var assumption string
		column, assumption = settleCentury(column)
		out.Assumptions = append(out.Assumptions, assumption)
	}
	if out.Counted = kind == serial || kind == datenum; kind == datenum && order != Matlab {
		if !slices.ContainsFunc(column, func(d Date) bool {
			return !(Date{year: 1900 + d.day/1e4, month: d.day / 100 % 100, day: d.day % 100}).valid()
		}) {
			return out, &DateError{0, "could be yymmdd or a MATLAB day number; give --date-format ymd or matlab"}
		}
		out.Assumptions = append(out.Assumptions, "the dates are taken to be MATLAB day numbers")
	}
	if order == Matlab || order == YearLast {
		order = Detect
	}
	if kind == eitherOrder {
		var err error
		if order, err = out.settleOrder(column, order); err != nil {
			return out, err
		}
		out.Description = map[Order]string{DayFirst: "day first", MonthFirst: "month first"}[order]
	}
	for i, d := range column {
		switch d.form {
		case serial:
			out.Times[i] = fromSerial(d.day, from1904)
		case datenum:
			out.Times[i] = civil(1900, 1, 1+d.day-firstDatenum)
		case calendarDay, eitherOrder:
			if kind == eitherOrder && order == DayFirst {
				d.month, d.day = d.day, d.month
			}
			if d.form = calendarDay; !d.valid() {
				return out, &DateError{i, "is no date with the " + out.Description + ", as the column is read; correct it or check --date-format"}
			}
			out.Times[i] = civil(d.year, d.month, d.day)
		default:
			out.Times[i] = civil(d.year, d.month+1, 0)
		}
	}
	return out, nil
}

// settleCentury moves two-digit years back by a century where they run on into the pivot, as from 49 to 50.
func settleCentury(column []Date) (settled []Date, assumption string) {
	const first, last = 1900 + centuryPivot, 1999 + centuryPivot
	for i := 1; i < len(column); i++ {
		a, b := column[i-1].year, column[i].year
		if min(a, b) != first || max(a, b) != last {
			continue
		}
		start, step := i, 1
		if a == last {
			start, step = i-1, -1
		}
		column = slices.Clone(column)
		for k := start; k >= 0 && k < len(column) && column[k].shortYear && column[k].year >= 2000; k += step {
			column[k].year -= 100
		}
		return column, fmt.Sprintf("two-digit years that run on into %d are taken to be in the 1900s", first)
	}
	return column, fmt.Sprintf("two-digit years are taken to be from %d to %d", first, last)
}

func fromSerial(day int, from1904 bool) time.Time {
	const falseLeapDay = 60 // Excel counts 29 February 1900
	switch {
	case from1904:
		return civil(1904, 1, 1+day)
	case day > 0 && day < falseLeapDay:
		return civil(1899, 12, 31+day)
	}
	return civil(1899, 12, 30+day)
}

// yearChangesMost catches yy/mm/dd read as dd/mm/yy, where the supposed year changes on every row.
func yearChangesMost(column []Date) bool {
	years, others := 0, 0
	for i := 1; i < len(column); i++ {
		a, b := column[i-1], column[i]
		if a.year != b.year {
			years++
		}
		if a.month != b.month || a.day != b.day {
			others++
		}
	}
	return years > others || years > 2 && 2*years > len(column) && years == others
}

func (out *Dates) settleOrder(column []Date, given Order) (Order, error) {
	if given != Detect {
		return given, nil
	}
	dayFirst, monthFirst := 0, 0
	same, firstFixed, secondFixed := true, true, true
	for _, d := range column {
		if d.month > 12 {
			dayFirst++
		} else if d.day > 12 {
			monthFirst++
		}
		same = same && d.month == d.day
		firstFixed, secondFixed = firstFixed && d.month == column[0].month, secondFixed && d.day == column[0].day
	}
	switch {
	case dayFirst > monthFirst || same:
		return DayFirst, nil
	case monthFirst > 0:
		return MonthFirst, nil
	case firstFixed != secondFixed && column[0].year != column[len(column)-1].year:
		// The other reading would be a few days of one month, year after year.
		out.Assumptions = append(out.Assumptions, "the part of the dates that never changes is taken for the day; --date-format overrides this")
		if firstFixed {
			return DayFirst, nil
		}
		return MonthFirst, nil
	}
	return Detect, &DateError{slices.IndexFunc(column, func(d Date) bool { return d.month != d.day }),
		"could have the day or the month first, and no other date settles it; give --date-format dmy or mdy"}
}
