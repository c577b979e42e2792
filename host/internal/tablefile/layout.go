package tablefile

import (
	"fmt"
	"iter"
	"slices"

	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/grid"
)

// The table must begin within so many rows, and its dates within so many columns.
const (
	SearchRows    = 200
	SearchColumns = 200
)

// Layout says where the parts of a table are. A transposed table has been turned round.
type Layout struct {
	Grid       *grid.Grid
	order      cell.Order
	Names      *Naming // nil for a kind of file that --columns does not reach
	Transposed bool
	// Key is the column that labels the rows: with lengths of time if Timed, and otherwise with dates.
	Key        int
	Timed      bool
	keyHeading int            // the row of the key's heading, or -1 if that was not how the key was found
	DateParts  map[int]string // the role of each column that holds a part of the date
	// OwnDates are all the columns of dates. Each serves the values after it, or before it if datesFollow.
	OwnDates    []int
	datesFollow bool
	First       int // the first row of data
	Width       int // of the table, by its headings where it has them
	DataWidth   int // of the widest of the first rows of data
	Headings    []HeadingRow
	Title       string // all other text above the data
	repacked    bool   // empty cells were dropped from a row of headings
	sampled     [][]string
}

// HeadingRow is a row above the data that has text over most columns.
type HeadingRow struct {
	row   int
	Cells []string
}

// FindDated locates a table whose rows, or columns, are labelled by dates.
func FindDated(g *grid.Grid, order cell.Order, names *Naming) (*Layout, error) {
	l := &Layout{Grid: g, order: order, Names: names, keyHeading: -1}
	top, err := l.findDates()
	if err != nil {
		return nil, err
	}
	if l.First = slices.IndexFunc(top, l.IsDataRow); l.First < 0 && l.IsPlaced() {
		return nil, NoTablef("no row has a date in column %d, where --columns puts it, and a number beside it; "+
			"check the list, or give --date-format", l.Key+1)
	} else if l.First < 0 {
		return nil, NoTablef("no date has a number beside it; it needs lines such as 2024-01-31,5.42,4.73")
	}
	if l.OwnDates == nil {
		l.OwnDates = l.findOwnDates(top)
	}
	return l, l.measure(top)
}

// measure finds the headings and the width of a table whose key and first row are known.
func (l *Layout) measure(top [][]string) error {
	names, filled := l.Names, 0
	for _, cells := range top[l.First:] {
		if l.IsDataRow(cells) {
			l.DataWidth, filled = max(l.DataWidth, len(cells)), max(filled, len(trimEmpty(cells)))
		}
	}
	l.readHeadings(top, filled)
	switch {
	case l.IsPlaced() && len(names.Roles) > max(l.DataWidth, l.Width):
		return WithAdvice(Absentf("--columns lists %d columns and the table has %d; check the file",
			len(names.Roles), l.DataWidth), l.BlankAdvice())
	case l.IsPlaced():
		l.Width = max(len(names.Roles), len(top[l.First]))
	case l.Headings == nil || !l.Grid.Delimited():
		l.Width = max(l.Width, l.DataWidth)
	}
	return nil
}

// IsPlaced reports whether --columns names the columns by place.
func (l *Layout) IsPlaced() bool { return l.Names != nil && l.Names.ByPlace }

