package simd

import "math"

// These loops are for vectors of a few dozen values, one a maturity, where the cost of a call counts.

// AddRows adds to dst the sum over l of weights[l] times the row that starts at rows[l*stride].
func AddRows(dst, weights, rows []float64, stride int) {
	if len(dst) == 0 || len(weights) == 0 {
		return
	}
	_ = rows[(len(weights)-1)*stride+len(dst)-1]
	addRows(dst, weights, rows, stride)
}

// AddScaled adds weight·x to dst.
func AddScaled(dst []float64, weight float64, x []float64) {
	AddRows(dst, []float64{weight}, x, 0)
}

// Dot is the sum of a[i]·b[i] over the length of a.
func Dot(a, b []float64) float64 {
	if len(a) == 0 {
		return 0
	}
	return dot(a, b[:len(a)])
}

// AddProduct adds a[i]·b[i] to each dst[i].
func AddProduct(dst, a, b []float64) {
	if len(dst) > 0 {
		addProduct(dst, a[:len(dst)], b[:len(dst)])
	}
}

func addRowsPortable(dst, weights, rows []float64, stride int) {
	for l, w := range weights {
		for j, v := range rows[l*stride:][:len(dst)] {
			dst[j] += w * v
		}
	}
}

func dotPortable(a, b []float64) (sum float64) {
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

func addProductPortable(dst, a, b []float64) {
	for i := range dst {
		dst[i] += a[i] * b[i]
	}
}

// ScaleByRoot sets each z[i] to a·√v·z[i] + b·v, where v is variance[i] floored at zero.
func ScaleByRoot(z, variance []float64, a, b float64) {
	done := scaleByRootVector(z, variance[:len(z)], a, b)
	scaleByRootPortable(z[done:], variance[done:], a, b)
}

func scaleByRootPortable(z, variance []float64, a, b float64) {
	for i := range z {
		v := max(variance[i], 0)
		z[i] = a*math.Sqrt(v)*z[i] + b*v
	}
}
