//go:build !purego

package simd

// In these, n counts the values to do, and row is the length of a row.

//go:noescape
func stencilAVX(dst, base, weights, x *float64, n, row, line int, scale, shift float64)

//go:noescape
func addOuterBandAVX(band, a, x, b, y *float64, n, row, stride int, wa, wb float64)

//go:noescape
func factorAVX(factors, band, behind *float64, n, row int, weight float64)

//go:noescape
func mix3AVX(dst *float64, weights *[3]float64, rows *float64, offsets *int, row, count int)

func stencilVector(dst, base, weights, x []float64, line int, scale, shift float64) int {
	n := vectorPart(len(dst))
	if n > 0 {
		stencilAVX(&dst[0], &base[0], &weights[0], &x[0], n, len(dst), line, scale, shift)
	}
	return n
}

func addOuterBandVector(band []float64, stride int, a, b *Outer) int {
	n := vectorPart(len(a.Left))
	if n > 0 {
		addOuterBandAVX(&band[0], &a.Left[0], &a.Right[0], &b.Left[0], &b.Right[0], n, len(a.Left), stride, a.Weight, b.Weight)
	}
	return n
}

func factorVector(factors, band []float64, stride int, weight float64) int {
	row := len(band) / 3
	n := vectorPart(row - stride)
	if n <= 0 || stride < Lanes {
		return 0
	}
	factorAVX(&factors[stride], &band[stride], &factors[2*row], n, row, weight)
	return n
}

// mix3Vector covers a ragged end with a block that overlaps the one before.
func mix3Vector(dst []float64, weights [][3]float64, rows []float64, offsets []int) bool {
	if vectorPart(len(dst)/3) == 0 {
		return false
	}
	mix3AVX(&dst[0], &weights[0], &rows[0], &offsets[0], len(dst)/3, len(weights))
	return true
}

//go:noescape
func unmix3AVX(src *float64, weights *[3]float64, rows *float64, offsets *int, n, row, count int)

func unmix3Vector(src []float64, weights [][3]float64, rows []float64, offsets []int) int {
	n := vectorPart(len(src) / 3)
	if n > 0 {
		unmix3AVX(&src[0], &weights[0], &rows[0], &offsets[0], n, len(src)/3, len(weights))
	}
	return n
}
