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

// Shift makes scenarios under Q those of the model shifted to a market, so that their discount factors
// reprice its curve. It must come before they are read. The notes tell of any extrapolation.
func (s *Scenarios) Shift(ctx context.Context, market derivative.Market) (notes []string, err error) {
	plan := &s.plan
	if plan.Measure != simulate.Q || market.Curve == nil {
		return nil, core.Invalidf("only scenarios under Q can be shifted, and they need a market curve")
	}
	return market.Curve.Extrapolated(slices.Max(plan.Times) + slices.Max(plan.Maturities)), parallel.Each(len(s.origins), func(i int) error {
		o := &s.origins[i]
		model := derivative.Model{Model: plan.Model, Point: o.Point, Market: market}
		shift, err := model.Shift(ctx, plan.Times, plan.Maturities)
		if err != nil {
			return err
		}
		o.overlays, o.factors = nil, shift.Discounts
		for _, offsets := range shift.Yields {
			o.overlays = append(o.overlays, overlay{offsets: offsets})
		}
		o.scheme, err = model.Scheme(ctx, plan.Times)
		return err
	})
}

// shiftToEstimate gives every draw the estimate's curve, which is the one way to do so without arbitrage.
func (s *Scenarios) shiftToEstimate(ctx context.Context) error {
	plan := &s.plan
	var ends []float64
	for _, time := range plan.Times {
		for _, maturity := range append([]float64{0}, plan.Maturities...) {
			if end := math.Round(1e6*(time+maturity)) / 1e6; s.Term(end) > 0 {
				ends = append(ends, end)
			}
		}
	}
	slices.Sort(ends)
	ends = slices.Compact(ends)
	yields, err := yieldsAt(ctx, plan.Model, *plan.Estimate, ends, plan.PDE)
	if err != nil {
		return err
	}
	curve, err := derivative.NewCurve(ends, yields)
	if err == nil {
		_, err = s.Shift(ctx, derivative.Market{Curve: curve})
	}
	return err
}

// MatchDiscounts rescales the discount factors of shifted scenarios, date by date, so that their mean
// over these very paths is the curve's. The yields stay as they are.
func (s *Scenarios) MatchDiscounts(ctx context.Context, curve *derivative.Curve) error {
	if s.origins[0].factors == nil {
		return core.Invalidf("only scenarios that are shifted to a market curve can match its discount factors")
	}
	means := make([]float64, len(s.plan.Times))
	err := Stream(ctx, s, func(p *Paths) ([]float64, error) {
		sums := make([]float64, len(means))
		for step := range sums {
			if err := p.advance(); err != nil {
				return nil, err
			}
			for _, integral := range p.walker.Integrals() {
				sums[step] += p.origin.factors[step] * math.Exp(-integral)
			}
		}
		return sums, nil
	}, func(sums []float64) error {
		floats.AddScaled(means, 1/float64(s.plan.Run.Paths), sums)
		return nil
	})
	for step := 0; err == nil && step < len(means); step++ {
		if !core.Positive.Contains(means[step]) {
			return core.Invalidf("the discount factors at %s underflow; shorten the horizon, or raise the mean reversion", core.MaturityLabel(s.plan.Times[step]))
		}
		for _, o := range s.origins {
			o.factors[step] *= curve.Discount(s.plan.Times[step]) / means[step]
		}
	}
	return err
}

// MarketTest compares an instrument's mean discounted payoff over the scenarios with its price.
type MarketTest struct {
	// Time is a zero's maturity if Tenor is 0, and otherwise the expiry of an at-the-money payer swaption
	// whose swap pays once a year.
	Time, Tenor float64
	// Simulated has the standard error SE. Allowance is the gap that numerical errors can explain.
	Price, Simulated, SE, Allowance float64
}

// The times at which the tests are made, where the scenarios have them, and the swaptions' tenors.
var (
	testedBonds    = []float64{1, 2, 5, 10, 20, 30, 50, 75, 100, 125}
	testedExpiries = []float64{1, 5, 10, 20}
	testedTenors   = []int{2, 10}
)

// probe is a test, and what a path pays for it before discounting.
type probe struct {
	MarketTest
	step   int
	payoff func(yields []float64) float64
}

