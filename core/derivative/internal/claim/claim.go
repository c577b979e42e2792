// Package claim is the form in which every pricing method sees an instrument: rights to exchange
// zero-coupon bonds.
//
// A flow carries its present value and not its amount. A method divides each of the model's bond
// prices by its own price of that bond today, and so prices on the model shifted to whichever curve
// gave the present values.
package claim

import (
	"math"
	"slices"
)

// Flow is a payment at a time, with its value today.
type Flow struct{ Time, Value float64 }

// Exercise is the right to take some flows, none of them earlier than Time. They ascend in time.
type Exercise struct {
	Time  float64
	Flows []Flow
}

// Option is the right to one of its exercises, which ascend in time and are all later than today.
type Option []Exercise

// Trade is a sum of options, as a cap is.
type Trade []Option

// Request says how to value a trade.
type Request struct {
	Tolerance float64
	// Level, if positive, fixes the resolution, so that nearby models give comparable values.
	Level int
	// Keys, if any, ask for sensitivities.
	Keys Keys
}

// Result is a trade's value.
type Result struct {
	Value, Error float64
	Method       string
	Level        int
	// KeyRates are the derivatives of the value in the yield at each key.
	KeyRates []float64
}

// Add adds the result for another part of the same trade.
func (r *Result) Add(part Result) {
	r.Value, r.Error, r.Method, r.Level = r.Value+part.Value, r.Error+part.Error, part.Method, max(r.Level, part.Level)
	for k, v := range part.KeyRates {
		r.KeyRates[k] += v
	}
}

// Forward is today's value of the flows.
func (e Exercise) Forward() (sum float64) {
	for _, f := range e.Flows {
		sum += f.Value
	}
	return sum
}

// European reports whether every option has a single exercise.
func (t Trade) European() bool {
	return !slices.ContainsFunc(t, func(o Option) bool { return len(o) > 1 })
}

// Round merges times that differ only by arithmetic.
func Round(years float64) float64 { return math.Round(years*1e10) / 1e10 }

// Distinct sorts rounded times and drops the repeats.
func Distinct(times []float64) []float64 {
	for i, t := range times {
		times[i] = Round(t)
	}
	slices.Sort(times)
	return slices.Compact(times)
}

// Find returns the place of a time in a list that [Distinct] made.
func Find(times []float64, time float64) int {
	i, _ := slices.BinarySearch(times, Round(time))
	return i
}
