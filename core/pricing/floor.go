package pricing

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tenor-rates/tenor/core"
)

// LeastRate is the floor under the short rate, and so under every yield. It is −∞ if there is none.
func LeastRate(model core.Model, e *core.Evaluation) float64 {
	rate := &e.Spec.Rate
	if rate.Floor != nil {
		return *rate.Floor
	}
	if !linearPartIsPositive(model.Describe(), &e.Spec) || !positiveSemidefinite(rate.Quadratic) {
		return math.Inf(-1)
	}
	least := rate.Constant
	for b, block := range rate.Blocks {
		if block.Powers == nil {
			least += leastTerm(model, e, b)
		}
	}
	return least
}

// A square-root state stays above zero only in continuous time.
func linearPartIsPositive(d core.Description, spec *core.Spec) bool {
	for k, weight := range spec.Rate.Linear {
		if weight < 0 || weight > 0 && (!d.States[k].NonNegative || spec.Period > 0) {
			return false
		}
	}
	return true
}

func positiveSemidefinite(m core.Matrix) bool {
	if m == nil {
		return true
	}
	var eigen mat.EigenSym
	return eigen.Factorize(mat.NewSymDense(len(m), m.Flat()), false) && floats.Min(eigen.Values(nil)) > -1e-12
}

// leastTerm probes a block's rate function. A term that still falls far from the origin has no floor.
func leastTerm(model core.Model, e *core.Evaluation, block int) float64 {
	within := func(reach float64) float64 {
		states := core.Matrix{nil}
		for k := range e.Spec.Rate.Blocks[block].States {
			states = crossed(states, probes(Kinks(e.Spec.Rate.Blocks[block]), k, reach))
		}
		terms, err := BlockTerm(model, e, block, states)
		if err != nil {
			return math.Inf(-1) // a rate need not be defined that far out
		}
		return floats.Min(terms)
	}
	near, far := within(30), within(100)
	if !(far > near-1e-9) {
		return math.Inf(-1)
	}
	return far
}

// probes are values of one state: zero, its kinks, and sizes that fall from a reach.
func probes(kinks [][]float64, state int, reach float64) []float64 {
	values := []float64{0, reach, -reach}
	for size := 16.0; size > 1e-3; size /= 2 {
		values = append(values, size, -size)
	}
	if kinks != nil {
		values = append(values, kinks[state]...)
	}
	return values
}

// crossed extends each state by each value of a further coordinate.
func crossed(states core.Matrix, values []float64) (wider core.Matrix) {
	for _, x := range values {
		for _, state := range states {
			wider = append(wider, append(slices.Clip(state), x))
		}
	}
	return wider
}
