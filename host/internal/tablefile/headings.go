package tablefile

import (
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/grid"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
)

// readHeadings sorts the rows above the data into headings and titles. Rows that turn out to be data
// with a faulty date or value are handed to the data, where they will be reported and not lost.
// filledWidth is the width of the data without its empty cells at the end.
func (l *Layout) readHeadings(top [][]string, filledWidth int) {
	data := top[l.First]
	numbers := l.Count(data, cell.IsNumber)
	headed := false
	for row, cells := range top[:l.First] {
		label := cell.At(cells, l.Key)
		isLikeData := cell.StartsWithDigit(label) && len(label) > 5 && len(cells) == len(data) &&
			l.Count(cells, cell.IsNumber) == numbers && numbers > 0
		if !l.Timed && (headed || isLikeData) && l.isFaultyData(cells) {
			l.First = row
			break
		}
		isSetting := row < l.keyHeading && label != "" // as in "Compounding,annual"
		if isSetting || row < l.First-1 && len(l.OwnDates) < 2 && heading.Read(label).Rank > heading.Bare {
			l.Title += strings.Join(cells, " ") + "\n" // a title, or a row of a list of the series
			continue
		}
		if cells = l.align(cells, filledWidth); row < l.First-1 {
			cells = l.spreadBanners(cells, filledWidth)
		}
		filled := l.Count(cells, isFilled)
		maturities := l.Count(cells, func(text string) bool { return heading.Read(text).Maturity > 0 })
		// A title may have a remark beside it, such as the units.
		annotated := filled == 1 && numbers > 1 && maturities == 0 && cell.At(cells, l.Key) != "" && row < l.First-1
		isOutOfLine := l.Grid.Spaced() && len(cells) != len(data) && (row < l.First-1 || l.Timed && l.keyHeading < 0)
		if filled == 0 || (2*filled < numbers || annotated) && row != l.keyHeading || isOutOfLine {
			l.Title += strings.Join(cells, " ") + "\n"
			continue
		}
		l.Headings, l.Width = append(l.Headings, HeadingRow{row, cells}), max(l.Width, len(cells))
		l.Title += cell.At(cells, l.Key) + "\n"
		headed = headed || heading.IsDate(cell.At(cells, l.Key)) && l.Count(cells, isDate) == 0 ||
			maturities >= max(1, (filled+1)/2, min(2, numbers))
	}
}

// align puts a row's headings over their columns, where the row shows that they are not.
func (l *Layout) align(cells []string, filledWidth int) []string {
	if l.Grid.Spaced() {
		cells = joinUnits(cells)
		if l.Timed && filledWidth == 2 && len(cells) > 2 && l.keyHeading >= 0 {
			return []string{cells[0], strings.Join(cells[1:], " ")}
		}
	}
	if len(l.OwnDates) > 1 {
		return l.moveOffDates(cells)
	}
	texts := trimEmpty(cells)
	if (len(texts) == filledWidth-1 || len(cells) == l.DataWidth-1 && l.Grid.Delimited()) &&
		heading.Read(cell.At(cells, l.Key)).Maturity > 0 &&
		len(trimEmpty(cells[:l.Key])) == 0 {
		return slices.Insert(texts, l.Key, "") // R leaves out the heading of its row names
	}
	if len(texts) > l.DataWidth && l.Grid.Delimited() {
		// A doubled delimiter. The dates may have had no heading.
		packed := withoutEmpty(texts)
		if len(packed) == filledWidth-1 && texts[0] == "" && heading.Read(packed[0]).Maturity > 0 {
			packed = slices.Insert(packed, 0, "")
		}
		if len(packed) == filledWidth && l.Key == 0 && heading.Read(packed[0]).Maturity == 0 {
			l.repacked = true
			return packed
		}
	}
	return cells
}

