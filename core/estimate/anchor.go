package estimate

import (
	"context"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/statespace"
)

// anchor returns a builder for points near pt. For a model priced by PDE it fixes the grids: coarse
// ones, or at central accuracy ones that meet the tolerance at the filtered states.
//
// The grids come from rounded parameters and rounded states. Nearby points thus get the very same
// grids, so filtering with a fit's estimates gives that fit's likelihood.
func (p *problem) anchor(ctx context.Context, pt *point, level accuracy) (*statespace.Builder, error) {
	if pt.base.Rejected != nil || pt.base.Spec.Rate.Blocks == nil || pt.base.Spec.OwnYields {
		return p.builder, nil
	}
	rounded := slices.Clone(pt.base.Params)
	for i, param := range p.desc.Params {
		a := paramAxis(i, param)
		rounded[i] = a.value(math.Round(4*a.coordinate(rounded[i])) / 4)
	}
	evals, err := core.Evaluate(ctx, p.model, p.desc, core.Batch{Params: [][]float64{rounded}})
	if ignoreRejection(err) != nil {
		return nil, err
	}
	at := &pt.base
	if err == nil && evals[0].Rejected == nil {
		at = &evals[0]
	}
	mean, _, err := statespace.Stationary(p.desc.States, &pt.base.Spec)
	if err != nil {
		return nil, err
	}
	// The states depend on the grid, and the grid on the states.
	states := lattice(core.Matrix{mean})
	var builder *statespace.Builder
	for range 3 {
		if builder, err = p.builder.Sketch(at, states); err != nil {
			return nil, err
		}
		system, err := builder.Build(ctx, &pt.base, squares(pt.full[p.params:]))
		if err == nil {
			err = p.passes.run(ctx, system, core.Want{States: true}, func(out *core.Filtered) { states = lattice(append(out.States, mean)) })
		}
		if err != nil {
			return nil, err
		}
	}
	if level == central {
		return p.builder.Refine(ctx, at, states)
	}
	return p.builder.Sketch(at, states)
}

// lattice rounds states to a few values a coordinate, and drops repeats.
func lattice(states core.Matrix) core.Matrix {
	out := core.NewMatrix(len(states), len(states[0]))
	for k := range states[0] {
		least, most := math.Inf(1), math.Inf(-1)
		for _, state := range states {
			least, most = min(least, state[k]), max(most, state[k])
		}
		cell := math.Exp2(math.Round(math.Log2(max(most-least, math.Abs(most)/4, 1e-6) / 5)))
		for t, state := range states {
			out[t][k] = cell * math.Round(state[k]/cell)
		}
	}
	slices.SortFunc(out, slices.Compare)
	return slices.CompactFunc(out, slices.Equal)
}
