package estimate

import (
	"context"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tenor-rates/tenor/core"
)

// staged reports whether the free parameters fall into two stages.
func (p *problem) staged() bool {
	var stages [2]bool
	for _, a := range p.space(p.options.Noise, true) {
		stages[p.stageOf(a)] = true
	}
	return stages[0] && stages[1] && !p.options.Joint && slices.ContainsFunc(p.desc.Params, func(q core.Param) bool { return q.Stage > 0 })
}

func (p *problem) stageOf(a axis) int {
	if a.noise {
		return 1
	}
	return min(1, p.desc.Params[a.entries[0]].Stage)
}

// stage is the problem of one stage on a panel, with the other's parameters held at full.
func (p *problem) stage(stage int, panel *core.Panel, full []float64) (*problem, error) {
	options := p.options
	options.Covariance = OuterProduct
	sub, err := newProblem(p.model, panel, options)
	if err != nil {
		return nil, err
	}
	sub.summary, sub.fixed = p.summary, maps.Clone(p.fixed)
	for _, a := range p.space(p.options.Noise, true) {
		for _, entry := range a.entries {
			if p.stageOf(a) != stage {
				sub.fixed[entry] = full[entry]
			}
		}
	}
	return sub, nil
}

// fitInStages fits the first stage to the series alone, and the second to all the data given it.
func (p *problem) fitInStages(ctx context.Context) (*Result, error) {
	seriesOnly := *p.panel
	seriesOnly.Yields = slices.Repeat(core.Matrix{slices.Repeat([]float64{math.NaN()}, len(p.panel.Maturities))}, len(p.panel.Dates))
	full := p.fullVector(p.desc.Defaults(), nil)
	var done [2]*maximum
	for stage, panel := range []*core.Panel{&seriesOnly, p.panel} {
		sub, err := p.stage(stage, panel, full)
		if err != nil {
			return nil, err
		}
		if done[stage], err = sub.maximize(ctx); err != nil {
			p.best = sub.highest()
			return p.cutShort(ctx, err), err
		}
		full, p.evaluations = done[stage].top.full, p.evaluations+sub.evaluations
	}
	both := *done[1]
	both.status.Done += done[0].status.Done
	both.top.gain = max(done[0].top.gain, done[1].top.gain)
	var err error
	if both.top.point, err = p.evaluate(ctx, p.rescaled(p.space(p.options.Noise, true), full), full, central, central, grids{}); err == nil {
		both.uncertainty, err = p.twoStepUncertainty(ctx, both.top.point, done)
	}
	if err != nil {
		return p.cutShort(ctx, err), err
	}
	result, err := p.report(ctx, &both)
	if result != nil {
		result.Stages = 2
	}
	return result, err
}

// twoStepUncertainty is Murphy and Topel's (1985) covariance, as the sum of squared influences: a
// date moves the first stage by V₁·s₁, and the second by V₂·(s₂ − C·V₁·s₁), where C says how the
// second stage's score depends on the first stage.
func (p *problem) twoStepUncertainty(ctx context.Context, pt *point, done [2]*maximum) (u uncertainty, err error) {
	if p.options.Covariance != OuterProduct {
		u.note = "an estimation in two steps has standard errors by outer product only; estimate jointly for the other kinds"
	}
	var places [2][]int // of each stage's axes among all
	for i, a := range pt.space {
		places[p.stageOf(a)] = append(places[p.stageOf(a)], i)
	}
	for stage, m := range done {
		for _, group := range m.flat {
			u.flat = append(u.flat, pick(places[stage], group))
		}
	}
	if done[0].cov == nil || done[1].cov == nil {
		return u, nil
	}
	first, err := done[0].scores(ctx, done[0].passes, done[0].top.point, central)
	if err != nil {
		return u, err
	}
	all, err := p.scores(ctx, p.passes, pt, central)
	if err != nil {
		return u, err
	}
	dense := func(m core.Matrix) *mat.Dense { return mat.NewDense(len(m), len(m[0]), m.Flat()) }
	second := dense(pick(all, places[1]))
	var influence [2]mat.Dense
	var passed mat.Dense
	influence[0].Mul(dense(done[0].cov), dense(first))
	passed.Product(second, dense(pick(all, places[0])).T(), &influence[0])
	passed.Sub(second, &passed)
	influence[1].Mul(dense(done[1].cov), &passed)
	for stage := range done {
		for k, i := range places[stage] {
			all[i] = influence[stage].RawRowView(k)
		}
	}
	u.cov = outerProduct(all)
	return u, nil
}

func pick[S ~[]T, T any](all S, indexes []int) (picked S) {
	for _, i := range indexes {
		picked = append(picked, all[i])
	}
	return picked
}
