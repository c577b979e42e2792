//go:build !netlib

package linalg

var native kernels
