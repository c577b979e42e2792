package tablefile

import (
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

// Row is one date's values. Origin is its row in the grid.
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
}

// Field is a column under its own heading.
func (l *Layout) Field(column int, style *cell.Style) Field {
	return Field{column, l.Name(column), style}
}

// scanner reads the data rows of a layout. It passes over a row only if no value is lost with it,
// or says that it did.
type scanner struct {
	*Layout
	*Remarks
	fields []Field

	rows       []Row
	dates      []cell.Date
	undated    error // why the latest rows without a date cannot be followed by more data
	summaries  []string
	shortRows  []int
	codes      int // values such as -999
	lastColumn int
	usedWidth  int
}

// Scan returns the rows in the file's order, and a description of the dates.
func (l *Layout) Scan(fields []Field, r *Remarks) ([]Row, string, error) {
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
		if date, ok := cell.ParseDate(cell.At(cells, l.Key), l.order); !ok || date.Certainty() == 1 && s.isSectionTitle(cells) {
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
	description, err := s.finish()
	return s.rows, description, err
}

func CheckCells(rows, columns int) error {
	if rows*columns > grid.MaxCells {
		return core.Invalidf("%d dates by %d columns is over the limit of %d values; use fewer", rows, columns, grid.MaxCells)
	}
	return nil
}

// isSectionTitle tells a year that heads the rows below it, or starts a note, from a year's data.
func (s *scanner) isSectionTitle(cells []string) bool {
	return len(s.dates) > 0 && s.dates[0].Certainty() > 1 && s.Count(cells, cell.IsNumber) == 0
}

func (s *scanner) readValues(r Row, cells []string) error {
	if s.undated != nil {
		return s.undated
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
		r.Values[i] = n.Value
	}
	return nil
}

// checkWidth catches rows whose values may have slipped under the wrong headings.
func (s *scanner) checkWidth(origin int, cells []string) error {
	switch {
	case !s.Grid.Delimited() || len(cells) == 1:
	case len(cells) > s.usedWidth && slices.ContainsFunc(cells[s.usedWidth:], cell.IsNumber):
		return s.widthError(origin, core.Invalidf("%s has %d cells and the headings have %d; remove the extra one, or if numbers have decimal commas, separate cells with semicolons",
			s.Grid.Place(origin), len(cells), s.usedWidth))
	case len(cells) != s.Width && s.Grid.Spaced():
		return s.widthError(origin, core.Invalidf("%s has %d cells and the headings have %d; write NA for each missing value", s.Grid.Place(origin), len(cells), s.Width))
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

// passOver deals with a row that has no date: a blank, a note, a repeated heading, a total, or a fault.
func (s *scanner) passOver(origin int, cells []string) error {
	if grid.LooksLikeData(cell.At(cells, 0)) {
		return core.Invalidf("%s does not separate its cells as the other lines do (%s); use one delimiter throughout", s.Grid.Place(origin), s.Grid.Format)
	}
	numbers, words := 0, 0
	for _, f := range s.fields {
		if n, ok := cell.ParseNumber(cell.At(cells, f.Column)); !ok {
			words++
		} else if !n.Missing() {
			numbers++
		}
	}
	if numbers+words == 0 || slices.ContainsFunc(s.Headings, func(h HeadingRow) bool { return slices.Equal(h.Cells, cells) }) {
		return nil
	}
	label := cell.At(cells, s.Key)
	isData := numbers > 0 && numbers >= words
	isBrokenDate := label == "" || label[0] == '#' || strings.ContainsAny(label, "0123456789")
	if s.undated == nil || isData && isBrokenDate {
		s.undated = s.dateError(origin, "is not a date; write it as yyyy-mm-dd, or remove the row")
	}
	if isData && isBrokenDate {
		return s.undated
	} else if isData {
		s.summaries = append(s.summaries, label)
	}
	return nil
}

func (s *scanner) dateError(origin int, reason string) error {
	return core.Invalidf("%s: %q %s", s.Grid.CellPlace(origin, s.Key, cell.Clip(s.Name(s.Key))),
		cell.Clip(cell.At(s.Grid.Row(origin, nil), s.Key)), reason)
}

// finish settles what only whole columns can show.
func (s *scanner) finish() (string, error) {
	if len(s.rows) == 0 {
		return "", Absentf("no date has a number beside it")
	}
	dates, err := cell.Resolve(s.dates, s.order, s.Grid.From1904)
	if fault, ok := errors.AsType[*cell.DateError](err); ok {
		return "", s.dateError(s.rows[fault.Index].Origin, fault.Reason)
	}
	for i := range s.rows {
		s.rows[i].Date = dates.Times[i]
	}
	for _, f := range s.fields {
		if err := f.Style.Check(); err != nil {
			return "", core.Invalidf("%w", err)
		}
	}
	if len(s.shortRows) == len(s.rows) {
		return "", WithAdvice(core.Invalidf("every line has fewer cells than the %d headings, so values may stand under the wrong ones; line them up", s.usedWidth), s.BlankAdvice())
	}
	if s.repacked && !s.IsPlaced() {
		s.Warnf("the headings have more cells than the data, so their empty cells were dropped; check that each maturity has its own values, or give --columns")
	}
	for _, assumption := range dates.Assumptions {
		s.Notef("%s", assumption)
	}
	s.doubtCalendar(dates)
	if s.summaries != nil {
		s.Warnf("left out rows at the end that have numbers but no date: %s; give them dates if they are data", cell.List(s.summaries))
	}
	if s.codes > 0 {
		s.Notef("took %s such as -999 to mean missing", spell.Count(s.codes, "value"))
	}
	if s.shortRows != nil {
		s.Warnf("found %s with fewer cells than the headings (the first is %s) and took the last cells to be missing; check that nothing is cut off",
			spell.Count(len(s.shortRows), "line"), s.Grid.Place(s.shortRows[0]))
	}
	return dates.Description, nil
}

// SortRows puts rows in order of date, and refuses a date that comes twice.
func SortRows(rows []Row, g *grid.Grid) error {
	slices.SortFunc(rows, ByDate)
	for i := 1; i < len(rows); i++ {
		if a, b := rows[i-1], rows[i]; a.Date.Equal(b.Date) {
			return core.Invalidf("duplicate date %s, on %s and %s; remove one", a.Date.Format(time.DateOnly), g.Place(min(a.Origin, b.Origin)), g.Place(max(a.Origin, b.Origin)))
		}
	}
	return nil
}

func ByDate(a, b Row) int { return a.Date.Compare(b.Date) }

// Missing is a row of values that are all missing.
func Missing(count int) []float64 { return slices.Repeat([]float64{math.NaN()}, count) }
