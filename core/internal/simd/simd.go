// Package simd holds the vector loops that top the profiles, in AVX2 assembly with portable twins.
package simd

// Lanes is the number of values in a vector.
const Lanes = 4

// Pad rounds n up to a whole number of vectors.
func Pad(n int) int { return (n + Lanes - 1) / Lanes * Lanes }

// MulAdd adds a·b to c. b is k×n and c is m×n, both by rows, with n a multiple of [Lanes].
// Entry (i, l) of a is a[i*rowStride + l*colStride], so a may be transposed.
func MulAdd(c, a, b []float64, m, k, n, rowStride, colStride int) {
	if m == 0 || k == 0 {
		return
	}
	_, _, _ = c[m*n-1], a[(m-1)*rowStride+(k-1)*colStride], b[k*n-1]
	done := mulAddVector(c, a, b, m, k, n, rowStride, colStride)
	if done < m {
		mulAddPortable(c[done*n:], a[done*rowStride:], b, m-done, k, n, rowStride, colStride)
	}
}

func mulAddPortable(c, a, b []float64, m, k, n, rowStride, colStride int) {
	for i := range m {
		for j := 0; j < n; j += Lanes {
			out := (*[Lanes]float64)(c[i*n+j:])
			s0, s1, s2, s3 := out[0], out[1], out[2], out[3]
			for l := range k {
				v, row := a[i*rowStride+l*colStride], (*[Lanes]float64)(b[l*n+j:])
				s0, s1, s2, s3 = s0+v*row[0], s1+v*row[1], s2+v*row[2], s3+v*row[3]
			}
			out[0], out[1], out[2], out[3] = s0, s1, s2, s3
		}
	}
}
