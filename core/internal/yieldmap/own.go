package yieldmap

import (
	"errors"
	"iter"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
)

// Own is the [core.Curve] of a model that prices itself. Each use may be a call to another process;
// [Lockstep] shares those calls.
type Own struct {
	function           core.YieldFunction
	params, maturities []float64
}

// NewOwn returns the curve of a model whose Spec sets OwnYields.
func NewOwn(model core.Model, params, maturities []float64) (*Own, error) {
	f, ok := model.(core.YieldFunction)
	if !ok {
		return nil, core.Faultf("its Spec sets OwnYields, but it has no Yields method")
	}
	return &Own{f, params, maturities}, nil
}

// query is one use of a curve.
type query struct {
	core.Point
	yields, jacobian []float64
	err              error
}

// answer prices the queries in one call. A bad tangent fails its own query only.
func (o *Own) answer(queries []*query) error {
	points := make([]core.Point, len(queries))
	for i, q := range queries {
		points[i] = q.Point
	}
	tangents, err := o.function.Yields(points, o.maturities)
	if err != nil {
		return err
	}
	if len(tangents) != len(points) {
		return core.Faultf("Yields gives %d answers for %d points", len(tangents), len(points))
	}
	for i, q := range queries {
		n := len(q.State)
		if q.err = tangents[i].Validate(len(o.maturities), n); q.err != nil {
			continue
		}
		for m, slope := range tangents[i].Slope {
			if q.yields[m] = tangents[i].Intercept[m] + floats.Dot(slope, q.State); q.jacobian != nil {
				copy(q.jacobian[m*n:], slope)
			}
		}
	}
	return nil
}

// At implements [core.Curve].
func (o *Own) At(state, yields, jacobian []float64) error {
	q := &query{Point: core.Point{Params: o.params, State: state}, yields: yields, jacobian: jacobian}
	if err := o.answer([]*query{q}); err != nil {
		return err
	}
	return q.err
}

func (o *Own) atAll(states, yields core.Matrix) error {
	queries := make([]*query, len(states))
	for t, state := range states {
		queries[t] = &query{Point: core.Point{Params: o.params, State: state}, yields: yields[t]}
	}
	for batch := range slices.Chunk(queries, 4096) {
		if err := o.answer(batch); err != nil {
			return err
		}
		for _, q := range batch {
			if q.err != nil {
				return q.err
			}
		}
	}
	return nil
}

// waiting is a curve that suspends its user until the query is answered.
type waiting struct {
	params  []float64
	suspend func(*query) bool
}

var errStopped = errors.New("stopped")

func (w waiting) At(state, yields, jacobian []float64) error {
	q := &query{Point: core.Point{Params: w.params, State: state}, yields: yields, jacobian: jacobian}
	if !w.suspend(q) {
		return errStopped
	}
	return q.err
}

// Lockstep runs job once for each of one model's curves, as coroutines, handing it a stand-in for
// that curve. The model then gets one call for each round of uses, not one for each use.
func Lockstep(curves []*Own, job func(i int, curve core.Curve) error) error {
	errs := make([]error, len(curves))
	resume := make([]func() (*query, bool), len(curves))
	for i, curve := range curves {
		var stop func()
		resume[i], stop = iter.Pull(func(suspend func(*query) bool) { errs[i] = job(i, waiting{curve.params, suspend}) })
		defer stop()
	}
	for {
		var queries []*query
		for i, next := range resume {
			if q, more := next(); more {
				queries = append(queries, q)
			} else if errs[i] != nil {
				return errs[i]
			}
		}
		if queries == nil {
			return nil
		}
		if err := curves[0].answer(queries); err != nil {
			return err
		}
	}
}
