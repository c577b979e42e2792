package ols

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Projection is a regression on complete series that may be collinear. Coefficients start with the
// intercept, and are NaN if the series are collinear; R2 is defined even then.
type Projection struct {
	Coefficients []float64
	R2           float64

	residuals []float64
	// influence holds, for each coefficient, the weights that give it from y.
	influence [][]float64
}

// Project regresses y on a constant and the series of x, by Gram and Schmidt's orthogonalisation.
func Project(y []float64, x [][]float64) *Projection {
	columns := append([][]float64{slices.Repeat([]float64{1}, len(y))}, x...)
	p := &Projection{residuals: slices.Clone(y)}
	var basis, loadings [][]float64 // loadings[j][i] is column j's on basis[i]
	for _, column := range columns {
		rest, loading := slices.Clone(column), make([]float64, len(columns))
		for i, direction := range basis {
			loading[i] = floats.Dot(direction, rest)
			floats.AddScaled(rest, -loading[i], direction)
		}
		if length := math.Sqrt(floats.Dot(rest, rest)); length > 1e-8*math.Sqrt(floats.Dot(column, column)) {
			loading[len(basis)] = length
			basis, loadings = append(basis, floats.ScaleTo(rest, 1/length, rest)), append(loadings, loading)
			floats.AddScaled(p.residuals, -floats.Dot(rest, p.residuals), rest)
		}
	}
	p.R2 = 1 - stat.Variance(p.residuals, nil)/stat.Variance(y, nil)
	if p.Coefficients = slices.Repeat([]float64{math.NaN()}, len(columns)); len(basis) < len(columns) {
		return p
	}
	p.influence = basis
	for i := len(basis) - 1; i >= 0; i-- {
		for j := i + 1; j < len(basis); j++ {
			floats.AddScaled(p.influence[i], -loadings[j][i], p.influence[j])
		}
		floats.Scale(1/loadings[i][i], p.influence[i])
		p.Coefficients[i] = floats.Dot(p.influence[i], y)
	}
	return p
}

// NeweyWest gives standard errors that allow for errors of unequal size, and for correlation between
// those whose ascending times are at most lags apart (Newey and West, 1987).
func (p *Projection) NeweyWest(times []int, lags int) []float64 {
	errors := slices.Repeat([]float64{math.NaN()}, len(p.Coefficients))
	for k, influence := range p.influence {
		scores := floats.MulTo(make([]float64, len(times)), influence, p.residuals)
		variance := floats.Dot(scores, scores)
		for t, score := range scores {
			for u := t + 1; u < len(times) && times[u]-times[t] <= lags; u++ {
				variance += 2 * (1 - float64(times[u]-times[t])/float64(lags+1)) * score * scores[u]
			}
		}
		errors[k] = math.Sqrt(variance)
	}
	return errors
}
