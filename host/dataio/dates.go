package dataio

import (
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/tenor-rates/tenor/host/dataio/internal/cell"
	"github.com/tenor-rates/tenor/host/dataio/internal/heading"
)

// locateDates finds the column of dates or, if they run across the top, their row. Otherwise row is -1.
func locateDates(rows [][]string, order cell.Order) (column, row int, found bool) {
	// Weights keep numbers that could be dates, such as 2010 or 40000, from outvoting sure ones.
	weights := [...]int{1: 1, 2: 4, 3: 16}
	var down [searchColumns]int
	var named [searchColumns]bool
	across := 0
	for r, cells := range rows {
		score, dates, others := 0, 0, 0
		var previous cell.Date
		for c, text := range cells[:min(len(cells), searchColumns)] {
			date, ok := cell.ParseDate(text, order)
			switch {
			case ok && (date.Certainty() > 1 || c == 0 || named[c] || r == 0):
				if down[c] += weights[date.Certainty()]; date != previous && c > 0 {
					score += weights[date.Certainty()]
				}
				previous, dates = date, dates+1
			case cell.IsNumber(text):
				others += searchColumns // a row of dates has no numbers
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
	if across > most || across == most && across > 0 && row+1 < len(rows) && cell.IsNumber(at(rows[row+1], column)) {
		return 0, row, true
	}
	return column, -1, most > 0
}

// findDateParts looks for a date that is spread over columns, and returns the role of each.
// dated is the column in which dates were found, or -1.
func (l *layout) findDateParts(top [][]string, dated int) map[int]string {
	parts := map[int]string{}
	if l.names != nil && l.names.has(yearRole) {
		for _, word := range []string{yearRole, quarterRole, monthRole, dayRole} {
			for _, c := range l.names.columnsOf(word, top) {
				parts[c] = word
			}
		}
		return parts
	}
	roles := map[string]string{heading.Years: yearRole, heading.Quarters: quarterRole, heading.Months: monthRole, heading.Days: dayRole}
	for r, cells := range top[:max(0, len(top)-1)] {
		places := map[string]int{}
		for c, text := range cells[:min(len(cells), searchColumns)] {
			if word := roles[heading.DatePart(text)]; word != "" && !isDate(at(top[r+1], c)) || word == yearRole {
				places[word] = c + 1
			}
		}
		if year := places[yearRole] - 1; year >= 0 && (dated < 0 || dated == year) && places[monthRole]+places[quarterRole] > 0 {
			for word, place := range places {
				parts[place-1] = word
			}
			return parts
		}
	}
	return nil
}

// joinDateParts makes the column of years hold whole dates, and empties the other parts.
func (l *layout) joinDateParts() {
	places := map[string]int{}
	for c, word := range l.dateParts {
		places[word] = c
	}
	if _, monthly := places[monthRole]; monthly {
		delete(places, quarterRole)
	}
	l.dateColumn = places[yearRole]
	l.grid = l.grid.Rewritten(func(cells []string) {
		if !cell.IsNumber(at(cells, places[yearRole])) {
			return
		}
		var date []string
		for _, word := range []string{yearRole, quarterRole, monthRole, dayRole} {
			c, given := places[word]
			if !given || c >= len(cells) {
				continue
			}
			text := strings.TrimSuffix(cells[c], ".0")
			if word == quarterRole && cell.StartsWithDigit(text) {
				text = "Q" + text
			}
			date, cells[c] = append(date, text), ""
		}
		cells[places[yearRole]] = strings.TrimSpace(strings.Join(date, " "))
	})
}

// findOwnDates returns the columns of dates, if series have dates of their own as Bloomberg exports them.
func (l *layout) findOwnDates(top [][]string) []int {
	data := top[l.first:]
	main, _ := cell.ParseDate(data[0][l.dateColumn], l.order)
	var found []int
	for c, text := range data[0] {
		date, ok := cell.ParseDate(text, l.order)
		isOther := func(cells []string) bool { return heading.IsOtherDate(at(cells, c)) }
		if c == l.dateColumn || ok && date.Certainty() > 1 && !slices.ContainsFunc(top[:l.first], isOther) &&
			(date.Certainty() > 2 || date.WrittenLike(main) && isOrdered(data, c)) {
			found = append(found, c)
		}
	}
	// Of two with no values between them, as with a trade date and a value date, one will do.
	var kept []int
	for _, c := range found {
		last := len(kept) - 1
		if last < 0 || slices.ContainsFunc(data[0][kept[last]+1:c], isValueOrMark) {
			kept = append(kept, c)
		} else if c == l.dateColumn {
			kept[last] = c
		}
	}
	last := len(kept) - 1
	endsInDates := last > 0 && !slices.ContainsFunc(data[0][kept[last]+1:], isValueOrMark)
	if l.datesFollow = endsInDates && slices.ContainsFunc(data[0][:kept[0]], isValueOrMark) && !cell.IsInteger(data[0][0]); endsInDates && !l.datesFollow && kept[last] != l.dateColumn {
		return kept[:last]
	}
	return kept
}

// isOrdered tells numbers that count days from others of their size, such as volumes.
func isOrdered(rows [][]string, column int) bool {
	var values []float64
	for _, cells := range rows {
		if n, ok := cell.ParseNumber(at(cells, column)); ok && !n.Missing() {
			values = append(values, n.Value)
		}
	}
	if slices.IsSorted(values) {
		return true
	}
	slices.Reverse(values)
	return slices.IsSorted(values)
}

func (l *layout) isDateColumn(column int) bool {
	if len(l.ownDates) > 1 {
		_, found := slices.BinarySearch(l.ownDates, column)
		return found
	}
	return column == l.dateColumn || l.dateParts[column] != ""
}

// datesOf returns the column that dates a column of values.
func (l *layout) datesOf(column int) int {
	if len(l.ownDates) < 2 {
		return l.dateColumn
	}
	next, _ := slices.BinarySearch(l.ownDates, column)
	if l.datesFollow {
		return l.ownDates[min(next, len(l.ownDates)-1)]
	}
	return l.ownDates[max(0, next-1)]
}

// scanByDate is [layout.scan] with the rows in order of date, each series under its own dates.
func (l *layout) scanByDate(fields []field, r *remarks) (rows []row, description string, err error) {
	if len(l.ownDates) < 2 {
		if rows, description, err = l.scan(fields, r); err != nil {
			return nil, "", err
		}
		return rows, description, sortRows(rows, l.grid)
	}
	joined := map[time.Time]row{}
	for _, dates := range l.ownDates {
		var own []field
		var places []int
		for i, f := range fields {
			if l.datesOf(f.column) == dates {
				own, places = append(own, f), append(places, i)
			}
		}
		if own == nil {
			continue
		}
		block := *l
		block.dateColumn, block.ownDates = dates, nil
		part, written, err := block.scanByDate(own, r)
		if errors.Is(err, errNoYields) {
			continue // an empty series
		} else if err != nil {
			return nil, "", err
		}
		if err := checkCells(max(len(joined), len(part)), len(fields)); err != nil {
			return nil, "", err
		}
		description = written
		for _, next := range part {
			if joined[next.date].values == nil {
				joined[next.date] = row{next.date, next.origin, missingValues(len(fields))}
			}
			for i, place := range places {
				joined[next.date].values[place] = next.values[i]
			}
		}
	}
	if len(joined) == 0 {
		return nil, "", noYieldsf("no date has a number beside it")
	}
	return slices.SortedFunc(maps.Values(joined), byDate), description, nil
}

// doubtCalendar warns of dates that look counted from another origin, or in another era.
func (r *remarks) doubtCalendar(dates cell.Dates) {
	const fewest, buddhistYear = 15, 2500
	if first := slices.MinFunc(dates.Times, time.Time.Compare); first.Year() > buddhistYear {
		r.warnf("the dates start in the year %d; if that is the Buddhist calendar, subtract 543", first.Year())
	}
	if !dates.Counted || len(dates.Times) < fewest {
		return
	}
	var onDay [7]int
	for _, date := range dates.Times {
		onDay[date.Weekday()]++
	}
	used := len(slices.DeleteFunc(slices.Clone(onDay[:]), func(count int) bool { return count == 0 }))
	span := days(slices.MinFunc(dates.Times, time.Time.Compare), slices.MaxFunc(dates.Times, time.Time.Compare))
	if used == 5 && onDay[time.Saturday] > 0 && span < 2*len(dates.Times) {
		r.warnf("read as %s, the dates include Saturdays and skip some weekday, so they may count from another day, as in R, Stata or Python; write them as yyyy-mm-dd", dates.Description)
	}
}
