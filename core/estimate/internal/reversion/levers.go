package reversion

import (
	"cmp"
	"context"
	"math"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tenor-rates/tenor/core"
)

// Levers are the parameters of a model that move its drift under P and nothing else.
type Levers struct {
	model core.Model
	desc  core.Description
	base  core.Evaluation
	free  []int
	// directions are independent changes of the flat Reversion that they can make.
	directions core.Matrix
}

// NewLevers finds the levers at a parameter vector, among the parameters that are not fixed. The error
// says why there are none.
func NewLevers(ctx context.Context, model core.Model, params []float64, fixed map[string]float64) (*Levers, error) {
	l := &Levers{model: model, desc: model.Describe()}
	var candidates []int
	for i, name := range l.desc.Names() {
		if _, held := fixed[name]; !held {
			candidates = append(candidates, i)
		}
	}
	base, moved, steps, err := nudge(ctx, model, l.desc, params, candidates)
	if err != nil {
		return nil, err
	}
	if err := checkSeparate(&base.Spec); err != nil {
		return nil, err
	}
	l.base = base
	var span independent
	for k, i := range candidates {
		spec := moved[k].Spec
		spec.P.Drift, spec.P.Reversion, spec.First = base.Spec.P.Drift, base.Spec.P.Reversion, base.Spec.First
		alone := l.desc.Params[i].Physical || !hidesPrices(&spec) && slices.Equal(numbers(spec), numbers(base.Spec))
		if moved[k].Rejected != nil || !alone || slices.Equal(driftNumbers(&moved[k].Spec.P), driftNumbers(&base.Spec.P)) {
			continue
		}
		l.free = append(l.free, i)
		if slope := slopeOf(moved[k].Spec.P.Reversion.Flat(), base.Spec.P.Reversion.Flat(), steps[k]); span.add(slope) {
			l.directions = append(l.directions, floats.ScaleTo(slope, 1/floats.Norm(slope, 2), slope))
		}
	}
	if l.directions == nil {
		return nil, core.Invalidf("this model's mean reversion under P cannot move alone: each free parameter that sets it moves prices too, " +
			"and so is estimated from the shape of the curve. Use a model with parameters of its own for P, such as afns:0, or --mean-reversion estimated")
	}
	return l, nil
}

// checkSeparate refuses a Spec whose Q depends on its P.
func checkSeparate(spec *core.Spec) error {
	if spec.RiskPrice != nil {
		return core.Invalidf("this model's mean reversion under P cannot move alone: its simulations under Q start from the P drift. Use --mean-reversion estimated")
	}
	return nil
}

// hidesPrices reports whether prices depend on parameters in ways that the Spec does not show.
func hidesPrices(spec *core.Spec) bool { return spec.OwnYields || spec.Rate.Blocks != nil }

// nudge evaluates a vector, and small steps from it in each of some parameters.
func nudge(ctx context.Context, model core.Model, d core.Description, params []float64, which []int) (base core.Evaluation, moved []core.Evaluation, steps []float64, err error) {
	batch := core.Batch{Params: [][]float64{params}}
	for _, i := range which {
		param, shifted := d.Params[i], slices.Clone(params)
		step := 1e-6 * max(math.Abs(params[i]), cmp.Or(math.Abs(param.Scale), math.Abs(param.Default), 1))
		if !param.Domain.Contains(params[i] + step) {
			step = -step
		}
		shifted[i] += step
		batch.Params, steps = append(batch.Params, shifted), append(steps, step)
	}
	evals, err := core.Evaluate(ctx, model, d, batch)
	if err != nil {
		return core.Evaluation{}, nil, nil, err
	}
	return evals[0], evals[1:], steps, evals[0].Rejected
}

func slopeOf(moved, base []float64, step float64) []float64 {
	floats.Sub(moved, base)
	return floats.ScaleTo(moved, 1/step, moved)
}

