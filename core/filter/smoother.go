package filter

import (
	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/small"
	"github.com/tenor-rates/tenor/core/linalg"
)

// predict moves a filtered mean and covariance one step on. work receives Matrix·cov.
func predict(s *core.System, t *core.Transition, mean, cov, nextMean, nextCov, work []float64) {
	n := len(mean)
	copy(nextMean, t.Intercept)
	small.AddApply(nextMean, t.Matrix, mean)
	small.Mul(work, t.Matrix, cov, n)
	small.MulT(nextCov, work, t.Matrix, n)
	if j := s.Joint; j != nil {
		variances := make([]float64, 0, 8)
		variances = append(variances, make([]float64, j.Dynamics.Shocks())...)
		j.Dynamics.Variances(variances, mean)
		for i, a := range j.Dynamics.Volatility {
			for k, b := range j.Dynamics.Volatility {
				for shock, v := range variances {
					nextCov[i*n+k] += j.Period * v * a[shock] * b[shock]
				}
			}
		}
		return
	}
	floats.Add(nextCov, t.Cov)
	for k := 0; t.CovSlope != nil && k < n; k++ {
		floats.AddScaled(nextCov, mean[k], t.CovSlope[k*n*n:][:n*n])
	}
}

func applyFloor(s *core.System, state []float64) {
	for k, nonNegative := range s.NonNegative {
		if nonNegative && state[k] < 0 {
			state[k] = 0
		}
	}
}

// smooth adds the predicted and smoothed states to the filtered ones, by the recursion of Rauch,
// Tung and Striebel.
func (d *data) smooth(s *core.System, out *core.Filtered) {
	n := len(s.InitialMean)
	out.Predicted, out.Smoothed = core.NewMatrix(d.dates, n), core.NewMatrix(d.dates, n)
	copy(out.Predicted[0], s.InitialMean)
	copy(out.Smoothed[d.dates-1], out.States[d.dates-1])
	matrices, vectors := core.NewMatrix(3, n*n), core.NewMatrix(2, n)
	cov, cross, whitener, gap, white := matrices[0], matrices[1], matrices[2], vectors[0], vectors[1]
	for t := d.dates - 2; t >= 0; t-- {
		predict(s, &s.Transitions[d.step[t]], out.States[t], out.StateCov[t], out.Predicted[t+1], cov, cross)
		linalg.Cholesky(cov, cov, n)
		small.InvertLower(whitener, cov, n)
		floats.SubTo(gap, out.Smoothed[t+1], out.Predicted[t+1])
		clear(white)
		small.AddApply(white, whitener, gap)
		clear(gap)
		small.AddApplyT(gap, whitener, white)
		copy(out.Smoothed[t], out.States[t])
		small.AddApplyT(out.Smoothed[t], cross, gap)
		applyFloor(s, out.Smoothed[t])
	}
}
