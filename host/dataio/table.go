package dataio

import (
	"errors"
	"slices"

	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/grid"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
	"github.com/tenor-rates/tenor/internal/spell"
)

// table is one file's yields. Its rows ascend by date and its columns by maturity.
type table struct {
	source     Source
	maturities []float64
	rows       []tablefile.Row
	tablefile.Remarks

	grid   *grid.Grid
	style  cell.Style
	stated heading.Convention
	// series are the columns of the listed yields, and matched the headings of --columns that the file has.
	series  []column
	matched []string
	// hasBareMaturities and hasPillars say that maturities were given as numbers alone, or as dates.
	hasBareMaturities, hasPillars bool
	isOneDay                      bool // it was read as one day's curve, and not as a history
}

// layout adds what a table of yields means to where its parts are.
type layout struct{ *tablefile.Layout }

func (t *table) isBill(i int) bool { return t.series[i].Kind == heading.Bill }

// read fills the table with a grid's yields in decimals, quoted as they are there.
func (t *table) read(g *grid.Grid, o Options) error {
	if names := o.naming(); names.ByPlace && !names.HasDates() {
		return tablefile.ErrNoDatesNamed
	}
	found, err := tablefile.FindDated(g, o.dateOrder(), o.naming())
	if err != nil {
		return err
	}
	l := layout{found}
	t.grid = l.Grid
	s, err := t.readRows(l, o)
	if err != nil {
		return err
	}
	for _, c := range s.yields {
		t.maturities = append(t.maturities, c.Maturity)
	}
	if t.stated, t.series, t.source.Ignored = s.convention, s.yields, s.ignored; s.ignored != nil {
		t.Notef("ignored %s: %s", spell.Count(len(s.ignored), "column"), cell.List(s.ignored))
	}
	if s.parameters != nil {
		if err := t.addSvenssonYields(s, o); err != nil {
			return err
		}
	}
	t.setQuote(o)
	if err := t.toDecimals(o.Units); err != nil {
		return err
	}
	return t.doubtLeftOut(s, o)
}

var errNotNamed = tablefile.Absentf("it has none of the headings that --columns names; check their spelling")

// readRows tries a row for each date, then a row for each date and maturity, then a single series.
func (t *table) readRows(l layout, o Options) (*selection, error) {
	columns, bareUnit := l.wideColumns()
	var s *selection
	err := errNotNamed
	named := t.applyNaming(l.Names, columns, func(c column) []string { return l.Above(c.index) })
	if named || !l.Names.NamesSeries() && !l.Names.Has(tablefile.MaturityRole) {
		s, err = t.selectColumns(slices.Clone(columns), l.Title, bareUnit, o)
	}
	if errors.Is(err, tablefile.ErrAbsent) {
		if form, found, err := l.findLongForm(); err != nil {
			return nil, err
		} else if found {
			return t.readLong(l, form, o)
		}
		if flag := l.longAdvice(); flag != "" {
			return nil, tablefile.WithAdvice(err, flag)
		}
		if t.nameLoneSeries(l, columns) {
			s, err = t.selectColumns(slices.Clone(columns), l.Title, bareUnit, o)
		}
	}
	if err != nil {
		return nil, tablefile.WithAdvice(err, l.advice(columns))
	}
	s.values = func(c column) []float64 { return l.SampleValues(c.index) }
	s.advice = func(columns []column) string {
		if columns == nil {
			return l.BlankAdvice()
		}
		return l.advice(columns)
	}
	var fields []tablefile.Field
	for _, c := range s.yields {
		fields = append(fields, tablefile.Field{Column: c.index, Name: c.name, Style: &t.style})
	}
	for _, c := range s.parameters {
		fields = append(fields, tablefile.Field{Column: c.index, Name: c.name, Style: &cell.Style{}})
	}
	t.source.Layout = l.Describe("a row for each date")
	t.rows, t.source.Dates, err = l.ScanByDate(fields, &t.Remarks)
	return s, err
}
