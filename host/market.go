package host

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/derivative"
	"github.com/tenor-rates/tenor/host/internal/present"
)

// MarketTest compares an instrument's mean discounted payoff over scenarios with its price.
type MarketTest = analysis.MarketTest

// market is what ties the model to a market. It is an error for a model to lack a curve that it needs.
func (m *Model) market() (market derivative.Market, err error) {
	if m.file != nil && m.file.Scale != nil {
		market.Scale = &derivative.Scale{Ends: m.file.Scale.Ends, Factors: m.file.Scale.Factors}
	}
	switch {
	case m.MarketCurve() != nil:
		market.Curve, err = interpolated(m.MarketCurve())
	case m.Describe().NeedsCurve:
		err = core.Invalidf("%s describes rates around a market curve, so it needs one; give it with --curve", m.Name())
	case market.Scale != nil || m.file != nil && m.file.Calibration != nil:
		err = core.Invalidf("%s was calibrated around a market curve, so it needs one; give it with --curve", m.label)
	}
	return market, err
}

// checkUnshifted refuses a use that would ignore the model's market curve, or read real-world meaning
// into parameters that only option prices have set.
func (m *Model) checkUnshifted() error {
	if f := m.file; m.Describe().NeedsCurve || f != nil && (f.Curve != nil || f.Scale != nil || f.Calibration != nil) {
		return core.Invalidf("%s is tied to a market curve and has no real-world dynamics, so it serves only tenor price, tenor curve and tenor simulate --measure Q; "+
			"for this, use a model from tenor fit, without --curve", m.label)
	}
	return nil
}

// pricingOrigin is origin for the uses that honour a market curve.
func (m *Model) pricingOrigin(ctx context.Context, start Start) (*origin, error) {
	if _, err := m.market(); err != nil {
		return nil, err
	}
	e, err := m.admit(ctx)
	if err != nil {
		return nil, err
	}
	// A shifted Gaussian model gives the same results from every state.
	d := m.Describe()
	stateFree := m.MarketCurve() != nil && derivative.StateFree(&e.Spec)
	if m.MarketCurve() != nil && start.State != nil {
		m.checkStateUsed(&e.Spec)
	}
	if start.State == nil && m.MarketCurve() != nil && m.file.State == nil && (d.NeedsCurve || stateFree) {
		start.State = make([]float64, len(d.States))
	}
	return m.originAt(ctx, e, start)
}

// inMarket is the model in the form that package derivative takes.
func (o *origin) inMarket() (derivative.Model, error) {
	market, err := o.market()
	return derivative.Model{Model: o.impl, Point: o.point(), Market: market}, err
}

// checkShift warns of what the shift to a market curve does to the model before a horizon.
func (o *origin) checkShift(ctx context.Context, horizon float64) error {
	model, err := o.inMarket()
	if err != nil || model.Curve == nil {
		return err
	}
	warnings, err := model.ShiftWarnings(ctx, horizon)
	o.host.warn(warnings...)
	return err
}

// withinCurve drops the maturities past the end of the model's market curve, but for the first.
func (m *Model) withinCurve(maturities []float64) []float64 {
	c, count := m.MarketCurve(), len(maturities)
	for c != nil && len(c.Maturities) > 0 && !c.Extrapolate && count > 1 && maturities[count-1] > c.Maturities[len(c.Maturities)-1] {
		count--
	}
	return maturities[:count]
}

// shiftCurve moves a model's yields onto its market curve, if it has one. Simulated yields keep their gaps.
func (m *Model) shiftCurve(c *Curve) error {
	market, err := m.market()
	if err != nil || market.Curve == nil {
		return err
	}
	longest := slices.Max(c.Maturities)
	if err := market.Curve.Covers(longest, "the longest maturity"); err != nil {
		return err
	}
	m.host.warn(market.Curve.Extrapolated(longest)...)
	for i, years := range c.Maturities {
		if c.Yields[i] = market.Curve.Yield(years); c.Gap != nil {
			c.ModelYields[i], c.Yields[i] = Number(c.Yields[i]), c.Yields[i]+float64(c.Gap[i])/bp
		}
	}
	return nil
}

// shiftScenarios puts scenarios on the model's market curve, if it has one.
func (o *origin) shiftScenarios(ctx context.Context, scenarios *analysis.Scenarios, match bool) error {
	market, err := o.market()
	if err == nil && market.Curve == nil && match {
		err = core.Invalidf("--match-discounts needs --measure Q and a market curve")
	}
	if err != nil || market.Curve == nil {
		return err
	}
	notes, err := scenarios.Shift(ctx, market)
	if err != nil {
		return err
	}
	if o.host.note(notes...); match {
		return scenarios.MatchDiscounts(ctx, market.Curve)
	}
	return nil
}

// testScenarios runs the martingale tests of scenarios under Q.
func (o *origin) testScenarios(ctx context.Context, scenarios *analysis.Scenarios, s *Scenarios) error {
	market, err := o.market()
	if err != nil {
		return err
	}
	if market.Curve == nil {
		s.Martingales, err = scenarios.Martingales(ctx)
		return err
	}
	if s.Martingales, s.MarketTests, err = scenarios.MarketTests(ctx, market); err != nil {
		return err
	}
	name := func(t MarketTest) string {
		if t.Tenor > 0 {
			return fmt.Sprintf("the %s x %s swaption", present.Time(t.Time), present.Time(t.Tenor))
		}
		return "the " + present.Time(t.Time) + " zero"
	}
	if failed := slices.DeleteFunc(list(s.MarketTests), func(t MarketTest) bool { return math.Abs(t.Simulated-t.Price) <= 4*t.SE+t.Allowance }); len(failed) > 0 {
		t := failed[0]
		o.host.warn(fmt.Sprintf("%d of %d martingale tests fail: the scenarios misprice %s by %+.2g%%, with a standard error of %.2g%%, so values from them are off too; "+
			"raise --paths, and if that does not help, the model's yields only approximate its dynamics", len(failed), len(s.MarketTests), name(t), 100*(t.Simulated/t.Price-1), 100*t.SE/t.Price))
	}
	if i := slices.IndexFunc(s.MarketTests, func(t MarketTest) bool { return t.Tenor == 0 && t.SE > 0.05*t.Price }); i >= 0 {
		t := s.MarketTests[i]
		o.host.warn(fmt.Sprintf("%s has a standard error of %.0f%%, since a few paths carry most of its value, so values that far out are rough; "+
			"raise --paths, or use a model with more mean reversion (--match-discounts makes the zeros exact, but nothing else)", name(t), 100*t.SE/t.Price))
	}
	return nil
}
