package dataio

import (
	"cmp"
	"slices"

	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/grid"
)

// open reads a file whose sheet the options may choose.
func open(path string, o Options) (*tablefile.File, error) {
	f, err := tablefile.Open(path, o.Sheet)
	if err == nil {
		f.HasSheetFlag = true
	}
	return f, err
}

// tableReader fills a table from a grid.
type tableReader func(*table, *grid.Grid, Options) error

// readTables reads a file's grid. Of several sheets it reads the one whose yields reach furthest,
// or all if each holds another single maturity.
func readTables(f *tablefile.File, read tableReader, o Options) ([]*table, error) {
	tables, sheets, err := tablefile.ReadAll(f, "yields", func(g *grid.Grid) (*table, error) {
		t := &table{source: Source{Name: f.Name}}
		return t, read(t, g, o)
	})
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(tables, func(a, b *table) int { return cmp.Compare(b.reach(), a.reach()) })
	distinct := slices.CompactFunc(slices.Clone(tables), func(a, b *table) bool { return a.reach() == b.reach() })
	hasSeveral := func(t *table) bool { return len(t.maturities) > 1 }
	isOneDay := func(t *table) bool { return t.isOneDay }
	switch {
	case len(tables) == 1:
	case len(distinct) == len(tables) && !slices.ContainsFunc(tables, hasSeveral):
		slices.Reverse(tables)
	case tables[1].reach() == tables[0].reach() || slices.ContainsFunc(tables, isOneDay):
		return nil, f.Tie("yields", sheets)
	default:
		tables[0].reportRivals(tables[1:])
		tables = tables[:1]
	}
	tables[0].Include(f.Remarks)
	return tables, nil
}

func (t *table) reach() float64 { return t.maturities[len(t.maturities)-1] }

// reportRivals names the sheets that were passed over. It is usual for a workbook to repeat the
// short end of its curve on another sheet, but not to hold other dates there.
func (t *table) reportRivals(rivals []*table) {
	var names []string
	tell := t.Notef
	for _, r := range rivals {
		names = append(names, r.grid.Sheet)
		startsEarlier := r.rows[0].Date.Before(t.rows[0].Date)
		endsLater := r.rows[len(r.rows)-1].Date.After(t.rows[len(t.rows)-1].Date)
		if startsEarlier || endsLater || r.reach() < t.maturities[0] || r.grid.InArchive() {
			tell = t.Warnf
		}
	}
	tell("read %q, which has the longest maturities, and left out the yields in %s; "+
		`--sheet chooses another, and paths such as "%s#%s" let several be merged`,
		t.grid.Sheet, cell.List(names), t.source.Name, cell.Clip(names[0]))
}
