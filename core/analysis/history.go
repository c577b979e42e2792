package analysis

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/statespace"
	"github.com/tenor-rates/tenor/core/pricing"
)

// curveSlack is how far a draw's best curve may lie from the estimate's. The estimates' normal law
// is only local, and a draw that misses by more has left the likelihood's ridge.
const curveSlack = 25e-4

// history is an estimate's curves at some states, which every draw of its parameters must keep.
type history struct {
	model          core.Model
	maturities     []float64
	settings       pricing.Settings
	states, yields core.Matrix
	next           nextMove // from the last state
}

func newHistory(ctx context.Context, model core.Model, params []float64, states core.Matrix, maturities []float64, settings pricing.Settings) (*history, error) {
	e, err := core.Admit(ctx, model, params, maturities)
	if err != nil {
		return nil, err
	}
	curve, err := pricing.New(ctx, model, &e, maturities, states, settings)
	if err != nil {
		return nil, err
	}
	h := &history{model: model, maturities: maturities, settings: settings, states: states}
	if h.yields, err = curve.Yields(states); err != nil {
		return nil, err
	}
	h.next, err = newNextMove(&e.Spec, curve, states[len(states)-1])
	return h, err
}

// keptBy gives the states at which a draw comes nearest to the curves. It rejects a draw that misses the last
// curve, or that moves on from there in a way that any sample would have ruled out.
func (h *history) keptBy(ctx context.Context, e *core.Evaluation) (core.Matrix, error) {
	curve, err := pricing.New(ctx, h.model, e, h.maturities, h.states, h.settings)
	if err != nil {
		return nil, err
	}
	states := core.MatrixOf(len(h.states), len(h.states[0]), h.states.Flat())
	miss, err := h.approach(&e.Spec, curve, states)
	if err != nil {
		return nil, err
	}
	next, err := newNextMove(&e.Spec, curve, states[len(states)-1])
	if err == nil && !(miss <= curveSlack && next.isLike(h.next)) {
		err = core.Invalidf("the draw has left the likelihood's ridge")
	}
	return states, err
}

// approach moves states towards the curves by Gauss-Newton steps, and returns the largest miss of the last
// one. States that are data stay as they are.
func (h *history) approach(spec *core.Spec, curve *pricing.Curve, states core.Matrix) (miss float64, err error) {
	described := h.model.Describe().States
	n, m, steps := len(described), len(h.maturities), 5
	linear := spec.Rate.Affine() && !spec.OwnYields
	if linear && !slices.ContainsFunc(described, func(s core.State) bool { return s.NonNegative }) {
		steps = 1
	}
	gaps, jacobian := make([]float64, m), make([]float64, m*n)
	var inverse core.Matrix
	for t, state := range states {
		for step := 0; ; step++ {
			if err := curve.At(state, gaps, jacobian); err != nil {
				return 0, err
			}
			floats.Sub(gaps, h.yields[t])
			if step == steps {
				break
			}
			if inverse == nil || !linear {
				for i := range jacobian {
					if described[i%n].Series != "" {
						jacobian[i] = 0
					}
				}
				inverse = pseudoInverse(jacobian, m, n)
			}
			for k, row := range inverse {
				state[k] -= floats.Dot(row, gaps)
				if described[k].NonNegative {
					state[k] = max(state[k], 0)
				}
			}
		}
	}
	return floats.Norm(gaps, math.Inf(1)), nil
}

// nextMove is the change of some yields over a month, or a longer period, along their tangent in the state.
type nextMove struct{ mean, sd []float64 }

func newNextMove(spec *core.Spec, curve *pricing.Curve, state []float64) (move nextMove, err error) {
	step, err := statespace.Transition(&spec.P, spec.Period, max(spec.Term(core.Month), spec.Period))
	if err != nil {
		return move, err
	}
	n, m := len(state), len(curve.Maturities)
	jacobian := make([]float64, m*n)
	if err := curve.At(state, make([]float64, m), jacobian); err != nil {
		return move, err
	}
	change, cov := momentsAfter(&step, state)
	floats.Sub(change, state)
	for _, slope := range core.MatrixOf(m, n, jacobian) {
		variance := floats.Dot(slope, core.MatrixOf(n, n, cov).Apply(slope))
		move.mean, move.sd = append(move.mean, floats.Dot(slope, change)), append(move.sd, math.Sqrt(max(variance, 0)))
	}
	return move, nil
}

// isLike allows several times the sampling error of even a short sample: a mean that is off by a deviation,
// or a deviation that is half as large again. A basis point is added for curves that a floor holds still.
func (m nextMove) isLike(estimate nextMove) bool {
	deviation := floats.Norm(estimate.sd, 2) + 1e-4
	return floats.Distance(m.mean, estimate.mean, 2) <= deviation && floats.Norm(m.sd, 2) <= 1.5*deviation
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
