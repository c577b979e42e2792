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
	var states core.Matrix
	if pt.region != nil {
		states, err = p.pilot(ctx, pt, at, mean, pt.region, 1)
	}
	for _, years := range []float64{5, 0.5, 0.05} {
		if states != nil || ignoreRejection(err) != nil {
			break
		}
		if states, err = seedRegion(&pt.base.Spec, mean, years); err == nil {
			states, err = p.pilot(ctx, pt, at, mean, states, 3)
		}
	}
	if err != nil {
		return nil, err
	}
	if pt.region = states; level == central {
		return p.builder.Refine(ctx, at, states)
	}
	return p.builder.Sketch(ctx, at, states, searchToleranceBP)
}

// pilot finds where the filtered states lie. They depend on the grid, and the grid on them.
func (p *problem) pilot(ctx context.Context, pt *point, at *core.Evaluation, mean []float64, states core.Matrix, rounds int) (core.Matrix, error) {
	for range rounds {
		builder, err := p.builder.Sketch(ctx, at, states, 0)
		if err != nil {
			return nil, err
		}
		system, err := builder.Build(ctx, &pt.base, squares(pt.full[p.params:]))
		if err != nil {
			return nil, err
		}
		system.InitialMean = within(mean, states)
		err = p.passes.run(ctx, system, core.Want{States: true}, func(out *core.Filtered) {
			// The first few may still be on their way from the mean.
			settled := out.States[min(3, len(out.States)-1):]
			states = lattice(append(settled, within(mean, settled)))
		})
		if err != nil {
			return nil, err
		}
	}
	return states, nil
}

// searchToleranceBP is small enough that a climb does not follow the grid's error.
var searchToleranceBP = float64(tune("tol", 50)) / 100

// seedRegion is where the states may lie, judged without the data: some years' shocks around the
// kinks, or else the mean.
func seedRegion(spec *core.Spec, mean []float64, years float64) (core.Matrix, error) {
	step, err := statespace.Transition(&spec.P, 0, years)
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
	states := core.Matrix{slices.Clone(centre), centre}
	for k := range n {
		spread := 2 * math.Sqrt(step.Cov[k*n+k])
		states[0][k], states[1][k] = centre[k]-spread, centre[k]+spread
	}
	return lattice(append(states, within(mean, states))), nil
}

func extent(states core.Matrix, k int) (least, most float64) {
	least, most = math.Inf(1), math.Inf(-1)
	for _, state := range states {
		least, most = min(least, state[k]), max(most, state[k])
	}
	return least, most
}

// within pulls the stationary mean to no further from the states than half their range. Only the
// first date's prediction is there, and a barely stationary model can put it where prices are too
// small for any grid. Beyond the grid, yields continue linearly.
func within(mean []float64, states core.Matrix) []float64 {
	pulled := make([]float64, len(mean))
	for k, x := range mean {
		least, most := extent(states, k)
		pulled[k] = min(max(x, least-(most-least)/2), most+(most-least)/2)
	}
	return pulled
}

// lattice rounds states to a few values a coordinate, and drops repeats.
func lattice(states core.Matrix) core.Matrix {
	out := core.NewMatrix(len(states), len(states[0]))
	for k := range states[0] {
		least, most := extent(states, k)
		cell := math.Exp2(math.Round(math.Log2(max(most-least, math.Abs(most)/4, 1e-6) / 5)))
		for t, state := range states {
			out[t][k] = cell * math.Round(state[k]/cell)
		}
	}
	slices.SortFunc(out, slices.Compare)
	return slices.CompactFunc(out, slices.Equal)
}
