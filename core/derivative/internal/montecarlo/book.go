package montecarlo

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/derivative/internal/claim"
	"github.com/tenor-rates/tenor/core/internal/simd"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
)

// book is the trades, arranged by date.
type book struct {
	*Model
	trades []claim.Trade
	scheme *simulate.Scheme
	dates  []*date
	rights []*right
}

// right is an option.
type right struct {
	trade  int
	offers []*offer
}

// offer is an exercise.
type offer struct {
	claim.Exercise
	*right
	date int
	// legs are its flows, and next those of the option's next exercise, if any.
	legs, next []leg
	closes     bool // it is its trade's last
	rule       rule
	linear     *linear
}

// leg is an amount of one of a date's bonds.
type leg struct {
	bond   int
	amount float64
}

type date struct {
	time   float64
	terms  []float64 // of its bonds, from 0
	curve  *pricing.Curve
	offers []*offer
}

func (m *Model) newBook(ctx context.Context, trades []claim.Trade) (*book, error) {
	b := &book{Model: m, trades: trades}
	var times, ends []float64
	for _, e := range slices.Concat(slices.Concat(trades...)...) {
		times = append(times, e.Time)
		for _, f := range e.Flows {
			ends = append(ends, f.Time)
		}
	}
	times, ends = claim.Distinct(times), claim.Distinct(ends)
	for _, time := range times {
		b.dates = append(b.dates, &date{time: time, terms: []float64{0}})
	}
	for i, trade := range trades {
		var latest *offer
		for _, option := range trade {
			r := &right{trade: i}
			for k, e := range option {
				o := &offer{Exercise: e, right: r, date: claim.Find(times, e.Time)}
				d := b.dates[o.date]
				for _, ahead := range option[k:min(k+2, len(option))] {
					for _, f := range ahead.Flows {
						d.terms = append(d.terms, f.Time-e.Time)
					}
				}
				if r.offers, d.offers = append(r.offers, o), append(d.offers, o); latest == nil || o.date >= latest.date {
					latest = o
				}
			}
			b.rights = append(b.rights, r)
		}
		latest.closes = true
	}
	var err error
	if b.scheme, err = simulate.NewScaledScheme(m.Model, m.Evaluation, times, m.Ends, m.Factors); err != nil {
		return nil, err
	}
	if err := b.priceBonds(ctx); err != nil {
		return nil, err
	}
	return b, b.setLegs(ctx, ends)
}

// priceBonds gives each date a curve. Where that takes a PDE, all dates share one.
func (b *book) priceBonds(ctx context.Context) (err error) {
	all := []float64{b.Evaluation.Spec.Term(1)}
	for _, d := range b.dates {
		d.terms = claim.Distinct(d.terms)
		all = append(all, d.terms[1:]...)
	}
	var shared *pricing.Curve
	if spec := &b.Evaluation.Spec; spec.Rate.Blocks != nil && !spec.OwnYields {
		region, err := b.region()
		if err == nil {
			shared, err = pricing.New(ctx, b.Model.Model, b.Evaluation, claim.Distinct(all), region, pricing.Settings{ToleranceBP: 0.5})
		}
		if err != nil {
			return err
		}
	}
	for _, d := range b.dates {
		if d.curve = shared; shared == nil && len(d.terms) > 1 {
			if d.curve, err = pricing.New(ctx, b.Model.Model, b.Evaluation, d.terms[1:], nil, pricing.Settings{}); err != nil {
				return err
			}
		}
	}
	return nil
}

// region lists the states at which a pilot run went furthest in each direction.
func (b *book) region() (core.Matrix, error) {
	var states core.Matrix
	walker := b.scheme.Start(simulate.Stream(0, math.MaxUint64), b.State, 128)
	for range b.dates {
		if err := walker.Advance(); err != nil {
			return nil, err
		}
		states = append(states, walker.States()...)
	}
	region := core.Matrix{b.State}
	for k := range b.State {
		least, most := states.Extent(k)
		for _, state := range states {
			if state[k] == least || state[k] == most {
				region = append(region, state)
			}
		}
	}
	return region, nil
}

// setLegs turns present values into amounts, by the model's own prices today.
func (b *book) setLegs(ctx context.Context, ends []float64) error {
	curve, err := pricing.New(ctx, b.Model.Model, b.Evaluation, ends, core.Matrix{b.State}, pricing.Settings{})
	if err != nil {
		return err
	}
	yields := make([]float64, len(ends))
	if err := curve.At(b.State, yields, nil); err != nil {
		return err
	}
	legs := func(d *date, flows []claim.Flow) (legs []leg) {
		for _, f := range flows {
			growth := yields[claim.Find(ends, f.Time)] * f.Time
			if b.Factors != nil {
				growth -= b.ExtraVariance(d.time, f.Time-d.time) / 2
			}
			legs = append(legs, leg{claim.Find(d.terms, f.Time-d.time), f.Value * math.Exp(growth)})
		}
		return legs
	}
	for _, r := range b.rights {
		for k, o := range r.offers {
			if o.legs = legs(b.dates[o.date], o.Flows); k+1 < len(r.offers) {
				o.next = legs(b.dates[o.date], r.offers[k+1].Flows)
			}
		}
		if r.offers[0].linear, err = b.linearize(r.offers[0]); err != nil {
			return err
		}
	}
	return nil
}

// view is a chunk of paths at a date.
type view struct {
	states    core.Matrix
	discounts []float64
	bonds     core.Matrix // discounted to today; a row for each of the date's terms
}

// view moves a walker on to the date.
func (d *date) view(w *simulate.Walker) (*view, error) {
	if err := w.Advance(); err != nil {
		return nil, err
	}
	v := &view{states: w.States(), bonds: core.NewMatrix(len(d.terms), len(w.Integrals()))}
	var yields core.Matrix
	if len(d.terms) > 1 {
		var err error
		if yields, err = d.curve.Yields(v.states); err != nil {
			return nil, err
		}
	}
	for i, prices := range v.bonds {
		if floats.ScaleTo(prices, -1, w.Integrals()); i > 0 {
			column := claim.Find(d.curve.Maturities, d.terms[i])
			for path, row := range yields {
				prices[path] -= row[column] * d.terms[i]
			}
		}
		simd.Exp(prices)
	}
	v.discounts = v.bonds[0]
	return v, nil
}

// value is each path's discounted value of some legs.
func (v *view) value(legs []leg) []float64 {
	values := make([]float64, len(v.discounts))
	for _, l := range legs {
		simd.AddScaled(values, l.amount, v.bonds[l.bond])
	}
	return values
}
