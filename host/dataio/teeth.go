package dataio

import (
	"fmt"
	"math"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/internal/spell"
)

// checkTeeth looks for a curve that zigzags, as when columns are mislabelled or come from two sources.
func (d *Data) checkTeeth() {
	p := d.Panel
	// Noise makes teeth too, but not the same ones again and again.
	type tooth struct {
		at     int
		rising bool
	}
	counts, lastSeen := map[tooth]int{}, map[tooth]int{}
	toothed, most, worstDate := 0, 0, 0
	var worst zigzag
	var found []zigzag
	for t, yields := range p.Yields {
		if found = zigzags(p.Maturities, yields, found[:0]); len(found) > 0 {
			toothed++
		}
		for _, z := range found {
			if key := (tooth{z.to, z.rising}); lastSeen[key] != t+1 {
				counts[key], lastSeen[key], most = counts[key]+1, t+1, max(most, counts[key]+1)
			}
			if z.size >= worst.size {
				worst, worstDate = z, t
			}
		}
	}
	const fewest, sure = 5, 0.01
	persists := 4*most >= len(p.Dates) && most >= min(fewest, len(p.Dates))
	if !persists && (worst.size < sure || worst.moves == 2 && most < fewest) { // one tooth on a few dates is a spike
		return
	}
	var cells []string
	for i := worst.from; i <= worst.to; i++ {
		if y := p.Yields[worstDate][i]; !math.IsNaN(y) {
			cells = append(cells, fmt.Sprintf("%s %.3g%%", core.MaturityLabel(p.Maturities[i]), 100*y))
		}
	}
	when := dated(" on "+spell.Count(toothed, "date")+", most on ", p.Dates[worstDate])
	d.Warnings = append(d.Warnings, fmt.Sprintf("the curve is saw-toothed%s (%s); no model fits that, "+
		"so check that the yields have the right maturities and come from one curve", when, cell.List(cells)))
}

// zigzag is a run of moves between neighbouring maturities, each the reverse of the last. Its size is that of the least.
type zigzag struct {
	from, to, moves int
	size            float64
	rising          bool // the last move
}

// zigzags appends those of a curve. Real curves turn once or twice, so three moves count only if they
// are large, and two only if the maturities are also close together.
func zigzags(maturities, yields []float64, found []zigzag) []zigzag {
	const reach = 5
	floors := [...]float64{2: 0.005, 3: 0.006, 4: 0.001}
	if !turnsSharply(yields, floors[4]) {
		return found
	}
	var places [5]int // the latest first
	var moves [4]float64
	previous := math.NaN()
	for i, y := range yields {
		if math.IsNaN(y) {
			continue
		}
		places = [5]int{i, places[0], places[1], places[2], places[3]}
		moves, previous = [4]float64{y - previous, moves[0], moves[1], moves[2]}, y
		for n, least := 2, math.Abs(moves[0]); n <= len(moves) && moves[n-1]*moves[n-2] < 0; n++ {
			if least = min(least, math.Abs(moves[n-1])); least > floors[n] &&
				(n > 2 || maturities[i] <= reach*maturities[places[n]]) {
				found = append(found, zigzag{places[n], i, n, least, moves[0] > 0})
			}
		}
	}
	return found
}

// turnsSharply is a quick test that smooth curves fail: the curve both rises and falls by over floor.
func turnsSharply(yields []float64, floor float64) bool {
	rises, falls, previous := false, false, math.NaN()
	for _, y := range yields {
		if !math.IsNaN(y) {
			rises, falls, previous = rises || y-previous > floor, falls || previous-y > floor, y
		}
	}
	return rises && falls
}
