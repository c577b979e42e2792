package analysis

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/derivative"
	"github.com/tenor-rates/tenor/core/simulate"
)

// holdOptions sets the options' exposures and warnings in r, and gives the book that revalues them.
func (plan *RiskPlan) holdOptions(ctx context.Context, spec *core.Spec, horizon float64, r *Risk) (*derivative.Book, error) {
	each, model, prices, err := plan.optionExposures(ctx, spec)
	if err != nil {
		return nil, err
	}
	r.Options, r.Warnings = each, prices.Warnings
	outlook := derivative.Outlook{Horizon: horizon, Prices: prices.Valuations, Move: func(yield, term float64) float64 {
		return plan.Anchor.move(yield, term, horizon, plan.floor)
	}}
	return outlook.NewBook(ctx, model, plan.Options)
}

// price values the options on a model from [RiskPlan.optionModel]. Without an anchor its curve is its own.
func (plan *RiskPlan) price(ctx context.Context, model derivative.Model, sensitivities bool) (*derivative.Prices, error) {
	if plan.Anchor == nil {
		model.Curve = nil
	}
	run := simulate.Run{Paths: derivative.DefaultPaths / 4, Seed: plan.Run.Seed + 1}
	return derivative.Price(ctx, model, plan.Options, derivative.Settings{Sensitivities: sensitivities, Run: run})
}

// optionModel is the model at a state, shifted to the curve that values the bonds there. The curve's
// nodes are the options' own dates, so nothing is interpolated.
func (plan *RiskPlan) optionModel(ctx context.Context, spec *core.Spec, state []float64) (m derivative.Model, jacobian []float64, err error) {
	var dates []float64
	for _, in := range plan.Options {
		if err := in.CheckEuropean(); err != nil {
			return m, nil, err
		}
		for _, date := range in.Dates() {
			if spec.Term(date) > 0 {
				dates = append(dates, math.Round(1e9*date)/1e9)
			}
		}
	}
	slices.Sort(dates)
	dates = slices.Compact(dates)
	m = derivative.Model{Model: plan.Model, Point: core.Point{Params: plan.Origin.Params, State: state}}
	yields, jacobian, err := plan.today(ctx, m.Point, dates)
	if err != nil {
		return m, nil, err
	}
	for i, date := range dates {
		yields[i] *= spec.Term(date) / date
	}
	m.Curve, err = derivative.NewCurve(dates, yields)
	return m, jacobian, err
}

// optionExposures prices the options today, and fixes in plan any strike that is at the money.
func (plan *RiskPlan) optionExposures(ctx context.Context, spec *core.Spec) (each []Exposure, model derivative.Model, prices *derivative.Prices, err error) {
	state, n := plan.Origin.State, len(plan.Origin.State)
	model, jacobian, err := plan.optionModel(ctx, spec, state)
	if err != nil {
		return nil, model, nil, err
	}
	prices, err = plan.price(ctx, model, true)
	if err != nil {
		return nil, model, nil, err
	}
	plan.Options = slices.Clone(plan.Options)
	for i, v := range prices.Valuations {
		plan.Options[i].Strike, plan.Options[i].AtTheMoney = v.Strike, false
		each = append(each, Exposure{Value: v.Price, DV01: floats.Sum(v.KeyRates), Deltas: make([]float64, n)})
	}
	for k, described := range plan.Model.Describe().States {
		steepest := 0.0
		for i := k; i < len(jacobian); i += n {
			steepest = max(steepest, math.Abs(jacobian[i]))
		}
		if steepest == 0 {
			continue
		}
		// The state moves enough to move some yield by a basis point.
		step := 1e-4 / max(steepest, 1e-2)
		ends := []float64{state[k] - step, state[k] + step}
		if described.NonNegative {
			ends[0] = max(ends[0], 0)
		}
		for side, end := range ends {
			moved := slices.Clone(state)
			moved[k] = end
			there, _, err := plan.optionModel(ctx, spec, moved)
			var again *derivative.Prices
			if err == nil {
				again, err = plan.price(ctx, there, false)
			}
			if err != nil {
				return nil, model, nil, err
			}
			for i, v := range again.Valuations {
				each[i].Deltas[k] += float64(2*side-1) * v.Price / (ends[1] - ends[0])
			}
		}
	}
	return each, model, prices, nil
}

// asEstimated gives the states at which the estimate's volatilities apply to some scenarios. A draw has a
// state of its own for today's curve, so only its moves from there count.
func (plan *RiskPlan) asEstimated(p *Paths) core.Matrix {
	states := p.walker.States()
	for _, state := range states {
		floats.Sub(state, p.origin.State)
		floats.Add(state, plan.Origin.State)
	}
	return states
}
