package inference

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate/internal/likelihood"
	"github.com/tenor-rates/tenor/core/internal/optimize"
	"github.com/tenor-rates/tenor/internal/parallel"
)

// Estimator names an estimator of the covariance.
type Estimator string

// The estimators.
const (
	OuterProduct Estimator = "opg"
	Hessian      Estimator = "hessian"
	Sandwich     Estimator = "sandwich"
)

// Uncertainty is the estimates' covariance in the optimiser's coordinates, along the directions
// that the binding limits and restrictions leave open.
type Uncertainty struct {
	Cov  core.Matrix // nil if it could not be computed
	Flat [][]int     // groups of axes that move together at no cost
	Note string      // why Cov is not the kind asked for
	// Collinear says that Cov is from an outer product that has far less information than the model implies.
	Collinear bool
}

// At estimates the covariance at a maximum, which must come from [likelihood.Problem.Final].
func At(ctx context.Context, p *likelihood.Problem, pt *likelihood.Point, kind Estimator) (Uncertainty, error) {
	information, err := p.Information(ctx, pt, optimize.Central)
	if err != nil {
		return Uncertainty{}, err
	}
	binding := pt.Binding()
	var u Uncertainty
	var directions core.Matrix // each one standard error long, by the information
	if directions, u.Flat = whiten(information, binding); len(directions) == 0 {
		return u, nil
	}
	scores, err := p.Scores(ctx, pt)
	if err != nil {
		return u, err
	}
	k, n := len(directions), len(pt.Space)
	whitened := core.NewMatrix(k, len(scores[0]))
	for i, direction := range directions {
		for j, weight := range direction {
			floats.AddScaled(whitened[i], weight, scores[j])
		}
	}
	outer := mat.NewSymDense(k, optimize.OuterProduct(whitened).Flat())
	middle, least := invert(outer)
	if middle == nil {
		return u, nil
	}
	u.Collinear = least < collinear
	if kind != OuterProduct {
		hessian, err := negativeHessian(ctx, p, pt, directions, information, binding)
		if optimize.IgnoreRejection(err) != nil {
			return u, err
		}
		u.Note = "the Hessian is not negative definite here, as happens on a ridge or a kink, so the standard errors are from the outer product instead"
		if inverse, least := invert(hessian); err == nil && least > 0 {
			u.Note, u.Collinear = "", false
			if kind == Sandwich {
				middle.Product(inverse, outer, inverse)
			} else {
				middle = inverse
			}
		}
	}
	basis := mat.NewDense(k, n, directions.Flat())
	var cov mat.Dense
	cov.Product(basis.T(), middle, basis)
	u.Cov = core.MatrixOf(n, n, cov.RawMatrix().Data)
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

// negativeHessian differences the Lagrangian's gradient along each direction.
func negativeHessian(ctx context.Context, p *likelihood.Problem, pt *likelihood.Point, directions, information core.Matrix, binding []optimize.Row) (*mat.SymDense, error) {
	all := make([]int, len(binding))
	for i := range all {
		all[i] = i
	}
	_, multipliers, ok := optimize.Quadratic{Curvature: information, Rows: binding}.SolveOn(all, pt.Gradient, nil)
	if !ok {
		return nil, core.Invalidf("the binding restrictions are degenerate")
	}
	k := len(directions)
	rows := core.NewMatrix(2*k, k)
	err := parallel.Each(2*k, func(job int) error {
		direction := directions[job/2]
		// Valleys bend, so even a weak direction gets a short step.
		length := min(0.05, 3e-4/floats.Norm(direction, math.Inf(1))) * float64(1-2*(job%2))
		moved, err := p.At(ctx, pt.Space, pt.Space.Moved(pt.X, direction, length), optimize.Central, pt.Grids)
		if err != nil {
			return err
		}
		for i, r := range binding {
			if r.Axis < 0 {
				floats.AddScaled(moved.Gradient, multipliers[i], moved.Normal(r.Restriction))
			}
		}
		floats.ScaleTo(rows[job], -0.25/length, directions.Apply(moved.Gradient))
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
