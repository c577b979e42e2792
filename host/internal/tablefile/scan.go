package tablefile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/grid"
	"github.com/tenor-rates/tenor/internal/spell"
)

// Row is one key's values. Origin is its row in the grid. Date is zero where the keys are lengths of time.
type Row struct {
	Date   time.Time
	Origin int
	Values []float64
}

// Field is a column to be read as numbers. Columns that hold the same quantity share a style.
type Field struct {
	Column int
	Name   string
	Style  *cell.Style
	// AsShown reads a cell that is formatted as a percentage as the number that it shows, 4.5 for 4.5%.
	AsShown bool
}

// Field is a column under its own heading.
func (l *Layout) Field(column int, style *cell.Style) Field {
	return Field{Column: column, Name: l.Name(column), Style: style}
}

// scanner reads the data rows of a layout. It passes over a row only if no value is lost with it,
// or says that it did.
type scanner struct {
	*Layout
	*Remarks
	fields []Field

	rows       []Row
	dates      []cell.Date
	keyless    error // why the latest rows without a key cannot be followed by more data
	summaries  []string
	shortRows  []int
	codes      int // values such as -999
	shown      int // percentages that were read as shown
	lastColumn int
	usedWidth  int
}

// ScanCurve is [Layout.Scan] for one day's curve, where any dates that label the rows are those on which rates end.
func (l *Layout) ScanCurve(fields []Field, r *Remarks) ([]Row, error) {
	rows, _, err := l.scan(fields, r, cmp.Or(l.order, cell.YearLast))
	return rows, err
}

// Scan returns the rows in the file's order, and a description of the dates.
func (l *Layout) Scan(fields []Field, r *Remarks) ([]Row, string, error) {
	return l.scan(fields, r, l.order)
}

func (l *Layout) scan(fields []Field, r *Remarks, order cell.Order) ([]Row, string, error) {
	count := l.Grid.Len() - l.First
	if err := CheckCells(count, len(fields)); err != nil {
		return nil, "", err
	}
	s := scanner{Layout: l, Remarks: r, fields: fields, rows: make([]Row, 0, count), dates: make([]cell.Date, 0, count)}
	for _, f := range fields {
		s.lastColumn = max(s.lastColumn, f.Column)
	}
	s.usedWidth = l.usedWidth()
	store := make([]float64, count*len(fields))
	var cells []string
	for origin := l.First; origin < l.Grid.Len(); origin++ {
		cells = l.Grid.Row(origin, cells)
		var err error
		if date, ok := s.readKey(cells); !ok {
			err = s.passOver(origin, cells)
		} else {
			next := Row{Origin: origin, Values: store[:len(fields):len(fields)]}
			s.rows, s.dates, store = append(s.rows, next), append(s.dates, date), store[len(fields):]
			err = s.readValues(next, cells)
		}
		if err != nil {
			return nil, "", err
		}
	}
	description, err := s.finish(order)
	return s.rows, description, err
}

func (s *scanner) readKey(cells []string) (cell.Date, bool) {
	if s.Timed {
		return cell.Date{}, s.hasKey(cells)
	}
	date, ok := cell.ParseDate(cell.At(cells, s.Key), s.order)
	return date, ok && (date.Certainty() > 1 || !s.isSectionTitle(cells))
}

// CheckCells refuses a table that would take too much memory.
func CheckCells(rows, columns int) error {
	if rows*columns > grid.MaxCells {
		return core.Invalidf("%d dates by %d columns is over the limit of %d values; use fewer",
			rows, columns, grid.MaxCells)
	}
	return nil
}

// isSectionTitle tells a year that heads the rows below it, or starts a note, from a year's data.
func (s *scanner) isSectionTitle(cells []string) bool {
	return len(s.dates) > 0 && s.dates[0].Certainty() > 1 && s.Count(cells, cell.IsNumber) == 0
}

