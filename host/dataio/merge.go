package dataio

import (
	"math"
	"slices"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/internal/spell"
)

// sameMaturity is the distance in years within which two maturities are one, as for [core.FindMaturity].
const sameMaturity = 1e-4

// merge joins tables by date. Two may hold the same cell only if they agree on it.
func (d *Data) merge(tables []*table) (*table, error) {
	if len(tables) == 1 {
		return tables[0], nil
	}
	out := &table{}
	var names []string
	for _, t := range tables {
		names = append(names, t.source.Name)
		for _, m := range t.maturities {
			if core.FindMaturity(out.maturities, m) < 0 {
				out.maturities = append(out.maturities, m)
			}
		}
		if len(out.maturities) > maxMaturities {
			return nil, core.Invalidf("the files have more than the limit of %d maturities; use fewer", maxMaturities)
		}
	}
	slices.Sort(out.maturities)
	if out.source.Name = names[0] + " and " + names[1]; len(names) > 2 {
		out.source.Name = names[0] + " and " + spell.Count(len(names)-1, "other file")
	}
	rows := map[time.Time][]float64{}
	for i, t := range tables {
		before := len(out.rows)
		if err := out.absorb(t, rows); err != nil {
			return nil, tablefile.Within(t.source.Name, err)
		}
		if i > 0 && len(out.rows)-before == len(t.rows) && overlap(tables[0], t) {
			d.Warnings = append(d.Warnings, t.source.Name+" covers the same time as "+names[0]+
				" but shares no date with it, so their yields are never seen together; date both files alike")
		}
	}
	slices.SortFunc(out.rows, tablefile.ByDate)
	return out, nil
}

func overlap(a, b *table) bool {
	return a.rows[0].Date.Before(b.rows[len(b.rows)-1].Date) && b.rows[0].Date.Before(a.rows[len(a.rows)-1].Date)
}

// absorb adds another table's values. rows holds this table's by date.
func (t *table) absorb(other *table, rows map[time.Time][]float64) error {
	places := make([]int, len(other.maturities))
	for i, m := range other.maturities {
		places[i] = core.FindMaturity(t.maturities, m)
	}
	for _, r := range other.rows {
		values := rows[r.Date]
		if values == nil {
			if err := tablefile.CheckCells(len(rows)+1, len(t.maturities)); err != nil {
				return err
			}
			values = tablefile.Missing(len(t.maturities))
			rows[r.Date], t.rows = values, append(t.rows, tablefile.Row{Date: r.Date, Values: values})
		}
		for i, v := range r.Values {
			if earlier := values[places[i]]; math.Abs(earlier-v) > 1e-12 {
				return core.Invalidf("its %s yield of %s is %.6g%%, but another file has %.6g%%; keep only one",
					core.MaturityLabel(other.maturities[i]), day(r.Date), 100*v, 100*earlier)
			}
			if !math.IsNaN(v) {
				values[places[i]] = v
			}
		}
	}
	return nil
}
