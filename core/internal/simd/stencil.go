package simd

// Stencil sets dst to base + scale·A·x + shift·x for a nine-point operator A on lines of a given
// length. weights holds nine rows as long as dst, from the lower left neighbour's to the upper
// right's. x starts at the lower left neighbour of the first node.
func Stencil(dst, base, weights, x []float64, line int, scale, shift float64) {
	n := len(dst)
	base, weights, x = base[:n], weights[:9*n], x[:n+2*line+2]
	for i := stencilVector(dst, base, weights, x, line, scale, shift); i < n; i++ {
		var sum float64
		for l := range 3 {
			w, v := weights[3*l*n+i:], (*[3]float64)(x[l*line+i:])
			sum += w[0]*v[0] + w[n]*v[1] + w[2*n]*v[2]
		}
		dst[i] = base[i] + scale*sum + shift*x[line+1+i]
	}
}

// Outer is the outer product Weight·Left·Right'.
type Outer struct {
	Weight      float64
	Left, Right []float64
}

// AddOuterBand adds three diagonals of two outer products to the three rows of band: entry i of
// row k gains Weight·Left[i]·Right[i + k·stride] from each.
func AddOuterBand(band []float64, stride int, a, b Outer) {
	n := len(band) / 3
	a.Left, a.Right, b.Left, b.Right = a.Left[:n], a.Right[:n+2*stride], b.Left[:n], b.Right[:n+2*stride]
	for i := addOuterBandVector(band, stride, &a, &b); i < n; i++ {
		for k := range 3 {
			band[k*n+i] += a.Weight*a.Left[i]*a.Right[i+k*stride] + b.Weight*b.Left[i]*b.Right[i+k*stride]
		}
	}
}

// Factor prepares stride interleaved tridiagonal systems I − weight·A. band holds A's lower, middle
// and upper rows. factors gets three such rows: [SweepUp]'s carry and scale, and [SweepDown]'s carry.
func Factor(factors, band []float64, stride int, weight float64) {
	n := len(band) / 3
	factors = factors[:3*n]
	for i := 0; i < n; i++ {
		if i == stride {
			if i += factorVector(factors, band, stride, weight); i == n {
				return
			}
		}
		lower, pivot := weight*band[i], 1-weight*band[n+i]
		if i >= stride {
			pivot -= lower * factors[2*n+i-stride]
		}
		inverse := 1 / pivot
		factors[i], factors[n+i], factors[2*n+i] = lower*inverse, inverse, weight*band[2*n+i]*inverse
	}
}

// Mix3 sets each of the three rows of dst to a combination of rows, which start at offsets. Row r
// takes weights[l][r] of the row at offsets[l]. The offsets must ascend.
func Mix3(dst []float64, weights [][3]float64, rows []float64, offsets []int) {
	n := len(dst) / 3
	_, _ = rows[offsets[0]], rows[offsets[len(weights)-1]+n-1]
	if mix3Vector(dst, weights, rows, offsets) {
		return
	}
	for j := range n {
		var a, b, c float64
		for l := range weights {
			v, w := rows[offsets[l]+j], &weights[l]
			a, b, c = a+w[0]*v, b+w[1]*v, c+w[2]*v
		}
		dst[j], dst[n+j], dst[2*n+j] = a, b, c
	}
}

// Unmix3 is the transpose of [Mix3]: it adds the combinations of src's three rows to rows.
func Unmix3(src []float64, weights [][3]float64, rows []float64, offsets []int) {
	n := len(src) / 3
	_, _ = rows[offsets[0]], rows[offsets[len(weights)-1]+n-1]
	for j := unmix3Vector(src, weights, rows, offsets); j < n; j++ {
		a, b, c := src[j], src[n+j], src[2*n+j]
		for l := range weights {
			w := &weights[l]
			rows[offsets[l]+j] += w[0]*a + w[1]*b + w[2]*c
		}
	}
}