func (s *scanner) readValues(r Row, cells []string) error {
	if s.keyless != nil {
		return s.keyless
	}
	if err := s.checkWidth(r.Origin, cells); err != nil {
		return err
	}
	for i, f := range s.fields {
		text := cell.At(cells, f.Column)
		n, ok := cell.ParseNumber(text)
		var err error
		switch {
		case !ok:
			err = fmt.Errorf("%q is not a number; correct it or leave the cell empty", cell.Clip(text))
		case n.Value == -999 || n.Value == -999.9 || n.Value == -999.99 || n.Value == -9999:
			n.Value = math.NaN()
			s.codes++
		case !n.Missing():
			err = f.Style.Add(n, text)
		}
		if err != nil {
			return core.Invalidf("%s: %w", s.Grid.CellPlace(r.Origin, f.Column, cell.Clip(f.Name)), err)
		}
		if n.Fraction && f.AsShown {
			n.Value *= 100
			s.shown++
		}
		r.Values[i] = n.Value
	}
	return nil
}

// checkWidth catches rows whose values may have slipped under the wrong headings.
func (s *scanner) checkWidth(origin int, cells []string) error {
	switch {
	case !s.Grid.Delimited() || len(cells) == 1:
	case s.Timed && len(cells) > s.usedWidth && !cell.IsNumber(cells[s.usedWidth]) &&
		!s.Grid.Spaced(): // a note at the side
	case len(cells) > s.usedWidth && slices.ContainsFunc(cells[s.usedWidth:], cell.IsNumber):
		return s.widthError(origin, core.Invalidf("%s has %d cells and the headings have %d; "+
			"remove the extra one, or if numbers have decimal commas, separate cells with semicolons",
			s.Grid.Place(origin), len(cells), s.usedWidth))
	case len(cells) != s.Width && s.Grid.Spaced():
		return s.widthError(origin, core.Invalidf("%s has %d cells and the headings have %d; "+
			"write NA for each missing value", s.Grid.Place(origin), len(cells), s.Width))
	case len(cells) <= s.lastColumn:
		s.shortRows = append(s.shortRows, origin)
	}
	return nil
}

// widthError blames the headings if the very first row does not fit them.
func (s *scanner) widthError(origin int, err error) error {
	if origin == s.First && !s.IsPlaced() {
		return WithAdvice(err, s.BlankAdvice())
	}
	return err
}

// usedWidth leaves out the empty headings that trailing delimiters make. A number under one of them
// has slipped there.
func (l *Layout) usedWidth() int {
	width := l.Width
	for width > 0 && l.Above(width-1) == nil && l.Headings != nil && !l.IsPlaced() {
		width--
	}
	return width
}

// passOver deals with a row that has no key: a blank, a note, a repeated heading, a total, or a fault.
func (s *scanner) passOver(origin int, cells []string) error {
	if grid.LooksLikeData(cell.At(cells, 0)) || s.Timed && countFilled(cells) == 1 && isUnsplit(cells[0]) {
		return core.Invalidf("%s does not separate its cells as the other lines do (%s); use one delimiter throughout",
			s.Grid.Place(origin), s.Grid.Format)
	}
	numbers, words := 0, 0
	for _, f := range s.fields {
		if n, ok := cell.ParseNumber(cell.At(cells, f.Column)); !ok {
			words++
		} else if !n.Missing() {
			numbers++
		}
	}
	if numbers+words == 0 {
		return nil
	}
	if slices.ContainsFunc(s.Headings, func(h HeadingRow) bool { return slices.Equal(h.Cells, cells) }) {
		if s.Timed { // such a table is too short to repeat them on each page
			s.Warnf("the headings come again on %s, and the rows on both sides were read as one table; "+
				"keep one table in the file", s.Grid.Place(origin))
		}
		return nil
	}
	label := cell.At(cells, s.Key)
	isData := numbers > 0 && numbers >= words
	isBrokenKey := label == "" || label[0] == '#' || strings.ContainsAny(label, "0123456789")
	if s.keyless == nil || isData && isBrokenKey {
		s.keyless = s.CellError(Row{Origin: origin}, s.Key, s.keyFault())
	}
	if isData && isBrokenKey {
		return s.keyless
	} else if isData {
		s.summaries = append(s.summaries, label)
	}
	return nil
}