// MarketTests are martingale tests of shifted scenarios, on their own paths, before any matching. They give
// [Scenarios.Martingales]
// against the market's curve, and then the prices of zeros and swaptions.
func (s *Scenarios) MarketTests(ctx context.Context, market derivative.Market) ([]Martingale, []MarketTest, error) {
	plan, last := s.plan, len(s.plan.Times)-1
	plan.Maturities = slices.Clone(plan.Maturities)
	for years := range slices.Max(testedTenors) {
		if m := float64(years + 1); core.FindMaturity(plan.Maturities, m) < 0 {
			plan.Maturities = append(plan.Maturities, m)
		}
	}
	slices.Sort(plan.Maturities)
	wide, err := NewScenarios(ctx, plan)
	if err == nil {
		_, err = wide.Shift(ctx, market)
	}
	if err != nil {
		return nil, nil, err
	}
	// A discrete model's bonds take the market's yield over their whole periods.
	bond := func(step int, maturity float64) probe {
		end, term, column := plan.Times[step]+maturity, s.Term(plan.Times[step])+s.Term(maturity), core.FindMaturity(plan.Maturities, maturity)
		price := math.Exp(-market.Curve.Yield(end) * term)
		return probe{MarketTest{Time: end, Price: price, Allowance: 0.2e-4 * term * price}, step, func(yields []float64) float64 {
			if maturity == 0 {
				return 1
			}
			return math.Exp(-yields[column] * s.Term(maturity))
		}}
	}
	var probes []probe
	for _, m := range s.plan.Maturities {
		probes = append(probes, bond(last, m))
	}
	for _, step := range wide.stepsNear(testedBonds) {
		probes = append(probes, bond(step, 0))
	}
	swaptions, err := wide.swaptionProbes(ctx, market)
	if err != nil {
		return nil, nil, err
	}
	tests, err := wide.measure(ctx, append(probes, swaptions...))
	martingales := make([]Martingale, len(s.plan.Maturities))
	for i, t := range tests[:len(martingales)] {
		martingales[i] = Martingale{s.plan.Maturities[i], -1e4 * math.Log(t.Simulated/t.Price) / t.Time, 1e4 * t.SE / t.Simulated / t.Time}
	}
	return martingales, tests[len(martingales):], err
}

// stepsNear finds the steps within a week of some times, and the last.
func (s *Scenarios) stepsNear(times []float64) (steps []int) {
	for _, time := range times {
		if step := slices.IndexFunc(s.plan.Times, func(t float64) bool { return math.Abs(t-time) < 0.02 }); step >= 0 {
			steps = append(steps, step)
		}
	}
	return slices.Compact(append(steps, len(s.plan.Times)-1))
}

// swaptionProbes takes those that the curve covers. With uncertain parameters, no one price applies.
func (s *Scenarios) swaptionProbes(ctx context.Context, market derivative.Market) (probes []probe, err error) {
	var swaptions []derivative.Instrument
	steps := s.stepsNear(testedExpiries)
	for i, step := range steps {
		for _, tenor := range testedTenors {
			in := derivative.Quote{Kind: derivative.Swaption, Expiry: s.Term(s.plan.Times[step]), Tenor: float64(tenor), Frequency: 1}.Instrument()
			if len(s.origins) == 1 && (i == 0 || in.Expiry < 30) && math.Abs(s.Term(1)-1) < 1e-9 && market.Curve.Covers(in.End(), "") == nil && in.Check() == nil {
				swaptions, probes = append(swaptions, in), append(probes, probe{MarketTest: MarketTest{Time: in.Expiry, Tenor: in.Tenor}, step: step})
			}
		}
	}
	if swaptions == nil {
		return nil, nil
	}
	// If the prices are simulated too, another seed keeps the test from agreeing with itself.
	prices, err := derivative.Price(ctx, derivative.Model{Model: s.plan.Model, Point: s.origins[0].Point, Market: market}, swaptions,
		derivative.Settings{ToleranceBP: 0.5, Run: simulate.Run{Paths: min(2*s.plan.Run.Paths, derivative.DefaultPaths), Seed: s.plan.Run.Seed + 1}})
	if err != nil {
		return nil, err
	}
	var columns []int
	for years := range slices.Max(testedTenors) {
		columns = append(columns, core.FindMaturity(s.plan.Maturities, float64(years+1)))
	}
	for i, v := range prices.Valuations {
		p := &probes[i]
		p.Price, p.Allowance, p.payoff = v.Price, 4*v.Error+0.2e-4*p.Tenor, func(yields []float64) float64 {
			var annuity, price float64
			for years, column := range columns[:int(p.Tenor)] {
				price = math.Exp(-yields[column] * float64(years+1))
				annuity += price
			}
			return max(1-price-v.Strike*annuity, 0)
		}
	}
	return probes, nil
}

// measure averages each probe's discounted payoff.
func (s *Scenarios) measure(ctx context.Context, probes []probe) ([]MarketTest, error) {
	totals := make([]simulate.Mean, len(probes))
	err := Stream(ctx, s, func(p *Paths) ([]simulate.Mean, error) {
		means, values := make([]simulate.Mean, len(probes)), make([]float64, p.Count)
		for step := range s.plan.Times {
			if !slices.ContainsFunc(probes, func(pr probe) bool { return pr.step == step }) {
				if err := p.advance(); err != nil {
					return nil, err
				}
				continue
			}
			snap, err := p.Next()
			if err != nil {
				return nil, err
			}
			for i, pr := range probes {
				for path := 0; pr.step == step && path < p.Count; path++ {
					values[path] = snap.Discounts[path] * pr.payoff(snap.Yields[path])
				}
				if pr.step == step {
					means[i] = simulate.PairMean(values)
				}
			}
		}
		return means, nil
	}, func(means []simulate.Mean) error {
		for i, m := range means {
			totals[i].Add(m)
		}
		return nil
	})
	tests := make([]MarketTest, len(probes))
	for i, pr := range probes {
		tests[i] = pr.MarketTest
		tests[i].Simulated, tests[i].SE = totals[i].Estimate()
	}
	return tests, err
}
