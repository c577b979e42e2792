package dataio

import (
	"math"
	"slices"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/dataio/internal/cell"
	"github.com/tenor-rates/tenor/host/dataio/internal/heading"
)

// longForm locates the columns of a table that has one observation a row.
type longForm struct{ key, value int }

// findLongForm looks for a column of maturities or codes, and one of values.
func (l *layout) findLongForm() (form longForm, found bool, err error) {
	var sample [][]string
	for origin := l.first; origin < l.grid.Len(); origin += 1 + l.grid.Len()/searchRows {
		if cells := l.grid.Row(origin, nil); l.isDataRow(cells) {
			sample = append(sample, cells)
		}
	}
	headed := func(column int, words ...string) bool {
		return slices.ContainsFunc(cell.Words(cell.Fold(l.name(column)), false), func(word string) bool { return slices.Contains(words, word) })
	}
	best := heading.None
	var numeric []int
	for c := range min(l.width, searchColumns) {
		if c == l.dateColumn {
			continue
		}
		rank := heading.None
		for _, cells := range sample {
			rank = max(rank, heading.Read(at(cells, c)).Rank)
		}
		isKey := rank > heading.Bare || rank == heading.Bare && headed(c, "maturity", "mat", "tenor", "term", "ttm", "tau", "months", "years", "laufzeit") &&
			heading.Read(l.name(c)).Rank == heading.None && !headed(c, "yield")
		if isKey && rank > best {
			best, form.key = rank, c
		} else if !isKey && slices.ContainsFunc(sample, func(cells []string) bool { return cell.IsNumber(at(cells, c)) }) {
			numeric = append(numeric, c)
		}
	}
	if best == heading.None || numeric == nil {
		return form, false, nil
	}
	var names []string
	for _, c := range numeric {
		names = append(names, l.name(c))
	}
	if len(numeric) > 1 {
		numeric = slices.DeleteFunc(numeric, func(c int) bool { return !headed(c, "value", "yield", "yields", "rate", "zero", "spot", "wert") })
	}
	if len(numeric) != 1 {
		return form, false, core.Invalidf("it has a row for each date and maturity, but any of %s could hold the yields; head just one of them \"yield\"", listSome(names))
	}
	form.value = numeric[0]
	return form, true, nil
}

// readLong reads a table with one observation a row, and turns it into one with a row for each date.
func (t *table) readLong(l *layout, form longForm, o Options) (*selection, error) {
	observations, dates, err := l.scan([]field{{form.value, l.name(form.value), &t.style}}, &t.remarks)
	if err != nil {
		return nil, err
	}
	t.source.Layout, t.source.Dates = l.describe("a row for each date and maturity"), dates
	columns, keys, err := l.readKeys(form, observations)
	if err != nil {
		return nil, err
	}
	s, err := t.selectColumns(columns, l.name(form.value)+"\n"+l.title, heading.StatedUnit(l.name(form.key)), o)
	if err != nil {
		return nil, err
	}
	for c := range l.width {
		if c != l.dateColumn && c != form.key && c != form.value && l.above(c) != nil {
			s.ignored = append(s.ignored, cell.Clip(l.name(c)))
		}
	}
	return s, t.pivot(observations, keys, s.all())
}

// readKeys returns the distinct keys as columns, and the index of each observation's.
func (l *layout) readKeys(form longForm, observations []row) (columns []column, keys []int, err error) {
	const mostKeys = 10 * maxMaturities
	indexes := map[string]int{}
	var cells []string
	for _, r := range observations {
		cells = l.grid.Row(r.origin, cells)
		text := at(cells, form.key)
		index, known := indexes[cell.Fold(text)]
		if text == "" && !math.IsNaN(r.values[0]) {
			return nil, nil, core.Invalidf("%s: the maturity is missing; fill it in", l.grid.CellPlace(r.origin, form.key, cell.Clip(l.name(form.key))))
		}
		if !known {
			if index = len(columns); index == mostKeys {
				return nil, nil, core.Invalidf("it has more than the limit of %d series; keep the yields only", mostKeys)
			}
			indexes[cell.Fold(text)], columns = index, append(columns, column{index, text, heading.Read(text)})
		}
		keys = append(keys, index)
	}
	return columns, keys, nil
}

func (t *table) pivot(observations []row, keys []int, columns []column) error {
	places := map[int]int{}
	for place, c := range columns {
		places[c.index] = place
	}
	type slot struct {
		date  int64
		place int
	}
	rows, origins := map[time.Time][]float64{}, map[slot]int{}
	for i, r := range observations {
		place, used := places[keys[i]]
		if !used {
			continue
		}
		if earlier, repeated := origins[slot{r.date.Unix(), place}]; repeated {
			return core.Invalidf("duplicate date %s for %s, on %s and %s; remove one, or keep one curve in the file",
				day(r.date), cell.Clip(columns[place].name), t.grid.Place(earlier), t.grid.Place(r.origin))
		}
		if rows[r.date] == nil {
			if err := checkCells(len(rows)+1, len(columns)); err != nil {
				return err
			}
			rows[r.date] = missingValues(len(columns))
			t.rows = append(t.rows, row{r.date, r.origin, rows[r.date]})
		}
		rows[r.date][place], origins[slot{r.date.Unix(), place}] = r.values[0], r.origin
	}
	return nil
}

func missingValues(count int) []float64 { return slices.Repeat([]float64{math.NaN()}, count) }
