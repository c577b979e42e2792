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
	states, rounds := pt.region, 1
	if states == nil {
		if states, err = seedRegion(&pt.base.Spec, mean); err != nil {
			return nil, err
		}
		rounds = 3
	}
	// The states depend on the grid, and the grid on the states.
	for range rounds {
		builder, err := p.builder.Sketch(at, states)
		if err != nil {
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
	if pt.region = states; level == central {
		return p.builder.Refine(ctx, at, states)
	}
	return p.builder.Sketch(at, states)
}

// seedRegion is where the states may lie, judged without the data: ten years' shocks around the
// mean, and around the kinks.
func seedRegion(spec *core.Spec, mean []float64) (core.Matrix, error) {
	step, err := statespace.Transition(&spec.P, 0, 10)
	if err != nil {
		return nil, err
	}
	n := len(mean)
	centre := slices.Clone(mean)
	for _, block := range spec.Rate.Blocks {
		for k, kinks := range block.Kinks {
			if len(kinks) > 0 {
				centre[block.States[k]] = kinks[0]
			}
		}
	}
	states := core.Matrix{slices.Clone(mean), slices.Clone(mean), slices.Clone(centre), centre}
	for i, state := range states {
		for k := range state {
			state[k] += float64(2*(i%2)-1) * 2 * math.Sqrt(step.Cov[k*n+k])
		}
	}
	return lattice(states), nil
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
