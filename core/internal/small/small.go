// Package small has the algebra of flat n×n matrices that are too small for BLAS to pay.
// No result may overlap an argument.
package small

// Mul sets c to a·b.
func Mul(c, a, b []float64, n int) { strided(c, a, b, n, n, 1, n, 1) }

// MulT sets c to a·b'.
func MulT(c, a, b []float64, n int) { strided(c, a, b, n, n, 1, 1, n) }

// TMul sets c to a'·b.
func TMul(c, a, b []float64, n int) { strided(c, a, b, n, 1, n, n, 1) }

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

// AddApply adds a·x to y.
func AddApply(y, a, x []float64) {
	for i := range y {
		for j, v := range x {
			y[i] += a[i*len(x)+j] * v
		}
	}
}

// AddApplyT adds a'·x to y.
func AddApplyT(y, a, x []float64) {
	for i, v := range x {
		for j := range y {
			y[j] += a[i*len(y)+j] * v
		}
	}
}

// AddOuter adds weight·x·y' to a.
func AddOuter(a []float64, weight float64, x, y []float64) {
	for i, v := range x {
		for j, w := range y {
			a[i*len(y)+j] += weight * v * w
		}
	}
}

// MirrorLower copies the lower triangle of each n×n matrix in a to its upper one.
func MirrorLower(a []float64, n int) {
	for ; len(a) > 0; a = a[n*n:] {
		for i := range n {
			for j := range i {
				a[j*n+i] = a[i*n+j]
			}
		}
	}
}

// InvertLower inverts a lower triangular matrix. A zero pivot gives a zero row.
func InvertLower(inverse, l []float64, n int) {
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
