package analysis

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/derivative"
	"github.com/tenor-rates/tenor/core/internal/yieldmap"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
)

// Bond is a holding of a zero or coupon bond. Coupon dates run back from the maturity.
type Bond struct {
	Name      string
	Face      float64 // negative if short
	Maturity  float64
	Coupon    float64 // a year, as a share of Face
	Frequency int     // coupons a year
}

type flow struct{ time, amount float64 }

func (b Bond) flows() []flow {
	flows := []flow{{b.Maturity, b.Face}}
	for k := 0; b.Coupon != 0; k++ {
		time := b.Maturity - float64(k)/float64(b.Frequency)
		if time < 1e-9 {
			break
		}
		flows = append(flows, flow{time, b.Face * b.Coupon / float64(b.Frequency)})
	}
	return flows
}

// Exposure is a holding's value, accrued interest included, and its sensitivities.
type Exposure struct {
	Value float64
	// DV01 is the change in value if all yields rise by a basis point.
	DV01 float64
	// Deltas are the derivatives of the value in the states.
	Deltas []float64
}

// Risk is a portfolio's, over a horizon. Losses are positive.
type Risk struct {
	Bonds []Exposure
	// Options follow the plan's, and count in Total.
	Options []Exposure
	Total   Exposure
	// The gain is the value at the horizon, plus what was paid out meanwhile without interest, less
	// today's value.
	MeanGain, SD           float64
	VaR, ExpectedShortfall float64
	Warnings               []string
}

// RiskPlan says what risk to measure.
type RiskPlan struct {
	Model          core.Model
	Origin         core.Point
	Bonds          []Bond
	Horizon, Level float64
	PDE            pricing.Settings
	Run            simulate.Run
	// Options are European options. One that expires before the horizon is settled in cash then.
	Options []derivative.Instrument
	// Origins, if set, share the scenarios, in place of Origin, which still gives today's curve and
	// the options' volatilities.
	Origins []core.Point
	// Anchor, if set, moves today's curve and the scenarios onto observed yields.
	Anchor *Anchor

	floor float64 // of the short rate
}

// schedule is the flows that are still to come after some time, and the sum of those that are not.
type schedule struct {
	terms, amounts []float64 // by ascending term
	paid           float64
}

func newSchedule(spec *core.Spec, bonds []Bond, after float64) (s schedule) {
	for _, b := range bonds {
		for _, f := range b.flows() {
			// Rounding merges dates that differ only by arithmetic.
			term := math.Round(1e9*(spec.Term(f.time)-after)) / 1e9
			if term <= 0 {
				s.paid += f.amount
				continue
			}
			i, found := slices.BinarySearch(s.terms, term)
			if !found {
				s.terms, s.amounts = slices.Insert(s.terms, i, term), slices.Insert(s.amounts, i, 0)
			}
			s.amounts[i] += f.amount
		}
	}
	return s
}

// MeasureRisk values a portfolio today, and revalues it in full on scenarios under P.
func MeasureRisk(ctx context.Context, plan RiskPlan) (*Risk, error) {
	e, err := core.Admit(ctx, plan.Model, plan.Origin.Params, nil)
	if err != nil {
		return nil, err
	}
	plan.floor = pricing.LeastRate(plan.Model, &e)
	horizon := e.Spec.Term(plan.Horizon)
	if horizon == 0 {
		return nil, core.Invalidf("the horizon is shorter than the model's period of %.4g years", e.Spec.Period)
	}
	for _, b := range plan.Bonds {
		for _, f := range b.flows() {
			if err := yieldmap.CheckDates(&e.Spec, f.time); err != nil {
				return nil, fmt.Errorf("bond %q: %w", b.Name, err)
			}
		}
	}
	r := &Risk{}
	if r.Bonds, r.Total, err = exposures(ctx, &plan, &e.Spec); err != nil {
		return nil, err
	}
	book := &derivative.Book{Times: []float64{horizon}}
	if len(plan.Options) > 0 {
		if book, err = plan.holdOptions(ctx, &e.Spec, horizon, r); err != nil {
			return nil, err
		}
	}
	for _, x := range r.Options {
		r.Total.Value, r.Total.DV01 = r.Total.Value+x.Value, r.Total.DV01+x.DV01
		floats.Add(r.Total.Deltas, x.Deltas)
	}
	later := newSchedule(&e.Spec, plan.Bonds, horizon)
	if later.terms == nil && book.Terms == nil {
		gain := later.paid - r.Total.Value
		r.MeanGain, r.VaR, r.ExpectedShortfall = gain, -gain, -gain
		return r, nil
	}
	losses, err := plan.revalue(ctx, later, book)
	if err != nil {
		return nil, err
	}
	for path, value := range losses {
		losses[path] = r.Total.Value - later.paid - value
	}
	sample, shortfall := upperTail(losses, plan.Level)
	if r.MeanGain, r.SD, r.VaR, r.ExpectedShortfall = -sample.Mean, sample.SD, sample.Quantiles[0], shortfall; book.Error > 0.05*r.SD {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the options' values on a scenario are interpolated, and may be off by %.2g, against a standard deviation of %.2g; "+
			"allow for that in the tail figures, or shorten the horizon", book.Error, r.SD))
	}
	return r, nil
}

