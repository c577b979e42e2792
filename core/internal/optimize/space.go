package optimize

import (
	"cmp"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
)

// reach is how many times larger or smaller than its scale a parameter may get.
const reach = 1e6

// Axis is one coordinate u that a climb moves. It sets some entries of a vector to one value.
//
// Coordinates are logarithmic for large values, so that a unit step is a bold one for every
// parameter and a ridge along which a product stays constant is straight.
type Axis struct {
	Name    string
	Entries []int
	Domain  core.Domain
	// Scale is the size under which the coordinate is linear.
	Scale float64
	// Min and Max, if Min < Max, bound the value more narrowly than its domain does.
	Min, Max float64
	// Deviation marks a standard deviation, which needs bounds above zero. Its coordinate is linear
	// in the variance, which lets it reach a tiny Min in a finite step.
	Deviation bool

	// See [Space.WithProducts]: a mean's axis has the entry of its speed, and a speed's has those of its means.
	speed, means []int
}

// ParamAxis is the axis of a parameter at an index of the vector.
func ParamAxis(index int, p core.Param) Axis {
	return Axis{Name: p.Name, Entries: []int{index}, Domain: p.Domain, Scale: cmp.Or(math.Abs(p.Scale), math.Abs(p.Default), 1)}
}

// Coordinate is the coordinate of value x.
func (a Axis) Coordinate(x float64) float64 {
	switch {
	case a.Deviation:
		return math.Log1p(x*x/(a.Scale*a.Scale)) / 2
	case a.Domain == core.Positive:
		return math.Log(x / a.Scale)
	case a.Domain == core.Correlation:
		return math.Atanh(x)
	case a.Domain == core.AtLeastOne:
		return math.Log(x)
	}
	return math.Asinh(x / a.Scale)
}

// Value is the value at coordinate u.
func (a Axis) Value(u float64) float64 {
	switch {
	case a.Deviation:
		return max(a.Min, a.Scale*math.Sqrt(math.Expm1(2*u)))
	case a.Domain == core.Positive:
		return a.Scale * math.Exp(u)
	case a.Domain == core.Correlation:
		return math.Tanh(u)
	case a.Domain == core.AtLeastOne:
		return math.Exp(u)
	}
	return a.Scale * math.Sinh(u)
}

// Slope is the derivative of the value in the coordinate, at value x.
func (a Axis) Slope(x float64) float64 {
	switch {
	case a.Deviation:
		return x + a.Scale*a.Scale/x
	case a.Domain == core.Positive, a.Domain == core.AtLeastOne:
		return x
	case a.Domain == core.Correlation:
		return 1 - x*x
	}
	return math.Hypot(x, a.Scale)
}

func (a Axis) limits() (lower, upper float64) {
	if a.Deviation {
		return a.Coordinate(a.Min), a.Coordinate(a.Max)
	}
	far := math.Log(reach)
	switch lower, upper = -far, far; a.Domain {
	case core.NonNegative, core.AtLeastOne:
		lower = 0
	case core.NonPositive:
		upper = 0
	case core.Correlation:
		lower, upper = -far/2, far/2
	}
	if a.Min < a.Max && a.Domain.Contains(a.Min) {
		lower = max(lower, a.Coordinate(a.Min))
	}
	if a.Min < a.Max && a.Domain.Contains(a.Max) {
		upper = min(upper, a.Coordinate(a.Max))
	}
	return lower, upper
}

// AtLimit is -1 for a value at the lower limit, 1 for one at the upper limit, and 0 between.
func (a Axis) AtLimit(x float64) int {
	lower, upper := a.limits()
	if u := a.Coordinate(x); u <= lower+1e-12 {
		return -1
	} else if u >= upper-1e-12 {
		return 1
	}
	return 0
}

// Get is the axis's value in a vector.
func (a Axis) Get(vector []float64) float64 {
	x := vector[a.Entries[0]]
	for _, i := range a.speed {
		x *= vector[i]
	}
	return x
}

func (a Axis) set(vector []float64, x float64) {
	for _, i := range a.speed {
		x /= vector[i]
	}
	for _, i := range a.means {
		vector[i] *= vector[a.Entries[0]] / x
	}
	for _, i := range a.Entries {
		vector[i] = x
	}
}

// Move changes the coordinate in place, as far as the limits allow.
func (a Axis) Move(vector []float64, by float64) {
	if by == 0 {
		return
	}
	lower, upper := a.limits()
	u := a.Coordinate(a.Get(vector))
	// A start beyond the limits may stay there.
	lower, upper = min(lower, u), max(upper, u)
	switch u += by; {
	case u < lower+1e-13:
		u = lower
	case u > upper-1e-13:
		u = upper
	}
	a.set(vector, a.Value(u))
}

// Space is the coordinates of a climb. Entries of the vector that no axis sets keep their values.
type Space []Axis

// SpaceOf has an axis for each parameter that is not [core.Param.Held].
func SpaceOf(params []core.Param) (s Space) {
	for i, p := range params {
		if !p.Held {
			s = append(s, ParamAxis(i, p))
		}
	}
	return s
}

// Moved is a copy of x after a multiple of a step, as far as the limits allow.
func (s Space) Moved(x, step []float64, length float64) []float64 {
	out := slices.Clone(x)
	for i, a := range s {
		a.Move(out, length*step[i])
	}
	return out
}

// Between is the step from one vector to another.
func (s Space) Between(from, to []float64) []float64 {
	step := make([]float64, len(s))
	for i, a := range s {
		step[i] = a.Coordinate(a.Get(to)) - a.Coordinate(a.Get(from))
	}
	return step
}
