package gaussian

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
)

// Lognormals is the sum of weight·exp(−loading·z − ½|loading|²) over some terms, for a standard
// normal vector z. Its buffers are reused.
//
// The mean of its positive part has a closed form along one direction of z, as in Jamshidian's
// decomposition. That direction is taken along the sum's gradient, so that the others matter little
// and need few Gauss-Hermite nodes, even when the states are almost perfectly correlated.
type Lognormals struct {
	// Held is each term's part in the last value, which is also its weight times the value's
	// derivative in that weight.
	Held []float64

	n                 int
	weights, loadings []float64
	// turned has a row of loadings for each of the directions, the gradient's first.
	turned     []float64
	directions int
	line       line
	axis       []float64
	counts     []int
}

// Reset empties the sum, and sets the length of z.
func (s *Lognormals) Reset(n int) { s.n, s.weights, s.loadings = n, s.weights[:0], s.loadings[:0] }

// Append adds a term, and returns its loading to be filled.
func (s *Lognormals) Append(weight float64) []float64 {
	s.weights, s.loadings = append(s.weights, weight), append(s.loadings, make([]float64, s.n)...)
	return s.loadings[len(s.loadings)-s.n:]
}

// Curved reports whether the last value needed quadrature.
func (s *Lognormals) Curved() bool { return s.directions > 1 }

func (s *Lognormals) loading(term int) []float64 { return s.loadings[term*s.n:][:s.n] }

func (s *Lognormals) row(direction int) []float64 {
	return s.turned[direction*len(s.weights):][:len(s.weights)]
}

func zeros(buffer []float64, n int) []float64 { return append(buffer[:0], make([]float64, n)...) }

// split moves the loadings' parts along axis into a new row of turned.
func (s *Lognormals) split() {
	if length := math.Sqrt(floats.Dot(s.axis, s.axis)); length > 0 {
		floats.Scale(1/length, s.axis)
	}
	for j := range s.weights {
		loading, along := s.loading(j), 0.0
		for i, v := range loading {
			along += v * s.axis[i]
		}
		for i, v := range s.axis {
			loading[i] -= along * v
		}
		s.turned = append(s.turned, along)
	}
	s.directions++
}

func (s *Lognormals) splitGradient() {
	s.axis, s.turned, s.directions = zeros(s.axis, s.n), s.turned[:0], 0
	for j, w := range s.weights {
		for i, v := range s.loading(j) {
			s.axis[i] += w * v
		}
	}
	s.split()
	s.line.set(s.weights, s.row(0))
}

// splitRest takes further directions, the weightiest first, while they could change the value.
func (s *Lognormals) splitRest() {
	for s.directions <= s.n {
		var total, most float64
		for j, w := range s.weights {
			size := math.Abs(w) * floats.Dot(s.loading(j), s.loading(j))
			if total += size; size > most {
				most = size
				copy(s.axis, s.loading(j))
			}
		}
		if total < 1e-13 {
			return
		}
		s.split()
	}
}

// FlatBoundary is the value if exercise depends only on the part of z along the gradient. It is a
// close lower bound on [Lognormals.PositivePart]. Either uses up the terms.
func (s *Lognormals) FlatBoundary() float64 {
	s.splitGradient()
	s.counts = s.counts[:0]
	return s.integrate()
}

// PositivePart returns the mean of the sum's positive part, and an estimate of its error.
func (s *Lognormals) PositivePart(tolerance float64) (value, estimate float64) {
	value, estimate, _ = s.WithGap(tolerance)
	return value, estimate
}

var nodeCounts = []int{3, 5, 8, 13, 21, 34, 55, 89}

// mostNodes bounds the product rule.
const mostNodes = 200_000

// WithGap is [Lognormals.PositivePart], and also how far that lies above [Lognormals.FlatBoundary].
func (s *Lognormals) WithGap(tolerance float64) (value, estimate, gap float64) {
	flat := s.FlatBoundary()
	if s.splitRest(); s.directions == 1 {
		return flat, 0, 0
	}
	// Far out of the money, the error must be small beside the value too.
	tolerance = min(tolerance, max(1e-6*flat, 1e-30)) / float64(s.directions-1)
	var chosen []int
	nodes := 1
	for direction := 1; direction < s.directions; direction++ {
		s.counts = append(s.counts[:0], make([]int, direction)...)
		before, change := flat, 0.0
		for _, count := range nodeCounts {
			if count > nodeCounts[0] && nodes*count > mostNodes {
				break
			}
			s.counts[direction-1] = count
			value = s.integrate()
			if before, change = value, math.Abs(value-before); change <= tolerance {
				break
			}
		}
		if estimate += change; s.directions == 2 {
			return value, estimate, value - flat
		}
		if chosen = append(chosen, s.counts[direction-1]); direction > 2 && math.Abs(value-flat) < tolerance/100 {
			chosen[direction-1] = 0
		}
		nodes *= max(chosen[direction-1], 1)
	}
	s.counts = chosen
	value = s.integrate()
	return value, estimate, value - flat
}

// integrate applies the product rule of s.counts. A direction with no nodes is averaged out.
func (s *Lognormals) integrate() float64 {
	s.Held = zeros(s.Held, len(s.weights))
	nodes := 1
	for _, count := range s.counts {
		nodes *= max(count, 1)
	}
	for node := range nodes {
		probability, rest := 1.0, node
		copy(s.line.weights, s.weights)
		for d, count := range s.counts {
			if count == 0 {
				continue
			}
			rule := hermite()[count]
			z := rule.nodes[rest%count]
			probability, rest = probability*rule.weights[rest%count], rest/count
			for j, v := range s.row(d + 1) {
				s.line.weights[j] *= math.Exp(-v * (z + v/2))
			}
		}
		s.line.addPositivePart(s.Held, probability)
	}
	return max(floats.Sum(s.Held), 0)
}

type rule struct{ nodes, weights []float64 }

// hermite holds the rules for a standard normal, by their numbers of nodes.
var hermite = sync.OnceValue(func() []rule {
	rules := make([]rule, slices.Max(nodeCounts)+1)
	for _, count := range append([]int{4}, nodeCounts...) {
		r := rule{make([]float64, count), make([]float64, count)}
		quad.Hermite{}.FixedLocations(r.nodes, r.weights, math.Inf(-1), math.Inf(1))
		floats.Scale(math.Sqrt2, r.nodes)
		floats.Scale(1/floats.Sum(r.weights), r.weights)
		rules[count] = r
	}
	return rules
})
