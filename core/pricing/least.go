package pricing

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
)

// leastRate returns a function that gives the least value of a block's rate, or −∞ if there is none
// to be found. A rate function is searched on first use, at its kinks, on the grid and far beyond,
// where a rate with no floor falls too low to bound any yield.
func (s *solved) leastRate() func() float64 {
	if s.declared != nil && floats.Norm(s.declared[len(s.states):], 1) == 0 {
		return func() float64 { return 0 }
	}
	problem, curve := s.problem, s.curve
	return sync.OnceValue(func() float64 {
		states := core.Matrix{nil}
		for k, axis := range curve.Axes() {
			first, last := axis[0], axis[len(axis)-1]
			values := append(slices.Clone(axis), first-10*(last-first), last+10*(last-first))
			if problem.Kinks != nil {
				values = append(values, problem.Kinks[k]...)
			}
			states = crossed(states, values)
		}
		rates, err := problem.Rate(states)
		if err != nil {
			return math.Inf(-1) // a rate need not be defined beyond the grid
		}
		return floats.Min(rates)
	})
}