// driftNumbers lists the reversion and then the drift. The drift has little weight, so that where both
// cannot be met, a least-squares solution meets the reversion.
func driftNumbers(d *core.Dynamics) []float64 {
	return append(d.Reversion.Flat(), floats.ScaleTo(make([]float64, len(d.Drift)), 1e-4, d.Drift)...)
}

// numbers lists every float64 in a value.
func numbers(value any) (all []float64) {
	var visit func(v reflect.Value)
	visit = func(v reflect.Value) {
		switch v.Kind() {
		case reflect.Float64:
			all = append(all, v.Float())
		case reflect.Pointer:
			visit(v.Elem())
		case reflect.Slice:
			for i := range v.Len() {
				visit(v.Index(i))
			}
		case reflect.Struct:
			for i := range v.NumField() {
				visit(v.Field(i))
			}
		}
	}
	visit(reflect.ValueOf(value))
	return all
}

// independent is an orthonormal basis of the vectors added so far.
type independent struct{ basis core.Matrix }

// add reports whether a vector lies outside the span, by more than differencing errs, and if so takes it in.
func (s *independent) add(vector []float64) bool {
	rest := slices.Clone(vector)
	for _, q := range s.basis {
		floats.AddScaled(rest, -floats.Dot(rest, q), q)
	}
	norm := floats.Norm(rest, 2)
	if !(norm > 1e-6*floats.Norm(vector, 2)) {
		return false
	}
	s.basis = append(s.basis, floats.ScaleTo(rest, 1/norm, rest))
	return true
}

// leastSquares gives the weights of the vectors whose sum comes nearest to a target.
func leastSquares(vectors core.Matrix, target []float64) []float64 {
	columns, sizes := mat.NewDense(len(target), len(vectors), nil), make([]float64, len(vectors))
	for j, v := range vectors {
		sizes[j] = cmp.Or(floats.Norm(v, 2), 1)
		columns.SetCol(j, floats.ScaleTo(make([]float64, len(v)), 1/sizes[j], v))
	}
	var svd mat.SVD
	weights := make([]float64, len(vectors))
	if svd.Factorize(columns, mat.SVDThin) && svd.Rank(1e-9) > 0 {
		svd.SolveVecTo(mat.NewVecDense(len(weights), weights), mat.NewVecDense(len(target), target), svd.Rank(1e-9))
	}
	floats.Div(weights, sizes)
	return weights
}

var errOutOfReach = core.Invalidf("the model's parameters cannot give that mean reversion")

func (l *Levers) checkRestrictions(sides []core.Sides) error {
	for i, r := range l.desc.Restrictions {
		if !r.Advisory && !r.Holds(sides[i]) {
			return core.Invalidf("restriction %s would fail", r.Name)
		}
	}
	return nil
}

// reach returns admissible parameters that give a reversion towards a mean, by Gauss-Newton steps.
func (l *Levers) reach(ctx context.Context, reversion core.Matrix, mean []float64) ([]float64, error) {
	params, target := slices.Clone(l.base.Params), driftNumbers(&core.Dynamics{Reversion: reversion, Drift: reversion.Apply(mean)})
	for round, last := 0, math.Inf(1); ; round++ {
		base, moved, steps, err := nudge(ctx, l.model, l.desc, params, l.free)
		if err != nil {
			return nil, err
		}
		now := driftNumbers(&base.Spec.P)
		gaps := floats.SubTo(make([]float64, len(now)), target, now)
		gap := floats.Norm(gaps, 2)
		if gap >= last || round == 20 {
			if floats.Norm(gaps[:len(mean)*len(mean)], 2) > 1e-7*(1+floats.Norm(target, 2)) {
				return nil, errOutOfReach
			}
			return params, l.checkRestrictions(base.Sides)
		}
		last = gap
		slopes := make(core.Matrix, len(moved))
		for k := range moved {
			if moved[k].Rejected != nil {
				return nil, moved[k].Rejected
			}
			slopes[k] = slopeOf(driftNumbers(&moved[k].Spec.P), now, steps[k])
		}
		for k, move := range leastSquares(slopes, gaps) {
			params[l.free[k]] += move
		}
	}
}
