package dataio

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/internal/spell"
)

// stretch names dates from one to another.
func stretch(from, to time.Time) string {
	if from.Equal(to) {
		return "on " + day(from)
	}
	return "from " + day(from) + " to " + day(to)
}

// doubtZeros warns of zeros that yields jump to and from, as they do where 0 stands for missing. It
// runs before any conversion, which would hide them.
func (t *table) doubtZeros(o Options) {
	const jump = 0.003
	rows := t.rows
	for len(rows) > 0 && !o.covers(rows[0].Date) {
		rows = rows[1:]
	}
	for len(rows) > 0 && !o.covers(rows[len(rows)-1].Date) {
		rows = rows[:len(rows)-1]
	}
	if !slices.ContainsFunc(rows, func(r tablefile.Row) bool { return slices.Contains(r.Values, 0) }) {
		return
	}
	var places []string
	count := 0
	for i, m := range t.maturities {
		if o.Maturities != nil && t.source.Quote != "par" && core.FindMaturity(o.Maturities, m) < 0 {
			continue
		}
		first, last, zeros, before := 0, 0, 0, math.NaN()
		end := func(after float64) {
			// A side that is NaN has no say, and a yield that changes sign may well pass through zero.
			jumps := !(math.Abs(before) < jump) && !(math.Abs(after) < jump) && !(before*after < 0)
			if math.IsNaN(before) && math.IsNaN(after) {
				jumps = nearestOther(rows[first].Values, i) > jump
			}
			if zeros > 0 && jumps {
				places, count = append(places, core.MaturityLabel(m)+" "+stretch(rows[first].Date, rows[last].Date)), count+zeros
			}
			zeros, before = 0, after
		}
		for k, r := range rows {
			if v := r.Values[i]; v == 0 {
				if zeros, last = zeros+1, k; zeros == 1 {
					first = k
				}
			} else if !math.IsNaN(v) {
				end(v)
			}
		}
		end(math.NaN())
	}
	if count > 0 {
		t.Warnf("zeros may stand for missing values in %s: %s; they are kept as yields of 0 and will distort a fit, so empty those cells", spell.Count(count, "cell"), cell.List(places))
	}
}

// nearestOther is the size of the nearest other yield that is neither zero nor missing, or 0.
func nearestOther(values []float64, i int) float64 {
	for distance := 1; distance < len(values); distance++ {
		for _, j := range []int{i - distance, i + distance} {
			if j >= 0 && j < len(values) && math.Abs(values[j]) > 0 {
				return math.Abs(values[j])
			}
		}
	}
	return 0
}

// smallestBreak is the least yield that can be told from one a hundred times smaller.
const smallestBreak = 0.002

// longestGap is the days beyond which yields may truly be many times smaller.
const longestGap = 400

// changesUnits reports whether a step in size is one that units make, and markets near zero do not.
func changesUnits(a, b float64) bool {
	small, large := min(a, b), max(a, b)
	return large > smallestBreak && (large > 70*small && large < 140*small || large > 7000*small && large < 14000*small)
}

// checkBreaks looks for a stretch of dates in other units, as when two files were pasted together.
func (d *Data) checkBreaks() {
	p := d.Panel
	var breaks []int
	var sizes [2]float64
	for t := 1; t < len(p.Dates); t++ {
		var before, after, count float64
		for i, y := range p.Yields[t] {
			if previous := p.Yields[t-1][i]; !math.IsNaN(previous+y) && previous != 0 && y != 0 {
				before, after, count = before+math.Abs(previous), after+math.Abs(y), count+1
			}
		}
		before, after = before/count, after/count
		if (count > 1 && changesUnits(before, after) || differInScale(before, after)) && days(p.Dates[t-1], p.Dates[t]) < longestGap {
			if breaks = append(breaks, t); len(breaks) == 1 {
				sizes = [2]float64{before, after}
			}
		}
	}
	if breaks == nil {
		d.checkColumnBreaks()
		return
	}
	end := append(breaks, len(p.Dates))[1] - 1
	d.Warnings = append(d.Warnings, fmt.Sprintf("yields go from about %.3g%% on %s to %.3g%%, and stay there until %s; a fit would follow the jump, so check that all dates are in the same units",
		100*sizes[0], p.Date(breaks[0]-1), 100*sizes[1], p.Date(end)))
}

// checkColumnBreaks is [Data.checkBreaks] for a stretch in some maturities only.
func (d *Data) checkColumnBreaks() {
	p := d.Panel
	latest := tablefile.Missing(len(p.Maturities))
	starts, seen := make([]int, len(p.Maturities)), make([]int, len(p.Maturities))
	var places []string
	for t, yields := range p.Yields {
		for i, y := range yields {
			if y = math.Abs(y); !(y > 0) {
				continue
			}
			if (y > 70*latest[i] || 70*y < latest[i]) && changesUnits(latest[i], y) && holdsLevel(p, i, t, latest[i], y) && days(p.Dates[seen[i]], p.Dates[t]) < longestGap {
				if starts[i] > 0 {
					places, starts[i] = append(places, core.MaturityLabel(p.Maturities[i])+" "+stretch(p.Dates[starts[i]], p.Dates[t-1])), 0
				} else {
					starts[i] = t
				}
			}
			latest[i], seen[i] = y, t
		}
	}
	for i, t := range starts {
		if t > 0 {
			places = append(places, core.MaturityLabel(p.Maturities[i])+" "+stretch(p.Dates[t], p.Dates[len(p.Dates)-1]))
		}
	}
	if places != nil {
		d.Warnings = append(d.Warnings, "yields are about a hundred times larger or smaller than on the dates before: "+cell.List(places)+
			"; a fit would follow the jump, so check that those cells are in the same units")
	}
}

// holdsLevel reports whether a maturity is steady on both sides of date t. A rate that has truly
// fallen close to zero is not, in proportion to its size.
func holdsLevel(p *core.Panel, maturity, t int, before, after float64) bool {
	steady := func(t int, level float64) bool {
		return t < 0 || t >= len(p.Dates) || !(math.Abs(math.Abs(p.Yields[t][maturity])/level-1) > 0.25)
	}
	return steady(t-2, before) && steady(t+1, after)
}
