package dataio

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/dataio/internal/cell"
	"github.com/tenor-rates/tenor/host/dataio/internal/grid"
	"github.com/tenor-rates/tenor/host/dataio/internal/heading"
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
	transposed bool
	dateColumn int
	first      int // the first row of data
	width      int // of the widest heading row
	headings   []headingRow
	title      string // all other text above the data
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

func findLayout(g *grid.Grid, order cell.Order) (*layout, error) {
	l := &layout{grid: g, order: order}
	top := topRows(g)
	column, row, found := locateDates(top, order)
	if !found {
		return nil, noYieldsf("found no rows with dates such as 2024-01-31; check the export, or give --date-format for dates like 31012024")
	}
	if l.dateColumn = column; row >= 0 {
		for _, cells := range top[:row] {
			l.title += strings.Join(cells, " ") + "\n"
		}
		var err error
		if l.grid, err = g.Transpose(row); err != nil {
			return nil, err
		}
		l.transposed, l.dateColumn, top = true, 0, topRows(l.grid)
	}
	if l.first = slices.IndexFunc(top, l.isDataRow); l.first < 0 {
		return nil, noYieldsf("no date has a number beside it; it needs lines such as 2024-01-31,5.42,4.73")
	}
	l.readHeadings(top)
	if l.headings == nil {
		return nil, noYieldsf("there are no column headings above %s; add a line such as date,3M,1Y,10Y", l.grid.Place(l.first))
	}
	return l, nil
}

func topRows(g *grid.Grid) [][]string {
	rows := make([][]string, min(g.Len(), searchRows))
	for i := range rows {
		rows[i] = g.Row(i, nil)
	}
	return rows
}

// locateDates finds the column of dates or, if they run across the top, their row. Otherwise row is -1.
func locateDates(rows [][]string, order cell.Order) (column, row int, found bool) {
	// Weights keep numbers that could be dates, such as 2010 or 40000, from outvoting sure ones.
	weights := [...]int{1: 1, 2: 4, 3: 16}
	var down [searchColumns]int
	var named [searchColumns]bool
	across := 0
	for r, cells := range rows {
		score, numbers := 0, 0
		var previous cell.Date
		for c, text := range cells[:min(len(cells), searchColumns)] {
			date, ok := cell.ParseDate(text, order)
			switch {
			case ok && (date.Certainty() > 1 || c == 0 || named[c] || r == 0):
				if down[c] += weights[date.Certainty()]; date != previous && c > 0 {
					score += weights[date.Certainty()]
				}
				previous = date
			case cell.IsNumber(text):
				numbers++
			case down[c] == 0 && isDateHeading(text):
				named[c] = true
			}
		}
		if numbers == 0 && score > across {
			across, row = score, r
		}
	}
	most := slices.Max(down[:])
	column = slices.Index(down[:], most)
	for c, score := range down {
		if named[c] && score > 0 && 8*score >= most && !named[column] {
			column = c
		}
	}
	if across > most || across == most && across > 0 && row+1 < len(rows) && cell.IsNumber(at(rows[row+1], column)) {
		return 0, row, true
	}
	return column, -1, most > 0
}

func isDateHeading(text string) bool {
	switch strings.Join(cell.Words(cell.Fold(text), false), " ") {
	case "date", "dates", "datum", "time period", "period", "observation date", "year", "month", "quarter":
		return true
	}
	return false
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

// readHeadings sorts the rows above the data into headings and titles. Rows that turn out to be data
// with a faulty date or value are handed to the data, where they will be reported and not lost.
func (l *layout) readHeadings(top [][]string) {
	data := top[l.first]
	numbers := l.count(data, cell.IsNumber)
	headed := false
	for row, cells := range top[:l.first] {
		if headed && l.isFaultyData(cells) {
			l.first = row
			break
		}
		if l.grid.Spaced() {
			cells = joinUnits(cells)
		}
		if len(cells) == len(data)-1 && l.dateColumn == 0 && l.grid.Delimited() && heading.Read(cells[0]).Maturity > 0 {
			cells = slices.Insert(cells, 0, "") // R leaves out the heading of its row names
		}
		filled := l.count(cells, func(text string) bool { return text != "" })
		maturities := l.count(cells, func(text string) bool { return heading.Read(text).Maturity > 0 })
		// A title may have a remark beside it, such as the units.
		annotated := filled == 1 && numbers > 1 && maturities == 0 && at(cells, l.dateColumn) != "" && row < l.first-1
		if filled == 0 || 2*filled < numbers || annotated || l.grid.Spaced() && len(cells) != len(data) && row < l.first-1 {
			l.title += strings.Join(cells, " ") + "\n"
			continue
		}
		l.headings, l.width = append(l.headings, headingRow{row, cells}), max(l.width, len(cells))
		l.title += at(cells, l.dateColumn) + "\n"
		headed = headed || isDateHeading(at(cells, l.dateColumn)) && l.count(cells, isDate) == 0 || maturities >= max(1, (filled+1)/2, min(2, numbers))
	}
}

func isDate(text string) bool {
	_, ok := cell.ParseDate(text, cell.Detect)
	return ok
}

func (l *layout) isFaultyData(cells []string) bool {
	label := at(cells, l.dateColumn)
	if heading.StatedUnit(label) != "" || isDateHeading(label) {
		return false
	}
	// Rows such as "Multiplier,1,1" have whole numbers only.
	fractions := l.count(cells, func(text string) bool { return cell.IsNumber(text) && strings.ContainsAny(text, ".,") && !isDate(text) })
	return fractions > 0 && (label != "" || l.count(cells, func(text string) bool { return text != "" && !cell.IsNumber(text) }) == 0) ||
		cell.StartsWithDigit(label) && l.count(cells, func(text string) bool { return text != "" }) > 0
}

// count counts the cells, other than the date, that pass a test.
func (l *layout) count(cells []string, test func(string) bool) (n int) {
	for c, text := range cells {
		if c != l.dateColumn && test(text) {
			n++
		}
	}
	return n
}

// joinUnits mends headings such as "3 Mo" that splitting at spaces has broken.
func joinUnits(cells []string) (joined []string) {
	for i, text := range cells {
		if i > 0 && cell.IsNumber(cells[i-1]) && !cell.StartsWithDigit(text) {
			if _, hasUnit := heading.Length("1 " + text); hasUnit {
				joined[len(joined)-1] += " " + text
				continue
			}
		}
		joined = append(joined, text)
	}
	return joined
}

// above returns the texts over a column, from the top down.
func (l *layout) above(column int) (texts []string) {
	for _, h := range l.headings {
		if text := at(h.cells, column); text != "" {
			texts = append(texts, text)
		}
	}
	return texts
}

// name is a column's heading: in the row that has one for the dates, if any, or else the top row.
func (l *layout) name(column int) string {
	row := max(0, slices.IndexFunc(l.headings, func(h headingRow) bool { return isDateHeading(at(h.cells, l.dateColumn)) }))
	return cmp.Or(at(l.headings[row].cells, column), at(l.above(column), 0), fmt.Sprintf("%d (no heading)", column+1))
}

// describe words the layout. shape tells what a row is.
func (l *layout) describe(shape string) string {
	if l.transposed {
		shape = "a column for each date"
	}
	if l.grid.Sheet != "" {
		return fmt.Sprintf("%s, sheet %q, %s", l.grid.Format, l.grid.Sheet, shape)
	}
	return l.grid.Format + ", " + shape
}
