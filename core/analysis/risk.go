package analysis

import (
	"context"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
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
	Total Exposure
	// The gain is the value at the horizon, plus what was paid out meanwhile without interest, less
	// today's value.
	MeanGain, SD           float64
	VaR, ExpectedShortfall float64
}

// RiskPlan says what risk to measure.
type RiskPlan struct {
	Model          core.Model
	Origin         core.Point
	Bonds          []Bond
	Horizon, Level float64
	PDE            pricing.Settings
	Run            simulate.Run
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
	horizon := e.Spec.Term(plan.Horizon)
	if horizon == 0 {
		return nil, core.Invalidf("the horizon is shorter than the model's period of %.4g years", e.Spec.Period)
	}
	r := &Risk{}
	if r.Bonds, r.Total, err = exposures(ctx, &plan, &e.Spec); err != nil {
		return nil, err
	}
	later := newSchedule(&e.Spec, plan.Bonds, horizon)
	if later.terms == nil {
		gain := later.paid - r.Total.Value
		r.MeanGain, r.VaR, r.ExpectedShortfall = gain, -gain, -gain
		return r, nil
	}
	if err := checkHeld(plan.Run.Paths, 1); err != nil {
		return nil, err
	}
	scenarios, err := NewScenarios(ctx, ScenarioPlan{Model: plan.Model, Origins: []core.Point{plan.Origin}, Measure: simulate.P,
		Times: []float64{horizon}, Maturities: later.terms, PDE: plan.PDE, Run: plan.Run})
	if err != nil {
		return nil, err
	}
	losses := make([]float64, plan.Run.Paths)
	err = Stream(ctx, scenarios, func(p *Paths) (struct{}, error) {
		snap, err := p.Next()
		for path, yields := range snap.Yields {
			loss := r.Total.Value - later.paid
			for i, y := range yields {
				loss -= later.amounts[i] * math.Exp(-y*later.terms[i])
			}
			losses[p.First+path] = loss
		}
		return struct{}{}, err
	}, func(struct{}) error { return nil })
	sample, shortfall := upperTail(losses, plan.Level)
	r.MeanGain, r.SD, r.VaR, r.ExpectedShortfall = -sample.Mean, sample.SD, sample.Quantiles[0], shortfall
	return r, err
}

func exposures(ctx context.Context, plan *RiskPlan, spec *core.Spec) (each []Exposure, total Exposure, err error) {
	terms, n := newSchedule(spec, plan.Bonds, 0).terms, len(plan.Origin.State)
	yields, slopes := make([]float64, len(terms)), make([]float64, len(terms)*n)
	if terms != nil {
		curve, err := curveAt(ctx, plan.Model, plan.Origin, terms, plan.PDE)
		if err == nil {
			err = curve.At(plan.Origin.State, yields, slopes)
		}
		if err != nil {
			return nil, total, err
		}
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
