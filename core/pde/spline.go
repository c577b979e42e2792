package pde

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
)

// splineAxis is the basis of cubic B-splines with a knot at each node: two more than the nodes.
type splineAxis struct {
	nodes []float64
	// pieces holds, for each cell, the four splines on it as cubics in the distance from its start.
	pieces [][4][4]float64
	// guess gives coefficient i+1 from the values around node i, and collocation the reverse.
	guess, collocation [][3]float64
}

func newSplineAxis(nodes []float64) *splineAxis {
	n := len(nodes)
	a := &splineAxis{nodes, make([][4][4]float64, n-1), make([][3]float64, n), make([][3]float64, n)}
	knot := func(i int) float64 { return nodes[min(max(i, 0), n-1)] }
	for cell := range a.pieces {
		// The recurrence of Cox and de Boor, on polynomials.
		splines := [4][4]float64{{1}}
		for degree := 1; degree <= 3; degree++ {
			var raised [4][4]float64
			for s := range degree {
				from, to := knot(cell+s+1-degree)-nodes[cell], knot(cell+s+1)-nodes[cell]
				for power, c := range splines[s][:degree] {
					c /= to - from
					raised[s][power] += to * c
					raised[s][power+1] -= c
					raised[s+1][power] -= from * c
					raised[s+1][power+1] += c
				}
			}
			splines = raised
		}
		a.pieces[cell] = splines
		a.collocation[cell] = [3]float64{splines[0][0], splines[1][0], splines[2][0]}
	}
	a.collocation[n-1] = [3]float64{0, 0, 1}
	for i, d := range differences(nodes) {
		before, after := nodes[i]-knot(i-1), knot(i+1)-nodes[i]
		for k := range 3 {
			a.guess[i][k] = (d.first[k]*(after-before) - d.halfSecond[k]*before*after) / 3
		}
		a.guess[i][1]++
	}
	return a
}

// fit finds coefficients for values, which has width numbers at each node. It takes a local guess
// that is exact for quadratics, and corrects it once. That nearly interpolates, but unlike
// interpolation it lets a wild value reach only two coefficients to each side.
func (a *splineAxis) fit(coefficients, values, residual []float64, width int) {
	clear(coefficients)
	a.addGuess(coefficients, values, width)
	copy(residual, values)
	for i, weights := range a.collocation {
		for k, w := range weights {
			floats.AddScaled(residual[i*width:][:width], -w, coefficients[(i+k)*width:][:width])
		}
	}
	a.addGuess(coefficients, residual, width)

	// No curvature at the ends, so that the linear continuation joins smoothly.
	n := len(a.nodes)
	row := func(i int) []float64 { return coefficients[i*width:][:width] }
	straighten := func(end, next, inner []float64, near, far float64) {
		floats.ScaleTo(next, far/(near+far), end)
		floats.AddScaled(next, near/(near+far), inner)
	}
	straighten(row(0), row(1), row(2), a.nodes[1]-a.nodes[0], a.nodes[2]-a.nodes[0])
	straighten(row(n+1), row(n), row(n-1), a.nodes[n-1]-a.nodes[n-2], a.nodes[n-1]-a.nodes[n-3])
}

func (a *splineAxis) addGuess(coefficients, values []float64, width int) {
	n := len(a.nodes)
	floats.Add(coefficients[:width], values[:width])
	floats.Add(coefficients[(n+1)*width:][:width], values[(n-1)*width:][:width])
	for i, weights := range a.guess {
		for j := max(i-1, 0); j < min(i+2, n); j++ {
			floats.AddScaled(coefficients[(i+1)*width:][:width], weights[j-i+1], values[j*width:][:width])
		}
	}
}

// basis holds the four splines that are not zero at a point, and their derivatives.
type basis struct {
	cell                    int
	value, slope, curvature [4]float64
}

// at continues the splines linearly beyond the ends.
func (a *splineAxis) at(x float64) (b basis) {
	inside := min(max(x, a.nodes[0]), a.nodes[len(a.nodes)-1])
	after, _ := slices.BinarySearch(a.nodes, inside)
	b.cell = max(after-1, 0)
	t := inside - a.nodes[b.cell]
	for s := range 4 {
		p := &a.pieces[b.cell][s]
		b.slope[s] = p[1] + t*(2*p[2]+3*t*p[3])
		b.value[s] = p[0] + t*(p[1]+t*(p[2]+t*p[3])) + (x-inside)*b.slope[s]
		if x == inside {
			b.curvature[s] = 2*p[2] + 6*t*p[3]
		}
	}
	return b
}

// fitSurface fits the tensor product of the axes. fill writes the values on one line of the
// first state, width at each node.
func fitSurface(axes []*splineAxis, width int, fill func(line int, values []float64)) []float64 {
	nx, ny := len(axes[0].nodes), 1
	if len(axes) == 2 {
		ny = len(axes[1].nodes)
	}
	stride := (nx + 2) * width
	lines, buffers := make([]float64, ny*stride), core.NewMatrix(2, nx*width)
	for j := range ny {
		fill(j, buffers[0])
		axes[0].fit(lines[j*stride:][:stride], buffers[0], buffers[1], width)
	}
	if len(axes) == 1 {
		return lines
	}
	coefficients := make([]float64, (ny+2)*stride)
	axes[1].fit(coefficients, lines, lines, stride)
	return coefficients
}
