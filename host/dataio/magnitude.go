package dataio

import (
	"fmt"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
)

// magnitude describes a file's raw numbers, in ways that a few typos do not move.
type magnitude struct {
	least, most float64
	low, high   float64 // without the most extreme values
	typical     float64 // the median size
	volatility  float64 // of changes, a year; NaN with too few dates
	// coarse says that the numbers move up and down, but only in steps of 0.001 or more.
	coarse  bool
	longest float64 // maturity
}

// magnitude returns false if the table has no values.
func (t *table) magnitude() (magnitude, bool) {
	const sampleCells, fewestMoves = 2000, 20
	rows, isEmpty := t.rows, func(r tablefile.Row) bool { return lastValue(r.Values) < 0 }
	if slices.ContainsFunc(rows, isEmpty) {
		rows = slices.DeleteFunc(slices.Clone(rows), isEmpty)
	}
	if len(rows) == 0 {
		return magnitude{}, false
	}
	// Changes over about a month, since from day to day measurement noise would swamp them.
	lag := max(1, min(len(rows)/4, 30*len(rows)/max(1, days(rows[0].Date, rows[len(rows)-1].Date))))
	var values, sizes, moves []float64
	rises, falls, fine := 0, 0, false
	for r := 0; r < len(rows); r += 1 + len(rows)*len(t.maturities)/sampleCells {
		earlier := rows[max(0, r-lag)]
		years := float64(days(earlier.Date, rows[r].Date)) / daysAYear
		for i, v := range rows[r].Values {
			if math.IsNaN(v) {
				continue
			}
			values, sizes = append(values, v), append(sizes, math.Abs(v))
			fine = fine || math.Abs(1e3*v-math.Round(1e3*v)) > 1e-6
			if change := v - earlier.Values[i]; r >= lag && !math.IsNaN(change) {
				if moves = append(moves, math.Abs(change)/math.Sqrt(years)); change > 0 {
					rises++
				} else if change < 0 {
					falls++
				}
			}
		}
	}
	slices.Sort(values)
	slices.Sort(sizes)
	slices.Sort(moves)
	last, trim := len(values)-1, len(values)/50
	if len(values) >= 6 {
		trim = max(1, trim)
	}
	m := magnitude{least: values[0], most: values[last], low: values[trim], high: values[last-trim],
		typical:    sizes[last/2],
		volatility: math.NaN(), longest: t.maturities[len(t.maturities)-1]}
	if len(moves) >= fewestMoves {
		m.volatility = moves[len(moves)*4/5] / 1.2816 // four fifths of normal moves are within 1.2816 deviations
		m.coarse = !fine && 10*min(rises, falls) > len(moves)
	}
	return m, true
}

// objection says why the numbers cannot be yields in these units, or is empty.
func (m magnitude) objection(units string) string {
	percent := 100 / cell.PerUnit[units]
	switch {
	case m.typical*percent > 200 || m.high*percent > 300:
		return fmt.Sprintf("yields would be about %.4g%% and reach %.4g%%", m.typical*percent, m.high*percent)
	case m.low*percent < -5:
		return fmt.Sprintf("yields would fall to %.4g%%", m.low*percent)
	// Short rates have stood still near zero for years, but long ones never have.
	case m.isTiny(units) && m.volatility*percent < 0.02 && m.longest >= 5:
		return fmt.Sprintf("yields would never pass %.2g%% and barely move", m.high*percent)
	}
	return ""
}

// isTiny reports whether yields in these units would all be near zero, as numbers in a larger unit look.
func (m magnitude) isTiny(units string) bool {
	percent := 100 / cell.PerUnit[units]
	return units != "decimal" && m.high*percent < 0.25 && m.low*percent > -0.02
}

// guess returns the units, or "" if the numbers do not show them. Level alone cannot tell
// near-zero percent from decimals, but the size of the moves can.
func (m magnitude) guess() string {
	switch {
	case m.typical > 150 || m.high > 300 || m.low < -5:
		return "bp"
	case m.typical > 60 || m.high > 150:
		return "" // high inflation in percent, or low rates in basis points
	case m.volatility > 8 || m.high > 25 && m.low < m.high/8:
		return "" // a crisis in percent, or calm near zero in basis points
	case m.high > 0.3 || m.low < -0.02, m.volatility > max(0.05, min(0.1, m.typical/2)):
		return "percent"
	case m.volatility > 0.03, m.volatility > max(0.015, m.typical), m.coarse:
		return ""
	case math.IsNaN(m.volatility) && (m.most > 0.15 || m.least < -0.02 || m.most-m.least > 0.1):
		return ""
	}
	return "decimal"
}
