package tablefile

import (
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
)

// locateDates finds the column of dates or, if they run across the top, their row. Otherwise row is -1.
func locateDates(rows [][]string, order cell.Order) (column, row int, found bool) {
	// Weights keep numbers that could be dates, such as 2010 or 40000, from outvoting sure ones.
	weights := [...]int{1: 1, 2: 4, 3: 16}
	var down [SearchColumns]int
	var named [SearchColumns]bool
	across := 0
	for r, cells := range rows {
		score, dates, others := 0, 0, 0
		var previous cell.Date
		for c, text := range cells[:min(len(cells), SearchColumns)] {
			date, ok := cell.ParseDate(text, order)
			switch {
			case ok && (date.Certainty() > 1 || c == 0 || named[c] || r == 0):
				if down[c] += weights[date.Certainty()]; date != previous && c > 0 {
					score += weights[date.Certainty()]
				}
				previous, dates = date, dates+1
			case cell.IsNumber(text):
				others += SearchColumns // a row of dates has no numbers
			case down[c] == 0 && heading.IsDate(text):
				named[c] = true
			case dates > 0 && text != "":
				others++ // as in "from 2020-01-01 to 2020-12-31"
			}
		}
		if 2*others < dates && score > across {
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
	if across > most || across == most && across > 0 && row+1 < len(rows) && cell.IsNumber(cell.At(rows[row+1], column)) {
		return 0, row, true
	}
	return column, -1, most > 0
}

// findDateParts looks for a date that is spread over columns, and returns the role of each.
// dated is the column in which dates were found, or -1.
func (l *Layout) findDateParts(top [][]string, dated int) map[int]string {
	parts := map[int]string{}
	if l.Names != nil && l.Names.Has(YearRole) {
		for _, word := range []string{YearRole, QuarterRole, MonthRole, DayRole} {
			for _, c := range l.Names.ColumnsOf(word, top) {
				parts[c] = word
			}
		}
		return parts
	}
	roles := map[string]string{heading.Years: YearRole, heading.Quarters: QuarterRole, heading.Months: MonthRole,
		heading.Days: DayRole}
	for r, cells := range top[:max(0, len(top)-1)] {
		places := map[string]int{}
		for c, text := range cells[:min(len(cells), SearchColumns)] {
			if word := roles[heading.DatePart(text)]; word != "" && !isDate(cell.At(top[r+1], c)) || word == YearRole {
				places[word] = c + 1
			}
		}
		if year := places[YearRole] - 1; year >= 0 && (dated < 0 || dated == year) &&
			places[MonthRole]+places[QuarterRole] > 0 {
			for word, place := range places {
				parts[place-1] = word
			}
			return parts
		}
	}
	return nil
}

// joinDateParts makes the column of years hold whole dates, and empties the other parts.
func (l *Layout) joinDateParts() {
	places := map[string]int{}
	for c, word := range l.DateParts {
		places[word] = c
	}
	if _, monthly := places[MonthRole]; monthly {
		delete(places, QuarterRole)
	}
	l.Key = places[YearRole]
	l.Grid = l.Grid.Rewritten(func(cells []string) {
		if !cell.IsNumber(cell.At(cells, places[YearRole])) {
			return
		}
		var date []string
		for _, word := range []string{YearRole, QuarterRole, MonthRole, DayRole} {
			c, given := places[word]
			if !given || c >= len(cells) {
				continue
			}
			text := strings.TrimSuffix(cells[c], ".0")
			if word == QuarterRole && cell.StartsWithDigit(text) {
				text = "Q" + text
			}
			date, cells[c] = append(date, text), ""
		}
		cells[places[YearRole]] = strings.TrimSpace(strings.Join(date, " "))
	})
}

// findOwnDates returns the columns of dates, if series have dates of their own as Bloomberg exports them.
func (l *Layout) findOwnDates(top [][]string) []int {
	data := top[l.First:]
	main, _ := cell.ParseDate(data[0][l.Key], l.order)
	var found []int
	for c, text := range data[0] {
		date, ok := cell.ParseDate(text, l.order)
		isOther := func(cells []string) bool { return heading.IsOtherDate(cell.At(cells, c)) }
		if c == l.Key || ok && date.Certainty() > 1 && !slices.ContainsFunc(top[:l.First], isOther) &&
			(date.Certainty() > 2 || date.WrittenLike(main) && isOrdered(data, c)) {
			found = append(found, c)
		}
	}
	// Of two with no values between them, as with a trade date and a value date, one will do.
	var kept []int
	for _, c := range found {
		last := len(kept) - 1
		if last < 0 || slices.ContainsFunc(data[0][kept[last]+1:c], IsValueOrMark) {
			kept = append(kept, c)
		} else if c == l.Key {
			kept[last] = c
		}
	}
	last := len(kept) - 1
	endsInDates := last > 0 && !slices.ContainsFunc(data[0][kept[last]+1:], IsValueOrMark)
	if l.datesFollow = endsInDates && slices.ContainsFunc(data[0][:kept[0]], IsValueOrMark) &&
		!cell.IsInteger(data[0][0]); endsInDates && !l.datesFollow && kept[last] != l.Key {
		return kept[:last]
	}
	return kept
}

// isOrdered tells numbers that count days from others of their size, such as volumes.
func isOrdered(rows [][]string, column int) bool {
	var values []float64
	for _, cells := range rows {
		if n, ok := cell.ParseNumber(cell.At(cells, column)); ok && !n.Missing() {
			values = append(values, n.Value)
		}
	}
	if slices.IsSorted(values) {
		return true
	}
	slices.Reverse(values)
	return slices.IsSorted(values)
}

// IsKey reports whether a column labels the rows, or holds a part of their dates.
func (l *Layout) IsKey(column int) bool {
	if len(l.OwnDates) > 1 {
		_, found := slices.BinarySearch(l.OwnDates, column)
		return found
	}
	return column == l.Key || l.DateParts[column] != ""
}

// datesOf returns the column that dates a column of values.
func (l *Layout) datesOf(column int) int {
	if len(l.OwnDates) < 2 {
		return l.Key
	}
	next, _ := slices.BinarySearch(l.OwnDates, column)
	if l.datesFollow {
		return l.OwnDates[min(next, len(l.OwnDates)-1)]
	}
	return l.OwnDates[max(0, next-1)]
}

// ScanByDate is [Layout.Scan] with the rows in order of date, each series under its own dates.
func (l *Layout) ScanByDate(fields []Field, r *Remarks) (rows []Row, description string, err error) {
	if len(l.OwnDates) < 2 {
		if rows, description, err = l.Scan(fields, r); err != nil {
			return nil, "", err
		}
		return rows, description, SortRows(rows, l.Grid)
	}
	joined := map[time.Time]Row{}
	for _, dates := range l.OwnDates {
		var own []Field
		var places []int
		for i, f := range fields {
			if l.datesOf(f.Column) == dates {
				own, places = append(own, f), append(places, i)
			}
		}
		if own == nil {
			continue
		}
		block := *l
		block.Key, block.OwnDates = dates, nil
		part, written, err := block.ScanByDate(own, r)
		if errors.Is(err, ErrAbsent) {
			continue // an empty series
		} else if err != nil {
			return nil, "", err
		}
		if err := CheckCells(max(len(joined), len(part)), len(fields)); err != nil {
			return nil, "", err
		}
		description = written
		for _, next := range part {
			if joined[next.Date].Values == nil {
				joined[next.Date] = Row{next.Date, next.Origin, Missing(len(fields))}
			}
			for i, place := range places {
				joined[next.Date].Values[place] = next.Values[i]
			}
		}
	}
	if len(joined) == 0 {
		return nil, "", Absentf("no date has a number beside it")
	}
	return slices.SortedFunc(maps.Values(joined), ByDate), description, nil
}

// doubtCalendar warns of dates that look counted from another origin, or in another era.
func (r *Remarks) doubtCalendar(dates cell.Dates) {
	const fewest, buddhistYear = 15, 2500
	if first := slices.MinFunc(dates.Times, time.Time.Compare); first.Year() > buddhistYear {
		r.Warnf("the dates start in the year %d; if that is the Buddhist calendar, subtract 543", first.Year())
	}
	if !dates.Counted || len(dates.Times) < fewest {
		return
	}
	var onDay [7]int
	for _, date := range dates.Times {
		onDay[date.Weekday()]++
	}
	used := len(slices.DeleteFunc(slices.Clone(onDay[:]), func(count int) bool { return count == 0 }))
	span := slices.MaxFunc(dates.Times, time.Time.Compare).Sub(slices.MinFunc(dates.Times, time.Time.Compare))
	if used == 5 && onDay[time.Saturday] > 0 && int(span.Hours()/24) < 2*len(dates.Times) {
		r.Warnf("read as %s, the dates include Saturdays and skip some weekday, so they may count from another day, "+
			"as in R, Stata or Python; write them as yyyy-mm-dd", dates.Description)
	}
}
