package yieldmap

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/simd"
)

// shadowLaw follows the shadow rate's distribution under Q as the horizon grows.
type shadowLaw struct {
	spec *core.Spec
	cov  core.Matrix // of the shocks, a year
	now  float64
	// loading is the shadow rate's slope in today's state, and duration its integral so far.
	loading, duration []float64
	variance          *float64

	// In continuous time these three come from power series in (time − origin)/reach.
	origin, reach float64
	// series has a row for each power: the loading, the duration and the variance. values is their sum.
	series, values []float64
	// covLoadings holds cov times each power's loading, from the highest power down.
	loadings, covLoadings []float64
	workSpace             []float64
}

const (
	// seriesTerms leaves an error of 2²²/22!, over the reach in which the loadings can grow e-fold.
	seriesTerms = 22
	maxSeries   = 100_000
	// leastDeviation stands in for none, as in a discrete model's first period.
	leastDeviation = 1e-15
)

func newShadowLaw(spec *core.Spec, longest float64) (*shadowLaw, error) {
	q, n := &spec.Q, len(spec.Q.Drift)
	l := &shadowLaw{spec: spec, cov: core.NewMatrix(n, n), values: make([]float64, simd.Pad(2*n+1)), workSpace: make([]float64, n)}
	l.loading, l.duration, l.variance = l.values[:n], l.values[n:2*n], &l.values[2*n]
	copy(l.loading, spec.Rate.Linear)
	speed := 1 / max(longest, 1)
	for i, a := range q.Volatility {
		for j, b := range q.Volatility {
			for shock := range a {
				l.cov[i][j] += a[shock] * b[shock] * max(q.Base(shock), 0)
			}
		}
		speed = max(speed, floats.Norm(q.Reversion[i], 1))
	}
	if spec.Period > 0 {
		return l, nil
	}
	if speed*longest > maxSeries {
		return nil, core.Invalidf("a mean reversion of %.3g a year under Q is too fast to price a floor over %.3g years; lower it", speed, longest)
	}
	l.reach, l.covLoadings = 1/speed, make([]float64, seriesTerms*n)
	l.loadings, l.series = make([]float64, (seriesTerms+1)*n), make([]float64, (seriesTerms+1)*len(l.values))
	l.expand()
	return l, nil
}

// forward is the shadow forward at the zero state, and the shadow rate's standard deviation.
func (l *shadowLaw) forward(convexity bool) (mean, deviation float64) {
	mean = l.spec.Rate.Constant + floats.Dot(l.duration, l.spec.Q.Drift)
	if convexity {
		mean -= l.varianceOf(l.duration) / 2
	}
	return mean, math.Sqrt(max(*l.variance, leastDeviation*leastDeviation))
}

func (l *shadowLaw) varianceOf(weights []float64) (sum float64) {
	for i, row := range l.cov {
		for j, c := range row {
			sum += weights[i] * c * weights[j]
		}
	}
	return sum
}

// decay sets dst to the change of a loading over a time, to first order.
func (l *shadowLaw) decay(dst, loading []float64, time float64) {
	for j := range dst {
		var sum float64
		for i, b := range loading {
			sum += b * l.spec.Q.Reversion[i][j]
		}
		dst[j] = -time * sum
	}
}

// advance moves on to a later horizon.
func (l *shadowLaw) advance(time float64) {
	if period := l.spec.Period; period > 0 {
		for ; l.now < time-period/2; l.now += period {
			*l.variance += period * l.varianceOf(l.loading)
			floats.AddScaled(l.duration, period, l.loading)
			l.decay(l.workSpace, l.loading, period)
			floats.Add(l.loading, l.workSpace)
		}
		return
	}
	for time > l.origin+l.reach {
		l.sum(1)
		l.origin += l.reach
		l.expand()
	}
	l.sum((time - l.origin) / l.reach)
}

// expand finds the series about the present values.
func (l *shadowLaw) expand() {
	n, width := len(l.loading), len(l.values)
	for k, b := range l.loading {
		if math.Abs(b) < 1e-100 {
			l.loading[k] = 0 // subnormal numbers are slow
		}
	}
	copy(l.series, l.values)
	copy(l.loadings, l.loading)
	for p := range seriesTerms {
		b, next, step := l.loadings[p*n:][:n], l.series[(p+1)*width:], l.reach/float64(p+1)
		l.decay(next[:n], b, step)
		copy(l.loadings[(p+1)*n:], next[:n])
		reversed := l.covLoadings[(seriesTerms-1-p)*n:]
		for i, row := range l.cov {
			next[n+i], reversed[i] = step*b[i], floats.Dot(row, b)
		}
		next[2*n] = step * simd.Dot(reversed, l.loadings)
	}
}

func (l *shadowLaw) sum(u float64) {
	powers := [seriesTerms + 1]float64{1, u}
	for p := 2; p < len(powers); p++ {
		powers[p] = powers[p/2] * powers[p-p/2]
	}
	clear(l.values)
	simd.AddRows(l.values, powers[:], l.series, len(l.values))
}
