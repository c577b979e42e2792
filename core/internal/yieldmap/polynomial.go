package yieldmap

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/simd"
)

// Polynomial is the [core.AdjointCurve] of affine or quadratic loadings.
type Polynomial struct {
	width, n int
	// The intercepts, then the slopes in the Jacobian's layout, then in a quadratic model the
	// Jacobian's derivative in each state.
	coefficients []float64
	// The same yields by monomial: a row for each state, then for each pair.
	monomials []float64
}

// NewPolynomial returns the curve of the loadings.
func NewPolynomial(l *core.Loadings) *Polynomial {
	p := &Polynomial{width: len(l.Intercept), n: len(l.Slope[0]), coefficients: slices.Concat(l.Intercept, l.Slope.Flat())}
	for k := range p.n {
		for _, slope := range l.Slope {
			p.monomials = append(p.monomials, slope[k])
		}
	}
	for k := 0; l.Quadratic != nil && k < p.n; k++ {
		for _, form := range l.Quadratic {
			for j := range p.n {
				p.coefficients = append(p.coefficients, form[k][j]+form[j][k])
			}
		}
		for j := range k + 1 {
			for _, form := range l.Quadratic {
				if p.monomials = append(p.monomials, form[k][j]); j < k {
					p.monomials[len(p.monomials)-1] += form[j][k]
				}
			}
		}
	}
	return p
}

// Coefficients are the numbers in which the curve is linear. They are shared, and must not change.
func (p *Polynomial) Coefficients() []float64 { return p.coefficients }

// parts splits coefficients, or their derivatives. bends is empty in an affine model.
func (p *Polynomial) parts(all []float64) (intercepts, slopes, bends []float64) {
	return all[:p.width], all[p.width:][:p.width*p.n], all[p.width*(1+p.n) : len(p.coefficients)]
}

// At implements [core.Curve].
func (p *Polynomial) At(x, yields, jacobian []float64) error {
	intercepts, slopes, bends := p.parts(p.coefficients)
	terms := append(make([]float64, 0, 20), x[:p.n]...)
	for k := 0; len(bends) > 0 && k < p.n; k++ {
		for _, v := range x[:k+1] {
			terms = append(terms, x[k]*v)
		}
	}
	simd.AddRows(yields[:copy(yields, intercepts)], terms, p.monomials, p.width)
	if copy(jacobian, slopes); jacobian != nil && len(bends) > 0 {
		simd.AddRows(jacobian[:len(slopes)], x[:p.n], bends, len(slopes))
	}
	return nil
}

// Adjoint implements [core.AdjointCurve].
func (p *Polynomial) Adjoint(x, dYields, dJacobian, dCoefficients, dState []float64) {
	_, _, bends := p.parts(p.coefficients)
	dIntercepts, dSlopes, dBends := p.parts(dCoefficients)
	size := len(dSlopes)
	both := slices.Grow(make([]float64, 0, 192), 2*size)[:2*size] // dJacobian, then dYields·x'
	outer := both[copy(both[:size], dJacobian):]
	for k, v := range x[:p.n] {
		for i, dy := range dYields {
			outer[i*p.n+k] = dy * v
		}
	}
	simd.AddScaled(dIntercepts, 1, dYields)
	simd.AddRows(dSlopes, []float64{1, 1}, both, size)
	for k := 0; len(bends) > 0 && k < p.n; k++ {
		simd.AddRows(dBends[k*size:][:size], []float64{x[k], x[k] / 2}, both, size)
		dState[k] += simd.Dot(both[:size], bends[k*size:])
	}
}

// ByColumns prices each column of states into that column of yields, and reports whether it could:
// the curve must be affine, and the yields finite.
func (p *Polynomial) ByColumns(states, yields core.Matrix) bool {
	intercepts, slopes, bends := p.parts(p.coefficients)
	if len(bends) > 0 {
		return false
	}
	for i, intercept := range intercepts {
		clear(yields[i])
		floats.AddConst(intercept, yields[i])
		for k, slope := range slopes[i*p.n:][:p.n] {
			simd.AddScaled(yields[i], slope, states[k])
		}
		if !core.Real.Contains(floats.Sum(yields[i])) {
			return false
		}
	}
	return true
}
