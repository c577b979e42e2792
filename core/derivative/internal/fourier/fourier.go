// Package fourier prices European options on continuous-time affine models with square-root states,
// by inverting the transform of the state at expiry.
//
// Exercise is taken to happen on one side of a plane, as Singleton and Umantsev (2002) do. That is
// exact for one state, and for an option on a zero. Otherwise the boundary is slightly curved, and
// a Gaussian model with the same covariance supplies a correction and its size as an error.
package fourier

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/derivative/internal/claim"
	"github.com/tenor-rates/tenor/core/derivative/internal/gaussian"
	"github.com/tenor-rates/tenor/core/internal/small"
	"github.com/tenor-rates/tenor/core/internal/statespace"
	"github.com/tenor-rates/tenor/core/linalg"
	"github.com/tenor-rates/tenor/core/pricing"
)

// ErrUnsuited says that the inversion failed, and another method should price the trade.
var ErrUnsuited = errors.New("the transform cannot be inverted")

var errNoRough = core.Invalidf("the state's transform is infinite at these parameters; lower the volatilities")

// Model is a Spec at a state. It is not safe for concurrent use.
type Model struct {
	*riccati
	terms     []float64
	durations core.Matrix // of a bond of each term, in each state
	outlooks  map[float64]*outlook
	proxy     gaussian.Lognormals
}

// outlook is the state's mean at a time, and the flat Cholesky factor of its covariance.
type outlook struct{ mean, root []float64 }

// New prepares to price some trades.
func New(spec *core.Spec, state []float64, trades ...claim.Trade) (*Model, error) {
	terms := []float64{0, 1}
	for _, option := range slices.Concat(trades...) {
		for _, f := range option[0].Flows {
			terms = append(terms, f.Time-option[0].Time)
		}
	}
	terms = claim.Distinct(terms)
	loadings, err := pricing.Loadings(spec, terms[1:])
	if err != nil {
		return nil, err
	}
	durations := append(core.NewMatrix(1, len(state)), loadings.Slope...)
	for i, term := range terms {
		floats.Scale(term, durations[i])
	}
	return &Model{riccati: newRiccati(spec, state), terms: terms, durations: durations, outlooks: map[float64]*outlook{}}, nil
}

func (m *Model) outlook(time float64) (*outlook, error) {
	if o := m.outlooks[time]; o != nil {
		return o, nil
	}
	t, err := statespace.Transition(&m.spec.Q, 0, time)
	if err != nil {
		return nil, err
	}
	n := len(m.state)
	small.AddApply(t.Intercept, t.Matrix, m.state)
	for i, x := range m.state {
		floats.AddScaled(t.Cov, x, t.CovSlope[i*n*n:][:n*n])
	}
	linalg.Cholesky(t.Cov, t.Cov, n)
	m.outlooks[time] = &outlook{t.Intercept, t.Cov}
	return m.outlooks[time], nil
}

// Value prices one of the trades. Level 1 is far quicker, and a few percent out.
func (m *Model) Value(ctx context.Context, trade claim.Trade, request claim.Request) (claim.Result, error) {
	total := claim.Result{Method: "transform", Level: 2, KeyRates: make([]float64, len(request.Keys))}
	tolerance := min(request.Tolerance, 1e-7) / float64(len(trade))
	for _, option := range trade {
		e := option[0]
		o, err := m.outlook(e.Time)
		if err = errors.Join(err, ctx.Err()); err != nil {
			return total, err
		}
		p := payoff{riccati: m.riccati, Exercise: e}
		m.proxy.Reset(len(m.state))
		for _, f := range e.Flows {
			durations := m.durations[claim.Find(m.terms, f.Time-e.Time)]
			p.durations = append(p.durations, durations)
			small.AddApplyT(m.proxy.Append(f.Value), o.root, durations)
		}
		if request.Level == 1 {
			value, err := p.rough(o)
			if total.Value += value; err != nil {
				return total, err
			}
			continue
		}
		held, estimate, err := p.value(o, tolerance)
		if err != nil {
			return total, err
		}
		_, _, gap := m.proxy.WithGap(tolerance / 100)
		total.Value, total.Error = total.Value+max(floats.Sum(held)+gap, 0), total.Error+estimate+curvatureMargin*math.Abs(gap)
		for j, f := range e.Flows {
			request.Keys.Hold(total.KeyRates, claim.Flow{Time: f.Time, Value: held[j]})
		}
	}
	return total, nil
}

// curvatureMargin allows for tails heavier than the Gaussian's.
const curvatureMargin = 3
