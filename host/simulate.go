package host

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/host/internal/outdir"
	"github.com/tenor-rates/tenor/host/internal/present"
	"github.com/tenor-rates/tenor/host/internal/scenariofile"
)

// ScenarioOptions say which yield curves to simulate.
type ScenarioOptions struct {
	Start
	// UnderQ simulates under the pricing measure, in place of the physical one.
	UnderQ bool
	// Horizon is by default ten years, and Step a month, or the model's period if that is longer.
	Horizon, Step float64
	Maturities    []float64 // by default those fitted
	Quantiles     []float64 // levels; by default five from 0.05 to 0.95
	// MatchDiscounts rescales a shifted model's discount factors, so that their mean at each date is exactly the curve's.
	MatchDiscounts bool
	// Out, if set, is a CSV or Parquet file that gets every scenario, in place of the quantiles.
	Out string
}

// Scenarios sums up simulated yield curves.
type Scenarios struct {
	Origin
	Measure simulate.Measure
	Paths   int
	// Times are those that the model reached: a discrete one rounds them.
	Times, Maturities, Levels []float64
	// Yields has a row for each time and a column for each maturity. It is nil if the scenarios went to a file.
	Yields [][]analysis.Sample
	// Martingales check scenarios under Q.
	Martingales []analysis.Martingale
	// MarketTests come with a market curve.
	MarketTests []MarketTest
}

// maxTimes bounds the dates of a scenario: a century of weekdays.
const maxTimes = 30_000

// Simulate draws yield-curve scenarios.
func (m *Model) Simulate(ctx context.Context, options ScenarioOptions) (*Scenarios, error) {
	levels, err := quantileLevels(options.Quantiles)
	if err = cmp.Or(err, m.checkOut(options.Out, outdir.Scenarios)); err != nil {
		return nil, err
	}
	begin := m.origin
	if options.UnderQ {
		begin = m.pricingOrigin
	}
	o, err := begin(ctx, options.Start)
	if err != nil {
		return nil, err
	}
	plan, err := o.scenarioPlan(ctx, options)
	if err != nil {
		return nil, err
	}
	scenarios, err := analysis.NewScenarios(ctx, plan)
	if err != nil {
		return nil, m.blame(err)
	}
	if err := o.checkShift(ctx, slices.Max(plan.Times)+slices.Max(plan.Maturities)); err != nil {
		return nil, err
	}
	if err := o.shiftScenarios(ctx, scenarios, options.MatchDiscounts); err != nil {
		return nil, err
	}
	s := &Scenarios{Origin: o.describe(), Measure: plan.Measure, Paths: plan.Run.Paths, Times: plan.Times, Maturities: plan.Maturities, Levels: levels}
	if options.Out != "" {
		err = scenariofile.Write(ctx, options.Out, scenarios, plan)
	} else {
		s.Yields, err = scenarios.Distributions(ctx, levels)
	}
	if err == nil && plan.Measure == simulate.Q {
		err = o.testScenarios(ctx, scenarios, s)
	}
	if err != nil {
		return nil, err
	}
	cause := "the model's yields only approximate its dynamics"
	if plan.Estimate != nil && !math.IsInf(pricing.LeastRate(m.impl, &o.eval), -1) {
		cause = "draws of the parameters cannot both keep the model's floor and price today's curve"
	}
	for _, c := range s.Martingales {
		if math.Abs(c.GapBP) > 4*c.SEBP+0.2 {
			m.host.warn(fmt.Sprintf("the martingale check at %s is off by %.2f bp, with a standard error of %.2f: %s, "+
				"so do not price with these scenarios more finely than that", core.MaturityLabel(c.Maturity), c.GapBP, c.SEBP, cause))
		}
	}
	return s, nil
}

func (o *origin) scenarioPlan(ctx context.Context, options ScenarioOptions) (plan analysis.ScenarioPlan, err error) {
	plan = analysis.ScenarioPlan{Model: o.impl, Measure: simulate.P, PDE: o.settings, Run: o.paths(10_000), Anchor: o.anchor}
	if options.UnderQ {
		plan.Measure, err = simulate.Q, o.needsNoArbitrage("--measure Q")
	} else {
		o.usingP(&o.eval.Spec)
	}
	if err != nil {
		return plan, err
	}
	if plan.Times, err = o.scenarioTimes(cmp.Or(options.Horizon, 10), options.Step); err != nil {
		return plan, err
	}
	if plan.Maturities, err = o.shown(options.Maturities); err != nil {
		return plan, err
	}
	if o.MarketCurve() == nil {
		plan.Estimate = o.estimate()
		if options.UnderQ {
			o.checkReach(slices.Max(plan.Times)) // which the discount factors price
		}
	}
	plan.Origins, err = o.points(ctx, plan.Run.Paths)
	return plan, err
}

func (o *origin) scenarioTimes(horizon, step float64) ([]float64, error) {
	spec := &o.eval.Spec
	step = cmp.Or(step, min(max(1.0/12, spec.Period), horizon))
	count := math.Ceil(horizon/step - 1e-9)
	if !(count <= maxTimes && step > 0 && step <= horizon && step >= spec.Period-1e-9) {
		return nil, core.Invalidf("--step must lie between the model's period (%.4g years) and the horizon, and give at most %d dates", spec.Period, maxTimes)
	}
	times, moved := []float64{0}, false
	for k := 1.0; k <= count; k++ {
		time := min(k*step, horizon)
		if term := spec.Term(time); math.Abs(term-time) > 1e-9 {
			time, moved = term, true
		}
		if time > times[len(times)-1]+1e-9 {
			times = append(times, time)
		}
	}
	if moved {
		o.host.note(fmt.Sprintf("the scenarios' dates are rounded to whole periods of %s, in which %s moves; the last is at %s",
			present.Time(spec.Period), o.Name(), present.Time(times[len(times)-1])))
	}
	return times, nil
}
