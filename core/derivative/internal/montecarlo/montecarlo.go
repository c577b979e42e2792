// Package montecarlo prices options on any model by simulation under Q.
//
// A Bermudan's rule for exercise comes from Longstaff and Schwartz's regressions on one set of paths,
// and is then followed on another. No rule beats the best, so the estimate leans low.
package montecarlo

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/derivative/internal/claim"
	"github.com/tenor-rates/tenor/core/simulate"
)

// The names of the method.
const (
	Plain      = "Monte Carlo"
	Regression = "regression Monte Carlo"
)

// Model is a model at an evaluation and a state.
type Model struct {
	Model      core.Model
	Evaluation *core.Evaluation
	State      []float64
	Run        simulate.Run
	// Ends and Factors, if set, scale a Gaussian model's volatility. ExtraVariance is then what that
	// adds to the variance of the logarithm of a discounted bond, at a time when it has a term left.
	Ends, Factors []float64
	ExtraVariance func(time, term float64) float64
	// Approximate says that the model's yields are not quite those of its dynamics. Its discounted bonds then
	// drift, so holding them is no control variate: it would move a price by the option's delta times the drift.
	// That move is just what shifts an option onto a market's curve, so with Shifted it is made, option by option.
	Approximate, Shifted bool
}

// chunk is the number of paths that share a random stream.
const chunk = 512

// Value prices trades on the same paths. Each error is a standard error.
func (m *Model) Value(ctx context.Context, trades []claim.Trade, keys claim.Keys) ([]claim.Result, error) {
	if !m.Approximate || !m.Shifted {
		return m.value(ctx, trades, keys)
	}
	var singles []claim.Trade
	for _, option := range slices.Concat(trades...) {
		singles = append(singles, claim.Trade{option})
	}
	parts, err := m.value(ctx, singles, keys)
	if err != nil {
		return nil, err
	}
	results := make([]claim.Result, len(trades))
	for i, trade := range trades {
		results[i].KeyRates = make([]float64, len(keys))
		for _, part := range parts[:len(trade)] {
			results[i].Add(part)
		}
		parts = parts[len(trade):]
	}
	return results, nil
}

func (m *Model) value(ctx context.Context, trades []claim.Trade, keys claim.Keys) ([]claim.Result, error) {
	if err := m.Run.Check(); err != nil {
		return nil, err
	}
	b, err := m.newBook(ctx, trades)
	if err == nil {
		err = b.learn(ctx)
	}
	if err != nil {
		return nil, err
	}
	totals := newTallies(len(trades), len(keys))
	err = simulate.Chunks(ctx, m.Run, chunk, func(index, paths int) ([]tally, error) {
		return b.follow(uint64(index), paths+paths%2, keys)
	}, func(tallies []tally) error {
		for i, t := range tallies {
			totals[i].merge(t)
		}
		return nil
	})
	results := make([]claim.Result, len(trades))
	for i := 0; err == nil && i < len(trades); i++ {
		if results[i] = totals[i].result(); !trades[i].European() {
			results[i].Method = Regression
		}
		if !core.Real.Contains(results[i].Value) {
			err = core.Invalidf("simulated prices overflow: lower the volatilities, or raise the mean reversion")
		}
	}
	return results, err
}

// follow runs a chunk of paths through the dates, exercising as it goes.
func (b *book) follow(stream uint64, paths int, keys claim.Keys) ([]tally, error) {
	tallies := newTallies(len(b.trades), len(keys))
	// By trade, a row of discounted payoffs and one for each control. A trade's are freed at its last date.
	samples := make([]core.Matrix, len(b.trades))
	// For each Bermudan under way: which paths have exercised, and the last date's view of the next exercise.
	type pending struct {
		done            []bool
		next, moneyness []float64
	}
	open := map[*right]*pending{}
	walker := b.scheme.Start(simulate.Stream(b.Run.Seed, stream), b.State, paths)
	for _, d := range b.dates {
		v, err := d.view(walker)
		if err != nil {
			return nil, err
		}
		for _, o := range d.offers {
			if samples[o.trade] == nil {
				samples[o.trade] = core.NewMatrix(1+controls, paths)
			}
			rows, payoff, p := samples[o.trade], v.value(o.legs), open[o.right]
			if p == nil {
				p = &pending{done: make([]bool, paths)}
				o.addTangentControl(rows[2], v)
				if !b.Approximate || b.Shifted {
					floats.Add(rows[1], payoff)
					floats.AddConst(-o.Forward(), rows[1])
				}
			}
			taken := make([]float64, paths)
			for path, value := range payoff {
				if p.done[path] {
					continue
				}
				if p.next != nil && !b.Approximate {
					// Holding the next exercise's flows from one date to the next gains nothing on average.
					rows[3][path], rows[4][path] = rows[3][path]+value-p.next[path], rows[4][path]+(value-p.next[path])*p.moneyness[path]
				}
				if value > 0 && o.rule.exercises(v.states[path], value/v.discounts[path]) {
					rows[0][path], p.done[path], taken[path] = rows[0][path]+value, true, 1
				}
			}
			for j := 0; keys != nil && j < len(o.legs); j++ {
				keys.Hold(tallies[o.trade].keyRates, claim.Flow{Time: o.Flows[j].Time, Value: o.legs[j].amount * floats.Dot(taken, v.bonds[o.legs[j].bond])})
			}
			if delete(open, o.right); o.next != nil {
				p.next, p.moneyness, open[o.right] = v.value(o.next), make([]float64, paths), p
				for path, value := range p.next {
					p.moneyness[path] = math.Tanh(value / v.discounts[path] / o.rule.spread)
				}
			}
			if o.closes {
				tallies[o.trade].add(rows)
				samples[o.trade] = nil
			}
		}
	}
	return tallies, nil
}
