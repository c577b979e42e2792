package dataio

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/dataio/internal/cell"
	"github.com/tenor-rates/tenor/host/dataio/internal/grid"
	"github.com/tenor-rates/tenor/host/dataio/internal/heading"
	"github.com/tenor-rates/tenor/host/internal/textfile"
)

// table is one file's yields. Its rows ascend by date and its columns by maturity.
type table struct {
	source     Source
	maturities []float64
	rows       []row
	remarks

	grid   *grid.Grid
	style  cell.Style
	stated heading.Convention
	// series are the columns of the listed yields, and matched the headings of --columns that the file has.
	series  []column
	matched []string
}

func (t *table) isBill(i int) bool { return t.series[i].Kind == heading.Bill }

// openGrids reads a path, or standard input for "-", and returns the name that messages use.
func openGrids(path, sheet string) (name string, grids []*grid.Grid, err error) {
	name, reader := "standard input", io.Reader(os.Stdin)
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return "", nil, textfile.OpenError(path, err)
		}
		defer func() { _ = file.Close() }() // it was only read
		name, reader = path, file
	}
	grids, err = grid.Read(reader, sheet)
	return name, grids, within(name, err)
}

// within puts the name of a file before an error, if there is one.
func within(name string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", name, err)
}

func sheetName(g *grid.Grid) string { return fmt.Sprintf("sheet %q", g.Sheet) }

// readTables reads a file's grid. Of a workbook's sheets it reads the one whose yields reach furthest,
// or all if each holds another single maturity.
func readTables(name string, grids []*grid.Grid, o Options) ([]*table, error) {
	var tables []*table
	var sheets, empty []string
	var likeliest error
	for _, g := range grids {
		t := &table{source: Source{Name: name}}
		err := t.read(g, o)
		if g.Sheet != "" {
			err = within(sheetName(g), err)
		}
		switch {
		case err == nil:
			tables, sheets = append(tables, t), append(sheets, fmt.Sprintf("%q", g.Sheet))
		case len(grids) > 1 && errors.Is(err, errNoYields):
			if empty = append(empty, g.Sheet); t.grid != nil && likeliest == nil {
				likeliest = err
			}
		case len(grids) > 1:
			return nil, fmt.Errorf("%s: %w (--sheet chooses another sheet)", name, err)
		default:
			return nil, within(name, err)
		}
	}
	if tables == nil && likeliest != nil {
		return nil, fmt.Errorf("%s: none of its sheets (%s) will do; %w", name, listSome(empty), likeliest)
	} else if tables == nil {
		return nil, core.Invalidf("%s: none of its sheets (%s) holds yields; name one with --sheet to see why", name, listSome(empty))
	}
	reach := func(t *table) float64 { return t.maturities[len(t.maturities)-1] }
	slices.SortStableFunc(tables, func(a, b *table) int { return cmp.Compare(reach(b), reach(a)) })
	distinct := slices.CompactFunc(slices.Clone(tables), func(a, b *table) bool { return reach(a) == reach(b) })
	switch t := tables[0]; {
	case len(tables) == 1:
	case len(distinct) == len(tables) && !slices.ContainsFunc(tables, func(t *table) bool { return len(t.maturities) > 1 }):
		slices.Reverse(tables)
		return tables, nil
	case reach(tables[1]) == reach(t):
		return nil, core.Invalidf("%s: the sheets %s all hold yields; choose one with --sheet", name, listSome(sheets))
	default:
		t.notef("the sheets %s hold yields; read %q, which has the longest maturities; --sheet chooses another", listSome(sheets), t.grid.Sheet)
	}
	return tables[:1], nil
}

// read fills the table with a grid's yields in decimals, quoted as they are there.
func (t *table) read(g *grid.Grid, o Options) error {
	l, err := findLayout(g, o.dateOrder(), o.naming())
	if err != nil {
		return err
	}
	t.grid = l.grid
	s, err := t.readRows(l, o)
	if err != nil {
		return err
	}
	for _, c := range s.yields {
		t.maturities = append(t.maturities, c.Maturity)
	}
	if t.stated, t.series, t.source.Ignored = s.convention, s.yields, s.ignored; s.ignored != nil {
		t.notef("ignored %s: %s", counted(len(s.ignored), "column"), listSome(s.ignored))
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

var errNotNamed = noYieldsf("it has none of the headings that --columns names; check their spelling")

// readRows tries a row for each date, then a row for each date and maturity, then a single series.
func (t *table) readRows(l *layout, o Options) (*selection, error) {
	columns, bareUnit := l.wideColumns()
	var s *selection
	err := errNotNamed
	named := t.applyNaming(l.names, columns, func(c column) []string { return l.above(c.index) })
	if named || !l.names.namesSeries() && !l.names.has(maturityRole) {
		s, err = t.selectColumns(slices.Clone(columns), l.title, bareUnit, o)
	}
	if errors.Is(err, errNoYields) {
		if form, found, err := l.findLongForm(); err != nil {
			return nil, err
		} else if found {
			return t.readLong(l, form, o)
		}
		if flag := l.longAdvice(); flag != "" {
			return nil, withAdvice(err, flag)
		}
		if t.nameLoneSeries(l, columns) {
			s, err = t.selectColumns(slices.Clone(columns), l.title, bareUnit, o)
		}
	}
	if err != nil {
		return nil, withAdvice(err, l.advice(columns))
	}
	s.values = func(c column) []float64 { return l.sampleValues(c.index) }
	s.advice = func(columns []column) string {
		if columns == nil {
			return l.blankAdvice()
		}
		return l.advice(columns)
	}
	var fields []field
	for _, c := range s.yields {
		fields = append(fields, field{c.index, c.name, &t.style})
	}
	for _, c := range s.parameters {
		fields = append(fields, field{c.index, c.name, &cell.Style{}})
	}
	t.source.Layout = l.describe("a row for each date")
	t.rows, t.source.Dates, err = l.scanByDate(fields, &t.remarks)
	return s, err
}
