package pde

import (
	"math"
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

// block starts the four consecutive rows, one number a maturity, of a cell and line.
func (c *Curve) block(all []float64, cell, line int) []float64 {
	return all[(line*(len(c.axes[0].nodes)+2)+cell)*c.maturities:]
}

// batch is how many maturities go through the vector loops at once, from buffers on the stack.
const batch = 32

func scaledBy(factor float64, v *[4]float64) []float64 {
	return []float64{factor * v[0], factor * v[1], factor * v[2], factor * v[3]}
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
	clear(yields[:c.maturities])
	for from := 0; from < c.maturities; from += batch {
		var slopes [2][batch]float64
		count := min(batch, c.maturities-from)
		for l := range lines {
			rows := c.block(c.coefficients, x.cell, y.cell+l)[from:]
			simd.AddRows(yields[from:][:count], scaledBy(y.value[l], &x.value), rows, c.maturities)
			if jacobian != nil {
				simd.AddRows(slopes[0][:count], scaledBy(y.value[l], &x.slope), rows, c.maturities)
			}
			if jacobian != nil && states == 2 {
				simd.AddRows(slopes[1][:count], scaledBy(y.slope[l], &x.value), rows, c.maturities)
			}
		}
		for k := 0; jacobian != nil && k < states; k++ {
			for m, v := range slopes[k][:count] {
				jacobian[(from+m)*states+k] = v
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
	for from := 0; from < c.maturities; from += batch {
		// dYields and the columns of dJacobian. For one state, y's slope and curvature are zero, so
		// the last drops out.
		var d [3 * batch]float64
		count := min(batch, c.maturities-from)
		for m := range count {
			d[m], d[batch+m], d[2*batch+m] = dYields[from+m], dJacobian[(from+m)*states], dJacobian[(from+m)*states+states-1]
		}
		for l := range lines {
			rows, dRows := c.block(c.coefficients, x.cell, y.cell+l)[from:], c.block(dCoefficients, x.cell, y.cell+l)[from:]
			for s := range 4 {
				simd.AddRows(dRows[s*c.maturities:][:count], []float64{y.value[l] * x.value[s], y.value[l] * x.slope[s], y.slope[l] * x.value[s]}, d[:], batch)
				row := rows[s*c.maturities:][:count]
				byX, byY := simd.Dot(row, d[batch:]), simd.Dot(row, d[2*batch:])
				dState[0] += byX*x.curvature[s]*y.value[l] + byY*x.slope[s]*y.slope[l]
				dState[states-1] += byX*x.slope[s]*y.slope[l] + byY*x.value[s]*y.curvature[l]
			}
		}
	}
}