// findDates turns the grid round or joins the parts of its dates, if need be, and returns its top rows.
func (l *Layout) findDates() (top [][]string, err error) {
	top = TopRows(l.Grid)
	column, row, found := locateDates(top, l.order)
	if l.Names != nil {
		l.OwnDates = l.Names.ColumnsOf(DateRole, top)
	}
	switch {
	case row >= 0 && (l.OwnDates == nil || l.OwnDates[0] == 0):
		l.Title = joinRows(top[:row])
		if l.Grid, err = l.Grid.Transpose(row); err != nil {
			return nil, err
		}
		l.Transposed = true
		return TopRows(l.Grid), nil
	case l.OwnDates != nil:
		l.Key, l.datesFollow = l.OwnDates[0], l.IsPlaced() && l.OwnDates[0] > 0 &&
			l.OwnDates[len(l.OwnDates)-1] == len(l.Names.Roles)-1
		return top, nil
	case !found:
		column = -1
	}
	if l.DateParts = l.findDateParts(top, column); len(l.DateParts) > 0 {
		l.joinDateParts()
		l.OwnDates = []int{l.Key}
		return TopRows(l.Grid), nil
	}
	if l.Key = column; !found {
		return nil, NoTablef("%s", l.withReachableRemedy("found no rows with dates such as 2024-01-31; "+
			"check the export, or give --date-format for dates like 31012024", rewriteDates))
	}
	return top, nil
}

// Sample returns rows of data from all over the table.
func (l *Layout) Sample() [][]string {
	if l.sampled == nil {
		// The first rows come whole, so that a table with one yield a row shows all its maturities.
		for origin := l.First; origin < l.Grid.Len(); origin++ {
			if cells := l.Grid.Row(origin, nil); l.IsDataRow(cells) {
				l.sampled = append(l.sampled, cells)
			}
			if origin > l.First+SearchRows/4 && l.sampled != nil {
				origin += l.Grid.Len() / SearchRows
			}
		}
	}
	return l.sampled
}

// DataRows yields every row of data, with its place in the grid.
func (l *Layout) DataRows() iter.Seq2[int, []string] {
	return func(yield func(int, []string) bool) {
		for origin := l.First; origin < l.Grid.Len(); origin++ {
			if cells := l.Grid.Row(origin, nil); l.IsDataRow(cells) && !yield(origin, cells) {
				return
			}
		}
	}
}

// SampleValues are the numbers of a column in [Layout.Sample].
func (l *Layout) SampleValues(column int) (values []float64) {
	for _, cells := range l.Sample() {
		if n, ok := cell.ParseNumber(cell.At(cells, column)); ok && !n.Missing() {
			values = append(values, n.Value)
		}
	}
	return values
}

// TopRows are those among which a table must begin.
func TopRows(g *grid.Grid) [][]string {
	rows := make([][]string, min(g.Len(), SearchRows))
	for i := range rows {
		rows[i] = g.Row(i, nil)
	}
	return rows
}

func (l *Layout) hasKey(cells []string) bool {
	if l.Timed {
		return isTime(cell.At(cells, l.Key))
	}
	_, ok := cell.ParseDate(cell.At(cells, l.Key), l.order)
	return ok
}

// IsDataRow reports whether a row has a key, and a number beside it.
func (l *Layout) IsDataRow(cells []string) bool {
	if !l.hasKey(cells) {
		return false
	}
	// A title may start with a date or a year, but goes on in words.
	if l.Grid.Spaced() && l.Key == 0 && !l.Timed && !slices.ContainsFunc(cells[1:min(3, len(cells))], IsValueOrMark) {
		return false
	}
	for c, text := range cells {
		if c != l.Key && IsValueOrMark(text) {
			return true
		}
	}
	return false
}

// IsValueOrMark reports whether a cell has a number, or a mark for a missing one.
func IsValueOrMark(text string) bool {
	_, ok := cell.ParseNumber(text)
	return ok && text != ""
}

// Describe words the layout. shape tells what a row is.
func (l *Layout) Describe(shape string) string {
	if l.Transposed && l.Timed {
		shape = "a column for each maturity"
	} else if l.Transposed {
		shape = "a column for each date"
	} else if len(l.OwnDates) > 1 {
		shape = "a column of dates for each series"
	}
	if l.Grid.Sheet != "" {
		return fmt.Sprintf("%s, sheet %q, %s", l.Grid.Format, l.Grid.Sheet, shape)
	}
	return l.Grid.Format + ", " + shape
}
