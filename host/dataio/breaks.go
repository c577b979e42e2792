package dataio

import (
	"fmt"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
)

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
		if (count > 1 && changesUnits(before, after) || differInScale(before, after)) &&
			days(p.Dates[t-1], p.Dates[t]) < longestGap {
			if breaks = append(breaks, t); len(breaks) == 1 {
				sizes = [2]float64{before, after}
			}
		}
	}
	if breaks == nil {
		d.checkColumnBreaks(p)
		return
	}
	end := append(breaks, len(p.Dates))[1] - 1
	d.Warnings = append(d.Warnings, fmt.Sprintf("yields go from about %.3g%% on %s to %.3g%%, "+
		"and stay there until %s; a fit would follow the jump, so check that all dates are in the same units",
		100*sizes[0], p.Date(breaks[0]-1), 100*sizes[1], p.Date(end)))
}

// checkColumnBreaks is [Data.checkBreaks] for a stretch in some maturities only. It warns once, since
// par yields are checked before the bootstrap spreads a fault to longer maturities.
func (d *Data) checkColumnBreaks(p *core.Panel) {
	if d.foundColumnBreak {
		return
	}
	var places []string
	for i, bounds := range columnBreaks(p) {
		// The odd stretch comes first if the maturity jumps into line with the one beside it.
		if len(bounds)%2 == 1 && fallsIntoLine(p, i, bounds[0]) {
			bounds = slices.Insert(bounds, 0, 0)
		}
		for pair := range slices.Chunk(append(bounds, len(p.Dates)), 2) {
			if len(pair) == 2 {
				places = append(places, core.MaturityLabel(p.Maturities[i])+stretch(p.Dates[pair[0]], p.Dates[pair[1]-1]))
			}
		}
	}
	if places != nil {
		d.foundColumnBreak = true
		d.Warnings = append(d.Warnings, "yields are about ten or a hundred times larger or smaller than on the "+
			"other dates: "+
			cell.List(places)+"; a fit would follow the jump, so check that those cells are in the same units")
	}
}

// columnBreaks lists for each maturity the dates on which its scale changes.
func columnBreaks(p *core.Panel) [][]int {
	breaks := make([][]int, len(p.Maturities))
	latest, seen := tablefile.Missing(len(p.Maturities)), make([]int, len(p.Maturities))
	for t, yields := range p.Yields {
		for i, y := range yields {
			if y = math.Abs(y); !(y > 0) {
				continue
			}
			jumps := y > 7*latest[i] || 7*y < latest[i]
			if jumps && (changesUnits(latest[i], y) || slipsADigit(p, i, seen[i], t)) &&
				holdsLevel(p, i, t, latest[i], y) && days(p.Dates[seen[i]], p.Dates[t]) < longestGap {
				breaks[i] = append(breaks[i], t)
			}
			latest[i], seen[i] = y, t
		}
	}
	return breaks
}

// slipsADigit reports whether a maturity moves about tenfold between two dates while the one beside it
// stays. A policy rate may truly be cut that much, but takes the curve with it.
func slipsADigit(p *core.Panel, maturity, from, to int) bool {
	const smallest = 0.005
	a, b := math.Abs(p.Yields[from][maturity]), math.Abs(p.Yields[to][maturity])
	small, large := min(a, b), max(a, b)
	besideMoves := math.Abs(nearestOther(p.Yields[to], maturity) - nearestOther(p.Yields[from], maturity))
	return len(p.Maturities) > 1 && large > smallest && large < 14*small && besideMoves < (large-small)/4
}

func fallsIntoLine(p *core.Panel, maturity, t int) bool {
	gap := func(t int) float64 {
		return math.Abs(math.Log(math.Abs(p.Yields[t][maturity]) / nearestOther(p.Yields[t], maturity)))
	}
	return gap(t) < gap(t-1)
}

// panel shows the rows that the options cover, without copying their values.
func (t *table) panel(o Options) *core.Panel {
	p := &core.Panel{Maturities: t.maturities}
	for _, r := range t.rows {
		if o.covers(r.Date) {
			p.Dates, p.Yields = append(p.Dates, r.Date), append(p.Yields, r.Values)
		}
	}
	return p
}

// holdsLevel reports whether a maturity is steady on both sides of date t. A rate that has truly
// fallen close to zero is not, in proportion to its size.
func holdsLevel(p *core.Panel, maturity, t int, before, after float64) bool {
	steady := func(t int, level float64) bool {
		return t < 0 || t >= len(p.Dates) || !(math.Abs(math.Abs(p.Yields[t][maturity])/level-1) > 0.25)
	}
	return steady(t-2, before) && steady(t+1, after)
}
