package dataio

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/grid"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
)

// Curve is one day's continuously compounded zero yields, in decimals.
type Curve struct {
	Maturities, Yields []float64
	// Date is zero for a file of two columns.
	Date            time.Time
	Source          Source
	Notes, Warnings []string
}

// ReadCurve reads two columns of maturity and yield, in which bare numbers are years, or else the
// last date of any file that [Read] takes.
func ReadCurve(path string, options Options) (*Curve, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	f, err := open(path, options)
	if err != nil {
		return nil, err
	}
	name := f.Name
	grids, _, err := tablefile.ReadAll(f, "yields", func(g *grid.Grid) (*grid.Grid, error) { return g, nil })
	if err != nil {
		return nil, err
	}
	tables := []*table{{source: Source{Name: name, Layout: "two columns of maturity and yield"}}}
	at := slices.IndexFunc(grids, func(g *grid.Grid) bool { return findPairs(g) != nil })
	if at >= 0 {
		options.From, options.To = time.Time{}, time.Time{}
		err = tablefile.Within(name, tables[0].readPairs(findPairs(grids[at]), options))
	} else if tables, err = readTables(f, (*table).read, options); err != nil {
		err = fmt.Errorf("%w (a curve may also be two columns, of maturity and yield)", err)
	}
	if err != nil {
		return nil, err
	}
	// Only one date is used, so the steps between dates do not matter.
	options.Step = "1"
	data, err := assemble(tables, options)
	if err != nil {
		return nil, err
	}
	p := data.Panel
	c, last := &Curve{Source: data.Sources[0], Notes: data.Notes, Warnings: data.Warnings}, len(p.Dates)-1
	for i, y := range p.Yields[last] {
		if !math.IsNaN(y) {
			c.Maturities, c.Yields = append(c.Maturities, p.Maturities[i]), append(c.Yields, y)
		}
	}
	if at < 0 {
		c.Date = p.Dates[last]
		c.Notes = append(c.Notes, fmt.Sprintf("%s: the curve is that of %s, with %d of the file's %d maturities", name, day(c.Date), len(c.Yields), len(p.Maturities)))
	}
	return c, nil
}

