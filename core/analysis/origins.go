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
// maturities. Draws that are inadmissible, not stationary though the estimate is, or cannot keep that
// curve are discarded; tries counts them too.
func DrawOrigins(ctx context.Context, model core.Model, estimate core.Point, cov core.Matrix, maturities []float64,
	settings pricing.Settings, count int, seed uint64) (origins []core.Point, tries int, err error) {
	target, err := yieldsAt(ctx, model, estimate, maturities, settings)
	if err != nil {
		return nil, 0, err
	}
	tries, err = drawParams(ctx, model, estimate.Params, cov, maturities, count, seed, func(e *core.Evaluation) error {
		states := core.Matrix{slices.Clone(estimate.State)}
		err := keepCurves(ctx, model, e, states, maturities, core.Matrix{target}, settings)
		if err == nil {
			origins = append(origins, core.Point{Params: e.Params, State: states[0]})
		}
		return err
	})
	return origins, tries, err
}

// drawParams hands admissible draws to use, until it has accepted a number of them. It rejects one with
// an error that matches [core.ErrInvalid].
func drawParams(ctx context.Context, model core.Model, params []float64, cov core.Matrix, maturities []float64, count int, seed uint64,
	use func(*core.Evaluation) error) (tries int, err error) {
	d, n, root := model.Describe(), len(cov), cov.Flat()
	center, err := core.Admit(ctx, model, params, nil)
	if err != nil {
		return 0, err
	}
	stationary := func(e *core.Evaluation) bool {
		_, _, err := statespace.Stationary(d.States, &e.Spec)
		return err == nil
	}
	linalg.Cholesky(root, root, n)
	rng, shocks, reverts := simulate.Stream(seed, math.MaxUint64-1), make([]float64, n), stationary(&center)
	for kept := 0; kept < count; {
		if tries > 500+50*kept {
			return tries, core.Invalidf("only %d of %d parameter draws are usable, because some estimates are barely determined; "+
				"fix those that the fit warns of, and refit", kept, tries)
		}
		// One call to the model carries as many draws as are still wanted.
		batch := core.Batch{Maturities: maturities}
		for range count - kept {
			for i := range shocks {
				shocks[i] = rng.NormFloat64()
			}
			draw := core.MatrixOf(n, n, root).Apply(shocks)
			if floats.Add(draw, params); d.CheckDomains(draw) == nil {
				batch.Params = append(batch.Params, draw)
			}
		}
		tries += count - kept
		evals, err := core.Evaluate(ctx, model, d, batch)
		if err != nil {
			return tries, err
		}
		for i := range evals {
			if e := &evals[i]; !admissible(d, e) || reverts && !stationary(e) {
				continue
			}
			if err := use(&evals[i]); err == nil {
				kept++
			} else if !errors.Is(err, core.ErrInvalid) {
				return tries, err
			}
		}
	}
	return tries, nil
}

func admissible(d core.Description, e *core.Evaluation) bool {
	for i, r := range d.Restrictions {
		if !r.Advisory && !r.Holds(e.Sides[i]) {
			return false
		}
	}
	return e.Rejected == nil
}

// keepCurves moves each row of states, in place, to match its row of target yields under a draw, by
// Gauss-Newton steps. It rejects a draw that cannot keep the last row's.
func keepCurves(ctx context.Context, model core.Model, e *core.Evaluation, states core.Matrix, maturities []float64, targets core.Matrix, settings pricing.Settings) error {
	d := model.Describe()
	if d.Series != nil {
		return nil // States that are data, or that a data series pins, stay as they are.
	}
	curve, err := pricing.New(ctx, model, e, maturities, states, settings)
	if err != nil {
		return err
	}
	n, m, steps := len(states[0]), len(maturities), 5
	linear := e.Spec.Rate.Affine() && !e.Spec.OwnYields
	if linear && !slices.ContainsFunc(d.States, func(s core.State) bool { return s.NonNegative }) {
		steps = 1
	}
	gaps, jacobian := make([]float64, m), make([]float64, m*n)
	var inverse core.Matrix
	for t, state := range states {
		for step := 0; ; step++ {
			if err := curve.At(state, gaps, jacobian); err != nil {
				return err
			}
			if floats.Sub(gaps, targets[t]); step == steps {
				break
			}
			if inverse == nil || !linear {
				inverse = pseudoInverse(jacobian, m, n)
			}
			for k, row := range inverse {
				if state[k] -= floats.Dot(row, gaps); d.States[k].NonNegative {
					state[k] = max(state[k], 0)
				}
			}
		}
	}
	if !(floats.Norm(gaps, math.Inf(1)) <= curveSlack) {
		return core.Invalidf("the draw cannot keep the curve")
	}
	return nil
}

// pseudoInverse leaves alone the directions that the yields barely feel.
func pseudoInverse(flat []float64, rows, cols int) core.Matrix {
	var svd mat.SVD
	if !svd.Factorize(mat.NewDense(rows, cols, flat), mat.SVDThin) || svd.Rank(1e-6) == 0 {
		return core.NewMatrix(cols, rows)
	}
	var inverse mat.Dense
	svd.SolveTo(&inverse, mat.NewDiagDense(rows, slices.Repeat([]float64{1}, rows)), svd.Rank(1e-6))
	return core.MatrixOf(cols, rows, mat.DenseCopyOf(&inverse).RawMatrix().Data)
}
