// Package pricingtest holds the textbook version of a fast path, as an oracle for tests and a
// baseline for benchmarks.
package pricingtest

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/small"
	"github.com/tenor-rates/tenor/core/linalg"
)

// PlainRecursion prices a discrete Gaussian model period by period. With M = I − 2Σ'CΣ,
// G = Σ·M⁻¹·Σ' and w = B + 2Cc:
//
//	A ← A − αΔ − ½ ln det M + B'c + c'Cc + ½ w'Gw
//	B ← −δΔ + F'(I + 2CG)·w
//	C ← −ΨΔ + F'(C + 2CGC)·F
//
// The model must have as many shocks as states, of unit variance, and no jumps. The loop allocates
// nothing, to be a fair baseline.
func PlainRecursion(spec *core.Spec, maturities []float64) *core.Loadings {
	n, dt := len(spec.Q.Drift), spec.Period
	m, v := core.NewMatrix(9, n*n), core.NewMatrix(5, n)
	f, sigma, psi, c, g, x, y, z, inner := m[0], m[1], m[2], m[3], m[4], m[5], m[6], m[7], m[8]
	shift, delta, b, w, gw := v[0], v[1], v[2], v[3], v[4]
	floats.ScaleTo(f, -dt, spec.Q.Reversion.Flat())
	floats.ScaleTo(sigma, math.Sqrt(dt), spec.Q.Volatility.Flat())
	floats.ScaleTo(shift, dt, spec.Q.Drift)
	copy(psi, spec.Rate.Quadratic.Flat())
	copy(delta, spec.Rate.Linear)
	for i := range n {
		f[i*n+i]++
	}
	out, a, done := &core.Loadings{}, 0.0, 0
	for _, maturity := range maturities {
		for ; done < core.Periods(maturity, dt); done++ {
			small.Mul(x, c, sigma, n)
			small.TMul(inner, sigma, x, n)
			floats.Scale(-2, inner)
			for i := range n {
				inner[i*n+i]++
			}
			linalg.Cholesky(inner, inner, n)
			small.InvertLower(x, inner, n)
			small.MulT(y, sigma, x, n)
			small.MulT(g, y, y, n)
			det := 1.0
			for i := range n {
				det *= inner[i*n+i]
			}
			clear(w)
			small.AddApply(w, c, shift)
			a += floats.Dot(b, shift) + floats.Dot(shift, w) - dt*spec.Rate.Constant - math.Log(det)
			floats.AddScaledTo(w, b, 2, w)
			clear(gw)
			small.AddApply(gw, g, w)
			a += floats.Dot(w, gw) / 2
			floats.Scale(2, gw)
			small.AddApply(w, c, gw)
			small.AddApplyT(floats.ScaleTo(b, -dt, delta), f, w)
			small.Mul(x, g, c, n)
			small.Mul(y, c, x, n)
			small.Mul(z, floats.AddScaledTo(y, c, 2, y), f, n)
			small.TMul(c, f, z, n)
			floats.AddScaled(c, -dt, psi)
		}
		perYear := -1 / (float64(done) * dt)
		out.Intercept, out.Slope = append(out.Intercept, perYear*a), append(out.Slope, floats.ScaleTo(make([]float64, n), perYear, b))
		out.Quadratic = append(out.Quadratic, core.MatrixOf(n, n, floats.ScaleTo(make([]float64, n*n), perYear, c)))
	}
	return out
}
