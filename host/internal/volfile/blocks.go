package volfile

import (
	"errors"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/grid"
)

// readBlocks reads a sheet on which a broker may have put grids of Black volatilities, strikes or
// premiums above or below that of normal volatilities.
func readBlocks(g *grid.Grid, name, units string) (*table, error) {
	whole, wholeErr := read(g, name, units)
	starts := blockStarts(g)
	if wholeErr == nil || len(starts) < 2 {
		return whole, wholeErr
	}
	var found []*table
	var kept, others []string
	for i, end := range append(slices.Clone(starts[1:]), g.Len()) {
		t, err := read(g.Part(starts[i], end), name, units)
		switch {
		case err == nil:
			found, kept = append(found, t), append(kept, g.Place(starts[i]))
		case errors.Is(err, tablefile.ErrAbsent):
			others = append(others, g.Place(starts[i]))
		default:
			return nil, err
		}
	}
	switch {
	case found == nil:
		return nil, tablefile.Absentf("the headings of each of its grids (from %s) speak of other numbers; "+
			"give normal volatilities, in basis points", cell.List(others))
	case len(found) > 1:
		return nil, core.Invalidf("the grids from %s could all hold normal volatilities; keep one in the file",
			cell.List(kept))
	}
	found[0].Notef("read the grid from %s, and left out those with other numbers, from %s", kept[0], cell.List(others))
	return found[0], nil
}

// blockStarts are the first rows, titles included, of the grids that repeat the first one's headings.
func blockStarts(g *grid.Grid) []int {
	l, err := tablefile.FindTimed(g, cell.Detect, nil, headsTimes)
	if err != nil || l.Headings == nil || (&table{Layout: l}).gridColumns() == nil {
		return nil
	}
	afterKey := func(cells []string) []string { return cells[min(l.Key+1, len(cells)):] }
	across := afterKey(l.Headings[len(l.Headings)-1].Cells)
	starts, afterData := []int{0}, 0
	for row := l.First; row < g.Len(); row++ {
		switch cells := g.Row(row, nil); {
		case slices.Equal(afterKey(cells), across) && afterData > starts[len(starts)-1]:
			starts = append(starts, afterData)
		case l.IsDataRow(cells):
			afterData = row + 1
		}
	}
	return starts
}
