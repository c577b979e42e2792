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

// locate returns the bases at a state, and the number of lines of coefficients that they span.
func (c *Curve) locate(state []float64) (x, y basis, lines int) {
	x = c.axes[0].at(state[0])
	if len(c.axes) == 1 {
		return x, basis{value: [4]float64{1}}, 1
	}
	return x, c.axes[1].at(state[1]), 4
}

// batch is how many maturities go through the vector loops at once, from buffers on the stack.
const batch = 32

func (c *Curve) nearLostNode(cell, line int) bool {
	nx := len(c.axes[0].nodes)
	for j := max(line-1, 0); j < line+3 && j*nx < len(c.lost); j++ {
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
	states := len(c.axes)
	if len(state) != states || !finite(state) {
		return errBadState
	}
	x, y, lines := c.locate(state)
	if c.nearLostNode(x.cell, y.cell) {
		return errLostPrice
	}
	var weights [16][3]float64
	offsets := c.weigh(&weights, &x, &y, lines)
	for from := 0; from < c.maturities; from += batch {
		var sums [3 * batch]float64
		count := min(batch, c.maturities-from)
		simd.Mix3(sums[:3*count], weights[:4*lines], c.coefficients[from:], offsets[:])
		if copy(yields[from:], sums[:count]); jacobian == nil {
			continue
		}
		byX, byY := sums[count:][:count], sums[2*count:][:count]
		if states == 1 {
			copy(jacobian[from:], byX)
			continue
		}
		for m, v := range byX {
			*(*[2]float64)(jacobian[2*(from+m):]) = [2]float64{v, byY[m]}
		}
	}
	return nil
}

// weigh finds the rows of coefficients, one number a maturity, that matter at a state, and the
// weight of each in the yields and in their two slopes.
func (c *Curve) weigh(weights *[16][3]float64, x, y *basis, lines int) (offsets [16]int) {
	for l := range lines {
		for s := range 4 {
			offsets[4*l+s] = ((y.cell+l)*(len(c.axes[0].nodes)+2) + x.cell + s) * c.maturities
			weights[4*l+s] = [3]float64{x.value[s] * y.value[l], x.slope[s] * y.value[l], x.value[s] * y.slope[l]}
		}
	}
	return offsets
}

// Adjoint takes a function's derivatives in the yields and in the Jacobian at a state. It adds
// the derivatives in [Curve.Coefficients] to dCoefficients, and those in the state that come
// through the Jacobian to dState.
func (c *Curve) Adjoint(state, dYields, dJacobian, dCoefficients, dState []float64) {
	states := len(c.axes)
	x, y, lines := c.locate(state)
	var weights, bends [16][3]float64
	offsets := c.weigh(&weights, &x, &y, lines)
	for l := range lines {
		for s := range 4 {
			bends[4*l+s] = [3]float64{x.curvature[s] * y.value[l], x.slope[s] * y.slope[l], x.value[s] * y.curvature[l]}
		}
	}
	for from := 0; from < c.maturities; from += batch {
		// dYields and the columns of dJacobian. For one state, y's slope and curvature are zero, so
		// the last drops out.
		var d, second [3 * batch]float64
		count := min(batch, c.maturities-from)
		for m := range count {
			d[m], d[count+m], d[2*count+m] = dYields[from+m], dJacobian[(from+m)*states], dJacobian[(from+m)*states+states-1]
		}
		for r := range 4 * lines {
			simd.AddRows(dCoefficients[offsets[r]+from:][:count], weights[r][:], d[:], count)
		}
		simd.Mix3(second[:3*count], bends[:4*lines], c.coefficients[from:], offsets[:])
		dState[0] += simd.Dot(d[count:3*count], second[:])
		dState[states-1] += simd.Dot(d[count:3*count], second[count:])
	}
}
