// Package linalg holds the dense kernels that the numerics share. Matrices are flat, by rows.
//
// Every matrix exponential in tenor goes through [Expm]. Its products and its solve run in Go, or
// in BLAS and LAPACK when the program is built with the tag netlib.
package linalg
