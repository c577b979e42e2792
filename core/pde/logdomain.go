package pde

import "math"

// forLogarithms adapts a state's domain to log prices, which its edges continue in a straight line.
func (l *layout) forLogarithms(a *axisLayout, from, to float64, level int) (float64, float64) {
	// Discounting favours the paths with low rates, so a kink may matter though the state seldom gets
	// there. If it lay outside, every level would agree on the price without it.
	margin := firstMargin + float64(level)
	least, most := a.reach(margin + l.tilt())
	for _, kink := range a.kinks {
		if kink > least && kink < most {
			from, to = min(from, max(least, kink-margin/2*a.spread)), max(to, min(most, kink+margin/2*a.spread))
		}
	}

	// No path counts that goes where the rate is far above that of the states asked for. Log prices fall too
	// steeply there for any grid.
	const firstWall = 2.0
	highest, _ := a.ratesAtStates()
	for i, x := range a.probes {
		if a.rates[i] <= highest+firstWall*math.Pow(levelRatio, float64(level)) {
			continue
		}
		if x > max(a.high, a.anchor) {
			to = min(to, x)
		} else if x < min(a.low, a.anchor) && math.IsInf(a.bottom, -1) {
			from = max(from, x)
		}
	}
	return from, to
}

// tilt is about the most standard deviations by which discounting shifts a state: the deviation of the
// longest bond's discount exponent.
func (l *layout) tilt() (deviations float64) {
	for _, a := range l.axes {
		_, slope := a.ratesAtStates()
		deviations += slope * a.spread * l.maturities[len(l.maturities)-1]
	}
	return deviations
}

// ratesAtStates gives the highest rate and its steepest slope between the probes that enclose the states asked for.
func (a *axisLayout) ratesAtStates() (highest, slope float64) {
	highest = math.Inf(-1)
	for i := 1; i < len(a.probes); i++ {
		if a.probes[i] >= a.low && a.probes[i-1] <= a.high {
			highest = max(highest, a.rates[i-1], a.rates[i])
			slope = max(slope, math.Abs(a.rates[i]-a.rates[i-1])/(a.probes[i]-a.probes[i-1]))
		}
	}
	return highest, slope
}
