package dataio

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/host/dataio/internal/cell"
	"github.com/tenor-rates/tenor/host/dataio/internal/grid"
	"github.com/tenor-rates/tenor/host/dataio/internal/heading"
)

// readHeadings sorts the rows above the data into headings and titles. Rows that turn out to be data
// with a faulty date or value are handed to the data, where they will be reported and not lost.
// filledWidth is the width of the data without its empty cells at the end.
func (l *layout) readHeadings(top [][]string, filledWidth int) {
	data := top[l.first]
	numbers := l.count(data, cell.IsNumber)
	headed := false
	for row, cells := range top[:l.first] {
		label := at(cells, l.dateColumn)
		if (headed || cell.StartsWithDigit(label) && len(label) > 5 && len(cells) == len(data) && l.count(cells, cell.IsNumber) == numbers && numbers > 0) && l.isFaultyData(cells) {
			l.first = row
			break
		}
		if row < l.first-1 && len(l.ownDates) < 2 && heading.Read(label).Rank > heading.Bare {
			l.title += strings.Join(cells, " ") + "\n" // a title, or a row of a list of the series
			continue
		}
		if cells = l.align(cells, filledWidth); row < l.first-1 {
			cells = l.spreadBanners(cells, filledWidth)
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
		headed = headed || heading.IsDate(at(cells, l.dateColumn)) && l.count(cells, isDate) == 0 || maturities >= max(1, (filled+1)/2, min(2, numbers))
	}
}

// align puts a row's headings over their columns, where the row shows that they are not.
func (l *layout) align(cells []string, filledWidth int) []string {
	if l.grid.Spaced() {
		cells = joinUnits(cells)
	}
	if len(l.ownDates) > 1 {
		return l.moveOffDates(cells)
	}
	texts := trimEmpty(cells)
	if (len(texts) == filledWidth-1 || len(cells) == l.dataWidth-1 && l.grid.Delimited()) && heading.Read(at(cells, l.dateColumn)).Maturity > 0 &&
		len(trimEmpty(cells[:l.dateColumn])) == 0 {
		return slices.Insert(texts, l.dateColumn, "") // R leaves out the heading of its row names
	}
	if len(texts) > l.dataWidth && l.grid.Delimited() {
		// A doubled delimiter. The dates may have had no heading.
		packed := slices.DeleteFunc(slices.Clone(texts), func(text string) bool { return text == "" })
		if len(packed) == filledWidth-1 && texts[0] == "" && heading.Read(packed[0]).Maturity > 0 {
			packed = slices.Insert(packed, 0, "")
		}
		if len(packed) == filledWidth && l.dateColumn == 0 && heading.Read(packed[0]).Maturity == 0 {
			l.repacked = true
			return packed
		}
	}
	return cells
}

// spreadBanners repeats texts such as "Spot" and "Forward" over the merged cells that they head.
func (l *layout) spreadBanners(cells []string, width int) []string {
	banners := l.count(cells, func(text string) bool { return text != "" })
	if banners < 2 || len(l.ownDates) > 1 || l.grid.Spaced() || l.count(cells, func(text string) bool { return strings.ContainsAny(text, "0123456789") }) > 0 ||
		l.count(cells, func(text string) bool { return heading.Describe(text).Kind != heading.Unstated }) == 0 {
		return cells
	}
	cells = append(slices.Clone(cells), make([]string, max(0, width-len(cells)))...)
	for c := 1; c < width; c++ {
		if cells[c] == "" && !l.isDateColumn(c) && !l.isDateColumn(c-1) {
			cells[c] = cells[c-1]
		}
	}
	return cells
}

// moveOffDates hands a ticker that stands over a series' dates to its values.
func (l *layout) moveOffDates(cells []string) []string {
	cells = append(slices.Clone(cells), "")
	for _, c := range l.ownDates {
		if c+1 >= len(cells) || l.datesFollow || cells[c] == "" {
			continue
		}
		if cells[c+1] == "" && !heading.IsDate(cells[c]) || heading.Read(cells[c]).Rank > heading.Bare && heading.Read(cells[c+1]).Rank == heading.None {
			cells[c], cells[c+1] = "", cells[c]
		}
	}
	return trimEmpty(cells)
}

func trimEmpty(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

func isDate(text string) bool {
	_, ok := cell.ParseDate(text, cell.Detect)
	return ok
}

func (l *layout) isFaultyData(cells []string) bool {
	label := at(cells, l.dateColumn)
	if heading.StatedUnit(label) != "" || heading.IsDate(label) || labelsNumbers(label) || heading.IsMaturity(label) {
		return false
	}
	filled := l.count(cells, func(text string) bool { return text != "" })
	numbers := l.count(cells, func(text string) bool { return cell.IsNumber(text) && !isDate(text) })
	return numbers > 0 && (label != "" || numbers == filled) || cell.StartsWithDigit(label) && filled > 0 || grid.LooksLikeData(at(cells, 0))
}

// labelsNumbers knows the heading rows that hold numbers, such as "Multiplier,1,1".
func labelsNumbers(label string) bool {
	label = cell.Fold(label)
	return slices.ContainsFunc([]string{"mult", "decimal", "dezimal"}, func(stem string) bool { return strings.Contains(label, stem) })
}

// count counts the cells, other than dates, that pass a test.
func (l *layout) count(cells []string, test func(string) bool) (n int) {
	for c, text := range cells {
		if !l.isDateColumn(c) && test(text) {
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
	if l.above(column) == nil {
		return fmt.Sprintf("%d (no heading)", column+1)
	}
	row := max(0, slices.IndexFunc(l.headings, func(h headingRow) bool { return heading.IsDate(at(h.cells, l.dateColumn)) }))
	return cmp.Or(at(l.headings[row].cells, column), l.above(column)[0])
}
