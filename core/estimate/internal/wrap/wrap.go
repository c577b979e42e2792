// Package wrap builds one model on another, and passes on all that the other can do.
package wrap

import (
	"context"
	"maps"
	"slices"

	"github.com/tenor-rates/tenor/core"
)

// Model is an inner model with further parameters after its own, and perhaps an altered Spec.
type Model struct {
	Inner core.Model
	// Description starts as the inner model's, with the further parameters. Its Params may be edited.
	Description core.Description
	// Alter, if set, changes each Spec, without writing to the slices that it holds. An error rejects the point.
	Alter func(spec *core.Spec) error

	inner core.Description
}

// New wraps a model. The further parameters start from their defaults.
func New(inner core.Model, further ...core.Param) *Model {
	m := &Model{Inner: inner, inner: inner.Describe()}
	m.Description = m.inner
	m.Description.Params = slices.Concat(m.inner.Params, further)
	return m
}

// Split parts a vector into the inner model's parameters and the further ones.
func (m *Model) Split(params []float64) (own, further []float64) {
	count := len(m.inner.Params)
	return params[:count:count], params[count:]
}

// Describe implements [core.Model].
func (m *Model) Describe() core.Description { return m.Description }

// Starts implements [core.Model].
func (m *Model) Starts(data core.Summary) ([][]float64, error) {
	data.Fixed = maps.Clone(data.Fixed)
	for _, param := range m.Description.Params[len(m.inner.Params):] {
		delete(data.Fixed, param.Name)
	}
	starts, err := m.Inner.Starts(data)
	_, further := m.Split(m.Description.Defaults())
	out := make([][]float64, len(starts))
	for i, start := range starts {
		out[i] = slices.Concat(start, further)
	}
	return out, err
}

// Specify implements [core.Model].
func (m *Model) Specify(params []float64) (core.Spec, error) {
	out, err := core.Evaluate(context.Background(), m, m.Description, core.Batch{Params: [][]float64{params}})
	if err != nil {
		return core.Spec{}, err
	}
	return out[0].Spec, out[0].Rejected
}

// EvaluateBatch implements [core.Batcher], which carries the restrictions and closed forms too.
func (m *Model) EvaluateBatch(ctx context.Context, batch core.Batch) ([]core.Evaluation, error) {
	batch.Params = slices.Clone(batch.Params)
	for i, params := range batch.Params {
		batch.Params[i], _ = m.Split(params)
	}
	out, err := core.Evaluate(ctx, m.Inner, m.inner, batch)
	for i := range out {
		if e := &out[i]; m.Alter != nil && e.Rejected == nil {
			e.Rejected = m.Alter(&e.Spec)
		}
	}
	return out, err
}

// Normalize implements [core.Normalizer]. Vectors that mean the same to the inner model need not once
// its Spec is altered, so those stay as they are.
func (m *Model) Normalize(params []float64) ([]float64, error) {
	normalizer, ok := m.Inner.(core.Normalizer)
	if !ok || m.Alter != nil {
		return params, nil
	}
	own, further := m.Split(params)
	own, err := normalizer.Normalize(own)
	return slices.Concat(own, further), err
}

// BlockRates implements [core.RateFunction].
func (m *Model) BlockRates(params []float64, block int, states core.Matrix) ([]float64, error) {
	function, ok := m.Inner.(core.RateFunction)
	if !ok {
		return nil, core.Faultf("its short rate has blocks, but it has no BlockRates method")
	}
	own, _ := m.Split(params)
	return function.BlockRates(own, block, states)
}

// Yields implements [core.YieldFunction].
func (m *Model) Yields(points []core.Point, maturities []float64) ([]core.Loadings, error) {
	function, ok := m.Inner.(core.YieldFunction)
	if !ok {
		return nil, core.Faultf("its Spec sets OwnYields, but it has no Yields method")
	}
	points = slices.Clone(points)
	for i, point := range points {
		points[i].Params, _ = m.Split(point.Params)
	}
	return function.Yields(points, maturities)
}
