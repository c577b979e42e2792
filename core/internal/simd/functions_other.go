//go:build !amd64 || purego

package simd

func expVector([]float64) int             { return 0 }
func logVector([]float64) int             { return 0 }
func normalVector(_, _, _ []float64) int  { return 0 }
func productVector(_, _, _ []float64) int { return 0 }