// filled is a row without the empty cells at its end.
func filled(g *grid.Grid, row int) []string {
	cells := g.Row(row, nil)
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// parseTime is [heading.Length] that also takes zero.
func parseTime(text string) (length float64, hasUnit, ok bool) {
	if n, isNumber := cell.ParseNumber(text); isNumber && n.Value == 0 {
		return 0, false, true
	}
	length, hasUnit = heading.Length(text)
	return length, hasUnit, length > 0
}

// pairs says where a grid's maturities and yields are.
type pairs struct {
	*grid.Grid
	first   int   // row
	columns []int // of the maturity and of the yield; nil if there are no others
}

// row gives a row's two cells, and any more that should not be there.
func (p *pairs) row(row int) []string {
	cells := filled(p.Grid, row)
	if p.columns == nil {
		return append(cells, make([]string, max(2-len(cells), 0))...)
	}
	cells = append(cells, make([]string, slices.Max(p.columns)+1)...)
	return []string{cells[p.columns[0]], cells[p.columns[1]]}
}

// columnsNamed lists the headings that have one of some words.
func columnsNamed(headings []string, words ...string) (columns []int) {
	for c, text := range headings {
		if mentions(cell.Words(cell.Fold(text), false), words...) {
			columns = append(columns, c)
		}
	}
	return columns
}

// findPairs looks for headings that name one maturity, one yield and no date, or else for two columns
// that start with a maturity. It returns nil if there are neither.
func findPairs(g *grid.Grid) *pairs {
	for row := range min(g.Len(), 30) {
		cells := filled(g, row)
		if len(cells) < 2 {
			continue
		}
		times, yields := columnsNamed(cells, "maturity", "tenor", "term"), columnsNamed(cells, "yield", "rate", "zero", "spot", "discount")
		if len(times) == 1 && len(yields) == 1 && times[0] != yields[0] && (len(cells) > 2 || times[0] == 1) && !g.Spaced() && row+1 < g.Len() {
			p := &pairs{g, row + 1, []int{times[0], yields[0]}}
			isDate := func(text string) bool { return cell.StartsWithDigit(text) && !cell.IsNumber(text) && len(text) > 5 }
			if _, _, ok := parseTime(p.row(row + 1)[0]); ok && columnsNamed(cells, "date", "time", "period") == nil && !slices.ContainsFunc(filled(g, row+1), isDate) {
				return p
			}
		}
		if _, _, ok := parseTime(cells[0]); ok && len(cells) == 2 {
			// A row such as "ON, 1.9" under the headings must be refused, and not taken for a heading itself.
			for row > 1 && len(filled(g, row-1)) == 2 && cell.IsNumber(filled(g, row-1)[1]) && len(filled(g, row-2)) == 2 {
				row--
			}
			return &pairs{Grid: g, first: row}
		}
		if cell.IsNumber(cells[len(cells)-1]) && (len(cells) > 2 || cell.StartsWithDigit(cells[0]) || cell.IsNumber(cells[0])) {
			break
		}
	}
	return nil
}

// proseAbove joins the rows before one.
func proseAbove(g *grid.Grid, row int) string {
	var lines []string
	for r := range row {
		lines = append(lines, strings.Join(g.Row(r, nil), " "))
	}
	return strings.Join(lines, "\n")
}

// describePairs reads the conventions from what stands above the numbers, and returns how many of the
// unit of a bare maturity make a year.
func (t *table) describePairs(p *pairs, o Options) (perYear float64, err error) {
	prose := proseAbove(t.grid, p.first)
	t.stated = heading.Describe(prose)
	t.stated.Compounding = cmp.Or(t.stated.Compounding, heading.Describe(strings.Join(t.grid.Comments, "\n")).Compounding)
	var left, right []string
	if p.first > 0 && len(p.row(p.first-1)) == 2 {
		headings := p.row(p.first - 1)
		left, right = cell.Words(cell.Fold(headings[0]), false), cell.Words(cell.Fold(headings[1]), false)
	}
	switch {
	case t.stated.Kind == heading.Forward && o.Quote == "":
		return 0, core.Invalidf("its heading speaks of forward rates; give zero or par yields, or --quote zero if that is what they are")
	case mentions(right, "discount", "df"):
		t.stated.Kind = heading.Discount
	case mentions(right, "swap") && t.stated.Kind != heading.Zero && o.Compounding == "" && o.Quote == "":
		return 0, core.Invalidf("its heading speaks of swaps; say which rates it holds with --quote par and --compounding, or with --quote zero")
	case mentions(right, "semi", "semiannual"):
		t.stated.Compounding = cmp.Or(t.stated.Compounding, "semiannual")
	case mentions(right, "annual", "annually"):
		t.stated.Compounding = cmp.Or(t.stated.Compounding, "annual")
	}
	unit := o.BareMaturities
	if mentions(left, "months", "month") {
		unit = cmp.Or(unit, "months")
	} else if mentions(left, "days", "day") {
		unit = cmp.Or(unit, "days")
	}
	return cmp.Or(map[string]float64{"months": 12, "days": 365, "business-days": 252}[unit], 1), nil
}

// readPairs fills the table with a single date.
func (t *table) readPairs(g *pairs, o Options) error {
	t.grid = g.Grid
	perYear, err := t.describePairs(g, o)
	if err != nil {
		return err
	}
	var values []float64
	for row := g.first; row < g.Len(); row++ {
		cells := g.row(row)
		years, hasUnit, ok := parseTime(cells[0])
		if !hasUnit && perYear > 1 && cell.IsNumber(cells[0]) {
			n, _ := cell.ParseNumber(cells[0])
			years, ok = n.Value/perYear, n.Value >= 0
		}
		n, isValue := cell.ParseNumber(cells[1])
		switch years = heading.Snap(years); {
		case !ok && !cell.IsNumber(cells[1]) && !cell.StartsWithDigit(cells[0]):
			continue // a footnote
		case !ok || !isValue || len(cells) > 2:
			return core.Invalidf("%s: %q is not a maturity and a yield, such as 10Y and 0.035", g.Place(row), cell.Clip(strings.Join(cells, " ")))
		case n.Missing() || years == 0:
			t.Notef("left out %s, which has no yield or a maturity of zero", g.Place(row))
			continue
		case core.FindMaturity(t.maturities, years) >= 0:
			return core.Invalidf("%s: maturity %s is given twice; remove one", g.Place(row), core.MaturityLabel(years))
		case len(values) == maxMaturities:
			return core.Invalidf("it has more than the limit of %d maturities; thin it out", maxMaturities)
		}
		if err := t.style.Add(n, cells[1]); err != nil {
			return core.Invalidf("%s: %w", g.Place(row), err)
		}
		i, _ := slices.BinarySearch(t.maturities, years)
		t.maturities, values = slices.Insert(t.maturities, i, years), slices.Insert(values, i, n.Value)
	}
	t.series = make([]column, len(values))
	t.rows = []tablefile.Row{{Date: time.Unix(0, 0).UTC(), Values: values}}
	t.setQuote(o)
	return t.toDecimals(o.Units)
}

func mentions(words []string, wanted ...string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return slices.Contains(wanted, word) })
}

func openGrids(path, sheet string) (string, []*grid.Grid, error) {
	f, err := tablefile.Open(path, sheet)
	if err != nil {
		return "", nil, err
	}
	grids, _, err := tablefile.ReadAll(f, "table", func(g *grid.Grid) (*grid.Grid, error) { return g, nil })
	return f.Name, grids, err
}
