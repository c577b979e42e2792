package estimate

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
)

// A point that meets the Karush-Kuhn-Tucker conditions of a concave problem is its maximum.
func TestQuadraticSolutionsAreOptimal(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	random := func(rows, cols int) core.Matrix {
		m := core.NewMatrix(rows, cols)
		for i := range rows * cols {
			m[i/cols][i%cols] = rng.NormFloat64()
		}
		return m
	}
	for trial := range 300 {
		n := 1 + rng.IntN(8)
		q := quadratic{gradient: random(1, n)[0], curvature: outerProduct(random(n, n+2))}
		for i, normal := range random(2*n, n) {
			q.rows = append(q.rows, row{normal: normal, slack: 0.1 * float64(i%3), equality: i == 0 && n > 2})
		}
		s := q.solve()
		residual := floats.SubTo(make([]float64, n), q.gradient, q.curvature.Apply(s.step))
		for k, i := range s.active {
			if floats.AddScaled(residual, s.multipliers[k], q.rows[i].normal); !q.rows[i].equality && s.multipliers[k] < -1e-9 {
				t.Fatalf("trial %d: multiplier %g", trial, s.multipliers[k])
			}
		}
		for _, r := range q.rows {
			if slack := r.slack + floats.Dot(r.normal, s.step); slack < -1e-9 || r.equality && slack > 1e-9 {
				t.Fatalf("trial %d: slack %g", trial, slack)
			}
		}
		if size := floats.Norm(residual, 2); size > 1e-4 {
			t.Fatalf("trial %d: the gradient is off by %g", trial, size)
		}
	}
}
