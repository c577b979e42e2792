package gaussian

import (
	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/linalg"
)

// horizons are the maturities, in years, of the yields that the states of jsz are made of.
var horizons = []float64{0.5, 1, 2, 5, 10}

// shapes are those states.
var shapes = []struct {
	meaning string
	weights []float64 // by horizon
	size    float64   // of a year's change
}{
	{"level: the 10Y yield", []float64{0, 0, 0, 0, 1}, 0.01},
	{"slope: 10Y less 6M", []float64{-1, 0, 0, 0, 1}, 0.01},
	{"curvature: twice 2Y, less 6M and 10Y", []float64{-1, 0, 2, 0, -1}, 0.008},
	{"twice 5Y, less 2Y and 10Y", []float64{0, 0, -1, 2, -1}, 0.003},
	{"twice 1Y, less 6M and 2Y", []float64{-1, 2, -1, 0, 0}, 0.003},
}

// pricing gives the short rate and the priced states' drift and reversion under Q.
func (m jsz) pricing(kinf float64, roots []float64) (q core.Dynamics, rate core.ShortRate, err error) {
	n := m.factors
	drift, reversion := m.companion(kinf, roots)
	offset, rotation := m.portfolios(drift, reversion)
	inverse := make([]float64, n*n)
	for i := range n {
		inverse[i*n+i] = 1
	}
	if linalg.Solve(rotation.Flat(), inverse, n, n) != nil || !core.Real.Contains(floats.Sum(inverse)) {
		return q, rate, core.Invalidf("at these roots and this period, the yields up to 10 years cannot tell %d factors apart", n)
	}
	half, rotated := make([]float64, n*n), make([]float64, n*n)
	linalg.Mul(half, rotation.Flat(), reversion.Flat(), n, n, n)
	linalg.Mul(rotated, half, inverse, n, n, n)
	q.Reversion = core.MatrixOf(n, n, rotated)
	q.Drift = floats.AddTo(make([]float64, n), rotation.Apply(drift), q.Reversion.Apply(offset))
	return q, core.ShortRate{Constant: -floats.Dot(inverse[:n], offset), Linear: inverse[:n:n]}, nil
}

// companion gives the dynamics of the short rate and its successive expected changes, a year. They depend on
// the roots only through their polynomial, so equal and complex roots need no form of their own.
func (m jsz) companion(kinf float64, roots []float64) (drift []float64, reversion core.Matrix) {
	others := []float64{1} // the product of z − root/period over all roots but the first, by rising powers
	for _, root := range roots[1:m.real()] {
		others = times(others, -root/m.period, 1)
	}
	last := m.factors - 1
	if m.complex {
		re, im := roots[m.real()]/m.period, roots[last]/m.period
		others = times(others, re*re+im*im, -2*re, 1)
	}
	drift, reversion = make([]float64, m.factors), core.NewMatrix(m.factors, m.factors)
	for i := range last {
		reversion[i][i+1] = -1
	}
	drift[last] = kinf / m.period * others[0]
	copy(reversion[last], times(others, -roots[0]/m.period, 1))
	return drift, reversion
}

// times multiplies two polynomials.
func times(a []float64, b ...float64) []float64 {
	product := make([]float64, len(a)+len(b)-1)
	for i, x := range a {
		for j, y := range b {
			product[i+j] += x * y
		}
	}
	return product
}

// portfolios gives the shapes as offset + rotation·x, where x has the given dynamics and x1 is the short rate.
// Before convexity, a yield is the mean of the expected short rates.
func (m jsz) portfolios(drift []float64, reversion core.Matrix) (offset []float64, rotation core.Matrix) {
	n := m.factors
	offset, rotation = make([]float64, n), core.NewMatrix(n, n)
	slope, before, slopes := make([]float64, n), make([]float64, n), make([]float64, n)
	var intercept, intercepts float64
	slope[0] = 1
	periods := 0
	for h, horizon := range horizons {
		for ; periods < max(1, core.Periods(horizon, m.period)); periods++ {
			intercepts += intercept
			copy(before, slope)
			for i, weight := range before {
				slopes[i], intercept = slopes[i]+weight, intercept+m.period*weight*drift[i]
				for j, speed := range reversion[i] {
					slope[j] -= m.period * weight * speed
				}
			}
		}
		for k := range n {
			weight := shapes[k].weights[h] / float64(periods)
			offset[k] += weight * intercepts
			floats.AddScaled(rotation[k], weight, slopes)
		}
	}
	return offset, rotation
}
