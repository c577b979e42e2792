package pde

import (
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
)

// maxRate caps the short rate. It discounts by 1/e in half a minute, so a higher one changes no
// price, and would only cost the solvers their precision.
const maxRate = 1e6

// sample is a point of an axis, and its share in the value at a node.
type sample struct {
	at, weight float64
	node       int
}

// axisSamples takes each node by itself, unless a kink lies in a cell beside it. It then averages
// under the node's hat function: a second difference is just that average of the second
// derivative, so the error stays regular enough to extrapolate, wherever the kink falls.
func axisSamples(axis, kinks []float64) []sample {
	samples := make([]sample, 0, len(axis)+8*len(kinks))
	for i, x := range axis {
		share := 0.0
		if i > 0 && i < len(axis)-1 {
			left, right := axis[i-1], axis[i+1]
			var cuts []float64
			for _, kink := range kinks {
				if height := hat(left, x, right, kink); height > 1e-9 {
					cuts = append(cuts, kink)
					// The average fades in, so that prices are smooth in a kink that moves.
					t := min(5*height, 1)
					share = max(share, t*t*(3-2*t))
				}
			}
			if share > 0 {
				cuts = append(cuts, left, x, right)
				slices.Sort(cuts)
				cuts = slices.Compact(cuts)
			}
			for c := 1; c < len(cuts); c++ {
				middle, half := (cuts[c]+cuts[c-1])/2, (cuts[c]-cuts[c-1])/2
				for _, gauss := range [2]float64{middle - half/math.Sqrt(3), middle + half/math.Sqrt(3)} {
					samples = append(samples, sample{gauss, share * hat(left, x, right, gauss) * 2 * half / (right - left), i})
				}
			}
		}
		if share < 1 {
			samples = append(samples, sample{x, 1 - share, i})
		}
	}
	return samples
}

// hat is 1 at peak, and falls linearly through 0 at left and right.
func hat(left, peak, right, x float64) float64 {
	return min((x-left)/(peak-left), (right-x)/(right-peak))
}

// sampler evaluates a function on a whole grid in one call.
type sampler struct {
	across, along []sample
	states        core.Matrix
	nx            int
}

func newSampler(axes, kinks [][]float64) sampler {
	samples := [2][]sample{1: {{weight: 1}}}
	for k, axis := range axes {
		samples[k] = axisSamples(axis, kinksOf(kinks, k))
	}
	states := core.NewMatrix(len(samples[0])*len(samples[1]), len(axes))
	for j, y := range samples[1] {
		for i, x := range samples[0] {
			state := states[j*len(samples[0])+i]
			state[len(state)-1] = y.at
			state[0] = x.at
		}
	}
	return sampler{samples[0], samples[1], states, len(axes[0])}
}

func kinksOf(kinks [][]float64, state int) []float64 {
	if state < len(kinks) {
		return kinks[state]
	}
	return nil
}

type stateFunction = func(core.Matrix) ([]float64, error)

// evaluate calls f and vets its answer. Values up to +∞ pass if the ceiling is finite.
func evaluate(f stateFunction, states core.Matrix, name string, ceiling float64) ([]float64, error) {
	values, err := f(states)
	if err != nil {
		return nil, err
	}
	if len(values) != len(states) {
		return nil, core.Invalidf("the %s has %d values for %d states", name, len(values), len(states))
	}
	own := false
	for i, v := range values {
		if v > ceiling {
			if !own {
				values, own = slices.Clone(values), true
			}
			values[i] = ceiling
		} else if v-v != 0 {
			return nil, core.Invalidf("the %s is %g at the state %v; it must be a number on the whole domain", name, v, states[i])
		}
	}
	return values, nil
}

func (s sampler) onNodes(out []float64, f stateFunction, name string, ceiling float64) error {
	values, err := evaluate(f, s.states, name, ceiling)
	if err != nil {
		return err
	}
	clear(out)
	for j, y := range s.along {
		line, row := out[y.node*s.nx:], values[j*len(s.across):][:len(s.across)]
		for i, x := range s.across {
			line[x.node] += x.weight * y.weight * row[i]
		}
	}
	return nil
}
