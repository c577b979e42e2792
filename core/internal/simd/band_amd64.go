//go:build !purego

package simd

//go:noescape
func addBandAVX(dst, lower, middle, upper, x *float64, n int)

//go:noescape
func sweepUpAVX(x, behind, scale, carry *float64, n int)

//go:noescape
func sweepDownAVX(x, ahead, carry *float64, n int)

// transposeStrip transposes one vector's height of rows.
//
//go:noescape
func transposeStrip(dst, src *float64, rows, cols int)

// vectorPart is how many of n values the vector code can take.
func vectorPart(n int) int {
	if !hasAVX2 {
		return 0
	}
	return n / Lanes * Lanes
}

// addBandVector, like the two sweeps, returns the number of values that it has done.
func addBandVector(dst, lower, middle, upper, x []float64) int {
	n := vectorPart(len(dst))
	if n > 0 {
		addBandAVX(&dst[0], &lower[0], &middle[0], &upper[0], &x[0], n)
	}
	return n
}

func sweepUpVector(x, scale, carry []float64, stride int) int {
	n := vectorPart(len(x) - stride)
	if n <= 0 || stride < Lanes {
		return 0
	}
	sweepUpAVX(&x[stride], &x[0], &scale[stride], &carry[stride], n)
	return n
}

func sweepDownVector(x, carry []float64, stride int) int {
	n := vectorPart(len(x) - stride)
	if n <= 0 || stride < Lanes {
		return 0
	}
	first := len(x) - stride - n
	sweepDownAVX(&x[first], &x[first+stride], &carry[first], n)
	return n
}

// transposeVector covers a ragged edge with a block that overlaps the one before.
func transposeVector(dst, src []float64, rows, cols int) bool {
	if vectorPart(min(rows, cols)) == 0 {
		return false
	}
	for i := 0; i < rows; i += Lanes {
		row := min(i, rows-Lanes)
		transposeStrip(&dst[row], &src[row*cols], rows, cols)
	}
	return true
}

//go:noescape
func combineAVX(dst, base, a, b *float64, n int, weight float64)

//go:noescape
func combineBandAVX(dst, base, a, band, x *float64, n, row, stride int, weight float64)

func combineVector(dst, base []float64, weight float64, a, b []float64) int {
	n := vectorPart(len(dst))
	if n > 0 {
		combineAVX(&dst[0], &base[0], &a[0], &b[0], n, weight)
	}
	return n
}

func combineBandVector(dst, base []float64, weight float64, a, band, x []float64, stride int) int {
	n := vectorPart(len(dst))
	if n > 0 {
		combineBandAVX(&dst[0], &base[0], &a[0], &band[0], &x[0], n, len(dst), stride, weight)
	}
	return n
}
