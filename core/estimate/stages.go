package estimate

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate/internal/inference"
	"github.com/tenor-rates/tenor/core/estimate/internal/likelihood"
	"github.com/tenor-rates/tenor/core/internal/optimize"
)

// staged reports whether the free parameters fall into two stages.
func (p *problem) staged() bool {
	var stages [2]bool
	for _, a := range p.Free() {
		stages[p.stageOf(a)] = true
	}
	return stages[0] && stages[1] && !p.options.Joint && slices.ContainsFunc(p.Desc.Params, func(q core.Param) bool { return q.Stage > 0 })
}

func (p *problem) stageOf(a optimize.Axis) int {
	if a.Deviation {
		return 1
	}
	return min(1, p.Desc.Params[a.Entries[0]].Stage)
}

// stage is the problem of one stage on a panel, with the other's parameters held at full.
func (p *problem) stage(stage int, panel *core.Panel, full []float64) (*problem, error) {
	options := p.options
	options.Covariance = OuterProduct
	sub, err := newProblem(p.Model, panel, options)
	if err != nil {
		return nil, err
	}
	sub.summary, sub.Fixed = p.summary, maps.Clone(p.Fixed)
	for _, a := range p.Free() {
		for _, entry := range a.Entries {
			if p.stageOf(a) != stage {
				sub.Fixed[entry] = full[entry]
			}
		}
	}
	return sub, nil
}

// highestInStages is fitInStages, but keeps a wide search from ending below the standard one, as a
// higher peak in the first stage could make it.
func (p *problem) highestInStages(ctx context.Context) (*Result, error) {
	if p.options.Search != WideSearch {
		return p.fitInStages(ctx)
	}
	narrow := *p
	narrow.options.Search = StandardSearch
	standard, err := narrow.fitInStages(ctx)
	if optimize.IgnoreRejection(err) != nil {
		return standard, err
	}
	wide, err := p.fitInStages(ctx)
	if standard != nil && optimize.IgnoreRejection(err) == nil && (wide == nil || wide.LogLik < standard.LogLik) {
		return standard, nil
	}
	return wide, err
}

// fitInStages fits the first stage to the series alone, and the second to all the data given it.
func (p *problem) fitInStages(ctx context.Context) (*Result, error) {
	seriesOnly := *p.Panel
	seriesOnly.Yields = slices.Repeat(core.Matrix{slices.Repeat([]float64{math.NaN()}, len(p.Panel.Maturities))}, len(p.Panel.Dates))
	full := p.Vector(p.Desc.Defaults(), nil)
	var done [2]*maximum
	var steps [2]inference.Step
	for i, a := range p.Free() {
		steps[p.stageOf(a)].Axes = append(steps[p.stageOf(a)].Axes, i)
	}
	for stage, panel := range []*core.Panel{&seriesOnly, p.Panel} {
		sub, err := p.stage(stage, panel, full)
		if err != nil {
			return nil, err
		}
		if done[stage], err = sub.maximize(ctx); err != nil {
			return p.cutShort(ctx, sub.Highest(), err), err
		}
		full = done[stage].top.At.X
		steps[stage].Problem, steps[stage].At, steps[stage].Uncertainty = sub.Problem, done[stage].top.At, done[stage].uncertainty
	}
	both := *done[1]
	both.Climbs, both.evaluations = both.Climbs+done[0].Climbs, both.evaluations+done[0].evaluations
	both.top.Gain, both.top.Walls = max(done[0].top.Gain, done[1].top.Gain), nil
	for stage, m := range done {
		for _, wall := range m.top.Walls {
			wall.Axis = steps[stage].Axes[wall.Axis]
			both.top.Walls = append(both.top.Walls, wall)
		}
	}
	var err error
	if both.top.At, err = p.Final(ctx, full, likelihood.Grids{}); err == nil {
		both.uncertainty, err = inference.TwoStep(ctx, p.Problem, both.top.At, steps)
	}
	if err != nil {
		return p.cutShort(ctx, p.Highest(), err), err
	}
	if p.options.Covariance != OuterProduct {
		both.uncertainty.Note = "--se has no effect on an estimation in two steps, whose standard errors are by outer product; use --joint for the other kinds"
	}
	result, err := p.report(ctx, &both)
	if result != nil {
		result.Stages = 2
	}
	return result, err
}

func pick[S ~[]T, T any](all S, indexes []int) (picked S) {
	for _, i := range indexes {
		picked = append(picked, all[i])
	}
	return picked
}
