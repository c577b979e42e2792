package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/core"
)

// Anchor starts a look ahead from an observed curve, in place of the model's own. Each gap between
// the two, observed less fitted, fades as exp(−decay·time). Between the maturities the faded gaps are
// interpolated, and beyond them they are flat. No gap takes a yield below the model's floor, unless it
// was observed there. A nil Anchor has no gaps.
type Anchor struct {
	Maturities, Gaps, Decays []float64 // by ascending maturity

	observed []float64 // nil unless known
}

// NewAnchor leaves out the maturities that were not observed. It is nil if none was.
func NewAnchor(maturities, observed, fitted, decays []float64) *Anchor {
	a := new(Anchor)
	for i, y := range observed {
		if gap := y - fitted[i]; !math.IsNaN(gap) {
			a.Maturities, a.Gaps, a.Decays = append(a.Maturities, maturities[i]), append(a.Gaps, gap), append(a.Decays, decays[i])
			a.observed = append(a.observed, y)
		}
	}
	if a.Gaps == nil {
		return nil
	}
	return a
}

// At is what is left of a maturity's gap after some time.
func (a *Anchor) At(maturity, time float64) float64 {
	return a.interpolate(maturity, func(i int) float64 { return a.Gaps[i] * math.Exp(-a.Decays[i]*time) })
}

// least is the floor under a maturity's yield after some time. It starts at any observed yield below the
// model's floor, and rises to that as the gap fades.
func (a *Anchor) least(maturity, time, floor float64) float64 {
	if a == nil || a.observed == nil {
		return floor
	}
	return floor + a.interpolate(maturity, func(i int) float64 { return min(a.observed[i]-floor, 0) * math.Exp(-a.Decays[i]*time) })
}

// move takes one of the model's yields onto the anchored curve.
func (a *Anchor) move(yield, maturity, time, floor float64) float64 {
	return max(yield+a.At(maturity, time), min(yield, a.least(maturity, time, floor)))
}

// memory is the correlation of a maturity's error now with that after some time.
func (a *Anchor) memory(maturity, time float64) float64 {
	return a.interpolate(maturity, func(i int) float64 { return math.Exp(-a.Decays[i] * time) })
}

func (a *Anchor) interpolate(maturity float64, value func(i int) float64) float64 {
	if a == nil {
		return 0
	}
	i, found := slices.BinarySearch(a.Maturities, maturity)
	if found || i == 0 || i == len(a.Maturities) {
		return value(min(i, len(a.Maturities)-1))
	}
	share := (maturity - a.Maturities[i-1]) / (a.Maturities[i] - a.Maturities[i-1])
	return (1-share)*value(i-1) + share*value(i)
}

// ErrorDecays estimates the rate, a year, at which each maturity's error fades towards zero. Errors
// that outlast a date are measured over a month, since daily noise would hide how long the rest stays.
func ErrorDecays(panel *core.Panel, fitted core.Matrix) []float64 {
	decays := make([]float64, len(panel.Maturities))
	if len(panel.Steps) == 0 {
		return decays // one date says nothing of fading, so its gap is kept
	}
	step := stat.Mean(panel.Steps, nil)
	month := min(int(math.Round(core.Month/step)), len(panel.Dates)/10)
	for i := range decays {
		// A correlation under the least that is told from none counts as that least.
		const least = 1e-3
		first := lagCorrelation(panel.Yields, fitted, i, 1)
		decays[i] = -math.Log(max(first, least)) / step
		if month > 1 && first > 0.5 {
			decays[i] = min(decays[i], -math.Log(max(lagCorrelation(panel.Yields, fitted, i, month), least))/(float64(month)*step))
		}
	}
	return decays
}

// lagCorrelation is taken about zero, so that an error that keeps its sign counts as lasting.
func lagCorrelation(observed, fitted core.Matrix, maturity, lag int) float64 {
	var cross, before, after float64
	for t := lag; t < len(observed); t++ {
		if a, b := observed[t-lag][maturity]-fitted[t-lag][maturity], observed[t][maturity]-fitted[t][maturity]; !math.IsNaN(a + b) {
			cross, before, after = cross+a*b, before+a*a, after+b*b
		}
	}
	if before == 0 || after == 0 {
		return 0
	}
	return min(cross/math.Sqrt(before*after), 1)
}
