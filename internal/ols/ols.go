// Package ols is ordinary least squares with several regressors, which gonum's stat lacks.
package ols

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Result is a regression. Its slices start with the intercept.
type Result struct {
	Coefficients []float64
	T            []float64 // from the classical standard errors
	R2, RMSE     float64
}

// Fit regresses y on a constant and the series of x, leaving out dates with any NaN. The data are to
// blame for any error.
func Fit(y []float64, x [][]float64) (*Result, error) {
	return ThroughOrigin(y, append([][]float64{slices.Repeat([]float64{1}, len(y))}, x...))
}

// ThroughOrigin is [Fit] with no constant, and so no intercept in the result.
func ThroughOrigin(y []float64, x [][]float64) (*Result, error) {
	var rows, targets []float64
	k := len(x)
	for t, target := range y {
		var row []float64
		for _, series := range x {
			row = append(row, series[t])
		}
		if !math.IsNaN(target + floats.Sum(row)) {
			rows, targets = append(rows, row...), append(targets, target)
		}
	}
	n := len(targets)
	if n <= k+1 {
		return nil, fmt.Errorf("only %d dates have all the series, too few for %d coefficients", n, k)
	}
	// Series come in any units, so collinearity is judged on columns of equal length.
	design, scale := mat.NewDense(n, k, rows), make([]float64, k)
	for j := range scale {
		scale[j] = 1 / max(mat.Norm(design.ColView(j), 2), 1e-300)
	}
	design.Apply(func(_, j int, v float64) float64 { return v * scale[j] }, design)
	var svd mat.SVD
	if !svd.Factorize(design, mat.SVDThin) || svd.Cond() > 1e10 {
		return nil, errors.New("a series is constant, or a combination of the others; leave it out")
	}
	var beta, residual mat.VecDense
	var v mat.Dense
	target := mat.NewVecDense(n, targets)
	svd.SolveVecTo(&beta, target, k)
	residual.MulVec(design, &beta)
	residual.SubVec(target, &residual)
	squares, centred := mat.Dot(&residual, &residual), slices.Clone(targets)
	floats.AddConst(-floats.Sum(targets)/float64(n), centred)
	r := &Result{R2: 1 - squares/floats.Dot(centred, centred), RMSE: math.Sqrt(squares / float64(n))}
	svd.VTo(&v)
	for j := range k {
		spread := floats.Norm(floats.DivTo(make([]float64, k), v.RawRowView(j), svd.Values(nil)), 2)
		r.Coefficients, r.T = append(r.Coefficients, beta.AtVec(j)*scale[j]), append(r.T, beta.AtVec(j)/(spread*math.Sqrt(squares/float64(n-k))))
	}
	return r, nil
}
