//go:build netlib

package linalg

// #cgo LDFLAGS: -llapacke -lopenblas
// #cgo linux LDFLAGS: -ldl
// #define _GNU_SOURCE
// #include <dlfcn.h>
// void openblas_set_num_threads(int);
//
// // Goroutines already fill the cores, and one thread keeps results the same on any machine size.
// // OpenBLAS starts its workers as it loads, and they would spin for a tenth of a second.
// __attribute__((constructor)) static void use_one_thread(void) {
// 	openblas_set_num_threads(1);
// 	int (*stop_workers)(void) = dlsym(RTLD_DEFAULT, "blas_thread_shutdown_");
// 	if (stop_workers) stop_workers();
// }
import "C"

import (
	"gonum.org/v1/gonum/blas"
	netblas "gonum.org/v1/netlib/blas/netlib"
	"gonum.org/v1/netlib/lapack/lapacke"
)

var native kernels = netlib{}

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
