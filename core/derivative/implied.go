package derivative

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// period is the rate behind a caplet or a European swaption.
type period struct{ expiry, forward, annuity float64 }

// timeValue gives an option's value above its intrinsic one for a unit annuity, and the derivative
// in the deviation, which is the volatility times the root of the expiry.
type timeValue func(forward, strike, deviation float64) (value, slope float64)

func lowerTail(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }

// bachelier is the [timeValue] of a normal rate.
func bachelier(forward, strike, deviation float64) (value, slope float64) {
	d := math.Abs(forward-strike) / deviation
	slope = distuv.UnitNormal.Prob(d)
	return deviation * (slope - d*lowerTail(-d)), slope
}

// lognormal is the [timeValue] of Black's model.
func lognormal(forward, strike, deviation float64) (value, slope float64) {
	low, high := min(forward, strike), max(forward, strike)
	d := math.Log(low/high)/deviation + deviation/2
	return low*lowerTail(d) - high*lowerTail(d-deviation), low * distuv.UnitNormal.Prob(d)
}

// normalVol is the one normal volatility that gives the periods a time value, or NaN.
func (t *terms) normalVol(value float64) float64 { return t.implied(bachelier, value, 1) }

// blackVol is the like of [terms.normalVol]. It needs positive rates, and a value below its bound.
func (t *terms) blackVol(value float64) float64 {
	var bound float64
	for _, p := range t.periods {
		if p.expiry > 0 {
			if !(p.forward > 0 && t.strike > 0) {
				return math.NaN()
			}
			bound += p.annuity * min(p.forward, t.strike)
		}
	}
	if !(value < bound*(1-1e-9)) {
		return math.NaN()
	}
	return t.implied(lognormal, value, t.strike)
}

// implied is Newton's method on logarithms, within a bracket. It starts from the volatility that
// would do at the money, where a unit of it moves the rate by level.
func (t *terms) implied(formula timeValue, target, level float64) float64 {
	var vega float64
	for _, p := range t.periods {
		vega += p.annuity * level * math.Sqrt(p.expiry/(2*math.Pi))
	}
	if !(target > 0 && vega > 0) {
		return math.NaN()
	}
	low, high := 0.0, math.Inf(1)
	for vol, i := target/vega, 0; i < 2000; i++ {
		var value, slope float64
		for _, p := range t.periods {
			if root := math.Sqrt(p.expiry); root > 0 {
				v, s := formula(p.forward, t.strike, vol*root)
				value, slope = value+p.annuity*v, slope+p.annuity*s*root
			}
		}
		if value > target {
			high = vol
		} else {
			low = vol
		}
		change := math.Log(target/value) * value / (slope * vol)
		if math.Abs(change) < 1e-9 {
			return vol * (1 + change)
		}
		if vol *= math.Exp(change); !(vol > low && vol < high) {
			vol = min(4*low, (low+high)/2)
		}
		if high-low < 1e-12*low {
			return low
		}
	}
	return math.NaN()
}
