package linalg

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func randomMatrix(rng *rand.Rand, n int, scale float64) []float64 {
	a := make([]float64, n*n)
	for i := range a {
		a[i] = scale * rng.NormFloat64() / float64(n)
	}
	return a
}

func expmOn(t *testing.T, b Backend, a []float64, n int) []float64 {
	t.Helper()
	if err := Use(b); err != nil {
		t.Fatal(err)
	}
	defer threshold.Store(netlibFrom)
	got := make([]float64, n*n)
	if err := Expm(got, a, n); err != nil {
		t.Fatal(err)
	}
	return got
}

func forRandomMatrices(t *testing.T, got, want func(a []float64, n int) []float64) {
	t.Helper()
	rng := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{1, 2, 3, 6, 13, 40} {
		for _, scale := range []float64{0, 1e-3, 0.1, 0.6, 1.5, 4, 30} {
			a := randomMatrix(rng, n, scale)
			g, w := got(a, n), want(a, n)
			if err := floats.Distance(g, w, 2) / floats.Norm(w, 2); !(err < 1e-12) {
				t.Errorf("order %d, scale %g: relative error %g, tolerance 1e-12", n, scale, err)
			}
		}
	}
}

func TestExpmMatchesGonum(t *testing.T) {
	forRandomMatrices(t, func(a []float64, n int) []float64 { return expmOn(t, Go, a, n) },
		func(a []float64, n int) []float64 {
			var want mat.Dense
			want.Exp(mat.NewDense(n, n, a))
			return want.RawMatrix().Data
		})
}

func TestBackendsAgree(t *testing.T) {
	if native == nil {
		if Use(Netlib) == nil || Active() != Go {
			t.Error("a build without netlib offers it")
		}
		t.Skip("built without the tag netlib")
	}
	forRandomMatrices(t, func(a []float64, n int) []float64 { return expmOn(t, Netlib, a, n) },
		func(a []float64, n int) []float64 { return expmOn(t, Go, a, n) })
}

func TestExpmOfJordanBlock(t *testing.T) {
	e := math.Exp(-7)
	got, want := expmOn(t, Auto, []float64{-7, 7, 0, -7}, 2), []float64{e, 7 * e, 0, e}
	if !floats.EqualApprox(got, want, 1e-15) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestExpmRefusesOverflow(t *testing.T) {
	for _, v := range []float64{1000, math.NaN(), math.Inf(1)} {
		if err := Expm(make([]float64, 1), []float64{v}, 1); err == nil {
			t.Errorf("exp(%g) gave no error", v)
		}
	}
}

func TestCholeskyFactorsSemiDefinite(t *testing.T) {
	l := make([]float64, 9)
	if Cholesky(l, []float64{4, 2, 2, 2, 1, 1, 2, 1, 10}, 3) {
		t.Error("a singular matrix was called definite")
	}
	if want := []float64{2, 0, 0, 1, 0, 0, 1, 0, 3}; !floats.Equal(l, want) {
		t.Errorf("got %v, want %v", l, want)
	}
}
