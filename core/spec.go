package core

import (
	"math"
	"slices"
)

// Spec says what a model is at one parameter vector.
type Spec struct {
	// Period is the time step of a discrete-time model, and 0 in continuous time.
	Period float64
	P, Q   Dynamics
	Rate   ShortRate
	// OwnYields says that the model is a [YieldFunction].
	OwnYields bool
	// RiskPrice, in a discrete model whose variances can turn negative, makes a simulation under
	// Q use the P drift less Volatility·(max(v, 0) ∘ RiskPrice). Prices still come from Q.
	RiskPrice []float64
	// Observations tie series other than yields to the state.
	Observations []Observation
	// YieldNoise, if set, is the error of every yield, in place of those that a fit estimates.
	YieldNoise *Noise
	// First, if set, is a filter's prediction of the first date's state, in place of the stationary
	// distribution. The state then need not be stationary.
	First *Normal
}

// Dynamics are affine. With v = VarianceBase + VarianceSlope·x, in continuous time
//
//	dx = (Drift − Reversion·x) dt + Volatility·√diag(v) dW
//
// where the shocks W are independent. In discrete time the same equation holds exactly with
// dt = [Spec.Period], normal shocks, and v floored at zero.
type Dynamics struct {
	Drift         []float64
	Reversion     Matrix
	Volatility    Matrix    // a row for each state, a column for each shock
	VarianceBase  []float64 // by shock; nil means ones
	VarianceSlope Matrix    // a row for each shock; nil means zeros
	Jumps         []Jump
}

// Jump adds a normal jump of mean zero to one state of a discrete model. It happens at most once
// a period, with probability 1 − exp(−Rate·Period).
type Jump struct {
	State int
	Rate  float64
	SD    float64
}

// ShortRate is Constant + Linear·x + x'·Quadratic·x, plus one term for each block. Nil parts
// are zero.
type ShortRate struct {
	Constant  float64
	Linear    []float64
	Quadratic Matrix
	Blocks    []Block
	// Floor, if set, makes the rate max(*Floor, Constant + Linear·x). Q must be Gaussian. The host
	// prices it by the option-based approximation: each forward rate is the floor plus a call on
	// the shadow forward (Krippner, 2013; in discrete time, Wu and Xia, 2016).
	Floor *float64
}

// Affine reports whether the rate is Constant + Linear·x and nothing else.
func (r ShortRate) Affine() bool { return r.Quadratic == nil && r.Blocks == nil && r.Floor == nil }

// Block is a group of one or two states that move independently of all others under Q. Its term
// of the short rate is any function of them, which the model gives as a [RateFunction]. A model
// with [Spec.OwnYields] needs blocks only for simulation, so any states may form one.
type Block struct {
	States []int
	// Kinks lists, for each of States, the values at which the term is not smooth. It may be nil.
	Kinks [][]float64
	// Powers, if set, declares the term, so that no [RateFunction] is needed: it is the sum over
	// States of max(x, 0) raised to that state's power. The kinks at zero need not be listed.
	Powers []float64
}

// Observation says that a data series is Intercept + Loading·x plus an error.
type Observation struct {
	Series    string
	Intercept float64
	Loading   []float64
	Noise     Noise
	// Lead is the number of dates by which the series comes after the state that it measures.
	Lead int
	// Burn is the number of first observations that inform the state but stay out of the
	// likelihood, as a diffuse start needs.
	Burn int
}

// Noise is an error's standard deviation, Constant + Weights·√max(v, 0), with v the shocks'
// variances under P. The zero value is an exact observation.
type Noise struct {
	Constant float64
	Weights  []float64
	// Lagged takes v at the previous date's state.
	Lagged bool
}

// Shocks is the number of independent shocks.
func (d Dynamics) Shocks() int { return len(d.Volatility[0]) }

// Base is the constant part of a shock's variance.
func (d Dynamics) Base(shock int) float64 {
	if d.VarianceBase == nil {
		return 1
	}
	return d.VarianceBase[shock]
}

// Gaussian reports whether the variances are the same in every state.
func (d Dynamics) Gaussian() bool {
	for _, row := range d.VarianceSlope {
		for _, v := range row {
			if v != 0 {
				return false
			}
		}
	}
	return true
}

// Probability is the chance of a jump in one period.
func (j Jump) Probability(period float64) float64 { return -math.Expm1(-j.Rate * period) }

// Periods is a length of time in whole periods, rounded half up.
func Periods(years, period float64) int { return int(math.Floor(years/period + 0.5 + 1e-9)) }

// Term is the time that the model gives a maturity: the maturity itself, or in discrete time its
// whole periods. A bond's price is exp(−yield·Term).
func (s *Spec) Term(maturity float64) float64 {
	if s.Period == 0 {
		return maturity
	}
	return float64(Periods(maturity, s.Period)) * s.Period
}

// Equal reports whether two dynamics have exactly the same numbers.
func (d Dynamics) Equal(o *Dynamics) bool {
	return slices.Equal(d.Drift, o.Drift) && d.Reversion.Equal(o.Reversion) && d.Volatility.Equal(o.Volatility) &&
		slices.Equal(d.VarianceBase, o.VarianceBase) && d.VarianceSlope.Equal(o.VarianceSlope) && slices.Equal(d.Jumps, o.Jumps)
}

// Variances sets v to each shock's variance at a state, floored at zero.
func (d Dynamics) Variances(v, state []float64) {
	for shock := range v {
		v[shock] = d.Base(shock)
		for k := 0; d.VarianceSlope != nil && k < len(state); k++ {
			v[shock] += d.VarianceSlope[shock][k] * state[k]
		}
		v[shock] = max(v[shock], 0)
	}
}

// Size is the error's standard deviation, given the shocks' variances now and a date earlier.
func (n Noise) Size(now, before []float64) float64 {
	if n.Lagged {
		now = before
	}
	size := n.Constant
	for shock, weight := range n.Weights {
		size += weight * math.Sqrt(now[shock])
	}
	return size
}
