// Package gaussian prices options where the states are Gaussian and the short rate is affine, in
// continuous or discrete time. Bond prices are then lognormal, and only their covariances matter.
package gaussian

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/derivative/internal/claim"
	"github.com/tenor-rates/tenor/core/internal/small"
	"github.com/tenor-rates/tenor/core/internal/statespace"
	"github.com/tenor-rates/tenor/core/linalg"
)

// Model holds the moments of the states and, last, of the integral of the short rate. It remembers
// what it has worked out, so it is not safe for concurrent use.
type Model struct {
	dynamics      core.Dynamics
	period, year  float64
	n             int
	ends, factors []float64
	steps         map[float64]*step
	roots         map[float64][]float64
	sum           Lognormals
	err           error
}

// step is the transition matrix and the covariance over some time, both flat.
type step struct{ matrix, cov []float64 }

// New takes a Spec's Q dynamics. Their volatility is multiplied by factors[i] until ends[i], and by
// the last factor from then on.
func New(spec *core.Spec, ends, factors []float64) *Model {
	q, n := &spec.Q, len(spec.Q.Drift)
	d := core.Dynamics{Drift: make([]float64, n+1), Reversion: core.NewMatrix(n+1, n+1), Volatility: core.NewMatrix(n+1, q.Shocks()), VarianceBase: q.VarianceBase}
	for i := range n {
		copy(d.Reversion[i], q.Reversion[i])
		copy(d.Volatility[i], q.Volatility[i])
	}
	floats.ScaleTo(d.Reversion[n][:len(spec.Rate.Linear)], -1, spec.Rate.Linear)
	return &Model{dynamics: d, period: spec.Period, year: spec.Term(1), n: n, ends: ends, factors: factors,
		steps: map[float64]*step{}, roots: map[float64][]float64{}}
}

// over is the step of a length of time at the model's own volatility. Long steps are made of years,
// so a regular schedule needs one or two matrix exponentials.
func (m *Model) over(years float64) *step {
	years = claim.Round(years)
	s := m.steps[years]
	if s != nil {
		return s
	}
	switch size := m.n + 1; {
	case years <= m.period/2:
		s = &step{core.Diagonal(ones(size)...).Flat(), make([]float64, size*size)}
	case years > 1.5*m.year && m.year > 0:
		s = m.join(m.over(years-m.year), m.over(m.year), 1)
	default:
		t, err := statespace.Transition(&m.dynamics, m.period, years)
		if s = (&step{t.Matrix, t.Cov}); err != nil {
			s, m.err = m.over(0), err
		}
	}
	m.steps[years] = s
	return s
}

func ones(n int) []float64 {
	v := make([]float64, n)
	floats.AddConst(1, v)
	return v
}

// join is one step and then another, with the second's volatility multiplied by a factor.
func (m *Model) join(first, second *step, factor float64) *step {
	size := m.n + 1
	data := make([]float64, 2*size*size)
	s := &step{data[:size*size], data[size*size:]}
	small.Mul(s.matrix, second.matrix, first.cov, size)
	small.MulT(s.cov, s.matrix, second.matrix, size)
	floats.AddScaled(s.cov, factor*factor, second.cov)
	small.Mul(s.matrix, second.matrix, first.matrix, size)
	return s
}

// until is the step from today to a time, with the volatility scaled.
func (m *Model) until(time float64) *step {
	if m.factors == nil {
		return m.over(time)
	}
	s, now := m.over(0), 0.0
	for i, factor := range m.factors {
		end := min(m.ends[i], time)
		if i == len(m.factors)-1 {
			end = time
		}
		if end > now {
			s, now = m.join(s, m.over(end-now), factor), end
		}
	}
	return s
}

// states drops the integral from a flat matrix.
func (m *Model) states(all []float64) []float64 {
	part := make([]float64, 0, m.n*m.n)
	for i := range m.n {
		part = append(part, all[i*(m.n+1):][:m.n]...)
	}
	return part
}

// durations are the falls in the logarithm of a bond's price for a unit rise in each state.
func (m *Model) durations(term float64) []float64 { return m.over(term).matrix[m.n*(m.n+1):][:m.n] }

// ExtraVariance is what the scale on volatility adds to the variance of the logarithm of a
// discounted bond price, at a time when the bond has a term left.
func (m *Model) ExtraVariance(time, term float64) (sum float64) {
	scaled, plain := m.until(time).cov, m.over(time).cov
	loading := m.over(term).matrix[m.n*(m.n+1):]
	for i, a := range loading {
		for j, b := range loading {
			sum += a * b * (scaled[i*len(loading)+j] - plain[i*len(loading)+j])
		}
	}
	return sum
}

// Value prices a trade. A Bermudan needs at most [MostLatticeStates] states. At level 1, a European
// takes its exercise boundary as flat, which is quick and very nearly right.
func (m *Model) Value(cancelled func() error, trade claim.Trade, request claim.Request) (claim.Result, error) {
	total := claim.Result{KeyRates: make([]float64, len(request.Keys)), Level: 2}
	request.Tolerance /= float64(len(trade))
	for _, option := range trade {
		if len(option) == 1 {
			m.european(&total, option[0], request)
			continue
		}
		part, err := m.bermudan(cancelled, option, request)
		if err != nil {
			return total, err
		}
		total.Add(part)
	}
	if m.err == nil && !core.Real.Contains(total.Value) {
		return total, errExplosive
	}
	return total, m.err
}

var errExplosive = core.Invalidf("bond prices vary too widely to price this: lower the volatilities, or raise the mean reversion")

// widest bounds the standard deviation of the logarithm of a bond's price.
const widest = 20

func (m *Model) european(total *claim.Result, e claim.Exercise, request claim.Request) {
	root := m.roots[e.Time]
	if root == nil {
		root = m.states(m.until(e.Time).cov)
		linalg.Cholesky(root, root, m.n)
		m.roots[e.Time] = root
	}
	m.sum.Reset(m.n)
	for _, f := range e.Flows {
		loading := m.sum.Append(f.Value)
		small.AddApplyT(loading, root, m.durations(f.Time-e.Time))
		if !(math.Abs(loading[0])+math.Abs(loading[m.n-1]) < 2*widest) {
			m.err = errExplosive
			return
		}
	}
	var value, estimate float64
	if request.Level == 1 {
		value = m.sum.FlatBoundary()
	} else {
		value, estimate = m.sum.PositivePart(min(request.Tolerance, 1e-8))
	}
	if total.Value, total.Error = total.Value+value, total.Error+estimate; m.sum.Curved() {
		total.Method = "quadrature"
	} else if total.Method == "" {
		total.Method = "closed form"
	}
	for j := 0; request.Keys != nil && j < len(e.Flows); j++ {
		request.Keys.Hold(total.KeyRates, claim.Flow{Time: e.Flows[j].Time, Value: m.sum.Held[j]})
	}
}
