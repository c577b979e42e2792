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
}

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

// readTable reads a file's grid or, of a workbook's sheets, the one whose yields reach furthest.
func readTable(name string, grids []*grid.Grid, o Options) (*table, error) {
	var tables []*table
	var sheets, reasons []string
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
			reasons = append(reasons, g.Sheet)
		case len(grids) > 1:
			return nil, fmt.Errorf("%s: %w (--sheet chooses another sheet)", name, err)
		default:
			return nil, within(name, err)
		}
	}
	if tables == nil {
		return nil, core.Invalidf("%s: none of its sheets (%s) holds yields; name one with --sheet to see why", name, listSome(reasons))
	}
	reach := func(t *table) float64 { return t.maturities[len(t.maturities)-1] }
	slices.SortStableFunc(tables, func(a, b *table) int { return cmp.Compare(reach(b), reach(a)) })
	t := tables[0]
	if len(tables) > 1 {
		if reach(tables[1]) == reach(t) {
			return nil, core.Invalidf("%s: the sheets %s all hold yields; choose one with --sheet", name, listSome(sheets))
		}
		t.notef("the sheets %s hold yields; read %q, which has the longest maturities; --sheet chooses another", listSome(sheets), t.grid.Sheet)
	}
	return t, nil
}

// read fills the table with a grid's yields in decimals, quoted as they are there.
func (t *table) read(g *grid.Grid, o Options) error {
	l, err := findLayout(g, o.dateOrder())
	if err != nil {
		return err
	}
	t.grid = l.grid
	s, err := t.readRows(l, o)
	if err != nil {
		return err
	}
	if err := sortRows(t.rows, t.grid); err != nil {
		return err
	}
	for _, c := range s.yields {
		t.maturities = append(t.maturities, c.Maturity)
	}
	if t.stated, t.source.Ignored = s.convention, s.ignored; s.ignored != nil {
		t.notef("ignored %s: %s", counted(len(s.ignored), "column"), listSome(s.ignored))
	}
	if s.parameters != nil {
		if err := t.addSvenssonYields(s.parameters, o); err != nil {
			return err
		}
	}
	t.setQuote(o)
	return t.toDecimals(o.Units)
}

func (t *table) readRows(l *layout, o Options) (*selection, error) {
	columns, bareUnit := l.wideColumns()
	s, err := t.selectColumns(columns, l.title, bareUnit, o)
	if errors.Is(err, errNoYields) {
		if form, found, err := l.findLongForm(); err != nil {
			return nil, err
		} else if found {
			return t.readLong(l, form, o)
		}
	}
	if err != nil {
		return nil, err
	}
	var fields []field
	for _, c := range s.yields {
		fields = append(fields, field{c.index, c.name, &t.style})
	}
	for _, c := range s.parameters {
		fields = append(fields, field{c.index, c.name, &cell.Style{}})
	}
	t.source.Layout = l.describe("a row for each date")
	t.rows, t.source.Dates, err = l.scan(fields, &t.remarks)
	return s, err
}
