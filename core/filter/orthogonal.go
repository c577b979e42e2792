package filter

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core/internal/simd"
)

// orthonormalize replaces the columns by an orthonormal basis of their span, by modified
// Gram-Schmidt, and returns the determinant of their Gram matrix. Taking the longest column
// first keeps it accurate when some rows outweigh the others a millionfold. Columns left over
// when the rows run out are zeroed. A second sweep makes the basis orthogonal to rounding.
func orthonormalize(columns [][]float64, secondSweep bool) (det float64) {
	det = 1
	for k := range columns {
		longest, square := k, 0.0
		for j := k; j < len(columns); j++ {
			if s := simd.Dot(columns[j], columns[j]); !(s <= square) {
				longest, square = j, s
			}
		}
		columns[k], columns[longest] = columns[longest], columns[k]
		q := columns[k]
		if secondSweep {
			reject(q, columns[:k])
			square = simd.Dot(q, q)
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
		simd.AddScaled(v, -simd.Dot(q, v), q)
	}
}

// grown returns a slice of n values, reusing s if it has room. The contents are arbitrary.
func grown(s []float64, n int) []float64 {
	if cap(s) < n {
		return make([]float64, n)
	}
	return s[:n]
}
