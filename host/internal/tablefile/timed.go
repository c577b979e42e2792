package tablefile

import (
	"slices"

	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/grid"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
)

// keyRank says how surely a column labels the rows of a table with times.
type keyRank int

const (
	noKey keyRank = iota
	plainDates
	plainNumbers
	headedDates
	plainLabels
	headedNumbers
	headedLabels
	namedKey
)

// keyColumn is a column that may be the key, with a count of its cells that have a number beside them.
type keyColumn struct {
	index, headingRow, firstRow    int
	labels, numbers, dates, others int
}

var errNoTimes = NoTablef("no column has lengths of time, such as 6M or 10, with numbers beside them")

// FindTimed locates a table whose rows are labelled by lengths of time, such as 6M or 0.5, or else by
// the dates on which they end. heads knows the headings of such a column.
func FindTimed(g *grid.Grid, order cell.Order, names *Naming, heads func(string) bool) (*Layout, error) {
	top := TopRows(g)
	width := 0
	for _, cells := range top {
		width = max(width, min(len(cells), SearchColumns))
	}
	var named []int
	if names != nil {
		named = names.ColumnsOf(MaturityRole, top)
	}
	var key keyColumn
	best := noKey
	for c := range width {
		k := examine(top, c, order, heads)
		rank := k.rank(top, heads)
		if slices.Contains(named, c) && k.firstRow >= 0 {
			rank = namedKey
		}
		if rank > best {
			key, best = k, rank
		}
	}
	if best == noKey {
		return nil, explainNoTimes(g, top)
	}
	l := &Layout{Grid: g, order: order, Names: names, Key: key.index, OwnDates: []int{key.index}}
	l.Timed, l.First, l.keyHeading = key.dates == 0, key.firstRow, key.headingRow
	if l.Timed {
		l.includeFaultyRows(top)
	}
	if len(l.Sample()) == 0 {
		return nil, errNoTimes
	}
	return l, l.measure(top)
}

// explainNoTimes blames the values if rows have times, and beside them only texts such as 4.30/4.32.
func explainNoTimes(g *grid.Grid, top [][]string) error {
	var rows []int
	for row, cells := range top {
		value := cell.At(cells, 1)
		if isTime(cell.At(cells, 0)) && !isDate(cells[0]) && cell.StartsWithDigit(value) &&
			!IsValueOrMark(value) && !isTime(value) && !isDate(value) {
			rows = append(rows, row)
		}
	}
	if 2*len(rows) <= len(top) {
		return errNoTimes
	}
	return Absentf("%s: %q is not a number; give each cell one number, with any unit but %% in the heading",
		g.Place(rows[0]), cell.Clip(top[rows[0]][1]))
}

// FindTimedAcross is [FindTimed] for times that run across the top.
func FindTimedAcross(g *grid.Grid, order cell.Order, names *Naming, heads func(string) bool) (*Layout, error) {
	top := TopRows(g)
	for row, cells := range top {
		times := 0
		for _, text := range cells {
			if t, ok := heading.ReadTime(text); ok && (!t.Bare || slices.ContainsFunc(cells, heads)) {
				times++
			}
		}
		if times < 2 || times < countFilled(cells)-2 {
			continue
		}
		turned, err := g.Transpose(row)
		if err != nil {
			return nil, err
		}
		l, err := FindTimed(turned, order, names, heads)
		if err == nil {
			l.Transposed = true
			l.Title += joinRows(top[:row])
		}
		return l, err
	}
	return nil, NoTablef("no row has lengths of time, such as 6M or 10Y")
}

func examine(top [][]string, column int, order cell.Order, heads func(string) bool) keyColumn {
	const mostTitles = 2 // that start with a time and go on with a number
	k := keyColumn{index: column, headingRow: -1, firstRow: -1}
	for row, cells := range top {
		text := cell.At(cells, column)
		if text == "" {
			continue
		}
		isEarly := k.firstRow < 0 || k.headingRow < 0 && k.labels+k.numbers+k.dates <= mostTitles
		// Under a full row of headings, a row with numbers is data, whatever its label.
		if k.headingRow >= 0 && slices.ContainsFunc(cells, cell.IsNumber) &&
			countFilled(top[k.headingRow]) >= countFilled(cells) {
			isEarly = false
		}
		if isEarly && !isTime(text) && countFilled(cells) > 1 && heads(text) && row+1 < len(top) {
			k = keyColumn{index: column, headingRow: row, firstRow: -1}
			continue
		}
		if !slices.ContainsFunc(cells[:column], IsValueOrMark) && !slices.ContainsFunc(cells[column+1:], IsValueOrMark) {
			continue
		}
		switch {
		case k.isDate(top, text, order):
			k.dates++
		case !isTime(text):
			k.others += min(1, k.firstRow+1)
			continue
		case k.dates == 1 && k.headingRow < 0: // it was in a title
			k.dates, k.firstRow = 0, -1
			k.countTime(text)
		default:
			k.countTime(text)
		}
		if k.firstRow < 0 {
			k.firstRow = row
		}
	}
	return k
}

