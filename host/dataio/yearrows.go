package dataio

import (
	"math"
	"slices"
	"time"

	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
)

// unfoldYears makes one series of a table with a row for each year and a column for each month or quarter.
func (t *seriesTable) unfoldYears() {
	const name = "value"
	var columns []int
	var ends []time.Month
	var others []string
	for i, c := range t.series {
		if end, ok := lastMonthOf(c.name); ok {
			columns, ends = append(columns, i), append(ends, end)
		} else {
			others = append(others, c.name)
		}
	}
	isPartOfYear := func(r tablefile.Row) bool { return r.Date.Month() != time.December || r.Date.Day() != 31 }
	if !coversYear(ends) || slices.ContainsFunc(t.rows, isPartOfYear) {
		return
	}
	var rows []tablefile.Row
	for _, r := range t.rows {
		for k, c := range columns {
			if !math.IsNaN(r.Values[c]) {
				end := time.Date(r.Date.Year(), ends[k]+1, 0, 0, 0, 0, 0, time.UTC)
				rows = append(rows, tablefile.Row{Origin: r.Origin, Date: end, Values: r.Values[c : c+1]})
			}
		}
	}
	if rows == nil {
		return
	}
	t.rows, t.series = rows, []column{{name: name}}
	t.Notef("it has a row for each year, and was read as one series named %s", name)
	if others != nil {
		t.Notef("left out %s, beside the parts of the year", cell.List(others))
	}
}

// lastMonthOf reads the name of a month or a quarter.
func lastMonthOf(name string) (time.Month, bool) {
	date, ok := cell.ParseDate("2001 "+name, cell.Detect)
	if !ok || !date.IsPeriod() || cell.IsNumber(name) {
		return 0, false
	}
	dates, err := cell.Resolve([]cell.Date{date}, cell.Detect, false)
	if err != nil {
		return 0, false
	}
	return dates.Times[0].Month(), true
}

// coversYear reports whether periods that end in some months are the months or the quarters of a year, in order.
func coversYear(ends []time.Month) bool {
	for k, end := range ends {
		if int(end)*len(ends) != 12*(k+1) {
			return false
		}
	}
	return len(ends) == 12 || len(ends) == 4
}
