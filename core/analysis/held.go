package analysis

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/statespace"
)

// heldConditions are functions of the parameters that every draw keeps at their estimates: the restrictions
// that bind, and the drift under P of each combination of the states that has a unit root.
type heldConditions struct {
	restrictions []int
	walks        core.Matrix // the combinations' weights
	// nearlyUnit says that one of their roots is not quite 1, so it was not imposed.
	nearlyUnit bool

	want []float64
	// slopes has a row for each condition, and gain turns misses into the likeliest change that mends them.
	slopes, gain core.Matrix
}

// nearlyUnitSpeed, a year, is a reversion that no sample can tell from none. A bias correction stops at 0.001.
const nearlyUnitSpeed = 1.1e-3

func (h *heldConditions) at(e *core.Evaluation) (values []float64) {
	for _, i := range h.restrictions {
		values = append(values, e.Sides[i].Left-e.Sides[i].Right)
	}
	for _, weights := range h.walks {
		pull := make([]float64, len(weights))
		for i, row := range e.Spec.P.Reversion {
			floats.AddScaled(pull, weights[i], row)
		}
		values = append(append(values, pull...), floats.Dot(weights, e.Spec.P.Drift))
	}
	return values
}

// given conditions a change of the parameters on moving no condition, to first order.
func (h *heldConditions) given(change []float64) []float64 {
	if h.gain != nil {
		floats.Sub(change, h.gain.Apply(h.slopes.Apply(change)))
	}
	return change
}

func (l *paramLaw) findHeld(ctx context.Context) (*heldConditions, error) {
	h := new(heldConditions)
	for i, r := range l.desc.Restrictions {
		if !r.Advisory && (r.Equality || l.estimate.Sides[i].Binds()) {
			h.restrictions = append(h.restrictions, i)
		}
	}
	roots := slowRoots(&l.estimate.Spec)
	if h.restrictions == nil && roots == nil {
		return h, nil
	}
	moved, steps, err := l.neighbours(ctx)
	if err != nil {
		return nil, err
	}
	for _, root := range roots {
		// A slow root that the data do measure, through Q, is drawn like any other.
		own := heldConditions{walks: root.weights}
		if l.spread(own.slopesAt(&l.estimate, moved, steps)) > root.speed {
			h.walks = append(h.walks, root.weights...)
			h.nearlyUnit = h.nearlyUnit || root.speed > 1e-6
		}
	}
	if h.want = h.at(&l.estimate); h.want != nil {
		h.slopes = h.slopesAt(&l.estimate, moved, steps)
		h.gain = l.gain(h.slopes)
	}
	return h, nil
}

// neighbours evaluates a small step in each parameter. The step is zero for one that is not drawn.
func (l *paramLaw) neighbours(ctx context.Context) (moved []core.Evaluation, steps []float64, err error) {
	var batch core.Batch
	for i, sd := range l.sd {
		params, step := slices.Clone(l.estimate.Params), 1e-5*min(sd, 1+math.Abs(l.estimate.Params[i]))
		if !l.desc.Params[i].Domain.Contains(params[i] + step) {
			step = -step
		}
		params[i] += step
		batch.Params, steps = append(batch.Params, params), append(steps, step)
	}
	moved, err = core.Evaluate(ctx, l.model, l.desc, batch)
	return moved, steps, err
}

func (h *heldConditions) slopesAt(base *core.Evaluation, moved []core.Evaluation, steps []float64) core.Matrix {
	values := h.at(base)
	slopes := core.NewMatrix(len(values), len(steps))
	for i, step := range steps {
		if step == 0 || moved[i].Rejected != nil {
			continue
		}
		for k, value := range h.at(&moved[i]) {
			// What is left of a condition that the model keeps by itself is rounding.
			if change := value - values[k]; math.Abs(change) > 1e-15*(1e-3+math.Abs(value)) {
				slopes[k][i] = change / step
			}
		}
	}
	return slopes
}

