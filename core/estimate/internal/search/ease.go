package search

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate/internal/likelihood"
	"github.com/tenor-rates/tenor/core/filter"
	"github.com/tenor-rates/tenor/core/internal/optimize"
)

// misfit is the largest RMSE at a start among the maturities whose errors there are far too small,
// or 0 if there are none. A start that cannot even be filtered has a large one. The point is the
// start's, if it was measured.
func (s *search) misfit(ctx context.Context, from likelihood.Start) (pt *likelihood.Point, worst float64, err error) {
	const large, farTooSmall = 0.002, 5
	// A linear filter follows whichever yields have tiny errors, unless others are declared exact.
	if s.Desc.OwnNoise || s.Pricing == likelihood.Linear && len(s.Settings.Exact) == 0 {
		return nil, 0, nil
	}
	pt, err = s.At(ctx, nil, from.X, optimize.ValueOnly, likelihood.Grids{Region: from.Region})
	var sizes []float64
	if err == nil {
		sizes, err = s.RMSE(ctx, pt.System)
	}
	if err != nil {
		return nil, large, optimize.IgnoreRejection(err)
	}
	for i, size := range sizes {
		if _, fixed := s.Fixed[s.Params+i]; !fixed && size > farTooSmall*from.X[s.Params+i] {
			worst = max(worst, min(size, large))
		}
	}
	return pt, worst, nil
}

// easeErrors climbs from a start, first with its errors held no lower than a floor that comes down
// in steps. A non-linear filter that trusts yields which the model misses throws the state far out.
func (s *search) easeErrors(ctx context.Context, from likelihood.Start, floor float64) error {
	noise := from.X[s.Params:]
	if s.Pricing == likelihood.Linear && floor > 0 { // it cannot lose the state, so it needs no steps
		from.X, floor = s.Vector(from.X[:s.Params], raised(noise, floor)), 0
	}
	for lowest := slices.Min(blurred(noise)); floor > lowest; floor /= 4 {
		from.X = s.Vector(from.X[:s.Params], raised(noise, floor))
		if err := s.wave(ctx, likelihood.WithoutNoise(s.Free()), []likelihood.Start{from}, s.rough()); err != nil {
			return err
		}
		if found := s.peaks.Take(1); len(found) > 0 {
			from = found[0].At.Start()
		}
	}
	return s.wave(ctx, s.Free(), []likelihood.Start{from}, s.screening())
}

// climbSteadily is a climb that starts again with larger errors if it meets a non-linear filter
// that is unstable. The likelihood there is too jagged for its gradient to lead anywhere.
func (s *search) climbSteadily(ctx context.Context, sp optimize.Space, from likelihood.Start, g optimize.Goal) (likelihood.Summit, error) {
	for tries := 0; ; tries++ {
		top, err := s.Climb(ctx, sp, from, g)
		jagged := errors.Is(err, likelihood.ErrOverflow) || err == nil && !top.Reached && top.Gain > 1e3*float64(len(s.Panel.Dates))
		if !jagged || tries == 2 || s.Pricing == likelihood.Linear || len(likelihood.WithoutNoise(sp)) == len(sp) {
			return top, err
		}
		noise := blurred(from.X[s.Params:])
		floats.Scale(4, noise)
		from.X = s.Vector(from.X[:s.Params], noise)
	}
}

// blurred raises the least errors to a quarter of the median, so that a rough start survives them.
func blurred(noise []float64) []float64 {
	return raised(noise, slices.Sorted(slices.Values(noise))[len(noise)/2]/4)
}

func raised(noise []float64, floor float64) []float64 {
	out := make([]float64, len(noise))
	for i, size := range noise {
		out[i] = max(size, floor)
	}
	return out
}

// easeExact improves the starts of a non-linear model by shrinking the exact maturities' errors in
// steps. From a rough start, an inversion meets yields that it cannot reach, and flies off.
func (s *search) easeExact(ctx context.Context, starts []likelihood.Start) ([]likelihood.Start, error) {
	for _, size := range []float64{1e-3, 1e-4, 1e-5} {
		p := s.On(s.Panel)
		p.UseFilter(filter.Kalman{})
		for _, m := range s.Settings.Exact {
			p.Fixed[s.Params+core.FindMaturity(s.Panel.Maturities, m)] = size
		}
		for i, from := range starts {
			starts[i].X = p.Vector(from.X[:s.Params], from.X[s.Params:])
		}
		eased := newSearch(p, Options{})
		if err := eased.wave(ctx, p.Subspace(true, false), starts, s.rough()); err != nil {
			return nil, err
		}
		if len(eased.peaks.List) > 0 {
			starts = startsAt(eased.peaks.Take(s.plan.bases + 1))
		}
	}
	for i, from := range starts {
		starts[i].X = s.Vector(from.X[:s.Params], from.X[s.Params:])
	}
	return starts, nil
}
