package pde

import (
	"math"
	"slices"
)

// schedule holds time steps: the time up to each stop from the one before has a count of equal ones.
type schedule struct{ stops, counts []float64 }

// growthYears is the time over which steps level off. Steps of many years would leave a split
// scheme with an error that shrinks too slowly for a change of level to reveal it.
const growthYears = 8

// growingSchedule has steps of about a fraction of the time passed. They can grow because prices
// smooth out, and because a yield divides the error by its maturity.
func growingSchedule(maturities []float64, fraction float64) schedule {
	stops := slices.Clone(maturities)
	for i := len(stops) - 1; i >= 0; {
		// A long gap gets stops of its own, at which the step can change.
		if i > 0 && stops[i] > 4*stops[i-1] || i == 0 && stops[0] > 2 {
			stops = slices.Insert(stops, i, stops[i]/3)
		} else {
			i--
		}
	}
	head := stops[0] / 2
	return newSchedule(stops, func(from, to float64) float64 {
		return (math.Log((to+head)/(from+head)) + (to-from)/growthYears) / fraction
	})
}

func evenSchedule(maturities []float64, perYear float64) schedule {
	return newSchedule(maturities, func(from, to float64) float64 { return (to - from) * perYear * (1 - timeRounding) })
}

func newSchedule(stops []float64, count func(from, to float64) float64) schedule {
	s, from := schedule{stops, make([]float64, len(stops))}, 0.0
	for i, to := range stops {
		s.counts[i], from = max(math.Ceil(count(from, to)), 1), to
	}
	return s
}

// divided cuts each step into parts.
func (s schedule) divided(parts float64) schedule {
	s.counts = slices.Clone(s.counts)
	for i := range s.counts {
		s.counts[i] *= parts
	}
	return s
}

// times lists the ends of the steps.
func (s schedule) times() (times []float64) {
	from := 0.0
	for i, to := range s.stops {
		for left := s.counts[i] - 1; left >= 0; left-- {
			times = append(times, to-(to-from)*left/s.counts[i])
		}
		from = to
	}
	return times
}
