package dataio

import (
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
		return dated(" on ", from)
	}
	return " from " + day(from) + " to " + day(to)
}

// zeroJump is the least step to or from exactly 0 that is suspect.
const zeroJump = 0.003

// doubtZeros warns of zeros that yields jump to and from, as they do where 0 stands for missing. It
// runs before any conversion, which would hide them.
func (t *table) doubtZeros(o Options) {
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
			jumps := !(math.Abs(before) < zeroJump) && !(math.Abs(after) < zeroJump) && !(before*after < 0)
			if math.IsNaN(before) && math.IsNaN(after) {
				jumps = nearestOther(rows[first].Values, i) > zeroJump
			}
			if zeros > 0 && jumps {
				places = append(places, core.MaturityLabel(m)+stretch(rows[first].Date, rows[last].Date))
				count += zeros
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
		t.Warnf("zeros may stand for missing values in %s: %s; "+
			"they are kept as yields of 0 and will distort a fit, so empty those cells",
			spell.Count(count, "cell"), cell.List(places))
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
