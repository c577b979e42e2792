//go:build netlib

package linalg

// #cgo LDFLAGS: -llapacke -lopenblas
// void openblas_set_num_threads(int);
import "C"

import (
	"gonum.org/v1/gonum/blas"
	netblas "gonum.org/v1/netlib/blas/netlib"
	"gonum.org/v1/netlib/lapack/lapacke"
)

var native kernels = netlib{}

// Goroutines already fill the cores, and one thread keeps results the same on any machine size.
func init() { C.openblas_set_num_threads(1) }

type netlib struct{}

func (netlib) mul(c, a, b []float64, m, k, n int) {
	netblas.Implementation{}.Dgemm(blas.NoTrans, blas.NoTrans, m, n, k, 1, a, k, b, n, 0, c, n)
}

func (netlib) solve(a, b []float64, n, cols int) error {
	if !lapacke.Dgesv(n, cols, a, n, make([]int32, n), b, cols) {
		return ErrSingular
	}
	return nil
}
