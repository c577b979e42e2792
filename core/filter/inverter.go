package filter

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/linalg"
)

// inverter recovers states from exact yields by Newton's method.
type inverter struct {
	*data
	exact    []int
	complete []bool // by pattern: every exact maturity is observed

	fitted, jacobian, matrix, move []float64
}

func newInverter(d *data, maturities []float64) (*inverter, error) {
	n := len(maturities)
	v := &inverter{data: d, fitted: make([]float64, d.width), jacobian: make([]float64, d.width*n), matrix: make([]float64, n*n), move: make([]float64, n)}
	for _, m := range maturities {
		i := core.FindMaturity(d.panel.Maturities, m)
		if i < 0 || slices.Contains(v.exact, i) {
			return nil, core.Invalidf("exact maturity %s is repeated or not in the data", core.MaturityLabel(m))
		}
		v.exact = append(v.exact, i)
	}
	for _, observed := range d.observed {
		v.complete = append(v.complete, !slices.ContainsFunc(v.exact, func(i int) bool { return !slices.Contains(observed, i) }))
	}
	return v, nil
}

func (v *inverter) check(s *core.System) error {
	if s.Joint != nil {
		return core.Invalidf("inversion is for models of yields alone; use the default filter")
	}
	if n := len(s.InitialMean); n != len(v.exact) {
		return core.Invalidf("inversion needs as many exact maturities as the model has states: %d, not %d", n, len(v.exact))
	}
	return v.data.check(s)
}

// newton sets move to the Newton step from a state, or to zero if there is none. It returns the
// largest gap at the state.
func (v *inverter) newton(s *core.System, state, yields []float64) (gap float64, err error) {
	if err := s.Yields(state, v.fitted, v.jacobian); err != nil {
		return 0, err
	}
	n := len(v.exact)
	for k, i := range v.exact {
		v.move[k] = yields[i] - v.fitted[i]
		copy(v.matrix[k*n:][:n], v.jacobian[i*n:])
	}
	gap = floats.Norm(v.move, math.Inf(1))
	if linalg.Solve(v.matrix, v.move, n, 1) != nil {
		clear(v.move)
	}
	return gap, nil
}

// converge takes damped Newton steps until the gap closes or stops closing, and returns it.
func (v *inverter) converge(s *core.System, state, yields []float64) (gap float64, err error) {
	if gap, err = v.newton(s, state, yields); err != nil {
		return 0, err
	}
	move, trial := slices.Clone(v.move), slices.Clone(state)
	for tries, length := 0, 1.0; tries < 200 && length > 1e-6 && gap > 1e-15; tries++ {
		floats.AddScaledTo(trial, state, length, move)
		applyFloor(s, trial)
		next, err := v.newton(s, trial, yields)
		if err != nil {
			return 0, err
		}
		if length /= 2; next < gap {
			copy(state, trial)
			copy(move, v.move)
			gap, length = next, min(1, 4*length)
		}
	}
	return gap, nil
}

// unreachable warns of dates on which no state near the filtered one gives the exact yields.
func (v *inverter) unreachable(s *core.System, states core.Matrix) ([]string, error) {
	const tolerance = 1e-6
	count, first, worst := 0, 0, 0.0
	for t, state := range states {
		if !v.complete[v.pattern[t]] {
			continue
		}
		gap, err := v.newton(s, state, v.panel.Yields[t])
		if err == nil && gap > tolerance {
			gap, err = v.converge(s, slices.Clone(state), v.panel.Yields[t])
		}
		if err != nil {
			return nil, err
		}
		if !(gap <= tolerance) {
			if count++; count == 1 {
				first = t
			}
			worst = max(worst, gap)
		}
	}
	if count == 0 {
		return nil, nil
	}
	return []string{fmt.Sprintf("the exact yields are unreachable on %s, the first of %d such dates, by up to %.3g bp: the model's floor (such as alpha) keeps it "+
		"above them. The states and likelihood there are unreliable; lower the floor, or use the extended filter", v.panel.Date(first), count, 1e4*worst)}, nil
}
