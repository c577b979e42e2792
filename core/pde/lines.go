package pde

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/simd"
	"github.com/tenor-rates/tenor/core/linalg"
)

// lineFlow solves u' = M·u + q exactly in time, on every grid line of one direction.
type lineFlow struct {
	op     *operator
	second bool // the direction is the second state's
	// m holds M, one line after another.
	m             band
	length, lines int
	// shared says that all lines have the same M, so that one matrix serves them in one product.
	shared bool
	// forced says that there is a q. The matrices are then ∫exp(tM)dt, and otherwise exp(dt·M).
	forced   bool
	matrices core.Matrix
	u        field
	q, out   []float64
}

func linesFit(nx, ny float64) error {
	// A matrix for each line, and an exponential's work space.
	values := nx*nx*(ny+8) + ny*ny*nx
	return checkStorage(values, "the lines' matrix exponentials", "fewer nodes, or the solver adi")
}

func newLineFlow(op *operator, state int, forced bool) *lineFlow {
	f := &lineFlow{
		op: op, second: state == 1, m: op.along[0], length: op.nx, lines: op.ny, forced: forced,
		u: op.newField(), q: make([]float64, op.size()), out: make([]float64, op.size()),
	}
	if f.second {
		f.m, f.length, f.lines = op.transposedBand(op.along[1]), op.ny, op.nx
	}
	f.shared = f.linesAgree()
	count := f.lines
	if f.shared {
		count = 1
	}
	f.matrices = core.NewMatrix(count, f.length*f.length)
	return f
}

func (f *lineFlow) linesAgree() bool {
	for _, weights := range f.m {
		for i, v := range weights {
			if !(math.Abs(v-weights[i%f.length]) <= 1e-14*(1+math.Abs(v))) {
				return false
			}
		}
	}
	return true
}

func (f *lineFlow) prepare(ctx context.Context, dt float64) error {
	n := f.length
	scratch := make([]float64, 2*n*n)
	for line, matrix := range f.matrices {
		if err := ctx.Err(); err != nil {
			return err
		}
		m := band{f.m[0][line*n:][:n], f.m[1][line*n:][:n], f.m[2][line*n:][:n]}
		if f.forced {
			m.integratedExp(matrix, scratch, dt)
		} else if m.exp(matrix, dt) != nil {
			return core.Invalidf("%w: the exponential over %g years overflows; use more nodes or a narrower domain", errUnresolved, dt)
		}
		dropNegligible(matrix)
		if f.shared {
			copy(scratch, matrix)
			simd.Transpose(matrix, scratch, n, n)
		}
	}
	return nil
}

// advance takes one step. q is read only if the flow is forced.
func (f *lineFlow) advance(u, q []float64) {
	own := f.u.values
	f.gather(own, u)
	if f.forced {
		// exp(dt·M)·u + Φ·q = u + Φ·(M·u + q), where Φ is the integrated exponential.
		f.gather(f.q, q)
		simd.AddBand(f.q, f.m[0], f.m[1], f.m[2], f.u.padded[f.op.nx:])
		f.multiply(f.q)
		floats.Add(f.out, own)
	} else {
		f.multiply(own)
	}
	if f.second {
		simd.Transpose(u, f.out, f.lines, f.length)
	} else {
		copy(u, f.out)
	}
}

func (f *lineFlow) gather(dst, values []float64) {
	if f.second {
		simd.Transpose(dst, values, f.length, f.lines)
	} else {
		copy(dst, values)
	}
}

func (f *lineFlow) multiply(values []float64) {
	n := f.length
	if f.shared {
		linalg.Mul(f.out, values, f.matrices[0], f.lines, n, n)
		return
	}
	for line, matrix := range f.matrices {
		for i := range n {
			f.out[line*n+i] = floats.Dot(matrix[i*n:][:n], values[line*n:][:n])
		}
	}
}

// dropNegligible zeroes entries whose products would be subnormal, and so very slow.
func dropNegligible(matrix []float64) {
	for i, v := range matrix {
		if math.Abs(v) < 1e-100 {
			matrix[i] = 0
		}
	}
}

// exp sets dst to exp(dt·M).
func (m band) exp(dst []float64, dt float64) error {
	n := len(m[1])
	clear(dst)
	for i := range n {
		for j := max(i-1, 0); j < min(i+2, n); j++ {
			dst[i*n+j] = dt * m[j-i+1][i]
		}
	}
	return linalg.Expm(dst, dst, n)
}

// integratedExp sets dst to Φ(dt), the integral of exp(tM) up to dt, with no inverse of M, which
// may be singular. It sums the series for a short time, then doubles: Φ(2t) = (2I + M·Φ(t))·Φ(t).
func (m band) integratedExp(dst, scratch []float64, dt float64) {
	const terms = 18 // 1/19! is below rounding
	n := len(m[1])
	var norm float64
	for i := range n {
		norm = max(norm, math.Abs(m[0][i])+math.Abs(m[1][i])+math.Abs(m[2][i]))
	}
	_, doublings := math.Frexp(norm * dt)
	doublings = max(doublings, 0)
	t := math.Ldexp(dt, -doublings)
	factor, product := scratch[:n*n], scratch[n*n:]
	clear(dst)
	for k := terms; k > 0; k-- {
		m.timesPlusIdentity(factor, dst, t/float64(k+1), t)
		copy(dst, factor)
	}
	for range doublings {
		m.timesPlusIdentity(factor, dst, 1, 2)
		linalg.Mul(product, factor, dst, n, n, n)
		copy(dst, product)
		dropNegligible(dst)
	}
}

// timesPlusIdentity sets dst to scale·M·a + shift·I.
func (m band) timesPlusIdentity(dst, a []float64, scale, shift float64) {
	n := len(m[1])
	clear(dst)
	for i := range n {
		for j := max(i-1, 0); j < min(i+2, n); j++ {
			floats.AddScaled(dst[i*n:][:n], scale*m[j-i+1][i], a[j*n:][:n])
		}
		dst[i*n+i] += shift
	}
}
