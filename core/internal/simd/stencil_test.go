package simd

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestStencilKernelsMatchPlainLoops(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	noise := func(n int) (values []float64) {
		for range n {
			values = append(values, random.NormFloat64())
		}
		return values
	}
	for size := range 100 {
		line := 1 + size%10
		n := line * (1 + size/10)
		weights, x, y, base := noise(9*n), noise(n+2*line+2), noise(n+2*line+2), noise(n)
		check := func(kernel string, got, want []float64) {
			if !floats.EqualApprox(got, want, 1e-13) {
				t.Fatalf("%s on %d nodes in lines of %d: got %v, want %v", kernel, n, line, got, want)
			}
		}

		got, want := make([]float64, n), floats.AddScaledTo(make([]float64, n), base, -2, x[line+1:][:n])
		Stencil(got, base, weights, x, line, 0.3, -2)
		for i, w := range weights {
			want[i%n] += 0.3 * w * x[i%n+i/n%3+i/n/3*line]
		}
		check("Stencil", got, want)

		got, want = slices.Clone(weights[:3*n]), slices.Clone(weights[:3*n])
		AddOuterBand(got, line, Outer{2, base, x}, Outer{3, x, y})
		for i := range want {
			want[i] += 2*base[i%n]*x[i%n+i/n*line] + 3*x[i%n]*y[i%n+i/n*line]
		}
		check("AddOuterBand", got, want)

		factors, solution := make([]float64, 3*n), make([]float64, n+2*line)
		Factor(factors, weights[:3*n], line, 0.1)
		inside := solution[line:][:copy(solution[line:], base)]
		SweepUp(inside, factors[n:], factors, line)
		SweepDown(inside, factors[2*n:], line)
		got = slices.Clone(inside)
		for i, w := range weights[:3*n] {
			got[i%n] -= 0.1 * w * solution[i%n+i/n*line]
		}
		check("Factor", got, base)

		mix, offsets := [][3]float64{{1, 2, 3}, {-4, 5, 0.5}}, []int{1, n + 2}
		got, want = noise(3*n), make([]float64, 3*n)
		Mix3(got, mix, weights, offsets)
		for i := range want {
			want[i] = mix[0][i/n]*weights[1+i%n] + mix[1][i/n]*weights[n+2+i%n]
		}
		check("Mix3", got, want)

		left, back := noise(3*n), make([]float64, 9*n)
		Unmix3(left, mix, back, offsets)
		check("Unmix3", []float64{floats.Dot(back, weights)}, []float64{floats.Dot(left, got)})
	}
}
