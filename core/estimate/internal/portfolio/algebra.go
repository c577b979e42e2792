package portfolio

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/linalg"
)

func dense(m core.Matrix) *mat.Dense { return mat.NewDense(len(m), len(m[0]), m.Flat()) }

func rows(m mat.Matrix) core.Matrix {
	r, c := m.Dims()
	return core.MatrixOf(r, c, mat.DenseCopyOf(m).RawMatrix().Data)
}

func identity(n int) *mat.DiagDense { return mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)) }

func product(factors ...mat.Matrix) *mat.Dense {
	var m mat.Dense
	m.Product(factors...)
	return &m
}

// cholesky is the lower factor of m·m'.
func cholesky(m mat.Matrix) core.Matrix {
	n, _ := m.Dims()
	cov := product(m, m.T()).RawMatrix().Data
	linalg.Cholesky(cov, cov, n)
	return core.MatrixOf(n, n, cov)
}

// regress solves x·coefficients ≈ y by least squares, for each column of y.
func regress(x, y mat.Matrix) (coefficients, residuals *mat.Dense, err error) {
	// Series come in any units, so collinearity is judged on columns of equal length.
	_, columns := x.Dims()
	scale := mat.NewDiagDense(columns, nil)
	for j := range columns {
		scale.SetDiag(j, 1/max(floats.Norm(mat.Col(nil, j, x), 2), 1e-300))
	}
	var qr mat.QR
	var scaled mat.Dense
	if qr.Factorize(product(x, scale)); qr.Cond() > 1e11 || qr.SolveTo(&scaled, false, y) != nil {
		return nil, nil, core.Invalidf("a factor is constant, or a combination of the others; use fewer factors or series")
	}
	coefficients = product(scale, &scaled)
	residuals = product(x, coefficients)
	residuals.Sub(y, residuals)
	return coefficients, residuals, nil
}

// withConstant puts a column of ones before some matrices, side by side.
func withConstant(parts ...mat.Matrix) *mat.Dense {
	dates, _ := parts[0].Dims()
	all := mat.NewDense(dates, 1, slices.Repeat([]float64{1}, dates))
	for _, part := range parts {
		var wider mat.Dense
		wider.Augment(all, part)
		all = &wider
	}
	return all
}

// dynamics puts x(t+1) = intercept + transition·x(t) + shocks·e in a Spec's units.
func dynamics(period float64, intercept []float64, transition, shocks mat.Matrix) core.Dynamics {
	var reversion, volatility mat.Dense
	reversion.Sub(identity(len(intercept)), transition)
	reversion.Scale(1/period, &reversion)
	volatility.Scale(1/math.Sqrt(period), shocks)
	return core.Dynamics{Drift: floats.ScaleTo(make([]float64, len(intercept)), 1/period, intercept), Reversion: rows(&reversion), Volatility: cholesky(&volatility)}
}
