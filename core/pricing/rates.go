package pricing

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/simd"
)

// ShortRates is the whole short rate at each row of states.
func ShortRates(model core.Model, e *core.Evaluation, states core.Matrix) ([]float64, error) {
	rate, rates := &e.Spec.Rate, make([]float64, len(states))
	if rate.Linear != nil {
		rates = states.Apply(rate.Linear)
	}
	for t, x := range states {
		rates[t] += rate.Constant
		for i, row := range rate.Quadratic {
			rates[t] += x[i] * floats.Dot(row, x)
		}
		if rate.Floor != nil {
			rates[t] = max(rates[t], *rate.Floor)
		}
	}
	for b, block := range rate.Blocks {
		terms, err := BlockTerm(model, e, b, columns(states, block.States))
		if err != nil {
			return nil, err
		}
		floats.Add(rates, terms)
	}
	return rates, nil
}

// BlockTerm is a block's term of the short rate at each row of states, whose columns are that
// block's states. It calls the model only if the Spec does not declare the term.
func BlockTerm(model core.Model, e *core.Evaluation, block int, states core.Matrix) ([]float64, error) {
	powers := e.Spec.Rate.Blocks[block].Powers
	if powers == nil {
		return BlockRates(model, e.Params, block, states)
	}
	terms, work := make([]float64, len(states)), make([]float64, simd.Pad(len(states)))
	for k, power := range powers {
		if power == 1 {
			for t, x := range states {
				terms[t] += max(x[k], 0)
			}
			continue
		}
		for t, x := range states {
			if work[t] = 1; x[k] > tiny {
				work[t] = x[k]
			}
		}
		floats.AddConst(1, work[len(states):])
		simd.Log(work)
		floats.Scale(power, work)
		simd.Exp(work)
		for t, x := range states {
			if x[k] > tiny {
				terms[t] += work[t]
			}
		}
	}
	return terms, nil
}

// tiny is the least state whose power counts.
const tiny = 1e-300

// BlockRates calls a model's [core.RateFunction], and checks the answer.
func BlockRates(model core.Model, params []float64, block int, states core.Matrix) ([]float64, error) {
	f, ok := model.(core.RateFunction)
	if !ok {
		return nil, core.Faultf("its short rate has blocks, but it has no BlockRates method")
	}
	rates, err := f.BlockRates(params, block, states)
	if err != nil {
		return nil, err
	}
	if len(rates) != len(states) {
		return nil, core.Faultf("BlockRates gives %d rates for %d states", len(rates), len(states))
	}
	if t := slices.IndexFunc(rates, math.IsNaN); t >= 0 {
		return nil, core.Invalidf("%w", core.Faultf("BlockRates gives NaN at the state %.4g", states[t]))
	}
	return rates, nil
}

// Kinks lists, for each of a block's states, the values at which its term is not smooth.
func Kinks(block core.Block) [][]float64 {
	if block.Powers == nil {
		return block.Kinks
	}
	return core.NewMatrix(len(block.States), 1)
}

// HasFloor reports whether the Spec declares a floor, and so has a shadow rate.
func HasFloor(spec *core.Spec) bool {
	return spec.Rate.Floor != nil || len(spec.Rate.Blocks) > 0 && spec.Rate.Quadratic == nil &&
		!slices.ContainsFunc(spec.Rate.Blocks, func(b core.Block) bool { return b.Powers == nil })
}

// ShadowRate is what the short rate would be at a state without its floors, and its gradient in the
// state. A floored power is continued below zero as −|x|^power. ok is [HasFloor].
func ShadowRate(e *core.Evaluation, state []float64) (rate float64, gradient []float64, ok bool) {
	if !HasFloor(&e.Spec) {
		return 0, nil, false
	}
	gradient = make([]float64, len(state))
	copy(gradient, e.Spec.Rate.Linear)
	rate = e.Spec.Rate.Constant + floats.Dot(gradient, state)
	for _, block := range e.Spec.Rate.Blocks {
		for k, i := range block.States {
			size, power := math.Abs(state[i]), block.Powers[k]
			rate += math.Copysign(math.Pow(size, power), state[i])
			gradient[i] += power * math.Pow(size, power-1)
		}
	}
	return rate, gradient, true
}