// spreadBanners repeats texts such as "Spot" and "Forward" over the merged cells that they head.
func (l *Layout) spreadBanners(cells []string, width int) []string {
	banners := l.Count(cells, isFilled)
	if banners < 2 || len(l.OwnDates) > 1 || l.Grid.Spaced() ||
		l.Count(cells, func(text string) bool { return strings.ContainsAny(text, "0123456789") }) > 0 ||
		l.Count(cells, func(text string) bool { return heading.Describe(text).Kind != heading.Unstated }) == 0 {
		return cells
	}
	cells = append(slices.Clone(cells), make([]string, max(0, width-len(cells)))...)
	for c := 1; c < width; c++ {
		if cells[c] == "" && !l.IsKey(c) && !l.IsKey(c-1) {
			cells[c] = cells[c-1]
		}
	}
	return cells
}

// moveOffDates hands a ticker that stands over a series' dates to its values.
func (l *Layout) moveOffDates(cells []string) []string {
	cells = append(slices.Clone(cells), "")
	for _, c := range l.OwnDates {
		if c+1 >= len(cells) || l.datesFollow || cells[c] == "" {
			continue
		}
		if cells[c+1] == "" && !heading.IsDate(cells[c]) ||
			heading.Read(cells[c]).Rank > heading.Bare && heading.Read(cells[c+1]).Rank == heading.None {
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

func (l *Layout) isFaultyData(cells []string) bool {
	label := cell.At(cells, l.Key)
	if heading.StatedUnit(label) != "" || heading.IsDate(label) || labelsNumbers(label) || heading.IsMaturity(label) {
		return false
	}
	filled := l.Count(cells, isFilled)
	numbers := l.Count(cells, func(text string) bool { return cell.IsNumber(text) && !isDate(text) })
	return numbers > 0 && (label != "" || numbers == filled) || cell.StartsWithDigit(label) && filled > 0 ||
		grid.LooksLikeData(cell.At(cells, 0))
}

// labelsNumbers knows the heading rows that hold numbers, such as "Multiplier,1,1" or EIOPA's "UFR,3.3".
func labelsNumbers(label string) bool {
	label = cell.Fold(label)
	hasStem := func(stem string) bool { return strings.Contains(label, stem) }
	return slices.ContainsFunc([]string{"mult", "decimal", "dezimal"}, hasStem) || parameterWords.Is(label)
}

var parameterWords = heading.Words("coupon freq|llp|convergence|ufr|alpha|cra|va")

func isFilled(text string) bool { return text != "" }

func countFilled(cells []string) int { return len(withoutEmpty(cells)) }

func withoutEmpty(cells []string) []string {
	return slices.DeleteFunc(slices.Clone(cells), func(text string) bool { return text == "" })
}

func joinRows(rows [][]string) (text string) {
	for _, cells := range rows {
		text += strings.Join(cells, " ") + "\n"
	}
	return text
}

// Count counts the cells, other than keys, that pass a test.
func (l *Layout) Count(cells []string, test func(string) bool) (n int) {
	for c, text := range cells {
		if !l.IsKey(c) && test(text) {
			n++
		}
	}
	return n
}

// joinUnits mends headings such as "3 Mo" and "Term (years)" that splitting at spaces has broken.
func joinUnits(cells []string) (joined []string) {
	for i, text := range cells {
		if i > 0 && cell.IsNumber(cells[i-1]) && !cell.StartsWithDigit(text) {
			if _, hasUnit := heading.Length("1 " + text); hasUnit {
				joined[len(joined)-1] += " " + text
				continue
			}
		}
		if i > 0 && strings.HasPrefix(text, "(") && !IsValueOrMark(text) {
			joined[len(joined)-1] += " " + text
			continue
		}
		joined = append(joined, text)
	}
	return joined
}

// Above returns the texts over a column, from the top down.
func (l *Layout) Above(column int) (texts []string) {
	for _, h := range l.Headings {
		if text := cell.At(h.Cells, column); text != "" {
			texts = append(texts, text)
		}
	}
	return texts
}
