package dataio

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/dataio/internal/cell"
	"github.com/tenor-rates/tenor/host/dataio/internal/grid"
)

// errNoYields marks a table that holds something else, which a workbook's reader passes over.
var errNoYields = errors.New("it holds no yields")

func noYieldsf(format string, args ...any) error {
	return core.Invalidf("%w: %s", errNoYields, fmt.Sprintf(format, args...))
}

// The table must begin within so many rows, and its dates within so many columns.
const searchRows, searchColumns = 200, 200

// layout says where the parts of a table are. A transposed table has been turned round.
type layout struct {
	grid       *grid.Grid
	order      cell.Order
	names      *naming // nil for a file of series other than yields
	transposed bool
	dateColumn int
	dateParts  map[int]string // the role of each column that holds a part of the date
	// ownDates are all the columns of dates. Each serves the values after it, or before it if datesFollow.
	ownDates    []int
	datesFollow bool
	first       int // the first row of data
	width       int // of the table, by its headings where it has them
	dataWidth   int // of the widest of the first rows of data
	headings    []headingRow
	title       string // all other text above the data
	repacked    bool   // empty cells were dropped from a row of headings
	sampled     [][]string
}

// headingRow is a row above the data that has text over most columns.
type headingRow struct {
	row   int
	cells []string
}

func at(cells []string, column int) string {
	if column < len(cells) {
		return cells[column]
	}
	return ""
}

func findLayout(g *grid.Grid, order cell.Order, names *naming) (*layout, error) {
	l := &layout{grid: g, order: order, names: names}
	top, err := l.findDates()
	if err != nil {
		return nil, err
	}
	if l.first = slices.IndexFunc(top, l.isDataRow); l.first < 0 && l.isPlaced() {
		return nil, noYieldsf("no row has a date in column %d, where --columns puts it, and a number beside it; check the list, or give --date-format", l.dateColumn+1)
	} else if l.first < 0 {
		return nil, noYieldsf("no date has a number beside it; it needs lines such as 2024-01-31,5.42,4.73")
	}
	if l.ownDates == nil {
		l.ownDates = l.findOwnDates(top)
	}
	filled := 0
	for _, cells := range top[l.first:] {
		if l.isDataRow(cells) {
			l.dataWidth, filled = max(l.dataWidth, len(cells)), max(filled, len(trimEmpty(cells)))
		}
	}
	l.readHeadings(top, filled)
	switch {
	case l.isPlaced() && len(names.roles) > max(l.dataWidth, l.width):
		return nil, withAdvice(noYieldsf("--columns lists %d columns and the table has %d; check the file", len(names.roles), l.dataWidth), l.blankAdvice())
	case l.isPlaced():
		l.width = max(len(names.roles), len(top[l.first]))
	case l.headings == nil || !l.grid.Delimited():
		l.width = max(l.width, l.dataWidth)
	}
	return l, nil
}

func (l *layout) isPlaced() bool { return l.names != nil && l.names.byPlace }

// findDates turns the grid round or joins the parts of its dates, if need be, and returns its top rows.
func (l *layout) findDates() (top [][]string, err error) {
	top = topRows(l.grid)
	column, row, found := locateDates(top, l.order)
	if l.names != nil {
		l.ownDates = l.names.columnsOf(dateRole, top)
	}
	switch {
	case row >= 0 && (l.ownDates == nil || l.ownDates[0] == 0):
		for _, cells := range top[:row] {
			l.title += strings.Join(cells, " ") + "\n"
		}
		if l.grid, err = l.grid.Transpose(row); err != nil {
			return nil, err
		}
		l.transposed = true
		return topRows(l.grid), nil
	case l.ownDates != nil:
		l.dateColumn, l.datesFollow = l.ownDates[0], l.isPlaced() && l.ownDates[0] > 0 && l.ownDates[len(l.ownDates)-1] == len(l.names.roles)-1
		return top, nil
	case !found:
		column = -1
	}
	if l.dateParts = l.findDateParts(top, column); len(l.dateParts) > 0 {
		l.joinDateParts()
		l.ownDates = []int{l.dateColumn}
		return topRows(l.grid), nil
	}
	if l.dateColumn = column; !found {
		return nil, noYieldsf("found no rows with dates such as 2024-01-31; check the export, or give --date-format for dates like 31012024")
	}
	return top, nil
}

// sample returns rows of data from all over the table.
func (l *layout) sample() [][]string {
	if l.sampled == nil {
		// The first rows come whole, so that a table with one yield a row shows all its maturities.
		for origin := l.first; origin < l.grid.Len(); origin++ {
			if cells := l.grid.Row(origin, nil); l.isDataRow(cells) {
				l.sampled = append(l.sampled, cells)
			}
			if origin > l.first+searchRows/4 && l.sampled != nil {
				origin += l.grid.Len() / searchRows
			}
		}
	}
	return l.sampled
}

func (l *layout) sampleValues(column int) (values []float64) {
	for _, cells := range l.sample() {
		if n, ok := cell.ParseNumber(at(cells, column)); ok && !n.Missing() {
			values = append(values, n.Value)
		}
	}
	return values
}

func topRows(g *grid.Grid) [][]string {
	rows := make([][]string, min(g.Len(), searchRows))
	for i := range rows {
		rows[i] = g.Row(i, nil)
	}
	return rows
}

func (l *layout) isDataRow(cells []string) bool {
	if _, ok := cell.ParseDate(at(cells, l.dateColumn), l.order); !ok {
		return false
	}
	// A title may start with a date or a year, but goes on in words.
	if l.grid.Spaced() && l.dateColumn == 0 && !slices.ContainsFunc(cells[1:min(3, len(cells))], isValueOrMark) {
		return false
	}
	for c, text := range cells {
		if c != l.dateColumn && isValueOrMark(text) {
			return true
		}
	}
	return false
}

func isValueOrMark(text string) bool {
	_, ok := cell.ParseNumber(text)
	return ok && text != ""
}

// describe words the layout. shape tells what a row is.
func (l *layout) describe(shape string) string {
	if l.transposed {
		shape = "a column for each date"
	} else if len(l.ownDates) > 1 {
		shape = "a column of dates for each series"
	}
	if l.grid.Sheet != "" {
		return fmt.Sprintf("%s, sheet %q, %s", l.grid.Format, l.grid.Sheet, shape)
	}
	return l.grid.Format + ", " + shape
}
