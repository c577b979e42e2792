package dataio

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/internal/spell"
)

// Gap is a long stretch with no dates, between the two given.
type Gap struct{ From, To time.Time }

// checkValues warns of what looks wrong in the panel, in at most one line for each kind. It changes no value.
func (d *Data) checkValues() {
	moves := largestMoves(d.Panel)
	d.checkSpikes(moves)
	d.checkScales()
	if slices.Max(moves) > smallestBreak/2 {
		d.checkBreaks()
	}
	d.checkTeeth()
}

// largestMoves gives each maturity's largest change from one value to the next, which spares calm
// ones the slower checks.
func largestMoves(p *core.Panel) []float64 {
	moves, latest := make([]float64, len(p.Maturities)), tablefile.Missing(len(p.Maturities))
	for _, yields := range p.Yields {
		for i, y := range yields {
			if move := math.Abs(y - latest[i]); move > moves[i] {
				moves[i] = move
			}
			if !math.IsNaN(y) {
				latest[i] = y
			}
		}
	}
	return moves
}

func (d *Data) checkGaps() {
	const longestHoliday = 14 // days
	dates := d.Panel.Dates
	if len(dates) < 3 {
		return
	}
	spacing := make([]int, len(dates)-1)
	for t := range spacing {
		spacing[t] = days(dates[t], dates[t+1])
	}
	sorted := slices.Clone(spacing)
	slices.Sort(sorted)
	limit := max(longestHoliday, sorted[(len(sorted)-1)/2]*7/2)
	for t, length := range spacing {
		if length > limit {
			d.Gaps = append(d.Gaps, Gap{dates[t], dates[t+1]})
		}
	}
	if d.Gaps != nil {
		longest := slices.MaxFunc(d.Gaps, func(a, b Gap) int { return days(a.From, a.To) - days(b.From, b.To) })
		d.Warnings = append(d.Warnings, fmt.Sprintf("the dates have %s, the longest from %s to %s; "+
			"check for lost rows or a mistyped date, or choose one stretch with --from and --to",
			spell.Count(len(d.Gaps), "long gap"), day(longest.From), day(longest.To)))
	}
}

const smallestSpike = 0.004

// spike is a yield that stands apart from those of the dates on both sides.
type spike struct {
	date, maturity int
	size, beside   float64
}

func (d *Data) checkSpikes(moves []float64) {
	p := d.Panel
	var spikes []spike
	dates, values := make([]int, 0, len(p.Dates)), make([]float64, 0, len(p.Dates))
	for i := range p.Maturities {
		if moves[i] < smallestSpike {
			continue
		}
		dates, values = dates[:0], values[:0]
		for t, yields := range p.Yields {
			if !math.IsNaN(yields[i]) {
				dates, values = append(dates, t), append(values, yields[i])
			}
		}
		for k, v := range values {
			if k > 0 && math.Abs(v-values[k-1]) < smallestSpike {
				continue
			}
			if size, beside := spikeAt(values, k); size > 0 {
				spikes = append(spikes, spike{dates[k], i, size, beside})
			}
		}
	}
	if spikes == nil {
		return
	}
	worst := slices.MaxFunc(spikes, func(a, b spike) int { return cmp.Compare(a.size, b.size) })
	d.Warnings = append(d.Warnings, fmt.Sprintf("possible typos: %s, the largest at %s on %s: %.4g%% beside %.4g%%; "+
		"they are kept and can distort a fit, so correct or empty any that is wrong",
		spell.Count(len(spikes), "one-date spike"),
		core.MaturityLabel(p.Maturities[worst.maturity]), p.Date(worst.date), 100*p.Yields[worst.date][worst.maturity], 100*worst.beside))
}

// spikeAt returns how far a value stands out and a neighbour, or 0 if the move is usual for its time.
func spikeAt(values []float64, k int) (size, beside float64) {
	const smallestAtEnd, timesUsual, window = 0.02, 10, 10
	if len(values) < 3 {
		return 0, 0
	}
	before, after, floor := k-1, k+1, smallestSpike
	// An end has neighbours on one side only, where a true jump looks the same, so it takes more.
	if k == 0 {
		before, floor = 2, smallestAtEnd
	} else if after == len(values) {
		after, floor = k-2, smallestAtEnd
	}
	up, down := values[k]-values[before], values[k]-values[after]
	if math.Abs(up) < floor || math.Abs(down) < floor || up*down < 0 {
		return 0, 0
	}
	total, count := math.Abs(values[after]-values[before]), 1.0
	for j := max(1, k-window); j <= min(len(values)-1, k+1+window); j++ {
		if j != k && j != k+1 {
			total, count = total+math.Abs(values[j]-values[j-1]), count+1
		}
	}
	if size = min(math.Abs(up), math.Abs(down)); size < timesUsual*total/count {
		return 0, 0
	}
	return size, values[after]
}

// checkScales looks for a column in other units than its neighbour, or one that is no yield at all.
func (d *Data) checkScales() {
	p := d.Panel
	for i := 1; i < len(p.Maturities); i++ {
		var shorter, longer, count float64
		for _, yields := range p.Yields {
			if !math.IsNaN(yields[i-1] + yields[i]) {
				shorter, longer, count = shorter+math.Abs(yields[i-1]), longer+math.Abs(yields[i]), count+1
			}
		}
		if differInScale(shorter/count, longer/count) {
			d.Warnings = append(d.Warnings, fmt.Sprintf("%s yields average %.3g%% but %s yields %.3g%%; "+
				"check that both are yields, in the same units",
				core.MaturityLabel(p.Maturities[i-1]), 100*shorter/count, core.MaturityLabel(p.Maturities[i]), 100*longer/count))
			return
		}
	}
}

// differInScale needs a distance as well as a ratio, since any ratio is usual near zero.
func differInScale(a, b float64) bool {
	const ratio, distance = 20, 0.015
	return max(a, b) > ratio*min(a, b) && math.Abs(a-b) > distance
}
