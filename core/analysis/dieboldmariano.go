package analysis

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// DieboldMariano tests whether two forecasts have the same expected loss. gaps holds the first's
// loss less the second's on consecutive dates, with NaN where there is none, and the forecasts look
// steps dates ahead. A negative statistic favours the first; p is two-sided.
//
// Overlapping forecasts have related errors, so the variance sums the autocovariances up to lag
// steps − 1. If that sum is not positive, Bartlett's weights make it so. The statistic has the
// small-sample correction of Harvey, Leybourne and Newbold, and is compared with Student's t.
//
// Both results are NaN if the gaps never vary, or are too few to hold three forecasts that do not overlap.
func DieboldMariano(gaps []float64, steps int) (statistic, p float64) {
	var n, sum float64
	for _, gap := range gaps {
		if !math.IsNaN(gap) {
			n, sum = n+1, sum+gap
		}
	}
	h, mean := float64(steps), sum/n
	if steps < 1 || n <= 2*h {
		return math.NaN(), math.NaN()
	}
	centered := make([]float64, len(gaps))
	for t, gap := range gaps {
		if !math.IsNaN(gap) {
			centered[t] = gap - mean
		}
	}
	flat := floats.Dot(centered, centered)
	tapered := flat
	for lag := 1; lag < steps; lag++ {
		both := 2 * floats.Dot(centered[lag:], centered[:len(centered)-lag])
		flat, tapered = flat+both, tapered+both*(1-float64(lag)/h)
	}
	if flat <= 0 {
		flat = tapered
	}
	se := math.Sqrt(flat) / n
	if !(se > 1e-12*math.Abs(mean)) {
		return math.NaN(), math.NaN()
	}
	statistic = mean / se * math.Sqrt((n+1-2*h+h*(h-1)/n)/n)
	return statistic, 2 * distuv.StudentsT{Sigma: 1, Nu: n - 1}.CDF(-math.Abs(statistic))
}
