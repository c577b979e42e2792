package pricing

import (
	"math"

	"github.com/tenor-rates/tenor/core"
)

const (
	taylorOrder = 20
	// taylorTolerance is at rounding level, so that yields can be differenced in the parameters.
	taylorTolerance = 1e-16
	maxTaylorSteps  = 200_000
	blownUp         = 1e12
)

// riccati integrates, for the price exp(A + B'x),
//
//	dB/dτ = −δ − K'B + ½ V'(Σ'B)²     dA/dτ = −δ0 + b'B + ½ v0'(Σ'B)²
//
// by Taylor series. The right side is quadratic, so each coefficient is a Cauchy product of the
// earlier ones. A few steps reach rounding error, where a Runge-Kutta method needs hundreds.
type riccati struct {
	q      *core.Dynamics
	rate   *core.ShortRate
	n      int
	series core.Matrix // by order, the coefficients of B and then A
	risk   core.Matrix // by shock, the coefficients of Σ'B
}

func solveRiccati(spec *core.Spec, maturities []float64) (*core.Loadings, error) {
	n := len(spec.Q.Drift)
	r := riccati{q: &spec.Q, rate: &spec.Rate, n: n,
		series: core.NewMatrix(taylorOrder+1, n+1), risk: core.NewMatrix(spec.Q.Shocks(), taylorOrder)}
	out := &core.Loadings{Intercept: make([]float64, len(maturities)), Slope: core.NewMatrix(len(maturities), n)}
	value := make([]float64, n+1)
	next, tau := 0, 0.0
	for range maxTaylorSteps {
		r.expand()
		step := r.step()
		if size := r.size(0); !(size < blownUp) || !(tau+step > tau) {
			return nil, core.Invalidf("the bond price blows up at %.4g years, before maturity %s; lower the volatilities or ask for shorter maturities",
				tau, core.MaturityLabel(maturities[next]))
		}
		for ; maturities[next] <= tau+step; next++ {
			m := maturities[next]
			r.sum(value, m-tau)
			out.Intercept[next] = -value[n] / m
			for j := range n {
				out.Slope[next][j] = -value[j] / m
			}
			if next == len(maturities)-1 {
				return out, nil
			}
		}
		r.sum(value, step)
		copy(r.series[0], value)
		tau += step
	}
	return nil, core.Invalidf("the mean reversion under Q is too fast to price maturity %s", core.MaturityLabel(maturities[next]))
}

// expand fills the series from its constant term.
func (r *riccati) expand() {
	n := r.n
	for k := range taylorOrder {
		b, slope := r.series[k][:n], r.series[k+1]
		clear(slope)
		if k == 0 {
			slope[n] = -r.rate.Constant
			for j, delta := range r.rate.Linear {
				slope[j] = -delta
			}
		}
		for i, bi := range b {
			slope[n] += r.q.Drift[i] * bi
			for j, kij := range r.q.Reversion[i] {
				slope[j] -= kij * bi
			}
		}
		for shock, s := range r.risk {
			s[k] = 0
			for i, bi := range b {
				s[k] += r.q.Volatility[i][shock] * bi
			}
			var halfSquare float64
			for l := 0; 2*l < k; l++ {
				halfSquare += s[l] * s[k-l]
			}
			if k%2 == 0 {
				halfSquare += s[k/2] * s[k/2] / 2
			}
			slope[n] += r.q.Base(shock) * halfSquare
			if r.q.VarianceSlope != nil {
				for j, v := range r.q.VarianceSlope[shock] {
					slope[j] += v * halfSquare
				}
			}
		}
		inverse := 1 / float64(k+1)
		for j := range slope {
			slope[j] *= inverse
		}
	}
}

func (r *riccati) size(order int) float64 {
	var size float64
	for _, v := range r.series[order] {
		size = max(size, math.Abs(v))
	}
	return size
}

// step is the longest over which the last two terms stay under the tolerance. It takes two
// because an odd or even function has every other term zero.
func (r *riccati) step() float64 {
	allowed := taylorTolerance * max(1, r.size(0))
	return min(math.Pow(allowed/r.size(taylorOrder), 1.0/taylorOrder), math.Pow(allowed/r.size(taylorOrder-1), 1.0/(taylorOrder-1)))
}

func (r *riccati) sum(value []float64, h float64) {
	clear(value)
	for k := taylorOrder; k >= 0; k-- {
		for j, c := range r.series[k] {
			value[j] = value[j]*h + c
		}
	}
}
