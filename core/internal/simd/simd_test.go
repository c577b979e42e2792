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

func TestRowKernelsMatchTheirTwins(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for n := range 70 {
		k, stride := 1+n%5, n+n%3
		weights, rows, a, want := random(rng, k), random(rng, k*stride), random(rng, n), random(rng, n)
		got := slices.Clone(want)
		AddRows(got, weights, rows, stride)
		addRowsPortable(want, weights, rows, stride)
		AddProduct(got, a, rows)
		addProductPortable(want, a, rows)
		ScaleByRoot(got, a, 0.7, -0.3)
		scaleByRootPortable(want, a, 0.7, -0.3)
		got, want = append(got, Dot(a, rows)), append(want, dotPortable(a, rows))
		if !floats.EqualApprox(got, want, 1e-13) {
			t.Fatalf("length %d: got %v, want %v", n, got, want)
		}
	}
}
