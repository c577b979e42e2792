package simd

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func random(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

func TestMulAddMatchesItsTwinAndTheDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		m, k, n := 1+rng.IntN(13), 1+rng.IntN(13), Lanes*(1+rng.IntN(3))
		rowStride, colStride := k, 1
		if rng.IntN(2) == 0 {
			rowStride, colStride = 1, m
		}
		a, b, want := random(rng, m*k), random(rng, k*n), random(rng, m*n)
		fast, portable := slices.Clone(want), slices.Clone(want)
		MulAdd(fast, a, b, m, k, n, rowStride, colStride)
		mulAddPortable(portable, a, b, m, k, n, rowStride, colStride)
		for i := range m * n {
			for l := range k {
				want[i] += a[i/n*rowStride+l*colStride] * b[l*n+i%n]
			}
		}
		if !floats.EqualApprox(fast, want, 1e-13) || !floats.EqualApprox(portable, want, 1e-13) {
			t.Fatalf("%d×%d×%d: vector %v, portable %v, want %v", m, k, n, fast, portable, want)
		}
	}
}
