package linalg

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// portable is the Go back end. It does not call gonum's Dgemm and Dgesv because our matrices are
// mostly tiny or sparse: there their argument checks, goroutines and work on zeros dominate.
type portable struct{}

// axpy adds alpha·x to y.
func axpy(y []float64, alpha float64, x []float64) {
	if len(y) >= 8 {
		floats.AddScaled(y, alpha, x[:len(y)])
		return
	}
	for i, v := range x[:len(y)] {
		y[i] += alpha * v
	}
}

func (portable) mul(c, a, b []float64, m, k, n int) {
	clear(c[:m*n])
	for i := range m {
		row := c[i*n : (i+1)*n]
		for l, v := range a[i*k : (i+1)*k] {
			if v != 0 {
				axpy(row, v, b[l*n:])
			}
		}
	}
}

// solve is Gaussian elimination with partial pivoting.
func (portable) solve(a, b []float64, n, cols int) error {
	for k := range n {
		pivot := k
		for i := k + 1; i < n; i++ {
			if math.Abs(a[i*n+k]) > math.Abs(a[pivot*n+k]) {
				pivot = i
			}
		}
		if !(math.Abs(a[pivot*n+k]) > 0) {
			return ErrSingular
		}
		swapRows(a, n, k, pivot)
		swapRows(b, cols, k, pivot)
		for i := k + 1; i < n; i++ {
			if a[i*n+k] != 0 {
				factor := -a[i*n+k] / a[k*n+k]
				axpy(a[i*n+k+1:(i+1)*n], factor, a[k*n+k+1:])
				axpy(b[i*cols:(i+1)*cols], factor, b[k*cols:])
			}
		}
	}
	for i := n - 1; i >= 0; i-- {
		row := b[i*cols : (i+1)*cols]
		for k := i + 1; k < n; k++ {
			if v := a[i*n+k]; v != 0 {
				axpy(row, -v, b[k*cols:])
			}
		}
		inverse := 1 / a[i*n+i]
		for j := range row {
			row[j] *= inverse
		}
	}
	return nil
}

func swapRows(a []float64, cols, i, j int) {
	if i == j {
		return
	}
	for c := range cols {
		a[i*cols+c], a[j*cols+c] = a[j*cols+c], a[i*cols+c]
	}
}
