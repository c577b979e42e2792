package estimate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/parallel"
)

// uncertainty is the estimates' covariance in the optimiser's coordinates, along the directions
// that the binding limits and restrictions leave open.
type uncertainty struct {
	cov  core.Matrix // nil if it could not be computed
	flat [][]int     // groups of axes that move together at no cost
	note string      // why cov is not the kind asked for
}

// flatness is the eigenvalue of the information, scaled to a unit diagonal, under which a direction counts as
// not identified. Differencing leaves errors of about a thousandth of it.
const flatness = 1e-10

func (p *problem) uncertainty(ctx context.Context, pt *point) (uncertainty, error) {
	information, err := p.information(ctx, pt, central)
	if err != nil {
		return uncertainty{}, err
	}
	var binding []row
	for _, r := range p.rows(pt) {
		if r.axis >= 0 && r.slack <= 1e-12 || r.axis < 0 && pt.base.Sides[r.restriction].Binds() {
			binding = append(binding, r)
		}
	}
	var u uncertainty
	var directions core.Matrix // each one standard error long, by the information
	if directions, u.flat = whiten(information, binding); len(directions) == 0 {
		return u, nil
	}
	scores, err := p.scores(ctx, p.passes, pt, central)
	if err != nil {
		return u, err
	}
	k, n := len(directions), len(pt.space)
	whitened := core.NewMatrix(k, len(scores[0]))
	for i, direction := range directions {
		for j, weight := range direction {
			floats.AddScaled(whitened[i], weight, scores[j])
		}
	}
	outer := mat.NewSymDense(k, outerProduct(whitened).Flat())
	middle, least := invert(outer)
	if middle == nil {
		return u, nil
	}
	if least < collinear {
		u.note = "the real errors are far from independent across maturities, so standard errors by outer product can be much too large; compare the sandwich's"
	}
	if p.options.Covariance != OuterProduct {
		hessian, err := p.hessian(ctx, pt, directions, information, binding)
		if ignoreRejection(err) != nil {
			return u, err
		}
		u.note = "the Hessian is not negative definite here, as happens on a ridge or a kink, so the standard errors are from the outer product instead"
		if inverse, least := invert(hessian); err == nil && least > 0 {
			if u.note = ""; p.options.Covariance == Sandwich {
				middle.Product(inverse, outer, inverse)
			} else {
				middle = inverse
			}
		}
	}
	basis := mat.NewDense(k, n, directions.Flat())
	var cov mat.Dense
	cov.Product(basis.T(), middle, basis)
	u.cov = core.MatrixOf(n, n, cov.RawMatrix().Data)
	return u, nil
}

// collinear is the share of the information under which the data's outer product is suspect.
const collinear = 1e-3

// invert returns a symmetric matrix's inverse and least eigenvalue. Eigenvalues lost in rounding
// are raised to that level.
func invert(a *mat.SymDense) (inverse *mat.Dense, least float64) {
	var eigen mat.EigenSym
	var vectors mat.Dense
	if a == nil || !eigen.Factorize(a, true) {
		return nil, math.NaN()
	}
	eigen.VectorsTo(&vectors)
	values := eigen.Values(nil)
	least, floor := values[0], 1e-15*max(1, values[len(values)-1])
	for i, v := range values {
		values[i] = 1 / max(v, floor)
	}
	inverse = new(mat.Dense)
	inverse.Product(&vectors, mat.NewDiagDense(len(values), values), vectors.T())
	return inverse, least
}

// whiten splits the open directions into those in which the information is the identity, and the
// flat ones.
func whiten(information core.Matrix, binding []row) (directions core.Matrix, flat [][]int) {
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
func openDirections(scale []float64, binding []row) core.Matrix {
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
		extend(floats.MulTo(make([]float64, n), r.normal, scale), 1e-9)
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

// hessian differences the Lagrangian's gradient along each direction, and returns its negative.
func (p *problem) hessian(ctx context.Context, pt *point, directions, information core.Matrix, binding []row) (*mat.SymDense, error) {
	all := make([]int, len(binding))
	for i := range all {
		all[i] = i
	}
	_, multipliers, ok := quadratic{curvature: information, rows: binding}.solveOn(all, pt.gradient, nil)
	if !ok {
		return nil, core.Invalidf("the binding restrictions are degenerate")
	}
	k := len(directions)
	rows := core.NewMatrix(2*k, k)
	err := parallel.Each(2*k, func(job int) error {
		direction := directions[job/2]
		// Valleys bend, so even a weak direction gets a short step.
		length := min(0.05, 3e-4/floats.Norm(direction, math.Inf(1))) * float64(1-2*(job%2))
		moved, err := p.specify(ctx, pt.space, pt.space.moved(pt.full, direction, length), central)
		if err == nil {
			err = p.measure(ctx, moved, pt.builder, true)
		}
		if err == nil {
			err = p.differentiate(ctx, moved)
		}
		if err != nil {
			return err
		}
		for i, r := range binding {
			if r.axis < 0 {
				normal, _ := moved.restrictionRow(r.restriction)
				floats.AddScaled(moved.gradient, multipliers[i], normal)
			}
		}
		floats.ScaleTo(rows[job], -0.25/length, directions.Apply(moved.gradient))
		return nil
	})
	hessian := mat.NewSymDense(k, nil)
	for i := range k {
		for j := range i + 1 {
			hessian.SetSym(i, j, rows[2*i][j]+rows[2*i+1][j]+rows[2*j][i]+rows[2*j+1][i])
		}
	}
	return hessian, err
}
