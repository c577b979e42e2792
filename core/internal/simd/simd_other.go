//go:build !amd64 || purego

package simd

func mulAddVector(_, _, _ []float64, _, _, _, _, _ int) int { return 0 }
