//go:build !amd64 || purego

package simd

func addRows(dst, weights, rows []float64, stride int)   { addRowsPortable(dst, weights, rows, stride) }
func dot(a, b []float64) float64                         { return dotPortable(a, b) }
func addProduct(dst, a, b []float64)                     { addProductPortable(dst, a, b) }
func scaleByRootVector(_, _ []float64, _, _ float64) int { return 0 }
