package optimize

import (
	"math"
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
		q := Quadratic{Gradient: random(1, n)[0], Curvature: OuterProduct(random(n, n+2))}
		for i, normal := range random(2*n, n) {
			q.Rows = append(q.Rows, Row{Normal: normal, Slack: 0.1 * float64(i%3), Equality: i == 0 && n > 2})
		}
		s := q.solve()
		residual := floats.SubTo(make([]float64, n), q.Gradient, q.Curvature.Apply(s.step))
		for k, i := range s.active {
			if floats.AddScaled(residual, s.multipliers[k], q.Rows[i].Normal); !q.Rows[i].Equality && s.multipliers[k] < -1e-9 {
				t.Fatalf("trial %d: multiplier %g", trial, s.multipliers[k])
			}
		}
		for _, r := range q.Rows {
			if slack := r.Slack + floats.Dot(r.Normal, s.step); slack < -1e-9 || r.Equality && slack > 1e-9 {
				t.Fatalf("trial %d: slack %g", trial, slack)
			}
		}
		if size := floats.Norm(residual, 2); size > 1e-4 {
			t.Fatalf("trial %d: the gradient is off by %g", trial, size)
		}
	}
}

// The stationary point of this saddle lies below the start, which must not pass for a top.
func TestAFailedSolveNeverPredictsASmallGain(t *testing.T) {
	q := Quadratic{Gradient: []float64{1, -1}, Curvature: core.Matrix{{1, 2}, {2, 1}}}
	if gain := q.solve().gain; !math.IsInf(gain, 1) {
		t.Errorf("got a gain of %g", gain)
	}
}
