package dataio

import (
	"math"
	"slices"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/internal/spell"
)

func hasValue(values []float64, columns []int) bool {
	return slices.ContainsFunc(columns, func(i int) bool { return !math.IsNaN(values[i]) })
}

// choose keeps the dates and maturities asked for, and drops those left with no value.
func (d *Data) choose(t *table, o Options) (*core.Panel, error) {
	columns, err := t.columns(o.Maturities)
	if err != nil {
		return nil, err
	}
	rows := make([]*tablefile.Row, 0, len(t.rows))
	for k := range t.rows {
		r := &t.rows[k]
		if !o.covers(r.Date) || !hasValue(r.Values, columns) {
			continue
		}
		if o.Every != "" && len(rows) > 0 && period(rows[len(rows)-1].Date, o.Every) == period(r.Date, o.Every) {
			rows = rows[:len(rows)-1]
		}
		rows = append(rows, r)
	}
	if len(rows) == 0 {
		return nil, noDatesLeft(t.rows)
	}
	panel := &core.Panel{Dates: make([]time.Time, 0, len(rows))}
	var dropped []float64
	columns = slices.DeleteFunc(columns, func(i int) bool {
		empty := !slices.ContainsFunc(rows, func(r *tablefile.Row) bool { return !math.IsNaN(r.Values[i]) })
		if empty {
			dropped = append(dropped, t.maturities[i])
		} else {
			panel.Maturities = append(panel.Maturities, t.maturities[i])
		}
		return empty
	})
	if dropped != nil {
		d.Notes = append(d.Notes, "left out maturities with no values on these dates: "+listMaturities(dropped))
	}
	panel.Yields = core.NewMatrix(len(rows), len(columns))
	for k, r := range rows {
		panel.Dates = append(panel.Dates, r.Date)
		for j, i := range columns {
			panel.Yields[k][j] = r.Values[i]
		}
	}
	return panel, nil
}

func noDatesLeft(all []tablefile.Row) error {
	return core.Invalidf("no dates with values are left; the data runs from %s to %s, so check --from, "+
		"--to and --maturities", day(all[0].Date), day(all[len(all)-1].Date))
}

func (t *table) columns(wanted []float64) ([]int, error) {
	if wanted == nil {
		wanted = t.maturities
	}
	var columns []int
	for _, m := range wanted {
		i := findMaturity(t.maturities, m)
		if i < 0 {
			return nil, core.Invalidf("the data has no maturity %s; it has %s",
				core.MaturityLabel(m), spell.List(core.MaturityLabels(t.maturities)))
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
