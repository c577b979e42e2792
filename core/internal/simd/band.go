package simd

// AddBand adds lower[i]·x[i] + middle[i]·x[i+1] + upper[i]·x[i+2] to each dst[i].
func AddBand(dst, lower, middle, upper, x []float64) {
	n := len(dst)
	lower, middle, upper, x = lower[:n], middle[:n], upper[:n], x[:n+2]
	for i := addBandVector(dst, lower, middle, upper, x); i < n; i++ {
		dst[i] += lower[i]*x[i] + middle[i]*x[i+1] + upper[i]*x[i+2]
	}
}

// SweepUp sets x[i] to scale[i]·x[i] + carry[i]·x[i−stride] for ascending i, with no second term
// below stride. It is the elimination pass of stride interleaved tridiagonal systems.
func SweepUp(x, scale, carry []float64, stride int) {
	scale, carry = scale[:len(x)], carry[:len(x)]
	if stride == 1 { // a lone system keeps its carry in a register
		var last float64
		for i, v := range x {
			last = scale[i]*v + carry[i]*last
			x[i] = last
		}
		return
	}
	Product(x[:stride], x, scale)
	for i := stride + sweepUpVector(x, scale, carry, stride); i < len(x); i++ {
		x[i] = scale[i]*x[i] + carry[i]*x[i-stride]
	}
}

// SweepDown adds carry[i]·x[i+stride] to x[i] for descending i: the substitution after [SweepUp].
func SweepDown(x, carry []float64, stride int) {
	carry = carry[:len(x)]
	if stride == 1 {
		var last float64
		for i := len(x) - 1; i >= 0; i-- {
			last = x[i] + carry[i]*last
			x[i] = last
		}
		return
	}
	for i := len(x) - stride - sweepDownVector(x, carry, stride) - 1; i >= 0; i-- {
		x[i] += carry[i] * x[i+stride]
	}
}

// Transpose sets dst (cols×rows) to the transpose of src (rows×cols).
func Transpose(dst, src []float64, rows, cols int) {
	dst, src = dst[:rows*cols], src[:rows*cols]
	if rows == 1 || cols == 1 {
		copy(dst, src)
		return
	}
	if transposeVector(dst, src, rows, cols) {
		return
	}
	for i := range rows {
		for j, v := range src[i*cols : (i+1)*cols] {
			dst[j*rows+i] = v
		}
	}
}

// Combine sets dst to base + weight·a·b, element by element.
func Combine(dst, base []float64, weight float64, a, b []float64) {
	n := len(dst)
	base, a, b = base[:n], a[:n], b[:n]
	for i := combineVector(dst, base, weight, a, b); i < n; i++ {
		dst[i] = base[i] + weight*a[i]*b[i]
	}
}

// CombineBand is [Combine] with b = A·x. band holds A's three rows, which read x at i, i + stride and
// i + 2·stride.
func CombineBand(dst, base []float64, weight float64, a, band, x []float64, stride int) {
	n := len(dst)
	base, a, band, x = base[:n], a[:n], band[:3*n], x[:n+2*stride]
	for i := combineBandVector(dst, base, weight, a, band, x, stride); i < n; i++ {
		dst[i] = base[i] + weight*a[i]*(band[i]*x[i]+band[n+i]*x[i+stride]+band[2*n+i]*x[i+2*stride])
	}
}
