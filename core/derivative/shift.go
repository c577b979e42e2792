package derivative

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/optimize"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
)

// Shift turns what a model gives without a curve into what the shifted model gives.
type Shift struct {
	// Discounts multiply a path's discount factor at each time.
	Discounts []float64
	// Yields has a row for each time, to be added to the yields of each maturity then.
	Yields core.Matrix
}

// Shift needs the curve to reach the last time. Bonds that mature after its end rest on its last
// forward rate.
func (m Model) Shift(ctx context.Context, times, maturities []float64) (*Shift, error) {
	if m.Curve == nil {
		return nil, core.Invalidf("a shift needs a market curve; give it with --curve")
	}
	e, err := m.evaluate(ctx)
	if err != nil {
		return nil, err
	}
	spec := &e.eval.Spec
	var ends []float64
	var horizon float64
	for _, time := range times {
		ends, horizon = append(ends, time), max(horizon, time)
		for _, maturity := range maturities {
			ends = append(ends, spec.Term(time)+spec.Term(maturity))
		}
	}
	s := &Shift{Yields: core.NewMatrix(len(times), len(maturities))}
	if err := m.Curve.Covers(horizon, "the simulation"); err != nil {
		return nil, err
	}
	own, err := e.ownDiscounts(ctx, ends, 1)
	if err != nil {
		return nil, err
	}
	extra := func(_, _ float64) float64 { return 0 }
	if e.Scale != nil {
		extra = e.gaussianModel().ExtraVariance
	}
	// logShift is what the logarithm of a discounted bond lacks, on average, of the market's.
	logShift := func(time, maturity float64) float64 {
		at, term, end := spec.Term(time), spec.Term(maturity), time+maturity
		if end == 0 {
			return 0
		}
		// A discrete model takes the yield of the date that was asked for, over its whole periods.
		return -m.Curve.Yield(end)*(at+term) - math.Log(own.at(at+term)) - extra(at, term)/2
	}
	for i, time := range times {
		start := logShift(time, 0)
		s.Discounts = append(s.Discounts, math.Exp(start))
		for j, maturity := range maturities {
			if s.Yields[i][j] = (start - logShift(time, maturity)) / spec.Term(maturity); !core.Real.Contains(s.Yields[i][j] + s.Discounts[i]) {
				return nil, core.Invalidf("the model's bond prices overflow by %s, so it cannot be shifted that far; raise the mean reversion, or shorten the horizon", core.MaturityLabel(time+maturity))
			}
		}
	}
	return s, nil
}

// ShiftWarnings tells of a shift that lets a model of positive rates go negative before a horizon.
func (m Model) ShiftWarnings(ctx context.Context, horizon float64) ([]string, error) {
	e, err := m.evaluate(ctx)
	if err != nil || m.Curve == nil {
		return nil, err
	}
	const noticeable = 1e-4
	floor := pricing.LeastRate(m.Model, &e.eval)
	if floor < -noticeable {
		return nil, nil
	}
	step := max(e.eval.Spec.Term(0.25), e.eval.Spec.Period)
	times := []float64{0}
	for k := 1.0; (k+1)*step <= min(horizon, m.Curve.End())+dateRounding; k++ {
		times = append(times, k*step)
	}
	shift, err := m.Shift(ctx, times, []float64{step})
	if err != nil {
		return nil, optimize.IgnoreRejection(err) // a use that needs those prices says why there are none
	}
	shifts := shift.Yields.Flat()
	at := floats.MinIdx(shifts)
	if floor+shifts[at] > -noticeable {
		return nil, nil
	}
	return []string{fmt.Sprintf("the model's rates are never negative, but the shift to %s moves their floor as low as %.2f%%, around %s. "+
		"Scenarios and options then allow for negative rates; if they must not, use parameters whose own forward rates lie below the curve's",
		m.Curve.Name, 100*(floor+shifts[at]), core.MaturityLabel(times[at]+step))}, nil
}

// Scheme prepares a simulation under Q, with discounting and with the model's [Scale]. Its paths
// still need the [Shift].
func (m Model) Scheme(ctx context.Context, times []float64) (*simulate.Scheme, error) {
	e, err := m.evaluate(ctx)
	if err != nil {
		return nil, err
	}
	if e.Scale == nil {
		return simulate.NewScheme(m.Model, &e.eval, simulate.Q, times, true)
	}
	return simulate.NewScaledScheme(m.Model, &e.eval, times, e.Scale.Ends, e.Scale.Factors)
}
