package simd

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestFunctionsMatchTheStandardLibrary(t *testing.T) {
	z := floats.Span(make([]float64, 4003), -15, 15)
	cdf, density, powers := slices.Clone(z), slices.Clone(z), floats.ScaleTo(slices.Clone(z), 46, z)
	Normal(cdf, density, z)
	exps := slices.Clone(powers)
	Exp(exps)
	logs, squares := slices.Clone(exps), slices.Clone(z)
	Log(logs)
	Product(squares, z, z)
	for i, v := range z {
		for name, gap := range map[string]float64{
			"cdf":     cdf[i] - math.Erfc(-v/math.Sqrt2)/2,
			"density": density[i] - math.Exp(-v*v/2)/math.Sqrt(2*math.Pi),
			"exp":     exps[i]/math.Exp(powers[i]) - 1,
			"log":     (logs[i] - math.Log(exps[i])) / max(math.Abs(logs[i]), 1e-3),
			"product": squares[i] - float64(v*v),
		} {
			if !(math.Abs(gap) <= 1e-15) {
				t.Fatalf("%s is off by %g at %g", name, gap, v)
			}
		}
	}
	ends := []float64{-1e9, 1e9, math.NaN(), 0}
	if Exp(ends); !floats.Same(ends, []float64{0, math.Inf(1), math.NaN(), 1}) {
		t.Errorf("the exponentials of extremes are %v", ends)
	}
}
