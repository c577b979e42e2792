package loader

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"google.golang.org/grpc"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/wire"
	"github.com/tenor-rates/tenor/host/internal/wire/pb"
)

type rpc[Request, Reply any] func(pb.FamilyClient, context.Context, Request, ...grpc.CallOption) (Reply, error)

var errUnimplemented = errors.New("it lacks a call that its model needs")

// model is a [core.Model] in a plugin. Restrictions and closed forms come with each batch.
type model struct {
	plugin      *Plugin
	name        *pb.Model
	description core.Description
	// sound is a parameter vector that has had a valid Spec.
	sound atomic.Pointer[[]float64]
}

func newModel(p *Plugin, variant string, options core.Options) (core.Model, error) {
	m := &model{plugin: p, name: wire.FromModel(variant, options)}
	reply, err := call(p.ctx, p, pb.FamilyClient.Describe, &pb.DescribeRequest{Model: m.name})
	if err != nil {
		return nil, err
	}
	m.description = wire.ToDescription(reply)
	if err := m.description.Validate(); err != nil {
		return nil, fmt.Errorf("plugin %s: %w", p.Name, err)
	}
	return m, nil
}

func (m *model) Describe() core.Description { return m.description }

func (m *model) Starts(data core.Summary) ([][]float64, error) {
	reply, err := call(m.plugin.ctx, m.plugin, pb.FamilyClient.Starts, &pb.StartsRequest{Model: m.name, Data: wire.FromSummary(data)})
	return wire.Map(reply.GetStarts(), (*pb.Vector).GetData), err
}

func (m *model) Specify(params []float64) (core.Spec, error) {
	out, err := core.Evaluate(m.plugin.ctx, m, m.description, core.Batch{Params: [][]float64{params}})
	if err != nil {
		return core.Spec{}, err
	}
	return out[0].Spec, out[0].Rejected
}

// EvaluateBatch tells two causes of NaN apart. Extreme parameters are only a rejected point. A plugin
// that has gone bad must end the fit, which would otherwise report whatever it had reached by then.
func (m *model) EvaluateBatch(ctx context.Context, batch core.Batch) ([]core.Evaluation, error) {
	out, err := m.evaluate(ctx, batch)
	if err != nil || len(out) == 0 || len(out) != len(batch.Params) || out[len(out)-1].Rejected != nil {
		return out, err
	}
	last := m.sound.Load()
	// The last answer is the latest, so it shows a plugin that went bad within the batch.
	newest := len(out) - 1
	switch fault := out[newest].Spec.Validate(len(m.description.States)); {
	case fault == nil && last == nil:
		m.sound.Store(new(slices.Clone(batch.Params[newest])))
	case errors.Is(fault, core.ErrInvalid) && last != nil:
		again, err := m.evaluate(ctx, core.Batch{Params: [][]float64{*last}})
		if err != nil {
			return nil, err
		}
		if len(again) != 1 || again[0].Spec.Validate(len(m.description.States)) != nil {
			// The cause is quoted, not wrapped: a search must not take it for a rejected point.
			return nil, fmt.Errorf("plugin %s now fails at parameters that it accepted before: %s", m.plugin.Name, fault.Error())
		}
	}
	return out, nil
}

func (m *model) evaluate(ctx context.Context, batch core.Batch) ([]core.Evaluation, error) {
	reply, err := call(ctx, m.plugin, pb.FamilyClient.Evaluate,
		&pb.EvaluateRequest{Model: m.name, Params: wire.Map(batch.Params, wire.FromVector), Maturities: batch.Maturities})
	return wire.Map(reply.GetEvaluations(), wire.ToEvaluation), err
}

func (m *model) Normalize(params []float64) ([]float64, error) {
	reply, err := call(m.plugin.ctx, m.plugin, pb.FamilyClient.Normalize, &pb.NormalizeRequest{Model: m.name, Params: params})
	if errors.Is(err, errUnimplemented) {
		return params, nil
	}
	return reply.GetParams(), err
}

func (m *model) BlockRates(params []float64, block int, states core.Matrix) ([]float64, error) {
	reply, err := call(m.plugin.ctx, m.plugin, pb.FamilyClient.BlockRates,
		&pb.BlockRatesRequest{Model: m.name, Params: params, Block: int32(block), States: wire.FromMatrix(states)})
	return reply.GetRates(), err
}

func (m *model) Yields(points []core.Point, maturities []float64) ([]core.Loadings, error) {
	reply, err := call(m.plugin.ctx, m.plugin, pb.FamilyClient.Yields, &pb.YieldsRequest{Model: m.name, Maturities: maturities,
		Points: wire.Map(points, func(p core.Point) *pb.Point { return &pb.Point{Params: p.Params, State: p.State} })})
	return wire.Map(reply.GetTangents(), wire.ToLoadings), err
}