// spread is the most that any of some conditions would move if the parameters were independent.
func (l *paramLaw) spread(slopes core.Matrix) (most float64) {
	for _, row := range slopes {
		most = max(most, floats.Norm(floats.MulTo(make([]float64, len(row)), row, l.sd), 2))
	}
	return most
}

// gain is the regression of the parameters on the conditions. The covariance leaves no room across a
// restriction that binds, so each parameter gets a little of its own.
func (l *paramLaw) gain(slopes core.Matrix) core.Matrix {
	const ownShare = 0.01
	n, k := len(l.sd), len(slopes)
	root := mat.NewDense(n, 2*n, nil)
	for i, row := range l.root {
		copy(root.RawRowView(i), row)
		root.Set(i, n+i, ownShare*l.sd[i])
	}
	var effects, gain mat.Dense
	effects.Mul(mat.NewDense(k, n, slopes.Flat()), root)
	scales := make([]float64, k)
	for j := range scales {
		if size := floats.Norm(effects.RawRowView(j), 2); size > 0 {
			scales[j] = 1 / size
			floats.Scale(scales[j], effects.RawRowView(j))
		}
	}
	inverse := pseudoInverse(effects.RawMatrix().Data, k, 2*n)
	gain.Product(root, mat.NewDense(2*n, k, inverse.Flat()), mat.NewDiagDense(k, scales))
	return core.MatrixOf(n, k, gain.RawMatrix().Data)
}

// evaluate asks the model for the draws that are in range, and mends those whose conditions are not
// linear. It leaves out any that it cannot mend.
func (l *paramLaw) evaluate(ctx context.Context, draws core.Matrix, maturities []float64) (done []core.Evaluation, err error) {
	const rounds = 30
	for round := 0; round < rounds && len(draws) > 0; round++ {
		draws = slices.DeleteFunc(draws, func(params []float64) bool { return l.desc.CheckDomains(params) != nil })
		evals, err := core.Evaluate(ctx, l.model, l.desc, core.Batch{Params: draws, Maturities: maturities})
		if err != nil {
			return nil, err
		}
		draws = nil
		for _, e := range evals {
			if mended := l.mend(&e); mended != nil {
				draws = append(draws, mended)
			} else {
				done = append(done, e)
			}
		}
	}
	return done, nil
}

// mend gives parameters that are nearer to keeping the conditions, or nil if there is nothing to mend.
func (l *paramLaw) mend(e *core.Evaluation) []float64 {
	if l.held.gain == nil || e.Rejected != nil {
		return nil
	}
	misses := l.held.at(e)
	floats.Sub(misses, l.held.want)
	change := l.held.gain.Apply(misses)
	for i, sd := range l.sd {
		if math.Abs(change[i]) > 1e-7*sd {
			return floats.SubTo(change, e.Params, change)
		}
	}
	return nil
}

// slowRoot is a root of the transition under P at or near 1.
type slowRoot struct {
	speed   float64     // of reversion, a year, in size
	weights core.Matrix // of the combinations of states that have it: two for a complex pair
}

func slowRoots(spec *core.Spec) (roots []slowRoot) {
	n := len(spec.P.Reversion)
	var eigen mat.Eigen
	var vectors mat.CDense
	if !eigen.Factorize(mat.NewDense(n, n, spec.P.Reversion.Flat()), mat.EigenLeft) {
		return nil
	}
	eigen.LeftVectorsTo(&vectors)
	for j, value := range eigen.Values(nil) {
		speed := statespace.Speed(value, spec.Period)
		if math.Abs(speed) > nearlyUnitSpeed || imag(value) < 0 {
			continue
		}
		weights := core.NewMatrix(2, n)
		for i := range n {
			weights[0][i], weights[1][i] = real(vectors.At(i, j)), imag(vectors.At(i, j))
		}
		if imag(value) == 0 {
			weights = weights[:1]
		}
		roots = append(roots, slowRoot{math.Abs(speed), weights})
	}
	return roots
}
