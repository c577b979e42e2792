package inference

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/optimize"
)

// flatness is the eigenvalue of the information, scaled to a unit diagonal, under which a direction counts as
// not identified. Differencing leaves errors of about a thousandth of it.
const flatness = 1e-10

// whiten splits the open directions into those in which the information is the identity, and the
// flat ones.
func whiten(information core.Matrix, binding []optimize.Row) (directions core.Matrix, flat [][]int) {
	n := len(information)
	scale := make([]float64, n)
	for i := range scale {
		// The floor keeps the rounding noise of a parameter with no effect from looking informative.
		scale[i] = 1 / math.Sqrt(max(information[i][i], 1e-2))
	}
	open := openDirections(scale, binding)
	if len(open) == 0 {
		return nil, nil
	}
	reduced := mat.NewSymDense(len(open), nil)
	for i, a := range open {
		image := information.Apply(a)
		for j, b := range open[:i+1] {
			reduced.SetSym(i, j, floats.Dot(image, b))
		}
	}
	var eigen mat.EigenSym
	var vectors mat.Dense
	if !eigen.Factorize(reduced, true) {
		return nil, nil
	}
	eigen.VectorsTo(&vectors)
	for k, value := range eigen.Values(nil) {
		direction := make([]float64, n)
		for i, a := range open {
			floats.AddScaled(direction, vectors.At(i, k), a)
		}
		if value > flatness {
			floats.Scale(1/math.Sqrt(value), direction)
			directions = append(directions, direction)
			continue
		}
		var group []int
		for i, v := range direction {
			if math.Abs(v) > 0.01*min(scale[i], floats.Norm(direction, math.Inf(1))) {
				group = append(group, i)
			}
		}
		flat = mergeGroup(flat, group)
	}
	return directions, flat
}

// mergeGroup adds a group, joined with those that it overlaps.
func mergeGroup(groups [][]int, group []int) [][]int {
	groups = slices.DeleteFunc(groups, func(other []int) bool {
		overlaps := slices.ContainsFunc(other, func(i int) bool { return slices.Contains(group, i) })
		if overlaps {
			group = append(group, other...)
		}
		return overlaps
	})
	slices.Sort(group)
	return append(groups, slices.Compact(group))
}

// openDirections spans the steps that keep the rows at zero. They are orthonormal once divided by scale.
func openDirections(scale []float64, binding []optimize.Row) core.Matrix {
	n := len(scale)
	var basis core.Matrix
	extend := func(v []float64, least float64) {
		before := floats.Norm(v, 2)
		for range 2 {
			for _, b := range basis {
				floats.AddScaled(v, -floats.Dot(v, b), b)
			}
		}
		if norm := floats.Norm(v, 2); norm > least*before {
			basis = append(basis, floats.ScaleTo(v, 1/norm, v))
		}
	}
	for _, r := range binding {
		extend(floats.MulTo(make([]float64, n), r.Normal, scale), 1e-9)
	}
	closed := len(basis)
	for _, unit := range core.Diagonal(slices.Repeat([]float64{1}, n)...) {
		extend(unit, 1e-3)
	}
	for _, b := range basis[closed:] {
		floats.Mul(b, scale)
	}
	return basis[closed:]
}
