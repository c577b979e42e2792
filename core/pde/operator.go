package pde

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/simd"
)

// band holds, for each node, the weights of the node before, itself and the node after.
type band [3][]float64

// bandOf splits values into a band. Every band's rows are consecutive in memory.
func bandOf(values []float64) band {
	n := len(values) / 3
	return band{values[:n], values[n : 2*n], values[2*n:]}
}

func (b band) flat() []float64 { return b[0][:3*len(b[0])] }

// operator is a problem made discrete in space: du/dτ = (along[0] + along[1] + mixed)·u + source.
type operator struct {
	*mesh
	arena *arena
	terms terms
	// along holds each state's drift, its diffusion and its share of the rate.
	along [2]band
	// covariance multiplies the mixed derivative, which the edges go without. It is nil if it vanishes.
	covariance []float64
	source     []float64 // may be nil
	leastRate  float64
}

// difference holds three-point weights for the first derivative and for half the second.
type difference struct{ first, halfSecond [3]float64 }

// differences are central, and one-sided with no second derivative at the two ends. Upwinding
// would cost an order of accuracy just where the drift dominates, and prices are smooth enough
// to do without.
func differences(axis []float64) []difference {
	n := len(axis)
	d := make([]difference, n)
	if n == 1 {
		return d
	}
	for i := 1; i < n-1; i++ {
		before, after := axis[i]-axis[i-1], axis[i+1]-axis[i]
		lower, upper := 1/(before*(before+after)), 1/(after*(before+after))
		d[i].first = [3]float64{-after * lower, after*lower - before*upper, before * upper}
		d[i].halfSecond = [3]float64{lower, -lower - upper, upper}
	}
	first, last := 1/(axis[1]-axis[0]), 1/(axis[n-1]-axis[n-2])
	d[0].first, d[n-1].first = [3]float64{0, -first, first}, [3]float64{-last, last, 0}
	return d
}

func newOperator(problem core.PDEProblem, grid core.Grid) (*operator, error) {
	return newMesh(grid.Axes, problem.Kinks).operator(problem, new(arena), false)
}

// operator makes the rate a source if the equation is for log prices. The problem must then have none of its own.
func (m *mesh) operator(problem core.PDEProblem, a *arena, logarithmic bool) (op *operator, err error) {
	op = &operator{mesh: m, arena: a, terms: newTerms(a.scratch(termsANode * m.size()))}
	if op.leastRate, err = m.setRate(op.terms, problem.Rate); err != nil {
		return nil, err
	}
	if problem.Source != nil {
		op.source = a.scratch(m.size())
		if err = m.samples.onNodes(op.source, problem.Source, "source", math.Inf(1)); err != nil {
			return nil, err
		}
	}
	m.setDynamics(op.terms, problem.Dynamics, logarithmic)
	if slices.ContainsFunc(op.terms.covariance, func(v float64) bool { return v != 0 }) {
		op.covariance = a.scratch(m.size())
		copy(op.covariance, op.terms.covariance)
		m.clearEdges(op.covariance)
	}
	if logarithmic {
		op.source = a.zeros(m.size())
	}
	for state := range op.along {
		op.along[state] = bandOf(a.scratch(3 * m.size()))
		for k, weights := range op.along[state] {
			simd.Product(weights, op.terms.drift[state], m.first[state][k])
			simd.AddProduct(weights, op.terms.variance[state], m.halfSecond[state][k])
		}
		if logarithmic {
			simd.AddScaled(op.source, -1, op.terms.rate[state])
		} else {
			simd.AddScaled(op.along[state][1], -1, op.terms.rate[state])
		}
	}
	return op, nil
}

// stencil is a nine-point operator: a band for the line below, the node's own and the line above.
type stencil struct {
	nx      int
	lines   [3]band
	weights []float64 // all of them, in that order
}

func (op *operator) newStencil() *stencil {
	w, n := op.arena.zeros(9*op.size()), 3*op.size()
	return &stencil{op.nx, [3]band{bandOf(w[:n]), bandOf(w[n : 2*n]), bandOf(w[2*n:])}, w}
}

// mixed is the term of the mixed derivative.
func (op *operator) mixed() *stencil {
	s := op.newStencil()
	for l := 0; op.covariance != nil && l < 3; l++ {
		for k, weights := range s.lines[l] {
			simd.Product(weights, op.covariance, op.first[0][k])
			simd.Product(weights, weights, op.first[1][l])
		}
	}
	return s
}

// whole is the unsplit operator.
func (op *operator) whole() *stencil {
	s := op.mixed()
	for k := range 3 {
		simd.AddScaled(s.lines[1][k], 1, op.along[0][k])
		simd.AddScaled(s.lines[k][1], 1, op.along[1][k])
	}
	return s
}

// field holds a value for each node, between margins of zeros that spare stencils any edge cases.
type field struct{ padded, values []float64 }

func (op *operator) newField() field {
	padded := op.arena.zeros(op.size() + 2*op.nx + 2)
	return field{padded, padded[op.nx+1:][:op.size()]}
}

func (op *operator) ones() []float64 {
	ones := op.arena.zeros(op.size())
	floats.AddConst(1, ones)
	return ones
}

// addTo adds the stencil's action on u to dst.
func (s *stencil) addTo(dst []float64, u field) { s.apply(dst, dst, u, 1, 0) }

// apply sets dst to base + scale·A·u + shift·u.
func (s *stencil) apply(dst, base []float64, u field, scale, shift float64) {
	simd.Stencil(dst, base, s.weights, u.padded, s.nx, scale, shift)
}

// setSource sets dst to the source.
func (op *operator) setSource(dst []float64) {
	clear(dst[copy(dst, op.source):])
}

// transposedBand reorders a band so that the second state varies fastest.
func (op *operator) transposedBand(b band) band {
	out := bandOf(op.arena.scratch(3 * op.size()))
	for k, weights := range b {
		simd.Transpose(out[k], weights, op.ny, op.nx)
	}
	return out
}
