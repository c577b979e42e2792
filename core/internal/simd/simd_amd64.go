//go:build !purego

package simd

import "golang.org/x/sys/cpu"

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// mulAddStrip is MulAdd for one vector's width of columns. Strides are in bytes.
//
//go:noescape
func mulAddStrip(c, a, b *float64, m, k, width, rowStride, colStride int)

// mulAddVector returns the number of rows that it has done.
func mulAddVector(c, a, b []float64, m, k, n, rowStride, colStride int) int {
	if !hasAVX2 {
		return 0
	}
	for j := 0; j < n; j += Lanes {
		mulAddStrip(&c[j], &a[0], &b[j], m, k, 8*n, 8*rowStride, 8*colStride)
	}
	return m
}
