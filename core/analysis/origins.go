package analysis

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/statespace"
	"github.com/tenor-rates/tenor/core/linalg"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
)

// curveSlack is how far a draw's best curve may lie from the estimate's. The estimates' normal law
// is only local, and a draw that misses by more has left the likelihood's ridge.
const curveSlack = 25e-4

// DrawOrigins draws parameters from a normal law around an estimate, for scenarios with parameter
// uncertainty. Each draw gets the state that best keeps the estimate's present curve at the given
// maturities. Draws that are inadmissible, not stationary, or cannot keep that curve are discarded;
// tries counts them too.
func DrawOrigins(ctx context.Context, model core.Model, estimate core.Point, cov core.Matrix, maturities []float64,
	settings pricing.Settings, count int, seed uint64) (origins []core.Point, tries int, err error) {
	target, err := yieldsAt(ctx, model, estimate, maturities, settings)
	if err != nil {
		return nil, 0, err
	}
	n, root := len(cov), cov.Flat()
	linalg.Cholesky(root, root, n)
	rng, shocks := simulate.Stream(seed, math.MaxUint64-1), make([]float64, n)
	for ; len(origins) < count; tries++ {
		if tries > 500+50*len(origins) {
			return nil, tries, core.Invalidf("only %d of %d parameter draws are usable, because some estimates are barely determined; "+
				"fix those that the fit warns of, and refit", len(origins), tries)
		}
		for i := range shocks {
			shocks[i] = rng.NormFloat64()
		}
		draw := core.Point{Params: core.MatrixOf(n, n, root).Apply(shocks), State: slices.Clone(estimate.State)}
		floats.Add(draw.Params, estimate.Params)
		if err := keepCurve(ctx, model, draw, maturities, target, settings); err == nil {
			origins = append(origins, draw)
		} else if !errors.Is(err, core.ErrInvalid) {
			return nil, tries, err
		}
	}
	return origins, tries, nil
}

// keepCurve moves a draw's state, in place, to match the target yields by Gauss-Newton steps.
func keepCurve(ctx context.Context, model core.Model, draw core.Point, maturities, target []float64, settings pricing.Settings) error {
	d := model.Describe()
	e, err := core.Admit(ctx, model, draw.Params, maturities)
	if err == nil {
		_, _, err = statespace.Stationary(d.States, &e.Spec)
	}
	if err != nil {
		return err
	}
	curve, err := pricing.New(ctx, model, &e, maturities, core.Matrix{draw.State}, settings)
	n, m := len(draw.State), len(maturities)
	gaps, jacobian := make([]float64, m), make([]float64, m*n)
	for step := 0; err == nil; step++ {
		if err = curve.At(draw.State, gaps, jacobian); err != nil {
			break
		}
		// States that are data, or that a data series pins, stay as they are.
		var svd mat.SVD
		if floats.Sub(gaps, target); step == 5 || d.Series != nil || !svd.Factorize(mat.NewDense(m, n, jacobian), mat.SVDThin) || svd.Rank(1e-6) == 0 {
			break
		}
		var move mat.VecDense
		svd.SolveVecTo(&move, mat.NewVecDense(m, gaps), svd.Rank(1e-6))
		for k, state := range d.States {
			if draw.State[k] -= move.AtVec(k); state.NonNegative {
				draw.State[k] = max(draw.State[k], 0)
			}
		}
	}
	if err == nil && d.Series == nil && !(floats.Norm(gaps, math.Inf(1)) <= curveSlack) {
		return core.Invalidf("the draw cannot keep the curve")
	}
	return err
}
