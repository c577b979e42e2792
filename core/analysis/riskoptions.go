package analysis

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/derivative"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/internal/parallel"
)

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
	settings := derivative.Settings{Sensitivities: true, Run: simulate.Run{Paths: derivative.DefaultPaths / 4, Seed: plan.Run.Seed + 1}}
	prices, err = derivative.Price(ctx, model, plan.Options, settings)
	if err != nil {
		return nil, model, nil, err
	}
	plan.Options, settings.Sensitivities = slices.Clone(plan.Options), false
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
				again, err = derivative.Price(ctx, there, plan.Options, settings)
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

// originGaps is how much more the portfolio is worth today at each of Origins than at Origin. A draw's
// small miss of today's curve is no risk, so each scenario's loss is measured from its own origin. The
// options' part is taken from their key rates.
func (plan *RiskPlan) originGaps(ctx context.Context, spec *core.Spec, options *derivative.Prices) ([]float64, error) {
	if plan.Origins == nil {
		return []float64{0}, nil
	}
	bonds, points := newSchedule(spec, plan.Bonds, 0), append([]core.Point{plan.Origin}, plan.Origins...)
	values := make([]float64, len(points))
	err := parallel.Each(len(points), func(i int) error {
		yields, _, err := plan.today(ctx, points[i], bonds.terms)
		for k, y := range yields {
			values[i] += bonds.amounts[k] * math.Exp(-y*bonds.terms[k])
		}
		if err != nil || options == nil {
			return err
		}
		keys := slices.Clone(options.Keys)
		for k, key := range keys {
			keys[k] = max(key, spec.Period)
		}
		if yields, _, err = plan.today(ctx, points[i], keys); err == nil {
			for _, v := range options.Valuations {
				values[i] += 1e4 * floats.Dot(v.KeyRates, yields)
			}
		}
		return err
	})
	floats.AddConst(-values[0], values[1:])
	return values[1:], err
}
