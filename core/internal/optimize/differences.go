package optimize

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
)

// Accuracy says which derivatives a point needs. Its value is the number of shifts for each axis.
type Accuracy int

// The accuracies.
const (
	ValueOnly Accuracy = iota
	Forward            // good enough to tell local maxima apart
	Central            // good enough to judge convergence
)

// Shift is a vector that is moved a little along one axis, for a finite difference.
type Shift struct {
	Offset float64 // in the coordinate
	X      []float64
}

func (s Shift) offset() float64 { return s.Offset }

// Shifts are those that give a derivative at x. They balance truncation against rounding, and stay
// within the limits.
func (a Axis) Shifts(x []float64, level Accuracy) []Shift {
	h := 1e-5
	if level == Forward {
		h = 1e-7
	}
	lower, upper := a.limits()
	u := a.Coordinate(a.Get(x))
	if u+2*h > upper {
		h = -h
	}
	offsets := [2]float64{h, -h}
	if u-h < lower || u-h > upper {
		offsets[1] = 2 * h
	}
	shifts := make([]Shift, level)
	for j := range shifts {
		shifts[j] = Shift{offsets[j], slices.Clone(x)}
		a.set(shifts[j].X, a.Value(u+offsets[j]))
	}
	return shifts
}

// Weights turn the differences f(shift) − f(x) into a derivative. It takes one or two values that
// are, or embed, a [Shift].
func Weights[S interface{ offset() float64 }](shifts []S) [2]float64 {
	a := shifts[0].offset()
	if len(shifts) == 1 {
		return [2]float64{1 / a}
	}
	b := shifts[1].offset()
	return [2]float64{b / (a * (b - a)), a / (b * (a - b))}
}

// OuterProduct sums the outer products of a matrix's columns.
func OuterProduct(rows core.Matrix) core.Matrix {
	product := core.NewMatrix(len(rows), len(rows))
	for i, a := range rows {
		for j, b := range rows[:i+1] {
			product[i][j] = floats.Dot(a, b)
			product[j][i] = product[i][j]
		}
	}
	return product
}
