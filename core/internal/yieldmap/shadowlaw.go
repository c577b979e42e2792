package yieldmap

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
)

// shadowLaw follows the shadow rate's distribution under Q as the horizon grows.
type shadowLaw struct {
	spec *core.Spec
	cov  core.Matrix // of the shocks, a year
	now  float64
	// loading is the shadow rate's slope in today's state, and duration its integral so far.
	loading, duration []float64
	variance          float64

	// In continuous time these three come from power series in (time − origin)/reach.
	origin, reach          float64
	loadings, durations    core.Matrix // a row for each power
	variances              [seriesTerms + 1]float64
	covLoadings, workSpace []float64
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
	l := &shadowLaw{spec: spec, cov: core.NewMatrix(n, n), loading: slices.Clone(spec.Rate.Linear),
		duration: make([]float64, n), workSpace: make([]float64, n)}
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
	l.loadings, l.durations = core.NewMatrix(seriesTerms, n), core.NewMatrix(seriesTerms+1, n)
	l.expand()
	return l, nil
}

// forward is the shadow forward at the zero state, and the shadow rate's standard deviation.
func (l *shadowLaw) forward(convexity bool) (mean, deviation float64) {
	mean = l.spec.Rate.Constant + floats.Dot(l.duration, l.spec.Q.Drift)
	if convexity {
		mean -= l.varianceOf(l.duration) / 2
	}
	return mean, math.Sqrt(max(l.variance, leastDeviation*leastDeviation))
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
			l.variance += period * l.varianceOf(l.loading)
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
	n := len(l.loading)
	for k, b := range l.loading {
		if l.loadings[0][k] = b; math.Abs(b) < 1e-100 {
			l.loadings[0][k] = 0 // subnormal numbers are slow
		}
	}
	copy(l.durations[0], l.duration)
	l.variances[0] = l.variance
	for p, b := range l.loadings {
		step := l.reach / float64(p+1)
		if p+1 < seriesTerms {
			l.decay(l.loadings[p+1], b, step)
		}
		for i, row := range l.cov {
			l.durations[p+1][i], l.covLoadings[p*n+i] = step*b[i], floats.Dot(row, b)
		}
		var sum float64
		for j, other := range l.loadings[:p+1] {
			for i, v := range other {
				sum += v * l.covLoadings[(p-j)*n+i]
			}
		}
		l.variances[p+1] = step * sum
	}
}

func (l *shadowLaw) sum(u float64) {
	l.variance = 0
	for _, c := range slices.Backward(l.variances[:]) {
		l.variance = l.variance*u + c
	}
	for k := range l.loading {
		loading, duration := 0.0, l.durations[seriesTerms][k]
		for p := seriesTerms - 1; p >= 0; p-- {
			loading, duration = loading*u+l.loadings[p][k], duration*u+l.durations[p][k]
		}
		l.loading[k], l.duration[k] = loading, duration
	}
}
