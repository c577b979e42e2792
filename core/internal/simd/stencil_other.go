//go:build !amd64 || purego

package simd

func stencilVector(_, _, _, _ []float64, _ int, _, _ float64) int { return 0 }
func addOuterBandVector(_ []float64, _ int, _, _ *Outer) int      { return 0 }
func factorVector(_, _ []float64, _ int, _ float64) int           { return 0 }
func mix3Vector([]float64, [][3]float64, []float64, []int) bool   { return false }
func unmix3Vector([]float64, [][3]float64, []float64, []int) int  { return 0 }
