//go:build !purego

package simd

//go:noescape
func addRowsAVX(dst, weights, rows *float64, n, k, stride int)

//go:noescape
func dotAVX(a, b *float64, n int) float64

//go:noescape
func addProductAVX(dst, a, b *float64, n int)

func addRows(dst, weights, rows []float64, stride int) {
	if !hasAVX2 {
		addRowsPortable(dst, weights, rows, stride)
		return
	}
	addRowsAVX(&dst[0], &weights[0], &rows[0], len(dst), len(weights), 8*stride)
}

func dot(a, b []float64) float64 {
	if !hasAVX2 {
		return dotPortable(a, b)
	}
	return dotAVX(&a[0], &b[0], len(a))
}

func addProduct(dst, a, b []float64) {
	if !hasAVX2 {
		addProductPortable(dst, a, b)
		return
	}
	addProductAVX(&dst[0], &a[0], &b[0], len(dst))
}

//go:noescape
func scaleByRootAVX(z, variance *float64, n int, a, b float64)

func scaleByRootVector(z, variance []float64, a, b float64) int {
	n := vectorPart(len(z))
	if n > 0 {
		scaleByRootAVX(&z[0], &variance[0], n, a, b)
	}
	return n
}
