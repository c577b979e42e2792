package fourier

import (
	"math"
	"math/cmplx"

	"github.com/tenor-rates/tenor/core"
)

const (
	order     = 16
	accuracy  = 1e-13
	mostSteps = 2000
)

// riccati gives the logarithm of E[exp(−∫r + w·x)] at a horizon, for complex w, by the Taylor series
// that package pricing uses for bonds. Integrating leaves no branch of a logarithm to choose.
type riccati struct {
	spec   *core.Spec
	state  []float64
	series [order + 1][]complex128 // by power, the coefficients of the slopes and then of the intercept
	risk   [][order]complex128     // by shock, those of the slopes' exposure to it
}

func newRiccati(spec *core.Spec, state []float64) *riccati {
	r := &riccati{spec: spec, state: state, risk: make([][order]complex128, spec.Q.Shocks())}
	for k := range r.series {
		r.series[k] = make([]complex128, len(state)+1)
	}
	return r
}

func times(a float64, z complex128) complex128 { return complex(a*real(z), a*imag(z)) }

// logTransform takes w = z·direction − durations. It fails where the transform is infinite.
func (r *riccati) logTransform(horizon float64, durations, direction []float64, z complex128) (_ complex128, ok bool) {
	n, value := len(r.state), r.series[0]
	for i := range n {
		value[i] = times(direction[i], z) - complex(durations[i], 0)
	}
	value[n] = 0
	limit := 1e5 * (1 + horizon + r.size(0))
	for range mostSteps {
		r.expand()
		size := r.size(0)
		allowed := accuracy * max(size, 1)
		step := min(horizon, math.Pow(allowed/r.size(order), 1.0/order), math.Pow(allowed/r.size(order-1), 1.0/(order-1)))
		if !(size < limit && step > 0) {
			break
		}
		for i := range value {
			var sum complex128
			for k := order; k >= 0; k-- {
				sum = times(step, sum) + r.series[k][i]
			}
			value[i] = sum
		}
		if horizon -= step; horizon <= 0 {
			sum := value[n]
			for i, x := range r.state {
				sum += times(x, value[i])
			}
			return sum, !cmplx.IsNaN(sum)
		}
	}
	return 0, false
}

func (r *riccati) size(power int) (size float64) {
	for _, v := range r.series[power][:len(r.state)] {
		size = max(size, math.Abs(real(v))+math.Abs(imag(v)))
	}
	return size
}

// expand leaves out the short rate's constant, which cancels from every ratio of transforms.
func (r *riccati) expand() {
	q, n := &r.spec.Q, len(r.state)
	for k := range order {
		slopes, change := r.series[k][:n], r.series[k+1]
		clear(change)
		for i := 0; k == 0 && i < len(r.spec.Rate.Linear); i++ {
			change[i] = complex(-r.spec.Rate.Linear[i], 0)
		}
		for i, b := range slopes {
			change[n] += times(q.Drift[i], b)
			for j, reversion := range q.Reversion[i] {
				change[j] -= times(reversion, b)
			}
		}
		for shock := range r.risk {
			s := &r.risk[shock]
			s[k] = 0
			for i, b := range slopes {
				s[k] += times(q.Volatility[i][shock], b)
			}
			var half complex128
			if k%2 == 0 {
				half = times(0.5, s[k/2]*s[k/2])
			}
			for l := 0; 2*l < k; l++ {
				half += s[l] * s[k-l]
			}
			change[n] += times(q.Base(shock), half)
			for j, v := range q.VarianceSlope[shock] {
				change[j] += times(v, half)
			}
		}
		for j, v := range change {
			change[j] = times(1/float64(k+1), v)
		}
	}
}
