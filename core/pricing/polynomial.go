package pricing

import (
	"github.com/tenor-rates/tenor/core"
)

// Polynomial is the [core.AdjointCurve] of affine or quadratic loadings.
type Polynomial struct {
	n int
	// For each maturity: the intercept, the slopes, and the flat quadratic form.
	coefficients []float64
}

// NewPolynomial returns the curve of the loadings.
func NewPolynomial(l *core.Loadings) *Polynomial {
	n := len(l.Slope[0])
	p := &Polynomial{n: n, coefficients: make([]float64, len(l.Intercept)*(1+n+n*n))}
	for i, row := range core.MatrixOf(len(l.Intercept), 1+n+n*n, p.coefficients) {
		row[0] = l.Intercept[i]
		copy(row[1:], l.Slope[i])
		for k := 0; l.Quadratic != nil && k < n; k++ {
			copy(row[1+n+k*n:], l.Quadratic[i][k])
		}
	}
	return p
}

// Coefficients are the numbers in which the curve is linear. They are shared.
func (p *Polynomial) Coefficients() []float64 { return p.coefficients }

// At implements [core.Curve].
func (p *Polynomial) At(x, yields, jacobian []float64) error {
	n := p.n
	if n == 3 && jacobian != nil {
		x0, x1, x2 := x[0], x[1], x[2]
		for i := range yields {
			c, j := (*[13]float64)(p.coefficients[13*i:]), (*[3]float64)(jacobian[3*i:])
			h0, h1, h2 := c[4]*x0+c[5]*x1+c[6]*x2, c[7]*x0+c[8]*x1+c[9]*x2, c[10]*x0+c[11]*x1+c[12]*x2
			s0, s1, s2 := c[1]+h0, c[2]+h1, c[3]+h2
			yields[i], j[0], j[1], j[2] = c[0]+s0*x0+s1*x1+s2*x2, s0+h0, s1+h1, s2+h2
		}
		return nil
	}
	for i := range yields {
		c := p.coefficients[i*(1+n+n*n):]
		yields[i] = c[0]
		for k, xk := range x[:n] {
			var half float64
			for l, v := range c[1+n+k*n:][:n] {
				half += v * x[l]
			}
			if yields[i] += (c[1+k] + half) * xk; jacobian != nil {
				jacobian[i*n+k] = c[1+k] + 2*half
			}
		}
	}
	return nil
}

// Adjoint implements [core.AdjointCurve].
func (p *Polynomial) Adjoint(x, dYields, dJacobian, dCoefficients, dState []float64) {
	n := p.n
	for i, dy := range dYields {
		c, d := p.coefficients[i*(1+n+n*n):], dCoefficients[i*(1+n+n*n):]
		d[0] += dy
		for k, dj := range dJacobian[i*n:][:n] {
			d[1+k] += dy*x[k] + dj
			weight, form, dForm := dy*x[k]+2*dj, c[1+n+k*n:][:n], d[1+n+k*n:][:n]
			for l, xl := range x[:n] {
				dForm[l] += weight * xl
				dState[l] += 2 * dj * form[l]
			}
		}
	}
}
