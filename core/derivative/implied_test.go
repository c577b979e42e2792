package derivative

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"
)

// Made-up periods. In the caps, forwards lie on both sides of the strike, and no annuity is 1.
var blackCases = map[string]terms{
	"swaption above its strike": {strike: 0.02, periods: []period{{2, 0.05, 4.3}}},
	"swaption below its strike": {strike: 0.06, periods: []period{{0.5, 0.04, 7.9}}},
	"swaption at the money":     {strike: 0.03, periods: []period{{10, 0.03, 0.6}}},
	"cap":                       {strike: 0.03, periods: []period{{0.25, 0.01, 0.25}, {1, 0.035, 0.48}, {3, 0.07, 0.9}}},
	"cap with a rate set today": {strike: 0.03, periods: []period{{0, 0.04, 0.5}, {0.5, 0.02, 0.49}, {1, 0.05, 0.47}}},
	"cap with a negative rate set today": {
		strike: 0.01, periods: []period{{0, -0.002, 0.5}, {0.5, 0.008, 0.49}},
	},
}

// integratedTimeValue integrates each put's payoff over a lognormal rate, and takes off its intrinsic value.
// By parity, a call has the same time value.
func integratedTimeValue(c terms, vol float64) (value float64) {
	for _, p := range c.periods {
		if p.expiry == 0 {
			continue
		}
		deviation := vol * math.Sqrt(p.expiry)
		payoff := func(z float64) float64 {
			return (c.strike - p.forward*math.Exp(deviation*z-deviation*deviation/2)) * distuv.UnitNormal.Prob(z)
		}
		atStrike := math.Log(c.strike/p.forward)/deviation + deviation/2
		put := quad.Fixed(payoff, -12, min(max(atStrike, -12), 12), 200, nil, 0)
		value += p.annuity * (put - max(c.strike-p.forward, 0))
	}
	return value
}

func TestBlackVolRecoversAnIntegratedValue(t *testing.T) {
	for name, c := range blackCases {
		for _, vol := range []float64{0.2, 0.6, 1.5, 3} {
			if got := c.blackVol(integratedTimeValue(c, vol)); !(math.Abs(got/vol-1) < 1e-6) {
				t.Errorf("%s: got a volatility of %v, want %v", name, got, vol)
			}
		}
	}
}

// The time value has a limit as the volatility grows. Every value below it has a volatility, and no other does.
func TestBlackVolEndsAtTheLimitOfTheValue(t *testing.T) {
	for name, c := range blackCases {
		limit := integratedTimeValue(c, 1000)
		for _, share := range []float64{0.5, 0.99, 1 - 1e-4, 1 - 1e-7} {
			vol := c.blackVol(share * limit)
			left := 1 - integratedTimeValue(c, vol)/limit
			if !(math.Abs(left/(1-share)-1) < 1e-2) {
				t.Errorf("%s: %v of the limit has the volatility %v, which gives %v of it", name, share, vol, 1-left)
			}
		}
		// Within rounding of the limit, any large volatility would do.
		for _, share := range []float64{1 - 1e-11, 1, 1 + 1e-10, 1.01, 3, 0, -0.1, math.NaN()} {
			if vol := c.blackVol(share * limit); !math.IsNaN(vol) {
				t.Errorf("%s: %v of the limit has the volatility %v, want none", name, share, vol)
			}
		}
	}
}

func TestBlackVolNeedsPositiveRatesAndTime(t *testing.T) {
	for name, c := range map[string]terms{
		"negative strike":      {strike: -0.01, periods: []period{{1, 0.03, 1}}},
		"zero strike":          {strike: 0, periods: []period{{1, 0.03, 1}}},
		"both negative":        {strike: -0.01, periods: []period{{1, -0.01, 1}}},
		"one negative forward": {strike: 0.03, periods: []period{{1, 0.03, 1}, {2, -0.001, 1}}},
		"one zero forward":     {strike: 0.03, periods: []period{{1, 0, 1}, {2, 0.03, 1}}},
		"expiry today":         {strike: 0.03, periods: []period{{0, 0.03, 1}}},
	} {
		if vol := c.blackVol(0.001); !math.IsNaN(vol) {
			t.Errorf("%s: got the volatility %v, want none", name, vol)
		}
	}
}
