package tablefile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
	"github.com/tenor-rates/tenor/internal/spell"
)

// Heading is all the text over a column.
func (l *Layout) Heading(column int) string { return strings.Join(l.Above(column), "\n") }

// Preamble is the comments and the rows above the data, a line for each.
func (l *Layout) Preamble() []string {
	return slices.Concat(l.Grid.Comments, strings.Split(joinRows(TopRows(l.Grid)[:l.First]), "\n"))
}

// Footer is the text of the rows below the data.
func (l *Layout) Footer() string {
	var rows [][]string
	for origin := l.Grid.Len() - 1; origin > l.First && len(rows) < SearchRows; origin-- {
		cells := l.Grid.Row(origin, nil)
		if l.IsDataRow(cells) {
			break
		}
		rows = append(rows, cells)
	}
	slices.Reverse(rows)
	return joinRows(rows)
}

// Headed lists the columns whose headings pass a test.
func (l *Layout) Headed(test func(heading string) bool) (columns []int) {
	for c := range l.Width {
		if text := l.Heading(c); text != "" && test(text) {
			columns = append(columns, c)
		}
	}
	return columns
}

// Name is a column's heading: in the row that has one for the key, if any, or else the top row.
func (l *Layout) Name(column int) string {
	if l.Above(column) == nil {
		return fmt.Sprintf("%d (no heading)", column+1)
	}
	row := max(0, slices.IndexFunc(l.Headings, func(h HeadingRow) bool {
		return h.row == l.keyHeading || heading.IsDate(cell.At(h.Cells, l.Key))
	}))
	return cmp.Or(cell.At(l.Headings[row].Cells, column), l.Above(column)[0])
}

// List names columns in a message.
func (l *Layout) List(columns []int) string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = l.Name(c)
	}
	return cell.List(names)
}

// Cell is the text of a row in a column.
func (l *Layout) Cell(r Row, column int) string { return cell.At(l.Grid.Row(r.Origin, nil), column) }

// Place says where a cell is in the file.
func (l *Layout) Place(r Row, column int) string {
	return l.Grid.CellPlace(r.Origin, column, cell.Clip(l.Name(column)))
}

// CellError quotes a cell before what is wrong with it.
func (l *Layout) CellError(r Row, column int, fault string) error {
	return core.Invalidf("%s: %q %s", l.Place(r, column), cell.Clip(l.Cell(r, column)), fault)
}

// SampleTexts are a column's cells in [Layout.Sample], but for empty ones.
func (l *Layout) SampleTexts(column int) (texts []string) {
	for _, cells := range l.Sample() {
		if text := cell.At(cells, column); text != "" {
			texts = append(texts, text)
		}
	}
	return texts
}

// HoldsDates reports whether a column has dates, and no numbers that are not.
func (l *Layout) HoldsDates(column int) bool {
	texts := l.SampleTexts(column)
	return slices.ContainsFunc(texts, isSureDate) && !slices.ContainsFunc(texts, func(text string) bool {
		return cell.IsNumber(text) && !isSureDate(text)
	})
}

// CountsRows reports whether a column merely numbers the rows, from 0 or 1.
func (l *Layout) CountsRows(column int) bool {
	values := l.SampleValues(column)
	for i, v := range values[:min(len(values), SearchRows/4)] {
		if v != values[0]+float64(i) {
			return false
		}
	}
	return len(values) > 1 && (values[0] == 0 || values[0] == 1)
}

// Unread lists the columns that are not among those used, and have a heading or any text.
func (l *Layout) Unread(used ...int) (columns []int) {
	for c := range max(l.Width, l.DataWidth) {
		if !l.IsKey(c) && !slices.Contains(used, c) && (l.Above(c) != nil || l.SampleTexts(c) != nil) {
			columns = append(columns, c)
		}
	}
	return columns
}

// DoubtMarkets warns if a column that is not read shows rows of several countries or currencies.
func (l *Layout) DoubtMarkets(column int, r *Remarks) {
	var markets []string
	for _, text := range l.SampleTexts(column) {
		markets = AddOnce(markets, heading.Market(text))
	}
	if len(markets) > 1 && !slices.Contains(markets, "") {
		r.Warnf("column %s names several markets, whose rows were read as one; keep one in the file",
			cell.Clip(l.Name(column)))
	}
}

var indexWords = heading.Words("no|nr|id|row|index|number|unnamed 0")

// ReportUnread names the columns that are not among those used. It is usual to keep remarks beside
// a table, but numbers were probably meant to count.
func (l *Layout) ReportUnread(r *Remarks, used ...int) {
	var numbers, texts []int
	for _, c := range l.Unread(used...) {
		isIndex := l.CountsRows(c) && (l.Above(c) == nil || indexWords.Is(l.Name(c)))
		switch {
		case l.HoldsUnits(c):
		case l.SampleValues(c) == nil || l.HoldsDates(c) || isIndex:
			texts = append(texts, c)
			l.DoubtMarkets(c, r)
		default:
			numbers = append(numbers, c)
		}
	}
	if numbers != nil {
		r.Warnf("the numbers in %s have no effect (%s); remove what is not meant to count, or correct its heading",
			spell.Count(len(numbers), "column"), l.List(numbers))
	}
	l.NoteIgnored(r, "", texts)
}

// NoteIgnored names the columns that were not read, if there are any, after what was.
func (l *Layout) NoteIgnored(r *Remarks, read string, ignored []int) {
	if read != "" {
		read = "read " + read + ", and "
	}
	if len(ignored) > 0 {
		r.Notef("%signored %s: %s", read, spell.Count(len(ignored), "column"), l.List(ignored))
	}
}
