package likelihood

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/optimize"
	"github.com/tenor-rates/tenor/core/internal/statespace"
	"github.com/tenor-rates/tenor/core/pricing"
)

// regionOf is where a system's filtered states lie.
func (p *Problem) regionOf(ctx context.Context, pt *Point, system *core.System) (region core.Matrix, err error) {
	mean, _, err := statespace.First(p.Desc, &pt.Base.Spec)
	if err == nil {
		err = p.passes.run(ctx, system, core.Want{States: true}, func(out *core.Filtered) { region = lattice(append(out.States, within(mean, out.States))) })
	}
	return region, err
}

// findRegion finds where the filtered states lie, from nothing. They depend on the grid, and the
// grid on them. The first grids are rough, so the errors are taken as large enough to hide
// theirs; a filter that trusted them would throw the states far out.
func (p *Problem) findRegion(ctx context.Context, pt *Point, at *core.Evaluation, fineness Fineness) (region core.Matrix, err error) {
	const roughBP = 5.0
	noise, blurred := pt.X[p.Params:], slices.Clone(pt.X[p.Params:])
	for i := range blurred {
		blurred[i] = max(blurred[i], roughBP/1e4)
	}
	for _, guess := range seeds {
		region, err = p.seedRegion(&pt.Base.Spec, guess)
		for round := 0; round < 3 && err == nil; round++ {
			before, levels := region, fineness.levels()
			if round == 0 {
				levels = min(levels, guess.fineness.levels())
			}
			if region, err = p.pilot(ctx, pt, at, region, blurred, roughBP, levels); region.Equal(before) {
				break
			}
		}
		if !errors.Is(err, core.ErrInvalid) {
			break
		}
	}
	if err != nil || slices.Equal(noise, blurred) {
		return region, err
	}
	sharper, err := p.pilot(ctx, pt, at, region, noise, fineness.toleranceBP(), fineness.levels())
	if err != nil {
		return region, optimize.IgnoreRejection(err)
	}
	return sharper, nil
}

// pilot filters on grids for a region, and returns the region of the result. A state that the grids
// cannot price widens and refines them.
func (p *Problem) pilot(ctx context.Context, pt *Point, at *core.Evaluation, region core.Matrix, noise []float64, toleranceBP float64, levels int) (core.Matrix, error) {
	for widenings := 0; ; widenings++ {
		builder, err := p.builder.Sketch(ctx, at, region, pricing.Settings{ToleranceBP: toleranceBP, Rough: true}, levels)
		if err != nil {
			return nil, err
		}
		system, err := builder.Build(ctx, &pt.Base, squares(noise))
		if err != nil {
			return nil, err
		}
		watched := &watchedCurve{Curve: system.Curve}
		system.Curve = watched
		found, err := p.regionOf(ctx, pt, system)
		if watched.refused == nil || widenings == 4 {
			return found, err
		}
		region, toleranceBP = lattice(append(slices.Clone(region), watched.refused)), toleranceBP/2
	}
}

// watchedCurve remembers the finite state that it could not price.
type watchedCurve struct {
	core.Curve
	refused []float64
}

func (w *watchedCurve) At(state, yields, jacobian []float64) error {
	err := w.Curve.At(state, yields, jacobian)
	if err != nil && core.Real.Contains(floats.Sum(state)) {
		w.refused = slices.Clone(state)
	}
	return err
}

// seed is a guess at where the states lie, made without the data: some years' shocks around the kinks, or else the mean.
type seed struct {
	years float64
	// atMean ignores the kinks. A high power is so flat at its kink that a filter there throws the state far out.
	atMean bool
	// fineness limits the first grids. A wide guess may hold absurd rates, and is not worth fine ones.
	fineness Fineness
}

var seeds = []seed{{5, false, Rough}, {0.5, false, Close}, {0.5, true, Close}, {0.05, false, ToTolerance}, {0.05, true, ToTolerance}}

func (p *Problem) seedRegion(spec *core.Spec, guess seed) (core.Matrix, error) {
	mean, _, err := statespace.First(p.Desc, spec)
	if err != nil {
		return nil, err
	}
	step, err := statespace.Transition(&spec.P, 0, guess.years)
	if err != nil {
		return nil, err
	}
	n := len(mean)
	centre := slices.Clone(mean)
	for _, block := range spec.Rate.Blocks {
		for k, kinks := range pricing.Kinks(block) {
			if len(kinks) > 0 && !guess.atMean {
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

// within pulls the stationary mean to no further from the states than half their range. Only the
// first date's prediction is there, and a barely stationary model can put it where prices are too
// small for any grid. See [core.System.Reach].
func within(mean []float64, states core.Matrix) []float64 {
	pulled := make([]float64, len(mean))
	for k, x := range mean {
		least, most := states.Extent(k)
		pulled[k] = min(max(x, least-(most-least)/2), most+(most-least)/2)
	}
	return pulled
}

// lattice rounds states to a few values a coordinate, and drops repeats.
func lattice(states core.Matrix) core.Matrix {
	out := core.NewMatrix(len(states), len(states[0]))
	for k := range states[0] {
		least, most := states.Extent(k)
		cell := math.Exp2(math.Round(math.Log2(max(most-least, math.Abs(most)/4, 1e-6) / 5)))
		for t, state := range states {
			out[t][k] = cell * math.Round(state[k]/cell)
		}
	}
	slices.SortFunc(out, slices.Compare)
	return slices.CompactFunc(out, slices.Equal)
}
