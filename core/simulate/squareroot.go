package simulate

import (
	"math"

	"github.com/tenor-rates/tenor/core"
)

// rootStep moves a continuous model with square-root states. It draws the states one by one, the
// square-root ones first, each from its exact conditional mean and variance regressed on those
// already drawn. The step thus has the true first two moments, correlations included.
type rootStep struct {
	meanStep
	order       []int
	nonNegative int // how many of order
	// cov is the lower triangle of the covariance, in that order. Each entry lists a constant and
	// then its slope in each of drivers.
	cov     core.Matrix
	drivers []int
}

func newRootStep(mean meanStep, t *core.Transition, states []core.State) *rootStep {
	n := len(mean.intercept)
	s := &rootStep{meanStep: mean}
	var others []int
	for i := range n {
		if i < len(states) && states[i].NonNegative {
			s.order = append(s.order, i)
		} else {
			others = append(others, i)
		}
		for _, v := range t.CovSlope[i*n*n:][:n*n] {
			if v != 0 {
				s.drivers = append(s.drivers, i)
				break
			}
		}
	}
	s.nonNegative, s.order = len(s.order), append(s.order, others...)
	for a, i := range s.order {
		for _, j := range s.order[:a+1] {
			entry := []float64{t.Cov[i*n+j]}
			for _, k := range s.drivers {
				entry = append(entry, t.CovSlope[(k*n+i)*n+j])
			}
			s.cov = append(s.cov, entry)
		}
	}
	return s
}

func (s *rootStep) advance(w *Walker) {
	s.predict(w)
	n := len(s.order)
	for a := range n {
		w.draw(w.shocks[a])
	}
	cov := make([]float64, len(s.cov))
	for p := range w.x[0] {
		for e, entry := range s.cov {
			cov[e] = entry[0]
			for d, k := range s.drivers {
				cov[e] += entry[d+1] * w.x[k][p]
			}
		}
		for a, i := range s.order {
			variance, mean := cov[a*(a+3)/2], w.next[i][p]
			if !(variance > 0) {
				variance = 0
			}
			if a < s.nonNegative {
				w.next[i][p] = quadraticExponential(mean, variance, w.shocks[a][p])
			} else {
				w.next[i][p] += math.Sqrt(variance) * w.shocks[a][p]
			}
			for b := a + 1; b < n && variance > 0; b++ {
				row := cov[b*(b+1)/2:]
				slope := row[a] / variance
				w.next[s.order[b]][p] += slope * (w.next[i][p] - mean)
				for c := a + 1; c <= b; c++ {
					row[c] -= slope * cov[c*(c+1)/2+a]
				}
			}
		}
	}
	w.x, w.next = w.next, w.x
}

// quadraticExponential turns a standard normal z into a non-negative draw of the given mean and
// variance: a scaled squared normal, or near zero a mass at zero with an exponential tail.
func quadraticExponential(mean, variance, z float64) float64 {
	if mean <= 0 {
		return 0
	}
	psi := variance / (mean * mean)
	if psi < 1e-20 {
		return mean
	}
	if psi <= 1.5 {
		k := 2 / psi
		square := k - 1 + math.Sqrt(k*(k-1))
		shifted := math.Sqrt(square) + z
		return mean / (1 + square) * shifted * shifted
	}
	positive, tail := 2/(psi+1), math.Erfc(z/math.Sqrt2)/2
	if tail >= positive {
		return 0
	}
	return mean / positive * math.Log(positive/tail)
}
