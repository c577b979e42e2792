package dataio

import (
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
)

var observationWords = heading.Words("value|obs value|observation value|observation|val|wert|valeur|valor")

// longSeries locates the columns of a table with one observation a row, as statistical offices serve them.
type longSeries struct {
	keys  []int // together they tell the series apart
	value int
}

// findLongSeries looks for a column of values beside dates that repeat.
func (l layout) findLongSeries() (form longSeries, found bool) {
	values := slices.DeleteFunc(l.Headed(observationWords.Is), func(c int) bool { return l.SampleValues(c) == nil })
	if len(values) != 1 || len(l.OwnDates) > 1 {
		return form, false
	}
	form.value = values[0]
	var rows [][]string
	for _, cells := range l.DataRows() {
		rows = append(rows, cells)
	}
	count := func(columns ...int) int {
		names := make([]string, len(rows))
		for i, cells := range rows {
			names[i] = joinCells(cells, columns)
		}
		return countDistinct(names)
	}
	// Each step takes the column that tells most observations apart, with the fewest texts of its own.
	for told := count(l.Key); told < len(rows); {
		best, fewest := -1, 0
		for _, c := range l.Unread(append(slices.Clone(form.keys), form.value)...) {
			own, with := count(c), count(slices.Concat([]int{l.Key, c}, form.keys)...)
			if 2*own <= len(rows) && (with > told || with == told && best >= 0 && own < fewest) {
				best, fewest, told = c, own, with
			}
		}
		if best < 0 {
			break
		}
		form.keys = append(form.keys, best)
	}
	slices.Sort(form.keys)
	return form, form.keys != nil
}

// joinCells names a series as SDMX does, with points between the parts of its key.
func joinCells(cells []string, columns []int) string {
	parts := make([]string, len(columns))
	for i, c := range columns {
		parts[i] = cell.At(cells, c)
	}
	return strings.Join(parts, ".")
}

func (t *seriesTable) readLong(l layout, form longSeries) error {
	t.addField(form.value, l.Name(form.value))
	observations, _, err := l.Scan(t.fields, &t.Remarks)
	if err != nil {
		return err
	}
	indexes, keys := map[string]int{}, make([]int, len(observations))
	for i, r := range observations {
		name := joinCells(l.Grid.Row(r.Origin, nil), form.keys)
		if _, known := indexes[name]; !known {
			indexes[name] = len(t.series)
			t.series = append(t.series, column{index: len(t.series), name: name})
		}
		keys[i] = indexes[name]
	}
	if len(t.series) > maxMaturities {
		return errTooManySeries
	}
	t.Notef("it has one observation a row; its %d series are named by %s", len(t.series), l.List(form.keys))
	l.NoteIgnored(&t.Remarks, "", l.Unread(append(form.keys, form.value)...))
	if err := t.pivot(observations, keys, t.series); err != nil {
		return err
	}
	return tablefile.SortRows(t.rows, t.grid)
}
