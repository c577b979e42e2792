package derivative

import (
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/derivative/internal/claim"
	"github.com/tenor-rates/tenor/core/internal/yieldmap"
)

// terms are an instrument with a face of 1, taken apart: sure flows, plus sign times some options.
type terms struct {
	flows   []claim.Flow
	options claim.Trade
	sign    float64
	// strike and forward are rates or prices. periods has an entry for each option on a rate.
	strike, forward float64
	periods         []period
}

// takeApart needs a checked instrument. The flows carry their values by discount.
func (in *Instrument) takeApart(discount func(float64) float64) (*terms, error) {
	dates, t := in.Dates(), &terms{sign: 1, strike: in.Strike, forward: math.NaN()}
	prices := make([]float64, len(dates))
	for i, date := range dates {
		prices[i] = discount(date)
	}
	// exchange is the right at a date to pay a price for the later coupons and the principal at an end.
	// A side of −1 is the right to the reverse.
	exchange := func(from, end int, price, coupon, side float64) claim.Exercise {
		flows := make([]claim.Flow, end-from+1)
		for i := range flows {
			flows[i] = claim.Flow{Time: dates[from+i], Value: side * coupon * prices[from+i]}
		}
		flows[0].Value = -side * price * prices[from]
		flows[end-from].Value += side * prices[end]
		return claim.Exercise{Time: dates[from], Flows: flows}
	}
	side, last, accrual := 1.0, len(dates)-1, 1/float64(max(in.Frequency, 1))
	if in.Side == Put || in.Side == Payer || in.Kind == Cap {
		side = -1
	}
	exercises, err := in.exerciseDates(dates)
	if err != nil {
		return nil, err
	}
	swap := func(from, end int) period {
		p := period{expiry: dates[from]}
		for _, price := range prices[from+1 : end+1] {
			p.annuity += accrual * price
		}
		p.forward = (prices[from] - prices[end]) / p.annuity
		return p
	}
	if in.onRates() {
		t.forward = swap(exercises[0], last).forward
	} else if in.Kind == BondOption {
		t.forward = prices[1] / prices[0]
	}
	if in.AtTheMoney {
		t.strike = t.forward
	}
	if in.onRates() && math.Abs(t.strike) >= max(0.25, 3*math.Abs(t.forward)) {
		return nil, errStrikeUnits(t.strike)
	}
	price, coupon := t.strike, in.Coupon*accrual
	switch in.Kind {
	case Cap, Floor:
		for i := range last {
			t.options, t.periods = append(t.options, claim.Option{exchange(i, i+1, 1, t.strike*accrual, side)}), append(t.periods, swap(i, i+1))
		}
		return t, nil
	case Swaption:
		if price, coupon = 1, t.strike*accrual; in.european() {
			t.periods = []period{swap(exercises[0], last)}
		}
	case Bond, Callable:
		for i, date := range dates {
			t.flows = append(t.flows, claim.Flow{Time: date, Value: coupon * prices[i]})
		}
		// The issuer holds a call, and the owner a put.
		if t.flows[last].Value, t.sign = t.flows[last].Value+prices[last], -side; in.Kind == Bond {
			return t, nil
		}
	}
	t.options = claim.Trade{nil}
	for _, from := range exercises {
		t.options[0] = append(t.options[0], exchange(from, last, price, coupon, side))
	}
	return t, nil
}

// keepTimeValue replaces each European that is in the money by its flows and the opposite option.
// Parity then holds exactly, and a small time value is not lost beside a large intrinsic one.
func (t *terms) keepTimeValue() { t.settle(true) }

// settle drops the Europeans that have no time value, and keeps the flows of those that pay. With
// byParity it is [terms.keepTimeValue].
func (t *terms) settle(byParity bool) {
	t.options = slices.DeleteFunc(t.options, func(option claim.Option) bool {
		if len(option) > 1 {
			return false
		}
		e := option[0]
		sure := e.Time == 0 || len(e.Flows) == 1
		if e.Forward() > 0 && (sure || byParity) {
			for j, f := range e.Flows {
				t.flows, e.Flows[j].Value = append(t.flows, claim.Flow{Time: f.Time, Value: t.sign * f.Value}), -f.Value
			}
		}
		return sure
	})
}

// intrinsic is what the options' first exercises are worth without any time value.
func (t *terms) intrinsic() (value float64) {
	for _, option := range t.options {
		value += max(option[0].Forward(), 0)
	}
	return value
}

// roundToPeriods puts the options' dates on a discrete model's clock.
func (t *terms) roundToPeriods(spec *core.Spec) error {
	for _, option := range t.options {
		for k := 0; spec.Period > 0 && k < len(option); k++ {
			e := &option[k]
			for j, f := range e.Flows {
				term := spec.Term(f.Time)
				if term == 0 && f.Time > 0 {
					return yieldmap.BetweenPeriods(spec, f.Time)
				}
				if err := yieldmap.CheckDates(spec, f.Time); err != nil {
					return err
				}
				e.Flows[j].Time = term
			}
			e.Time = e.Flows[0].Time
		}
	}
	return nil
}