// revalue gives each scenario's value of the bonds' later flows, and of the options.
func (plan *RiskPlan) revalue(ctx context.Context, later schedule, book *derivative.Book) ([]float64, error) {
	if err := checkHeld(plan.Run.Paths, 1); err != nil {
		return nil, err
	}
	terms, origins := slices.Compact(slices.Sorted(slices.Values(slices.Concat(later.terms, book.Terms)))), plan.Origins
	if origins == nil {
		origins = []core.Point{plan.Origin}
	}
	columns := func(own []float64) (places []int) {
		for _, term := range own {
			place, _ := slices.BinarySearch(terms, term)
			places = append(places, place)
		}
		return places
	}
	scenarios, err := NewScenarios(ctx, ScenarioPlan{Model: plan.Model, Origins: origins, Measure: simulate.P,
		Times: book.Times, Maturities: terms, PDE: plan.PDE, Run: plan.Run, Anchor: plan.Anchor, Estimate: &plan.Origin})
	if err != nil {
		return nil, err
	}
	values, bonds, options := make([]float64, plan.Run.Paths), columns(later.terms), columns(book.Terms)
	return values, Stream(ctx, scenarios, func(p *Paths) (_ struct{}, err error) {
		var snap Snapshot
		for stage := 0; err == nil && stage < len(book.Times); stage++ {
			if snap, err = p.Next(); err == nil && options != nil {
				err = book.Add(ctx, values[p.First:][:p.Count], stage, plan.asEstimated(p), snap.Yields, options)
			}
		}
		for path, yields := range snap.Yields {
			for i, column := range bonds {
				values[p.First+path] += later.amounts[i] * math.Exp(-yields[column]*later.terms[i])
			}
		}
		return struct{}{}, err
	}, func(struct{}) error { return nil })
}

// today gives the yields at a point, with the anchor's offsets, and their derivatives in the states.
func (plan *RiskPlan) today(ctx context.Context, at core.Point, terms []float64) (yields, slopes []float64, err error) {
	if terms == nil {
		return nil, nil, nil
	}
	curve, err := curveAt(ctx, plan.Model, at, terms, plan.PDE)
	if err != nil {
		return nil, nil, err
	}
	yields, slopes = make([]float64, len(terms)), make([]float64, len(terms)*len(at.State))
	err = curve.At(at.State, yields, slopes)
	for i, term := range terms {
		yields[i] = plan.Anchor.move(yields[i], term, 0, plan.floor)
	}
	return yields, slopes, err
}

func exposures(ctx context.Context, plan *RiskPlan, spec *core.Spec) (each []Exposure, total Exposure, err error) {
	terms, n := newSchedule(spec, plan.Bonds, 0).terms, len(plan.Origin.State)
	yields, slopes, err := plan.today(ctx, plan.Origin, terms)
	if err != nil {
		return nil, total, err
	}
	exposure := func(bonds []Bond) Exposure {
		s := newSchedule(spec, bonds, 0)
		x := Exposure{Value: s.paid, Deltas: make([]float64, n)}
		for k, term := range s.terms {
			i, _ := slices.BinarySearch(terms, term)
			value := s.amounts[k] * math.Exp(-yields[i]*term)
			x.Value, x.DV01 = x.Value+value, x.DV01-1e-4*term*value
			for j := range x.Deltas {
				x.Deltas[j] -= term * value * slopes[i*n+j]
			}
		}
		return x
	}
	for _, b := range plan.Bonds {
		each = append(each, exposure([]Bond{b}))
	}
	return each, exposure(plan.Bonds), nil
}
