package simd

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestBandKernelsMatchPlainLoops(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func(n int) []float64 {
		values := make([]float64, n)
		for i := range values {
			values[i] = random.Float64() - 0.5
		}
		return values
	}
	for rows := 1; rows < 11; rows++ {
		for cols := 1; cols < 11; cols++ {
			n := rows * cols
			a, b, c, x, got := draw(n), draw(n), draw(n), draw(n+2), draw(n)
			want := slices.Clone(got)
			compare := func(kernel string) {
				if !floats.EqualApprox(got, want, 1e-14) {
					t.Fatalf("%s on %d×%d: got %v, want %v", kernel, rows, cols, got, want)
				}
			}

			AddBand(got, a, b, c, x)
			for i := range want {
				want[i] += a[i]*x[i] + b[i]*x[i+1] + c[i]*x[i+2]
			}
			compare("AddBand")

			SweepUp(got, a, b, cols)
			for i := range want {
				if want[i] *= a[i]; i >= cols {
					want[i] += b[i] * want[i-cols]
				}
			}
			compare("SweepUp")

			SweepDown(got, c, cols)
			for i := n - cols - 1; i >= 0; i-- {
				want[i] += c[i] * want[i+cols]
			}
			compare("SweepDown")

			Combine(got, a, 0.3, b, c)
			for i := range want {
				want[i] = a[i] + 0.3*b[i]*c[i]
			}
			compare("Combine")

			band, wide := draw(3*n), draw(n+2*cols)
			CombineBand(got, a, 0.3, b, band, wide, cols)
			for i := range want {
				want[i] = a[i] + 0.3*b[i]*(band[i]*wide[i]+band[n+i]*wide[i+cols]+band[2*n+i]*wide[i+2*cols])
			}
			compare("CombineBand")

			Transpose(got, a, rows, cols)
			for i, v := range a {
				want[i%cols*rows+i/cols] = v
			}
			compare("Transpose")
		}
	}
}
