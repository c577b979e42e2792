// Package induction prices options on continuous-time models of one or two states, whatever their
// short rate, by backward induction on the pricing equation.
package induction

import (
	"context"
	"errors"
	"math"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/derivative/internal/claim"
)

// Model is a pricing equation and today's state.
type Model struct {
	Problem core.PDEProblem
	State   []float64
	// Loadings, if set, gives an affine model's bond prices exactly. The grid then only has to hold
	// the state until the last exercise.
	Loadings func(terms []float64) (*core.Loadings, error)
}

// mostWork bounds the nodes times the steps of one level, and mostValues the bond prices that it holds.
const mostWork, mostValues = 1.5e8, 2e7

// Value prices trades on shared grids. It refines them until every error is within the tolerance, or
// the next would be too large.
func (m *Model) Value(ctx context.Context, trades []claim.Trade, request claim.Request) ([]claim.Result, error) {
	dates := m.datesOf(trades)
	results, changes := make([]claim.Result, len(trades)), make([]float64, len(trades))
	var kept *pair
	// This share of an extrapolation may be wrong. It is larger where Feller's condition can fail.
	first, doubt := max(request.Level, 1), 0.02
	if !m.Problem.Dynamics.Gaussian() {
		doubt = 0.08
	}
	for level := first; ; level++ {
		grids, err := m.newPair(ctx, dates, level)
		if errors.Is(err, core.ErrInvalid) && level > first+1 {
			break
		} else if err != nil {
			return nil, err
		}
		worst := 0.0
		for i, trade := range trades {
			value, correction, err := grids.value(trade)
			if err != nil {
				return nil, err
			}
			change := 0.0
			if level > first {
				change = math.Abs(value - results[i].Value)
			}
			// Two levels can agree by chance, so the change before counts too.
			results[i] = claim.Result{Value: value, Error: max(change, changes[i]/4, doubt*math.Abs(correction)), Method: "PDE", Level: min(level, max(level-1, 2))}
			if changes[i], worst = change, max(worst, results[i].Error); !core.Real.Contains(value) {
				return nil, core.Invalidf("the pricing equation is unstable at these parameters; lower the volatilities")
			}
		}
		if level <= results[0].Level || kept == nil {
			kept = grids
		}
		growth := math.Pow(1.5, float64(len(m.State)))
		if request.Level > 0 || level >= 3 && (worst <= request.Tolerance || 1.5*growth*grids.work(len(trades)) > mostWork || growth*grids.held() > mostValues) {
			break
		}
	}
	for i, trade := range trades {
		r := &results[i]
		r.Value, r.Level, r.KeyRates = max(r.Value, 0), kept.level, make([]float64, len(request.Keys))
		for _, option := range trade {
			rates, err := request.Keys.Differences(option, func(o claim.Option) (float64, error) {
				value, _, err := kept.value(claim.Trade{o})
				return value, err
			})
			if err != nil {
				return nil, err
			}
			r.Add(claim.Result{Method: r.Method, KeyRates: rates})
		}
	}
	return results, nil
}

// dates are what a grid must serve.
type dates struct {
	first, horizon float64
	// terms lists the bonds' times to maturity: from each exercise, and from today.
	terms []float64
}

func (m *Model) datesOf(trades []claim.Trade) dates {
	d := dates{first: math.Inf(1), terms: []float64{0}}
	for _, trade := range trades {
		for _, option := range trade {
			for _, e := range option {
				d.first, d.horizon = min(d.first, e.Time), max(d.horizon, e.Time)
				for _, f := range e.Flows {
					d.terms = append(d.terms, f.Time, f.Time-e.Time)
				}
			}
		}
	}
	if d.terms = claim.Distinct(d.terms); m.Loadings == nil {
		d.horizon = max(d.horizon, d.terms[len(d.terms)-1])
	}
	return d
}

// pair is a grid, and one with half its cells and steps, for Richardson's extrapolation.
type pair struct {
	level        int
	coarse, fine *grid
}

func (m *Model) newPair(ctx context.Context, d dates, level int) (p *pair, err error) {
	p = &pair{level: level}
	if p.coarse, err = m.newGrid(ctx, d, level, 1); err == nil {
		p.fine, err = m.newGrid(ctx, d, level, 2)
	}
	return p, err
}

// value also returns how much of it came from extrapolation.
func (p *pair) value(trade claim.Trade) (value, correction float64, err error) {
	coarse, err := p.coarse.value(trade)
	if err != nil {
		return 0, 0, err
	}
	fine, err := p.fine.value(trade)
	return fine + (fine-coarse)/3, (fine - coarse) / 3, err
}

func (p *pair) work(trades int) float64 { return float64(p.fine.steps*p.fine.size) / float64(trades) }

func (p *pair) held() float64 { return float64(len(p.fine.terms) * p.fine.size) }
