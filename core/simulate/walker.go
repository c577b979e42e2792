package simulate

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/simd"
	"github.com/tenor-rates/tenor/core/pricing"
)

// Walker is a chunk of paths on its way through a scheme's times.
type Walker struct {
	scheme *Scheme
	rng    *rand.Rand
	leg    int
	// These have a row for each state, the rate's integral last, and a column for each path.
	x, next core.Matrix
	shocks  core.Matrix
	curved  []float64 // the part of each path's short rate that is not affine
}

// Start sets a number of paths off from one state.
func (s *Scheme) Start(rng *rand.Rand, state []float64, paths int) *Walker {
	rows := s.states
	if s.discount {
		rows++
	}
	w := &Walker{scheme: s, rng: rng, x: core.NewMatrix(rows, paths), next: core.NewMatrix(rows, paths),
		shocks: core.NewMatrix(max(rows, s.eval.Spec.P.Shocks(), s.eval.Spec.Q.Shocks())+1, paths)}
	for i, v := range state {
		floats.AddConst(v, w.x[i])
	}
	return w
}

// Advance moves every path to the scheme's next time.
func (w *Walker) Advance() (err error) {
	s := w.scheme
	if s.curved && w.curved == nil {
		if w.curved, err = w.curvedRates(); err != nil {
			return err
		}
	}
	for _, sub := range s.legs[w.leg] {
		if sub.step.advance(w); !s.curved {
			continue
		}
		before := w.curved
		if w.curved, err = w.curvedRates(); err != nil {
			return err
		}
		// The trapezoid rule. A discrete model sums each period's opening rate, which shifts half a period's weight.
		floats.AddScaled(w.Integrals(), (sub.length+s.eval.Spec.Period)/2, before)
		floats.AddScaled(w.Integrals(), (sub.length-s.eval.Spec.Period)/2, w.curved)
	}
	w.leg++
	for _, row := range w.x {
		if !core.Real.Contains(floats.Sum(row)) {
			return core.Invalidf("the simulated state overflows: its dynamics are explosive")
		}
	}
	return nil
}

// States returns a copy of the states, a row for each path.
func (w *Walker) States() core.Matrix {
	all := make([]int, w.scheme.states)
	for i := range all {
		all[i] = i
	}
	return w.gather(all)
}

func (w *Walker) gather(states []int) core.Matrix {
	out := core.NewMatrix(len(w.x[0]), len(states))
	for k, i := range states {
		for p, v := range w.x[i] {
			out[p][k] = v
		}
	}
	return out
}

// Integrals is each path's integral of the short rate so far, if the scheme discounts. The slice
// lasts until the next Advance.
func (w *Walker) Integrals() []float64 { return w.x[w.scheme.states] }

func (w *Walker) curvedRates() ([]float64, error) {
	e := w.scheme.eval
	rates := make([]float64, len(w.x[0]))
	if rate := &e.Spec.Rate; rate.Floor != nil {
		w.affine(rates, rate.Constant, rate.Linear)
		for p, shadow := range rates {
			rates[p] = max(shadow, *rate.Floor)
		}
	}
	for i, row := range e.Spec.Rate.Quadratic {
		for j, weight := range row {
			for p := 0; weight != 0 && p < len(rates); p++ {
				rates[p] += weight * w.x[i][p] * w.x[j][p]
			}
		}
	}
	for b, block := range e.Spec.Rate.Blocks {
		terms, err := pricing.BlockTerm(w.scheme.model, e, b, w.gather(block.States))
		if err != nil {
			return nil, err
		}
		floats.Add(rates, terms)
	}
	return rates, nil
}

// ShortRates is each path's short rate now.
func (w *Walker) ShortRates() (rates []float64, err error) {
	rate := affinePart(&w.scheme.eval.Spec.Rate)
	if rates = slices.Clone(w.curved); rates == nil {
		if rates, err = w.curvedRates(); err != nil {
			return nil, err
		}
	}
	floats.AddConst(rate.Constant, rates)
	for i, weight := range rate.Linear {
		floats.AddScaled(rates, weight, w.x[i])
	}
	return rates, nil
}

// draw fills a row with antithetic pairs of standard normals.
func (w *Walker) draw(row []float64) []float64 {
	for p := 0; p < len(row); p += 2 {
		if row[p] = w.rng.NormFloat64(); p+1 < len(row) {
			row[p+1] = -row[p]
		}
	}
	return row
}

// affine sets out to constant + weights·x, for each path.
func (w *Walker) affine(out []float64, constant float64, weights []float64) {
	for filled := copy(out, []float64{constant}); filled < len(out); {
		filled += copy(out[filled:], out[:filled])
	}
	for j, weight := range weights {
		if weight != 0 {
			simd.AddScaled(out, weight, w.x[j])
		}
	}
}
