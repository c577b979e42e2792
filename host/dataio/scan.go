package dataio

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/dataio/internal/cell"
	"github.com/tenor-rates/tenor/host/dataio/internal/grid"
)

// row is one date's values. origin is its row in the grid.
type row struct {
	date   time.Time
	origin int
	values []float64
}

// field is a column to be read as numbers. Columns that hold the same quantity share a style.
type field struct {
	column int
	name   string
	style  *cell.Style
}

// scanner reads the data rows of a layout. It passes over a row only if no value is lost with it,
// or says that it did.
type scanner struct {
	*layout
	*remarks
	fields []field

	rows       []row
	dates      []cell.Date
	undated    error // why the latest rows without a date cannot be followed by more data
	summaries  []string
	shortRows  []int
	codes      int // values such as -999
	lastColumn int
	usedWidth  int
}

// scan returns the rows in the file's order, and a description of the dates.
func (l *layout) scan(fields []field, r *remarks) ([]row, string, error) {
	count := l.grid.Len() - l.first
	if err := checkCells(count, len(fields)); err != nil {
		return nil, "", err
	}
	s := scanner{layout: l, remarks: r, fields: fields, rows: make([]row, 0, count), dates: make([]cell.Date, 0, count)}
	for _, f := range fields {
		s.lastColumn = max(s.lastColumn, f.column)
	}
	s.usedWidth = l.usedWidth()
	store := make([]float64, count*len(fields))
	var cells []string
	for origin := l.first; origin < l.grid.Len(); origin++ {
		cells = l.grid.Row(origin, cells)
		var err error
		if date, ok := cell.ParseDate(at(cells, l.dateColumn), l.order); !ok || date.Certainty() == 1 && s.isSectionTitle(cells) {
			err = s.passOver(origin, cells)
		} else {
			next := row{origin: origin, values: store[:len(fields):len(fields)]}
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

func checkCells(rows, columns int) error {
	if rows*columns > grid.MaxCells {
		return core.Invalidf("%d dates by %d columns is over the limit of %d values; use fewer", rows, columns, grid.MaxCells)
	}
	return nil
}

// isSectionTitle tells a year that heads the rows below it, or starts a note, from a year's data.
func (s *scanner) isSectionTitle(cells []string) bool {
	return len(s.dates) > 0 && s.dates[0].Certainty() > 1 && s.count(cells, cell.IsNumber) == 0
}

func (s *scanner) readValues(r row, cells []string) error {
	if s.undated != nil {
		return s.undated
	}
	if err := s.checkWidth(r.origin, cells); err != nil {
		return err
	}
	for i, f := range s.fields {
		text := at(cells, f.column)
		n, ok := cell.ParseNumber(text)
		var err error
		switch {
		case !ok:
			err = fmt.Errorf("%q is not a number; correct it or leave the cell empty", cell.Clip(text))
		case n.Value == -999 || n.Value == -999.9 || n.Value == -999.99 || n.Value == -9999:
			n.Value = math.NaN()
			s.codes++
		case !n.Missing():
			err = f.style.Add(n, text)
		}
		if err != nil {
			return core.Invalidf("%s: %w", s.grid.CellPlace(r.origin, f.column, cell.Clip(f.name)), err)
		}
		r.values[i] = n.Value
	}
	return nil
}

// checkWidth catches rows whose values may have slipped under the wrong headings.
func (s *scanner) checkWidth(origin int, cells []string) error {
	switch {
	case !s.grid.Delimited() || len(cells) == 1:
	case len(cells) > s.usedWidth && slices.ContainsFunc(cells[s.usedWidth:], cell.IsNumber):
		return s.widthError(origin, core.Invalidf("%s has %d cells and the headings have %d; remove the extra one, or if numbers have decimal commas, separate cells with semicolons",
			s.grid.Place(origin), len(cells), s.usedWidth))
	case len(cells) != s.width && s.grid.Spaced():
		return s.widthError(origin, core.Invalidf("%s has %d cells and the headings have %d; write NA for each missing value", s.grid.Place(origin), len(cells), s.width))
	case len(cells) <= s.lastColumn:
		s.shortRows = append(s.shortRows, origin)
	}
	return nil
}

// widthError blames the headings if the very first row does not fit them.
func (s *scanner) widthError(origin int, err error) error {
	if origin == s.first && !s.isPlaced() {
		return withAdvice(err, s.blankAdvice())
	}
	return err
}

// usedWidth leaves out the empty headings that trailing delimiters make. A number under one of them
// has slipped there.
func (l *layout) usedWidth() int {
	width := l.width
	for width > 0 && l.above(width-1) == nil && l.headings != nil && !l.isPlaced() {
		width--
	}
	return width
}

// passOver deals with a row that has no date: a blank, a note, a repeated heading, a total, or a fault.
func (s *scanner) passOver(origin int, cells []string) error {
	if grid.LooksLikeData(at(cells, 0)) {
		return core.Invalidf("%s does not separate its cells as the other lines do (%s); use one delimiter throughout", s.grid.Place(origin), s.grid.Format)
	}
	numbers, words := 0, 0
	for _, f := range s.fields {
		if n, ok := cell.ParseNumber(at(cells, f.column)); !ok {
			words++
		} else if !n.Missing() {
			numbers++
		}
	}
	if numbers+words == 0 || slices.ContainsFunc(s.headings, func(h headingRow) bool { return slices.Equal(h.cells, cells) }) {
		return nil
	}
	label := at(cells, s.dateColumn)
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
	return core.Invalidf("%s: %q %s", s.grid.CellPlace(origin, s.dateColumn, cell.Clip(s.name(s.dateColumn))),
		cell.Clip(at(s.grid.Row(origin, nil), s.dateColumn)), reason)
}

// finish settles what only whole columns can show.
func (s *scanner) finish() (string, error) {
	if len(s.rows) == 0 {
		return "", noYieldsf("no date has a number beside it")
	}
	dates, err := cell.Resolve(s.dates, s.order, s.grid.From1904)
	if fault, ok := errors.AsType[*cell.DateError](err); ok {
		return "", s.dateError(s.rows[fault.Index].origin, fault.Reason)
	}
	for i := range s.rows {
		s.rows[i].date = dates.Times[i]
	}
	for _, f := range s.fields {
		if err := f.style.Check(); err != nil {
			return "", core.Invalidf("%w", err)
		}
	}
	if len(s.shortRows) == len(s.rows) {
		return "", withAdvice(core.Invalidf("every line has fewer cells than the %d headings, so values may stand under the wrong ones; line them up", s.usedWidth), s.blankAdvice())
	}
	if s.repacked && !s.isPlaced() {
		s.warnf("the headings have more cells than the data, so their empty cells were dropped; check that each maturity has its own values, or give --columns")
	}
	for _, assumption := range dates.Assumptions {
		s.notef("%s", assumption)
	}
	s.doubtCalendar(dates)
	if s.summaries != nil {
		s.warnf("left out rows at the end that have numbers but no date: %s; give them dates if they are data", listSome(s.summaries))
	}
	if s.codes > 0 {
		s.notef("took %s such as -999 to mean missing", counted(s.codes, "value"))
	}
	if s.shortRows != nil {
		s.warnf("found %s with fewer cells than the headings (the first is %s) and took the last cells to be missing; check that nothing is cut off",
			counted(len(s.shortRows), "line"), s.grid.Place(s.shortRows[0]))
	}
	return dates.Description, nil
}

// sortRows puts rows in order of date, and refuses a date that comes twice.
func sortRows(rows []row, g *grid.Grid) error {
	slices.SortFunc(rows, byDate)
	for i := 1; i < len(rows); i++ {
		if a, b := rows[i-1], rows[i]; a.date.Equal(b.date) {
			return core.Invalidf("duplicate date %s, on %s and %s; remove one", day(a.date), g.Place(min(a.origin, b.origin)), g.Place(max(a.origin, b.origin)))
		}
	}
	return nil
}

func byDate(a, b row) int { return a.date.Compare(b.date) }
