package pde

import (
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
)

// Curve gives the yields, −ln(price)/maturity, as a function of the state. It is a tensor product
// of cubic B-splines, continued linearly beyond the grid, and so twice continuously
// differentiable. It implements [core.AdjointCurve], and its methods do not allocate.
type Curve struct {
	axes       []*splineAxis
	maturities int
	// coefficients run through the maturities, then the first state, then the second.
	coefficients []float64
	// lost marks the nodes whose prices have drowned in the grid's error.
	lost []bool
}

var _ core.AdjointCurve = (*Curve)(nil)

// newCurve adds to lost, which holds a mark for each node.
func newCurve(axes []*splineAxis, maturities []float64, prices core.Matrix, lost []bool) *Curve {
	const leastPrice = 1e-200
	nx, width := len(axes[0].nodes), len(maturities)
	coefficients := fitSurface(axes, width, func(line int, yields []float64) {
		for m, maturity := range maturities {
			scale := -1 / maturity
			for i, u := range prices[m][line*nx:][:nx] {
				if !(u > leastPrice) {
					// The size of the noise is a tamer stand-in than a fixed floor.
					u, lost[line*nx+i] = math.Abs(u)+leastPrice, true
				}
				yields[i*width+m] = scale * math.Log(u)
			}
		}
	})
	return &Curve{axes, width, coefficients, lost}
}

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

// locate returns the bases at a state, and the number of lines of coefficients that they span.
func (c *Curve) locate(state []float64) (x, y basis, lines int) {
	x = c.axes[0].at(state[0])
	if len(c.axes) == 1 {
		return x, basis{value: [4]float64{1}}, 1
	}
	return x, c.axes[1].at(state[1]), 4
}

// block returns the four consecutive rows, one number a maturity, that start at a cell and line.
func (c *Curve) block(all []float64, cell, line int) (r0, r1, r2, r3 []float64) {
	n := c.maturities
	all = all[(line*(len(c.axes[0].nodes)+2)+cell)*n:]
	return all[:n], all[n:][:n], all[2*n:][:n], all[3*n:][:n]
}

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
	states := len(c.axes)
	if len(state) != states || !finite(state) {
		return errBadState
	}
	x, y, lines := c.locate(state)
	if c.nearLostNode(x.cell, y.cell) {
		return errLostPrice
	}
	yields = yields[:c.maturities]
	clear(yields)
	if jacobian != nil {
		clear(jacobian[:c.maturities*states])
	}
	for l := range lines {
		r0, r1, r2, r3 := c.block(c.coefficients, x.cell, y.cell+l)
		weight, slope := y.value[l], y.slope[l]
		for m := range yields {
			value := x.value[0]*r0[m] + x.value[1]*r1[m] + x.value[2]*r2[m] + x.value[3]*r3[m]
			yields[m] += weight * value
			if jacobian != nil {
				jacobian[m*states] += weight * (x.slope[0]*r0[m] + x.slope[1]*r1[m] + x.slope[2]*r2[m] + x.slope[3]*r3[m])
				jacobian[m*states+states-1] += slope * value // zero for one state
			}
		}
	}
	return nil
}

// Adjoint takes a function's derivatives in the yields and in the Jacobian at a state. It adds
// the derivatives in [Curve.Coefficients] to dCoefficients, and those in the state that come
// through the Jacobian to dState.
func (c *Curve) Adjoint(state, dYields, dJacobian, dCoefficients, dState []float64) {
	states := len(c.axes)
	x, y, lines := c.locate(state)
	for l := range lines {
		r0, r1, r2, r3 := c.block(c.coefficients, x.cell, y.cell+l)
		d0, d1, d2, d3 := c.block(dCoefficients, x.cell, y.cell+l)
		// The rows summed against each column of dJacobian. For one state, y's slope and curvature
		// are zero, so the second column drops out.
		var x0, x1, x2, x3, y0, y1, y2, y3 float64
		for m, dYield := range dYields[:c.maturities] {
			dx, dy := dJacobian[m*states], dJacobian[m*states+states-1]
			onValue, onSlope := y.value[l]*dYield+y.slope[l]*dy, y.value[l]*dx
			d0[m] += onValue*x.value[0] + onSlope*x.slope[0]
			d1[m] += onValue*x.value[1] + onSlope*x.slope[1]
			d2[m] += onValue*x.value[2] + onSlope*x.slope[2]
			d3[m] += onValue*x.value[3] + onSlope*x.slope[3]
			x0, x1, x2, x3 = x0+dx*r0[m], x1+dx*r1[m], x2+dx*r2[m], x3+dx*r3[m]
			y0, y1, y2, y3 = y0+dy*r0[m], y1+dy*r1[m], y2+dy*r2[m], y3+dy*r3[m]
		}
		byX, byY := [4]float64{x0, x1, x2, x3}, [4]float64{y0, y1, y2, y3}
		for s := range 4 {
			dState[0] += byX[s]*x.curvature[s]*y.value[l] + byY[s]*x.slope[s]*y.slope[l]
			dState[states-1] += byX[s]*x.slope[s]*y.slope[l] + byY[s]*x.value[s]*y.curvature[l]
		}
	}
}
