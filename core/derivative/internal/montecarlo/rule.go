package montecarlo

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/small"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/internal/parallel"
)

// rule estimates the value of waiting, from the state and the payoff. The zero rule never waits.
type rule struct {
	centre, scale []float64 // of the states
	spread        float64   // the payoff's standard deviation
	coefficients  []float64
}

// basis appends the regressors: a quadratic in the states, and a few functions of the payoff.
func (r *rule) basis(to, state []float64, payoff float64) []float64 {
	u := payoff / r.spread
	to = append(to, 1, u, 1/(1+u), 1/((1+u)*(1+u)))
	for i, x := range state {
		to = append(to, (x-r.centre[i])*r.scale[i])
	}
	standard := to[len(to)-len(state):]
	for i, a := range standard[:min(len(state), 5)] {
		for _, b := range standard[:i+1] {
			to = append(to, a*b)
		}
	}
	return to
}

func (r *rule) exercises(state []float64, payoff float64) bool {
	var buffer [20 + core.MaxStates]float64
	return r.coefficients == nil || payoff > floats.Dot(r.coefficients, r.basis(buffer[:0], state, payoff))
}

// history is what the regressions need of one exercise, for every path.
type history struct {
	states                  core.Matrix
	discounts, payoff, next []float64
}

// mostHeld bounds the numbers that the regressions keep at once.
const mostHeld = 6_000_000

// learn sets every Bermudan's rules, in groups that are small enough to hold.
func (b *book) learn(ctx context.Context) error {
	bermudans := slices.DeleteFunc(slices.Clone(b.rights), func(r *right) bool { return len(r.offers) == 1 })
	if len(bermudans) == 0 {
		return nil
	}
	paths := min(b.Run.Paths/2, mostHeld/(len(b.dates)*(len(b.State)+4)))
	paths = max(paths-paths%chunk, 4*chunk)
	for len(bermudans) > 0 {
		count := 0
		for held := 0; count < len(bermudans) && held < mostHeld; count++ {
			held += 2 * paths * len(bermudans[count].offers)
		}
		histories, err := b.record(ctx, bermudans[:count], paths)
		if err == nil {
			err = parallel.Each(count, func(i int) error {
				bermudans[i].regress(histories)
				return ctx.Err()
			})
		}
		if err != nil {
			return err
		}
		bermudans = bermudans[count:]
	}
	return nil
}

// record simulates on streams that the valuation does not use.
func (b *book) record(ctx context.Context, rights []*right, paths int) (map[*offer]*history, error) {
	histories, shared := map[*offer]*history{}, map[int]history{}
	for _, r := range rights {
		for _, o := range r.offers {
			if _, ok := shared[o.date]; !ok {
				shared[o.date] = history{states: make(core.Matrix, paths), discounts: make([]float64, paths)}
			}
			histories[o] = &history{shared[o.date].states, shared[o.date].discounts, make([]float64, paths), make([]float64, paths)}
		}
	}
	return histories, parallel.Each(paths/chunk, func(index int) error {
		walker := b.scheme.Start(simulate.Stream(b.Run.Seed, math.MaxUint64/2+uint64(index)), b.State, chunk)
		for _, d := range b.dates {
			v, err := d.view(walker)
			if err != nil {
				return err
			}
			for _, o := range d.offers {
				if h := histories[o]; h != nil {
					copy(h.states[index*chunk:], v.states)
					copy(h.discounts[index*chunk:], v.discounts)
					copy(h.payoff[index*chunk:], v.value(o.legs))
					copy(h.next[index*chunk:], v.value(o.next))
				}
			}
		}
		return ctx.Err()
	})
}

// regress works backwards. What each path goes on to receive is taken net of the gains from holding
// the underlying flows meanwhile, which have a mean of zero and are most of its noise.
func (r *right) regress(histories map[*offer]*history) {
	var later, gains []float64 // discounted, from the following date on
	var following *history
	for _, o := range slices.Backward(r.offers) {
		h := histories[o]
		if following == nil {
			later, gains = make([]float64, len(h.payoff)), make([]float64, len(h.payoff))
		} else {
			for path := range gains {
				gains[path] += following.payoff[path] - h.next[path]
			}
			o.rule.fit(h, later, gains)
		}
		for path, payoff := range h.payoff {
			if payoff > 0 && o.rule.exercises(h.states[path], payoff/h.discounts[path]) {
				later[path], gains[path] = payoff, 0
			}
		}
		following = h
	}
}

// fit regresses on the paths where exercise would pay.
func (r *rule) fit(h *history, later, gains []float64) {
	column := floats.DivTo(make([]float64, len(h.payoff)), h.payoff, h.discounts)
	r.spread = max(stat.StdDev(column, nil), 1e-12)
	for k := range h.states[0] {
		for path, state := range h.states {
			column[path] = state[k]
		}
		mean, deviation := stat.MeanStdDev(column, nil)
		r.centre, r.scale = append(r.centre, mean), append(r.scale, 1/max(deviation, 1e-12))
	}
	row := r.basis(nil, h.states[0], 0)
	size, count := len(row)+1, 0
	normal, right := make([]float64, size*size), make([]float64, size)
	for path, payoff := range h.payoff {
		if payoff > 0 {
			discount := h.discounts[path]
			row = append(r.basis(row[:0], h.states[path], payoff/discount), gains[path]/discount/r.spread)
			small.AddOuter(normal, 1, row, row)
			floats.AddScaled(right, later[path]/discount, row)
			count++
		}
	}
	if r.coefficients = make([]float64, size-1); count > 5*size {
		copy(r.coefficients, solveNormal(normal, right))
	} else {
		// Too few paths pay to tell, so exercise must beat the average of waiting.
		r.coefficients[0] = floats.Sum(later) / floats.Sum(h.discounts)
	}
}
