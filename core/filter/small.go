package filter

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// The matrices here are n×n, flat, and too small for BLAS to pay.

// mul sets c to a·b.
func mul(c, a, b []float64, n int) { strided(c, a, b, n, n, 1, n, 1) }

// mulT sets c to a·b'.
func mulT(c, a, b []float64, n int) { strided(c, a, b, n, n, 1, 1, n) }

// tMul sets c to a'·b.
func tMul(c, a, b []float64, n int) { strided(c, a, b, n, 1, n, n, 1) }

func strided(c, a, b []float64, n, aRow, aCol, bRow, bCol int) {
	if n == 3 {
		b00, b01, b02 := b[0], b[bCol], b[2*bCol]
		b10, b11, b12 := b[bRow], b[4], b[bRow+2*bCol]
		b20, b21, b22 := b[2*bRow], b[2*bRow+bCol], b[8]
		for i := range 3 {
			x, y, z := a[i*aRow], a[i*aRow+aCol], a[i*aRow+2*aCol]
			c[3*i], c[3*i+1], c[3*i+2] = x*b00+y*b10+z*b20, x*b01+y*b11+z*b21, x*b02+y*b12+z*b22
		}
		return
	}
	for i := range n {
		for j := range n {
			var sum float64
			for k := range n {
				sum += a[i*aRow+k*aCol] * b[k*bRow+j*bCol]
			}
			c[i*n+j] = sum
		}
	}
}

// addApply adds a·x to y.
func addApply(y, a, x []float64) {
	for i := range y {
		for j, v := range x {
			y[i] += a[i*len(x)+j] * v
		}
	}
}

// addApplyT adds a'·x to y.
func addApplyT(y, a, x []float64) {
	for i, v := range x {
		for j := range y {
			y[j] += a[i*len(y)+j] * v
		}
	}
}

// addOuter adds weight·x·y' to a.
func addOuter(a []float64, weight float64, x, y []float64) {
	for i, v := range x {
		for j, w := range y {
			a[i*len(y)+j] += weight * v * w
		}
	}
}

// mirrorLower copies the lower triangle of each n×n matrix in a to its upper one.
func mirrorLower(a []float64, n int) {
	for ; len(a) > 0; a = a[n*n:] {
		for i := range n {
			for j := range i {
				a[j*n+i] = a[i*n+j]
			}
		}
	}
}

// invertLower inverts a lower triangular matrix. A zero pivot gives a zero row.
func invertLower(inverse, l []float64, n int) {
	clear(inverse)
	for i := range n {
		if l[i*n+i] == 0 {
			continue
		}
		inverse[i*n+i] = 1 / l[i*n+i]
		for j := range i {
			var sum float64
			for k := j; k < i; k++ {
				sum += l[i*n+k] * inverse[k*n+j]
			}
			inverse[i*n+j] = -sum * inverse[i*n+i]
		}
	}
}

// orthonormalize replaces the columns by an orthonormal basis of their span, by modified
// Gram-Schmidt, and returns the determinant of their Gram matrix. Taking the longest column
// first keeps it accurate when some rows outweigh the others a millionfold. Columns left over
// when the rows run out are zeroed. A second sweep makes the basis orthogonal to rounding.
func orthonormalize(columns [][]float64, secondSweep bool) (det float64) {
	det = 1
	for k := range columns {
		longest, square := k, 0.0
		for j := k; j < len(columns); j++ {
			if s := floats.Dot(columns[j], columns[j]); !(s <= square) {
				longest, square = j, s
			}
		}
		columns[k], columns[longest] = columns[longest], columns[k]
		q := columns[k]
		if secondSweep {
			reject(q, columns[:k])
			square = floats.Dot(q, q)
		}
		if square == 0 || k >= len(q) {
			clear(q)
			continue
		}
		det *= square
		floats.Scale(1/math.Sqrt(square), q)
		for _, rest := range columns[k+1:] {
			reject(rest, columns[k:k+1])
		}
	}
	return det
}

// reject removes from v its parts along an orthonormal basis.
func reject(v []float64, basis [][]float64) {
	for _, q := range basis {
		floats.AddScaled(v, -floats.Dot(q, v), q)
	}
}

// grown returns a slice of n values, reusing s if it has room. The contents are arbitrary.
func grown(s []float64, n int) []float64 {
	if cap(s) < n {
		return make([]float64, n)
	}
	return s[:n]
}
