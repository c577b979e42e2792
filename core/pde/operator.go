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

func newBand(n int) band { return band(core.NewMatrix(3, n)) }

// operator is a problem made discrete in space: du/dτ = (along[0] + along[1] + mixed)·u + source.
// The first state varies fastest, and a problem in one state has ny = 1.
type operator struct {
	nx, ny int
	axes   [2][]float64
	// along holds each state's drift, its diffusion and its share of the rate.
	along [2]band
	// covariance multiplies the mixed derivative. It is nil if it vanishes.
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

// edgeDrift drops a drift that leaves the grid, whose one-sided difference would look downwind
// and be unstable. The switch is rounded over a drift too slight to matter beside the diffusion.
func edgeDrift(drift, variance float64, axis []float64, i int) float64 {
	inward := axis[1] - axis[0]
	if i > 0 {
		inward = axis[i-1] - axis[i]
	}
	if drift*inward <= 0 {
		return 0
	}
	slight := 0.01 * variance / inward
	return drift / (1 + (slight/drift)*(slight/drift))
}

func newOperator(problem core.PDEProblem, grid core.Grid) (*operator, error) {
	op := &operator{axes: [2][]float64{1: {0}}}
	copy(op.axes[:], grid.Axes)
	op.nx, op.ny = len(op.axes[0]), len(op.axes[1])
	samples := newSampler(grid.Axes, problem.Kinks)
	rate, err := samples.onNodes(problem.Rate, "short rate", maxRate)
	if err != nil {
		return nil, err
	}
	if problem.Source != nil {
		if op.source, err = samples.onNodes(problem.Source, "source", math.Inf(1)); err != nil {
			return nil, err
		}
	}
	op.addDiffusion(newDiffusion(problem.Dynamics))
	op.subtractRate(rate)
	return op, nil
}

func (op *operator) size() int { return op.nx * op.ny }

func (op *operator) addDiffusion(f *diffusion) {
	op.along = [2]band{newBand(op.size()), newBand(op.size())}
	dx, dy := differences(op.axes[0]), differences(op.axes[1])
	for j, y := range op.axes[1] {
		for i, x := range op.axes[0] {
			node := j*op.nx + i
			xx, xy, yy := f.covariance(x, y)
			driftX, driftY := f.drift[0].at(x, y), f.drift[1].at(x, y)
			if i == 0 || i == op.nx-1 {
				driftX, xy = edgeDrift(driftX, xx, op.axes[0], i), 0
			}
			if op.ny > 1 && (j == 0 || j == op.ny-1) {
				driftY, xy = edgeDrift(driftY, yy, op.axes[1], j), 0
			}
			for k := range 3 {
				op.along[0][k][node] = driftX*dx[i].first[k] + xx*dx[i].halfSecond[k]
				op.along[1][k][node] = driftY*dy[j].first[k] + yy*dy[j].halfSecond[k]
			}
			if xy != 0 {
				if op.covariance == nil {
					op.covariance = make([]float64, op.size())
				}
				op.covariance[node] = xy
			}
		}
	}
}

// subtractRate gives the second state the least rate of each line, and the first the rest. A rate
// that is a sum over the states then falls apart into its terms, and no share is far below zero.
func (op *operator) subtractRate(rate []float64) {
	op.leastRate = floats.Min(rate)
	for j := range op.ny {
		line := rate[j*op.nx:][:op.nx]
		second := 0.0
		if op.ny > 1 {
			second = floats.Min(line) - op.leastRate/2
		}
		for i, r := range line {
			op.along[0][1][j*op.nx+i] -= r - second
			op.along[1][1][j*op.nx+i] -= second
		}
	}
}

// stencil is a nine-point operator: a band for the line below, the node's own and the line above.
type stencil struct {
	nx    int
	lines [3]band
}

// mixed is the term of the mixed derivative.
func (op *operator) mixed() *stencil {
	s := &stencil{op.nx, [3]band{newBand(op.size()), newBand(op.size()), newBand(op.size())}}
	if op.covariance == nil {
		return s
	}
	dx, dy := differences(op.axes[0]), differences(op.axes[1])
	for l, line := range s.lines {
		for k, weights := range line {
			for j := range dy {
				row, covariance := weights[j*op.nx:][:len(dx)], op.covariance[j*op.nx:][:len(dx)]
				for i := range dx {
					row[i] = covariance[i] * dx[i].first[k] * dy[j].first[l]
				}
			}
		}
	}
	return s
}

// whole is the unsplit operator.
func (op *operator) whole() *stencil {
	s := op.mixed()
	for k := range 3 {
		floats.Add(s.lines[1][k], op.along[0][k])
		floats.Add(s.lines[k][1], op.along[1][k])
	}
	return s
}

// field holds a value for each node, between margins of zeros that spare stencils any edge cases.
type field struct{ padded, values []float64 }

func (op *operator) newField() field {
	padded := make([]float64, op.size()+2*op.nx+2)
	return field{padded, padded[op.nx+1:][:op.size()]}
}

// addTo adds the stencil's action on u to dst.
func (s *stencil) addTo(dst []float64, u field) {
	for l, b := range s.lines {
		if l == 1 || len(dst) > s.nx {
			simd.AddBand(dst, b[0], b[1], b[2], u.padded[l*s.nx:])
		}
	}
}

// setSource sets dst to the source.
func (op *operator) setSource(dst []float64) {
	clear(dst[copy(dst, op.source):])
}

// transposed reorders values so that the second state varies fastest.
func (op *operator) transposed(values []float64) []float64 {
	out := slices.Clone(values)
	simd.Transpose(out, values, op.ny, op.nx)
	return out
}

func (op *operator) transposedBand(b band) band {
	return band{op.transposed(b[0]), op.transposed(b[1]), op.transposed(b[2])}
}