func (s *scanner) keyNoun() string {
	if s.Timed {
		return "length of time"
	}
	return "date"
}

func (s *scanner) keyFault() string {
	if s.Timed {
		return "is not a length of time, such as 6M or 10; correct it, or remove the row"
	}
	return "is not a date; write it as yyyy-mm-dd, or remove the row"
}

// isUnsplit reports whether a cell holds a time and a number, as a line with another delimiter does.
func isUnsplit(text string) bool {
	fields := strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(" \t,;|", r) })
	return len(fields) > 1 && isTime(fields[0]) && slices.ContainsFunc(fields[1:min(3, len(fields))], cell.IsNumber)
}

// finish settles what only whole columns can show.
func (s *scanner) finish(order cell.Order) (description string, err error) {
	if len(s.rows) == 0 {
		return "", Absentf("no date has a number beside it")
	}
	if !s.Timed {
		if description, err = s.resolveDates(order); err != nil {
			return "", err
		}
	}
	for _, f := range s.fields {
		if err := f.Style.Check(); err != nil {
			return "", core.Invalidf("%w", err)
		}
	}
	if len(s.shortRows) == len(s.rows) {
		return "", WithAdvice(core.Invalidf("every line has fewer cells than the %d headings, "+
			"so values may stand under the wrong ones; line them up", s.usedWidth), s.BlankAdvice())
	}
	if s.repacked && !s.IsPlaced() {
		s.Warnf("the headings have more cells than the data, so their empty cells were dropped; " +
			"check that each maturity has its own values, or give --columns")
	}
	if s.summaries != nil {
		s.Warnf("left out rows at the end that have numbers but no %s: %s; give them one if they are data",
			s.keyNoun(), cell.List(s.summaries))
	}
	if s.shown > 0 {
		s.Notef("read the cells that are formatted as percentages as they are shown, so 4.5%% is 4.5")
	}
	if s.codes > 0 {
		s.Notef("took %s such as -999 to mean missing", spell.Count(s.codes, "value"))
	}
	if s.shortRows != nil {
		s.Warnf("found %s with fewer cells than the headings (the first is %s) and took the last cells to be "+
			"missing; check that nothing is cut off",
			spell.Count(len(s.shortRows), "line"), s.Grid.Place(s.shortRows[0]))
	}
	return description, nil
}

func (s *scanner) resolveDates(order cell.Order) (description string, err error) {
	dates, err := cell.Resolve(s.dates, order, s.Grid.From1904)
	if fault, ok := errors.AsType[*cell.DateError](err); ok {
		return "", s.CellError(s.rows[fault.Index], s.Key, s.withReachableRemedy(fault.Reason, rewriteDates))
	}
	for i := range s.rows {
		s.rows[i].Date = dates.Times[i]
	}
	for _, assumption := range dates.Assumptions {
		s.Notef("%s", s.withReachableRemedy(assumption, ""))
	}
	s.doubtCalendar(dates)
	return dates.Description, nil
}

// SortRows puts rows in order of date, and refuses a date that comes twice.
func SortRows(rows []Row, g *grid.Grid) error {
	slices.SortFunc(rows, ByDate)
	for i := 1; i < len(rows); i++ {
		if a, b := rows[i-1], rows[i]; a.Date.Equal(b.Date) {
			return core.Invalidf("duplicate date %s, on %s and %s; remove one",
				a.Date.Format(time.DateOnly), g.Place(min(a.Origin, b.Origin)), g.Place(max(a.Origin, b.Origin)))
		}
	}
	return nil
}

// ByDate orders rows.
func ByDate(a, b Row) int { return a.Date.Compare(b.Date) }

// Missing is a row of values that are all missing.
func Missing(count int) []float64 { return slices.Repeat([]float64{math.NaN()}, count) }
