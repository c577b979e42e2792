package volfile

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
)

// gridColumns are the columns that are headed by lengths of time, or nil if the table is a list.
func (t *table) gridColumns() (columns []int) {
	if t.Headings == nil || !t.Timed {
		return nil
	}
	for _, c := range t.Unread() {
		switch {
		case c > 0 && t.hasAskBeside(c-1):
		case isTime(t.timeHeading(c)):
			columns = append(columns, c)
		case headsTimes(t.Heading(c)) && slices.ContainsFunc(t.SampleTexts(c), isTime) && !t.HoldsDates(c):
			return nil
		}
	}
	return columns
}

// hasAskBeside reports whether a column of the grid has bids, and the next one the asks for the same time.
func (t *table) hasAskBeside(column int) bool {
	own, next := t.timeHeading(column), t.timeHeading(column+1)
	pair := tablefile.Choice{Layout: t.Layout, Columns: []int{column, column + 1}}
	return own != "" && (next == "" || next == own) && pair.IsBidAndAsk()
}

// timeHeading is the lowest of a column's headings that is a length of time, or "".
func (t *table) timeHeading(column int) string {
	for _, text := range slices.Backward(t.Above(column)) {
		if isTime(text) {
			return text
		}
	}
	return ""
}

// readGrid reads a quote a cell, and returns the text over the grid.
func (t *table) readGrid(columns []int) (label string, err error) {
	corner, banner := t.Heading(t.Key), t.banner()
	label = corner + "\n" + banner
	if strikeWords.In(label) && !atMoneyWords.In(label) || offsetWords.In(label) || byStrikeWords.In(t.Title) {
		return "", tablefile.Absentf("its grid runs over strikes, and only at-the-money quotes are read; %s", layouts)
	}
	var fields []tablefile.Field
	for _, c := range columns {
		fields = append(fields, tablefile.Field{Column: c, Name: t.timeHeading(c), Style: &t.style})
	}
	// The asks follow all the other fields.
	asks, scanned := map[int]int{}, slices.Clone(fields)
	for j, f := range fields {
		if t.hasAskBeside(f.Column) {
			f.Column++
			asks[j], scanned, columns = len(scanned), append(scanned, f), append(columns, f.Column)
			t.Notef("took the middle of each bid and ask")
		}
	}
	rows, _, err := t.Scan(scanned, &t.Remarks)
	if err != nil {
		return "", err
	}
	downText, acrossText := splitCorner(corner)
	acrossUnit := cmp.Or(heading.TimeUnit(acrossText), heading.TimeUnit(banner))
	// One unit at the end of the corner serves both of its parts.
	downUnit := cmp.Or(heading.TimeUnit(downText), heading.TimeUnit(acrossText))
	down, err := t.readColumn(rows, t.Key, downUnit, "times down the side")
	if err != nil {
		return "", err
	}
	var across tablefile.Times
	for _, f := range fields {
		across.Add(f.Name, acrossUnit)
	}
	if err := t.doubtBare(across, acrossUnit, "times across the top"); err != nil {
		return "", err
	}
	besideRows, overColumns := t.sideLabels()
	turned := t.hasRowForEachTenor(downText+besideRows, acrossText+"\n"+banner+overColumns, down, across.Years)
	for i, r := range rows {
		for j, f := range fields {
			q := Quote{down[i], across.Years[j], r.Values[j]}
			if ask, ok := asks[j]; ok {
				q.NormalVol = (q.NormalVol + r.Values[ask]) / 2
			}
			if turned {
				q.Expiry, q.Tenor = q.Tenor, q.Expiry
			}
			if err := t.add(t.Grid.CellPlace(r.Origin, f.Column, f.Name), q); err != nil {
				return "", err
			}
		}
	}
	t.ReportUnread(&t.Remarks, columns...)
	return label, nil
}

// banner is the text over the times across the top, such as "Swap tenor".
func (t *table) banner() string {
	var texts []string
	for _, cells := range tablefile.TopRows(t.Grid)[max(0, t.First-3):t.First] {
		if cell.At(cells, t.Key) != "" && !headsTimes(cells[t.Key]) {
			continue // a title
		}
		for _, text := range cells[min(t.Key+1, len(cells)):] {
			if text != "" && !isTime(text) && (headsTimes(text) ||
				len(texts) == 0 && !slices.ContainsFunc(cells, isTime)) {
				texts = append(texts, text)
			}
		}
	}
	return strings.Join(texts, "\n")
}

var (
	byStrikeWords = heading.Words("by strike|by strikes|smile|skew")
	rowWords      = heading.Words("row|rows|down|vertical*")
	columnWords   = heading.Words("column|columns|col|cols|across|horizontal*")
)

// sideLabels are what a merged cell beside the rows, or a title such as "Rows: tenor", says of each side.
func (t *table) sideLabels() (rows, columns string) {
	for c := range t.Key {
		if texts := t.SampleTexts(c); len(texts) == 1 {
			rows += "\n" + texts[0]
		}
	}
	for _, part := range strings.FieldsFunc(strings.Join(t.Preamble(), "\n"),
		func(r rune) bool { return strings.ContainsRune(",;.\n", r) }) {
		switch isRows, isColumns := rowWords.In(part), columnWords.In(part); {
		case isRows && !isColumns:
			rows += "\n" + part
		case isColumns && !isRows:
			columns += "\n" + part
		}
	}
	return rows, columns
}

// splitCorner parts a corner such as "Expiry \ Tenor" into what it says of the rows and of the columns.
func splitCorner(corner string) (down, across string) {
	if i := strings.IndexAny(corner, "\\/|\n"); i >= 0 && headsTimes(corner[i+1:]) && (i == 0 || headsTimes(corner[:i])) {
		return corner[:i], corner[i+1:]
	}
	if before, from, found := expiryWords.Cut(corner); found && tenorWords.In(before) {
		return before, from
	}
	// "Option tenor" names one side only.
	if before, from, found := tenorWords.Cut(corner); found && expiryWords.In(before) && !optionWords.Is(before) {
		return before, from
	}
	return corner, ""
}

var optionWords = heading.Words("option|opt")

// hasRowForEachTenor settles which way a grid lies, from the words for its sides and from its times.
func (t *table) hasRowForEachTenor(downText, acrossText string, down, across []float64) bool {
	const remedy = `; write expiry\tenor in its corner if the rows are expiries, or tenor\expiry if they are tenors`
	namesExpiry := func(text string) bool { return expiryWords.In(text) && !swapWords.In(text) }
	namesTenor := func(text string) bool { return tenorWords.In(text) && !namesExpiry(text) }
	// Options expire within months, but swaps run for years.
	monthsDown := slices.Min(down) < 1 && slices.Min(across) >= 1
	monthsAcross := slices.Min(across) < 1 && slices.Min(down) >= 1
	switch {
	case namesTenor(acrossText):
		return false
	case namesExpiry(acrossText) && !namesExpiry(downText), namesTenor(downText) && monthsAcross:
		t.Notef("read the grid with a row for each tenor and a column for each expiry")
		return true
	case namesTenor(downText) && monthsDown:
		t.Notef("took the corner to head the tenors across the top, since the times down the side start under a year")
		return false
	case namesTenor(downText):
		t.Warnf("read the grid with a row for each tenor, though %q could also head the columns"+remedy,
			cell.Clip(strings.TrimSpace(downText)))
		return true
	case monthsAcross:
		t.Warnf("read the grid with a row for each expiry, though only the times across the top start under a " +
			"year" + remedy)
	}
	return false
}
