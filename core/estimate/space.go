package estimate

import (
	"cmp"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
)

const (
	// leastNoise is the smallest error that a fit tries. It stands for zero.
	leastNoise = 1e-7
	// exactNoise stands for the error of a maturity that is declared exact.
	exactNoise = 1e-10
	// reach is how many times larger or smaller than its scale a parameter may get.
	reach = 1e6
)

// axis is one coordinate u that the optimiser moves. It sets entries of the full vector, which
// lists the model's parameters and then each maturity's error standard deviation.
//
// Coordinates are logarithmic for large values, so that a unit step is a bold one for every
// parameter and a ridge along which a product stays constant is straight.
type axis struct {
	name    string
	entries []int
	noise   bool
	domain  core.Domain
	// scale is the size under which the coordinate is linear: in the parameter, or in an error's
	// variance. That lets an error reach zero in a finite step.
	scale float64
}

func paramAxis(index int, p core.Param) axis {
	return axis{name: p.Name, entries: []int{index}, domain: p.Domain, scale: cmp.Or(math.Abs(p.Scale), math.Abs(p.Default), 1)}
}

func (a axis) coordinate(x float64) float64 {
	switch {
	case a.noise:
		return math.Log1p(x*x/(a.scale*a.scale)) / 2
	case a.domain == core.Positive:
		return math.Log(x / a.scale)
	case a.domain == core.Correlation:
		return math.Atanh(x)
	case a.domain == core.AtLeastOne:
		return math.Log(x)
	}
	return math.Asinh(x / a.scale)
}

func (a axis) value(u float64) float64 {
	switch {
	case a.noise:
		return max(leastNoise, a.scale*math.Sqrt(math.Expm1(2*u)))
	case a.domain == core.Positive:
		return a.scale * math.Exp(u)
	case a.domain == core.Correlation:
		return math.Tanh(u)
	case a.domain == core.AtLeastOne:
		return math.Exp(u)
	}
	return a.scale * math.Sinh(u)
}

// slope is the derivative of the value in the coordinate, at value x.
func (a axis) slope(x float64) float64 {
	switch {
	case a.noise:
		return x + a.scale*a.scale/x
	case a.domain == core.Positive, a.domain == core.AtLeastOne:
		return x
	case a.domain == core.Correlation:
		return 1 - x*x
	}
	return math.Hypot(x, a.scale)
}

func (a axis) limits() (lower, upper float64) {
	far := math.Log(reach)
	switch {
	case a.noise:
		return a.coordinate(leastNoise), a.coordinate(1)
	case a.domain == core.NonNegative, a.domain == core.AtLeastOne:
		return 0, far
	case a.domain == core.NonPositive:
		return -far, 0
	case a.domain == core.Correlation:
		return -far / 2, far / 2
	}
	return -far, far
}

// atLimit is -1 at the lower limit, 1 at the upper one, and 0 between.
func (a axis) atLimit(x float64) int {
	lower, upper := a.limits()
	if u := a.coordinate(x); u <= lower+1e-12 {
		return -1
	} else if u >= upper-1e-12 {
		return 1
	}
	return 0
}

func (a axis) get(full []float64) float64 { return full[a.entries[0]] }

func (a axis) set(full []float64, x float64) {
	for _, i := range a.entries {
		full[i] = x
	}
}

// shift moves the coordinate, as far as the limits allow.
func (a axis) shift(full []float64, by float64) {
	if by == 0 {
		return
	}
	lower, upper := a.limits()
	u := a.coordinate(a.get(full))
	// A start beyond the limits may stay there.
	lower, upper = min(lower, u), max(upper, u)
	switch u += by; {
	case u < lower+1e-13:
		u = lower
	case u > upper-1e-13:
		u = upper
	}
	a.set(full, a.value(u))
}

// space is the coordinates of a climb.
type space []axis

func (s space) moved(full, step []float64, length float64) []float64 {
	out := slices.Clone(full)
	for i, a := range s {
		a.shift(out, length*step[i])
	}
	return out
}

func (s space) between(from, to []float64) []float64 {
	step := make([]float64, len(s))
	for i, a := range s {
		step[i] = a.coordinate(a.get(to)) - a.coordinate(a.get(from))
	}
	return step
}

// rescaled sets the errors' scale from the smallest error that the states cannot absorb. Below
// about that size, the likelihood is linear in an error's variance.
func (s space) rescaled(noise []float64, states int) space {
	scale := leastNoise
	if len(noise) > 0 {
		scale = max(scale, slices.Sorted(slices.Values(noise))[min(states, len(noise)-1)]/2)
	}
	if len(noise) <= states {
		scale = max(scale, 1e-4)
	}
	out := slices.Clone(s)
	for i := range out {
		if out[i].noise {
			out[i].scale = scale
		}
	}
	return out
}

func (s space) withoutNoise() space {
	return slices.DeleteFunc(slices.Clone(s), func(a axis) bool { return a.noise })
}
