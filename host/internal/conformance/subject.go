package conformance

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
)

// bp is the number of basis points in 1.
const bp = 1e4

// subject is a model under test, with what the basic checks leave for the later ones.
type subject struct {
	Case
	effort Effort
	model  core.Model
	desc   core.Description

	maturities []float64
	// points holds the defaults, and then admissible points near them. Defaults are often zeros and
	// ones, which hide a wrong term.
	points []core.Evaluation
	// probes are states at which to call the model's own functions.
	probes core.Matrix

	source *simulate.PanelSource
	panel  *core.Panel // drawn at the defaults
}

func (s *subject) defaults() *core.Evaluation { return &s.points[0] }

// generic lists the points at which no parameter has a special value, if there are any.
func (s *subject) generic() []core.Evaluation { return s.points[min(1, len(s.points)-1):] }

func scaleOf(p core.Param) float64 { return cmp.Or(math.Abs(p.Scale), math.Abs(p.Default), 1) }

// moved shifts a value by a share of its usual size, and keeps it in its domain.
func moved(p core.Param, value, share float64) float64 {
	switch p.Domain {
	case core.Positive:
		return value * math.Exp(share)
	case core.Correlation:
		return math.Tanh(math.Atanh(value) + share)
	}
	if shifted := value + share*scaleOf(p); p.Domain.Contains(shifted) {
		return shifted
	}
	return value - share*scaleOf(p)
}

func with(params []float64, i int, value float64) []float64 {
	out := slices.Clone(params)
	out[i] = value
	return out
}

// evaluate hands the model copies, so that one that writes to its arguments cannot spoil the checks.
func (s *subject) evaluate(ctx context.Context, params ...[]float64) ([]core.Evaluation, error) {
	out, err := core.Evaluate(ctx, s.model, s.desc, core.Batch{Params: clone(params), Maturities: slices.Clone(s.maturities)})
	for i := range out {
		if !slices.Equal(out[i].Params, params[i]) {
			return nil, errors.New("the model changes the parameter vector that it is given; work on a copy")
		}
	}
	return out, err
}

func clone(m core.Matrix) core.Matrix {
	out := make(core.Matrix, len(m))
	for i, row := range m {
		out[i] = slices.Clone(row)
	}
	return out
}

func column(m core.Matrix, k int) []float64 {
	out := make([]float64, len(m))
	for i, row := range m {
		out[i] = row[k]
	}
	return out
}

func (s *subject) keepsRestrictions(e *core.Evaluation) bool {
	for i, r := range s.desc.Restrictions {
		if !r.Advisory && !r.Holds(e.Sides[i]) {
			return false
		}
	}
	return true
}

// at words a parameter vector by how it differs from the defaults.
func (s *subject) at(params []float64) string {
	var changed []string
	for i, p := range s.desc.Params {
		if params[i] != p.Default {
			changed = append(changed, fmt.Sprintf("%s = %.6g", p.Name, params[i]))
		}
	}
	if changed == nil {
		return "at the defaults"
	}
	return "at " + strings.Join(changed, ", ")
}

// answers are all the numbers that a model gives at one parameter vector.
type answers struct {
	prices   []float64 // those that yields depend on
	physical []float64 // the rest
}

func (a answers) all() []float64 { return slices.Concat(a.prices, a.physical) }

// answersAt flattens an evaluation, with the model's own functions at the probes.
func (s *subject) answersAt(e *core.Evaluation) (a answers, err error) {
	if e.Rejected != nil {
		return a, e.Rejected
	}
	spec := &e.Spec
	a.prices = slices.Concat(flatDynamics(&spec.Q), []float64{spec.Period, spec.Rate.Constant}, spec.Rate.Linear, spec.Rate.Quadratic.Flat())
	if floor := spec.Rate.Floor; floor != nil {
		a.prices = append(a.prices, *floor)
	}
	if l := e.Loadings; l != nil {
		a.prices = slices.Concat(a.prices, l.Intercept, l.Slope.Flat(), slices.Concat(l.Quadratic...).Flat())
	}
	for b, block := range spec.Rate.Blocks {
		states := core.NewMatrix(len(s.probes), len(block.States))
		for t, probe := range s.probes {
			for k, i := range block.States {
				states[t][k] = probe[i]
			}
		}
		rates, err := pricing.BlockTerm(s.model, &core.Evaluation{Params: slices.Clone(e.Params), Spec: *spec}, b, states)
		if err != nil {
			return a, err
		}
		a.prices = append(a.prices, rates...)
	}
	if spec.OwnYields {
		own, err := s.ownCurve(slices.Clone(e.Params))
		if err != nil {
			return a, err
		}
		yields, err := own.Yields(clone(s.probes))
		if err != nil {
			return a, err
		}
		a.prices = append(a.prices, yields.Flat()...)
	}
	a.physical = slices.Concat(flatDynamics(&spec.P), spec.RiskPrice)
	for _, o := range spec.Observations {
		a.physical = slices.Concat(a.physical, []float64{o.Intercept, o.Noise.Constant}, o.Loading, o.Noise.Weights)
	}
	if first := spec.First; first != nil {
		a.physical = slices.Concat(a.physical, first.Mean, first.Cov.Flat())
	}
	if n := spec.YieldNoise; n != nil {
		a.physical = slices.Concat(a.physical, []float64{n.Constant}, n.Weights)
	}
	return a, nil
}

func flatDynamics(d *core.Dynamics) []float64 {
	numbers := slices.Concat(d.Drift, d.Reversion.Flat(), d.Volatility.Flat(), d.VarianceBase, d.VarianceSlope.Flat())
	for _, j := range d.Jumps {
		numbers = append(numbers, j.Rate, j.SD)
	}
	return numbers
}

// answersFor is answersAt for a parameter vector.
func (s *subject) answersFor(ctx context.Context, params []float64) (answers, error) {
	out, err := s.evaluate(ctx, params)
	if err != nil {
		return answers{}, err
	}
	return s.answersAt(&out[0])
}

// rejection reports whether an error is a model's deliberate refusal of a point.
func rejection(err error) bool {
	return errors.Is(err, core.ErrInvalid) && !errors.Is(err, core.ErrFault)
}

// ownCurve is the curve of a model that prices itself.
func (s *subject) ownCurve(params []float64) (*pricing.Curve, error) {
	e := core.Evaluation{Params: params, Spec: core.Spec{OwnYields: true}}
	return pricing.New(context.Background(), s.model, &e, s.maturities, nil, pricing.Settings{})
}
