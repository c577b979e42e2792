package dataio

import (
	"math"
	"slices"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/spell"
)

// merge joins tables by date. Two may hold the same cell only if they agree on it.
func merge(tables []*table) (*table, error) {
	if len(tables) == 1 {
		return tables[0], nil
	}
	out := &table{}
	for _, t := range tables {
		out.maturities = append(out.maturities, t.maturities...)
	}
	slices.Sort(out.maturities)
	out.maturities = slices.Compact(out.maturities)
	byDate := map[time.Time][]float64{}
	for _, t := range tables {
		for _, r := range t.rows {
			if byDate[r.date] == nil {
				byDate[r.date] = slices.Repeat([]float64{math.NaN()}, len(out.maturities))
				out.rows = append(out.rows, row{date: r.date, values: byDate[r.date]})
			}
			for i, v := range r.values {
				cell := &byDate[r.date][slices.Index(out.maturities, t.maturities[i])]
				if math.Abs(*cell-v) > 1e-12 {
					return nil, core.Invalidf("%s, line %d: the %s yield of %s differs from an earlier file's; keep only one",
						t.source.Name, r.line, core.MaturityLabel(t.maturities[i]), r.date.Format(time.DateOnly))
				}
				if !math.IsNaN(v) {
					*cell = v
				}
			}
		}
	}
	return out, out.sortRows()
}

func hasValue(values []float64, columns []int) bool {
	return slices.ContainsFunc(columns, func(i int) bool { return !math.IsNaN(values[i]) })
}

// choose keeps the dates and maturities asked for, and drops those left with no value.
func (d *Data) choose(t *table, o Options) (*core.Panel, error) {
	columns, err := t.columns(o.Maturities)
	if err != nil {
		return nil, err
	}
	var rows []row
	for _, r := range t.rows {
		if r.date.Before(o.From) || !o.To.IsZero() && r.date.After(o.To) || !hasValue(r.values, columns) {
			continue
		}
		if o.Every != "" && len(rows) > 0 && period(rows[len(rows)-1].date, o.Every) == period(r.date, o.Every) {
			rows = rows[:len(rows)-1]
		}
		rows = append(rows, r)
	}
	if rows == nil {
		return nil, core.Invalidf("no dates with yields are left; the data runs from %s to %s, so check --from and --to",
			t.rows[0].date.Format(time.DateOnly), t.rows[len(t.rows)-1].date.Format(time.DateOnly))
	}
	panel := &core.Panel{}
	columns = slices.DeleteFunc(columns, func(i int) bool {
		empty := !slices.ContainsFunc(rows, func(r row) bool { return !math.IsNaN(r.values[i]) })
		if empty {
			d.Notes = append(d.Notes, "maturity "+core.MaturityLabel(t.maturities[i])+" has no values on these dates and is left out")
		} else {
			panel.Maturities = append(panel.Maturities, t.maturities[i])
		}
		return empty
	})
	panel.Yields = core.NewMatrix(len(rows), len(columns))
	for k, r := range rows {
		panel.Dates = append(panel.Dates, r.date)
		for j, i := range columns {
			panel.Yields[k][j] = r.values[i]
		}
	}
	return panel, nil
}

func (t *table) columns(wanted []float64) ([]int, error) {
	if wanted == nil {
		wanted = t.maturities
	}
	var columns []int
	for _, m := range wanted {
		i := core.FindMaturity(t.maturities, m)
		if i < 0 {
			return nil, core.Invalidf("the data has no maturity %s; it has %s", core.MaturityLabel(m), spell.List(core.MaturityLabels(t.maturities)))
		}
		columns = append(columns, i)
	}
	slices.Sort(columns)
	return slices.Compact(columns), nil
}

// period numbers the week, month or quarter of a date.
func period(date time.Time, every string) int {
	months := 12*date.Year() + int(date.Month()) - 1
	switch every {
	case "month":
		return months
	case "quarter":
		return months / 3
	}
	return dayNumber(date) / 7
}

// dayNumber counts days from a Monday, the first of the year 1.
func dayNumber(date time.Time) int { return int((date.Unix() - time.Time{}.Unix()) / 86400) }
