package reversion

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/small"
	"github.com/tenor-rates/tenor/core/internal/statespace"
	"github.com/tenor-rates/tenor/core/linalg"
)

// leastReversion, a year, is where a correction stops short of a unit root.
const leastReversion = 1e-3

// Shrunk says that some states' correction was cut to a share of its size, and why.
type Shrunk struct {
	States []string
	Share  float64
	Cause  error // nil for a unit root
}

// CorrectBias returns parameters whose mean reversion is free of its small-sample bias, and whose long-run
// mean is the same. states is the fitted history, and steps the times between its dates.
//
// Where the correction would reach a unit root or break a restriction, it is shrunk, as by Kilian
// (1998), but only for the states that are tied to the cause.
func (l *Levers) CorrectBias(ctx context.Context, states core.Matrix, steps []float64) (params []float64, shrunk []Shrunk, err error) {
	change, err := l.correction(ctx, states, steps)
	if err != nil {
		return nil, nil, err
	}
	p, n := &l.base.Spec.P, len(l.desc.States)
	mean, flat := slices.Clone(p.Drift), p.Reversion.Flat()
	if w, ok := l.model.(*Walk); ok {
		// A walk has no mean, so the others keep theirs given its average.
		flat[w.State*n+w.State] = 1
		for _, state := range states {
			mean[w.State] += state[w.State] / float64(len(states))
		}
	}
	if linalg.Solve(flat, mean, n, 1) != nil {
		return nil, nil, core.Invalidf("the estimate has a unit root already, so there is no mean reversion to correct")
	}
	least := min(leastReversion, l.slowest(p.Reversion))
	params, reached := l.base.Params, p.Reversion
	for _, group := range l.groups() {
		if !slices.ContainsFunc(group, func(i int) bool { return floats.Norm(change[i*n:][:n], 1) > 0 }) {
			continue
		}
		from, cut := reached, Shrunk{}
		// The whole correction is tried first, and then bisection finds how much of it is admissible.
		for share, high := 1.0, 1.0; high-cut.Share > 1e-5; share = (cut.Share + high) / 2 {
			target := core.MatrixOf(n, n, from.Flat())
			for _, i := range group {
				floats.AddScaled(target[i], share, change[i*n:][:n])
			}
			if !(l.slowest(target) >= max(least, 0)) {
				high, cut.Cause = share, nil
				continue
			}
			switch moved, err := l.reach(ctx, target, mean); {
			case err == nil:
				params, reached, cut.Share = moved, target, share
			case errors.Is(err, core.ErrInvalid):
				high, cut.Cause = share, err
			default:
				return nil, nil, err
			}
		}
		if cut.Share < 1 {
			for _, i := range group {
				cut.States = append(cut.States, l.desc.States[i].Name)
			}
			shrunk = append(shrunk, cut)
		}
	}
	return params, shrunk, nil
}

// slowest is the least rate of reversion, besides that of a walk.
func (l *Levers) slowest(reversion core.Matrix) float64 {
	states := slices.Clone(l.desc.States)
	if w, ok := l.model.(*Walk); ok {
		states[w.State].Diffuse = true
	}
	return statespace.SlowestReversion(states, reversion, l.base.Spec.Period)
}

// correction is the change of the flat Reversion that removes its bias.
func (l *Levers) correction(ctx context.Context, states core.Matrix, steps []float64) ([]float64, error) {
	history, err := newPath(states, steps)
	if err != nil {
		return nil, err
	}
	const h = 1e-6
	spec, n := &l.base.Spec, len(l.desc.States)
	var matrices core.Matrix
	var step core.Transition
	for _, direction := range append(slices.Clone(l.directions), make([]float64, n*n)) {
		d := spec.P
		d.Reversion = core.MatrixOf(n, n, floats.AddScaledTo(make([]float64, n*n), d.Reversion.Flat(), h, direction))
		if step, err = statespace.Transition(&d, spec.Period, history.step); err != nil {
			return nil, err
		}
		matrices = append(matrices, step.Matrix)
	}
	estimate, slopes := matrices[len(l.directions)], matrices[:len(l.directions)]
	for _, slope := range slopes {
		slopeOf(slope, estimate, h)
	}
	if step.CovSlope != nil {
		small.AddApplyT(step.Cov, step.CovSlope, history.mean)
	}
	shift, err := newBootstrap(history, estimate, step.Cov, slopes).correction(ctx)
	if err != nil {
		return nil, err
	}
	change := make([]float64, n*n)
	for i, weight := range leastSquares(slopes, shift) {
		floats.AddScaled(change, weight, l.directions[i])
	}
	return change, nil
}

// groups parts the states into sets that neither the reversion nor any lever ties together.
func (l *Levers) groups() (groups [][]int) {
	n := len(l.desc.States)
	label := make([]int, n)
	for i := range label {
		label[i] = i
	}
	tie := func(a, b int) {
		from, to := label[a], label[b]
		for i := range label {
			if label[i] == from {
				label[i] = to
			}
		}
	}
	for k, v := range l.base.Spec.P.Reversion.Flat() {
		if v != 0 {
			tie(k/n, k%n)
		}
	}
	for _, direction := range l.directions {
		first := slices.IndexFunc(direction, func(v float64) bool { return v != 0 }) / n
		for k, v := range direction {
			if v != 0 {
				tie(k/n, first)
				tie(k%n, first)
			}
		}
	}
	groups = make([][]int, n)
	for i, g := range label {
		groups[g] = append(groups[g], i)
	}
	return slices.DeleteFunc(groups, func(group []int) bool { return group == nil })
}

// ReduceRank returns parameters under which one combination of the states is a random walk: the one whose
// drift is the least, for the size of its shocks. For states that are observed and follow a free
// autoregression, that is the restricted maximum of the likelihood (Johansen, 1988), given their mean.
func (l *Levers) ReduceRank(ctx context.Context, states core.Matrix, steps []float64) ([]float64, error) {
	history, err := newPath(states, steps)
	if err != nil {
		return nil, err
	}
	spec, n := &l.base.Spec, len(l.desc.States)
	step, err := statespace.Transition(&spec.P, spec.Period, spec.Period)
	if err != nil {
		return nil, err
	}
	work := core.NewMatrix(5, n*n)
	root, whitener, pull, spread, drifts := work[0], work[1], work[2], work[3], work[4]
	linalg.Cholesky(root, step.Cov, n)
	small.InvertLower(whitener, root, n)
	reversion := spec.P.Reversion.Flat()
	small.Mul(pull, whitener, reversion, n)
	small.Mul(spread, pull, secondMoment(history.points), n)
	small.MulT(drifts, spread, pull, n)
	var eigen mat.EigenSym
	var vectors mat.Dense
	if !eigen.Factorize(mat.NewSymDense(n, drifts), true) {
		return nil, errOutOfReach
	}
	eigen.VectorsTo(&vectors)
	least, itsPull := mat.Col(nil, 0, &vectors), make([]float64, n)
	small.AddApplyT(itsPull, pull, least)
	small.AddOuter(reversion, -1, core.MatrixOf(n, n, root).Apply(least), itsPull)
	target := core.MatrixOf(n, n, reversion)
	if rate := l.slowest(target); !(math.Abs(rate) < 1e-9) {
		return nil, core.Invalidf("with one unit root imposed, another root of the transition lies above 1; use fewer factors, or --mean-reversion estimated")
	}
	return l.reach(ctx, target, history.mean)
}