// isDate tells dates from counts of days, which reach the size of years and of serial numbers.
func (k keyColumn) isDate(top [][]string, text string, order cell.Order) bool {
	if _, ok := cell.ParseDate(text, order); !ok || k.labels+k.numbers > 0 {
		return false
	}
	if k.headingRow < 0 || !cell.IsNumber(text) || slices.ContainsFunc(top[k.headingRow], isTime) {
		return true
	}
	unit := heading.StatedUnit(top[k.headingRow][k.index])
	return unit != heading.Days && unit != heading.BusinessDays
}

func (k *keyColumn) countTime(text string) {
	if cell.IsNumber(text) {
		k.numbers++
	} else {
		k.labels++
	}
}

func (k keyColumn) rank(top [][]string, heads func(string) bool) keyRank {
	if k.firstRow < 0 || k.others > k.labels+k.numbers+k.dates {
		return noKey
	}
	first := top[k.firstRow]
	isHeaded := k.headingRow >= 0
	switch {
	case k.dates > 0 && isHeaded:
		return headedDates
	case k.dates > 0 && !isConstant(top[k.firstRow:], k.index):
		return plainDates
	case k.dates > 0:
		return noKey
	case isHeaded && k.labels > 0:
		return headedLabels
	case isHeaded:
		return headedNumbers
	case k.numbers > k.labels && k.isBesideDates(top): // yields, under headings such as 3M
		return noKey
	case k.labels > 1 || k.labels == 1 && (countFilled(first) == 2 || k.index == 0):
		return plainLabels
	case k.numbers > 0 && k.mayBeBareTimes(top, heads):
		return plainNumbers
	}
	return noKey
}

// mayBeBareTimes tells a first column of numbers from one of rates under times across the top.
func (k keyColumn) mayBeBareTimes(top [][]string, heads func(string) bool) bool {
	first := top[k.firstRow]
	before := first[:k.index]
	if slices.ContainsFunc(before, cell.IsNumber) || slices.ContainsFunc(before, heads) {
		return false
	}
	return !slices.ContainsFunc(top[:k.firstRow], func(cells []string) bool {
		return len(cells) >= len(first) && isTime(cells[k.index]) && isTime(cell.At(cells, k.index+1))
	})
}

// isBesideDates reports whether most of the column's cells are in rows that have a date.
func (k keyColumn) isBesideDates(top [][]string) bool {
	dated := 0
	for _, cells := range top[k.firstRow:] {
		for c, text := range cells[:min(len(cells), SearchColumns)] {
			if c < k.index && isDate(text) || c > k.index && isSureDate(text) {
				dated++
				break
			}
		}
	}
	return 2*dated >= k.labels+k.numbers
}

func isConstant(rows [][]string, column int) bool {
	return !slices.ContainsFunc(rows, func(cells []string) bool {
		return isDate(cell.At(cells, column)) && cells[column] != rows[0][column]
	})
}

func isTime(text string) bool {
	if _, ok := heading.ReadTime(text); ok {
		return true
	}
	_, _, ok := heading.ReadTimePair(text)
	return ok
}

func isSureDate(text string) bool {
	date, ok := cell.ParseDate(text, cell.Detect)
	return ok && date.Certainty() > 1
}

// includeFaultyRows moves the start of the data up over rows with a faulty time or value, so that
// they are reported and not taken for headings.
func (l *Layout) includeFaultyRows(top [][]string) {
	// Spaces hide the empty corner of a grid, whose bare headings then look like a short row of data.
	if next := l.First + 1; l.Grid.Spaced() && l.keyHeading < 0 && next < len(top) &&
		len(top[next]) == len(top[l.First])+1 {
		l.First = next
		return
	}
	numbers := l.Count(top[l.First], cell.IsNumber)
	isHeadings := func(cells []string) bool {
		return l.Count(cells, cell.IsNumber) == 0 && l.Count(cells, isFilled) >= numbers
	}
	for row := l.First - 1; row > l.keyHeading; row-- {
		cells := top[row]
		label := cell.At(cells, l.Key)
		hasNumbers := l.Count(cells, cell.IsNumber) > 0
		isUnderHeadings := slices.ContainsFunc(top[:row], isHeadings)
		var isData bool
		switch {
		case labelsNumbers(label) || heading.IsDate(label):
		case label == "":
			isData = hasNumbers && l.keyHeading >= 0 && isHeadings(top[l.keyHeading])
		case hasNumbers:
			isData = l.keyHeading >= 0 || isUnderHeadings ||
				cell.StartsWithDigit(label) && len(cells) == len(top[l.First])
		default:
			isData = isTime(label) && (l.keyHeading >= 0 || isUnderHeadings && l.Count(cells, isTime) == 0)
		}
		if isData {
			l.First = row
		} else if l.keyHeading < 0 {
			return
		}
	}
}
