//go:build !amd64 || purego

package simd

func addBandVector(_, _, _, _, _ []float64) int     { return 0 }
func sweepUpVector(_, _, _ []float64, _ int) int    { return 0 }
func sweepDownVector(_, _ []float64, _ int) int     { return 0 }
func transposeVector(_, _ []float64, _, _ int) bool { return false }

func combineVector(_, _ []float64, _ float64, _, _ []float64) int               { return 0 }
func combineBandVector(_, _ []float64, _ float64, _, _, _ []float64, _ int) int { return 0 }
