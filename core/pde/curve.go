package pde

import (
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/simd"
)

// Curve gives the yields, −ln(price)/maturity, as a function of the state. It is a tensor product
// of cubic B-splines, continued linearly beyond the grid, and so twice continuously
// differentiable. It implements [core.AdjointCurve], and its methods do not allocate.
type Curve struct {
	axes       []*splineAxis
	maturities int
	// coefficients run through the maturities, then the first state, then the second.
	coefficients []float64
	// lost marks the nodes whose prices have drowned in the grid's error. It is nil if none has.
	lost []bool
}

var _ core.AdjointCurve = (*Curve)(nil)

// Coefficients returns the numbers that the yields are linear in. They are shared, not copied.
// Every curve of one [Plan] has the same basis.
func (c *Curve) Coefficients() []float64 { return c.coefficients }

// Contains reports whether the state is on the grid's domain.
func (c *Curve) Contains(state []float64) bool {
	for k, axis := range c.axes {
		if !(state[k] >= axis.nodes[0] && state[k] <= axis.nodes[len(axis.nodes)-1]) {
			return false
		}
	}
	return true
}

// Axes returns the nodes of each state. They are shared, not copied.
func (c *Curve) Axes() (axes [][]float64) {
	for _, axis := range c.axes {
		axes = append(axes, axis.nodes)
	}
	return axes
}

// place holds the rows of coefficients, one number a maturity, that matter at a state, and the weight
// of each in the yields and in their two slopes.
type place struct {
	x, y    basis
	rows    int
	offsets [16]int
	weights [16][3]float64
}

// locate fills in a zero place. A curve of one state ignores y.
func (c *Curve) locate(p *place, x, y float64) {
	c.axes[0].at(&p.x, x)
	if p.rows, p.y.value[0] = 4, 1; len(c.axes) == 2 {
		p.rows = 16
		c.axes[1].at(&p.y, y)
	}
	line := len(c.axes[0].nodes) + 2
	for l := range p.rows / 4 {
		value, slope, start := p.y.value[l], p.y.slope[l], (p.y.cell+l)*line+p.x.cell
		offsets, weights := (*[4]int)(p.offsets[4*l:]), (*[4][3]float64)(p.weights[4*l:])
		for s := range 4 {
			offsets[s] = (start + s) * c.maturities
			weights[s][0], weights[s][1], weights[s][2] = p.x.value[s]*value, p.x.slope[s]*value, p.x.value[s]*slope
		}
	}
}

// batch is how many maturities go through the vector loops at once, from buffers on the stack.
const batch = 32

func (c *Curve) nearLostNode(cell, line int) bool {
	nx := len(c.axes[0].nodes)
	for j := max(line-1, 0); j < min(line+3, len(c.lost)/nx); j++ {
		if slices.Contains(c.lost[j*nx+max(cell-1, 0):j*nx+min(cell+3, nx)], true) {
			return true
		}
	}
	return false
}

var (
	errLostPrice = core.Invalidf("%w: bond prices at this state are nearly zero, or swamped by the error of the grid; "+
		"use a finer grid or a less extreme state", errUnresolved)
	errBadState = core.Invalidf("a state must be finite, with one value for each axis of the grid")
)

// At writes each maturity's yield and, unless jacobian is nil, the flat matrix (maturities by
// states) of its derivatives. It fails where prices are too small for the grid to resolve.
func (c *Curve) At(state, yields, jacobian []float64) error {
	if len(state) != len(c.axes) {
		return errBadState
	}
	clear(yields[:c.maturities])
	return c.AddTo(ownStates[:len(state)], state, yields, jacobian)
}

var ownStates = []int{0, 1}

// AddTo is At for a curve that is one term of a sum, and whose axes are the states at the given
// indexes. It adds to the yields, and sets its own columns of the Jacobian.
func (c *Curve) AddTo(indexes []int, state, yields, jacobian []float64) error {
	var p place
	first, last, n := indexes[0], indexes[len(indexes)-1], len(state)
	if state[first]-state[first] != 0 || state[last]-state[last] != 0 {
		return errBadState
	}
	if c.locate(&p, state[first], state[last]); c.lost != nil && c.nearLostNode(p.x.cell, p.y.cell) {
		return errLostPrice
	}
	var sums [3 * batch]float64
	for from := 0; from < c.maturities; from += batch {
		count := min(batch, c.maturities-from)
		simd.Mix3(sums[:3*count], p.weights[:p.rows], c.coefficients[from:], p.offsets[:])
		if simd.AddScaled(yields[from:][:count], 1, sums[:]); jacobian == nil {
			continue
		}
		for k, i := range indexes {
			column := jacobian[from*n+i:]
			for m, v := range sums[(k+1)*count:][:count] {
				column[m*n] = v
			}
		}
	}
	return nil
}

// Adjoint takes a function's derivatives in the yields and in the Jacobian at a state. It adds
// the derivatives in [Curve.Coefficients] to dCoefficients, and those in the state that come
// through the Jacobian to dState.
func (c *Curve) Adjoint(state, dYields, dJacobian, dCoefficients, dState []float64) {
	c.AdjointOfAddTo(ownStates[:len(c.axes)], state, dYields, dJacobian, dCoefficients, dState)
}

// AdjointOfAddTo is Adjoint for [Curve.AddTo].
func (c *Curve) AdjointOfAddTo(indexes []int, state, dYields, dJacobian, dCoefficients, dState []float64) {
	var p place
	first, last, n := indexes[0], indexes[len(indexes)-1], len(state)
	c.locate(&p, state[first], state[last])
	var bends [16][3]float64
	for r := range p.rows {
		x, y, s, l := &p.x, &p.y, r&3, r>>2&3
		bends[r] = [3]float64{x.curvature[s] * y.value[l], x.slope[s] * y.slope[l], x.value[s] * y.curvature[l]}
	}
	// d holds dYields and the curve's columns of dJacobian. For one state, y's slope and curvature are
	// zero, so the last drops out.
	var d, second [3 * batch]float64
	for from := 0; from < c.maturities; from += batch {
		count := min(batch, c.maturities-from)
		copy(d[:count], dYields[from:])
		byX, byY, rows := d[count:][:count], d[2*count:][:count], dJacobian[from*n:]
		for m := range byX {
			byX[m], byY[m] = rows[m*n+first], rows[m*n+last]
		}
		simd.Unmix3(d[:3*count], p.weights[:p.rows], dCoefficients[from:], p.offsets[:])
		simd.Mix3(second[:3*count], bends[:p.rows], c.coefficients[from:], p.offsets[:])
		dState[first] += simd.Dot(d[count:3*count], second[:])
		dState[last] += simd.Dot(d[count:3*count], second[count:])
	}
}
