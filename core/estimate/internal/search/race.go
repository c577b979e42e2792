package search

import (
	"context"
	"slices"

	"github.com/tenor-rates/tenor/core/estimate/internal/likelihood"
	"github.com/tenor-rates/tenor/core/internal/optimize"
)

// race is the search of a non-linear model with many peaks, whose order with large errors says little
// about their order with small ones. So many starts each go the whole way, in short heats with errors
// that are held lower each time. Errors that shrank at once would trap the filter in whichever states
// are floored first.
func (s *search) race(ctx context.Context, starts []likelihood.Start) error {
	common := s.Subspace(true, false)
	held := likelihood.WithoutNoise(common)
	field := slices.Concat(starts, s.scattered(held, starts, max(s.plan.raced-len(starts), s.plan.raced/8), 0.5))
	runners, err := s.heat(ctx, held, field)
	if err != nil || runners == nil {
		return err
	}
	shared, err := s.heat(ctx, common, runners[:min(2*s.plan.bases, len(runners))])
	if err != nil || shared == nil {
		return err
	}
	noise, size := shared[0].X[s.Params:], slices.Max(shared[0].X[s.Params:])
	if !s.Settings.CommonNoise {
		if s.common = new(shared[0].Elsewhere()); s.Problem != s.whole {
			s.Settings.MinNoise = max(s.Settings.MinNoise, size/thinnedFloor)
		}
		if noise, err = s.likelyErrors(ctx, shared[0]); err != nil {
			return err
		}
	}
	for i, from := range runners {
		runners[i].X = s.Vector(from.X[:s.Params], raised(noise, size/3))
	}
	if runners, err = s.heat(ctx, held, runners); err != nil {
		return err
	}
	g := s.screening()
	g.Iterations, g.Budget = min(g.Iterations, 40), g.Budget/3
	if err := s.wave(ctx, s.Free(), slices.Concat(runners[:(2*len(runners)+2)/3], shared), g); err != nil {
		return err
	}
	var heights []float64 // of independent climbs
	for _, found := range s.peaks.List {
		heights = append(heights, slices.Repeat([]float64{found.At.Value}, found.Climbs)...)
	}
	if err := s.improve(ctx); err != nil || heights == nil {
		return err
	}
	s.unconfirmed = len(heights) < 2 || heights[1] < s.best().Value-s.blur()
	return nil
}

// heat makes a short climb from each start, and returns where they end, highest first. It keeps
// climbs of like height apart, since they may be on the way to very different peaks.
func (s *search) heat(ctx context.Context, sp optimize.Space, starts []likelihood.Start) ([]likelihood.Start, error) {
	g := s.rough()
	g.Gain, g.Iterations, g.Budget = max(g.Gain, 2), min(g.Iterations, 20), g.Budget/5
	s.peaks.Same = func(_, _ likelihood.Summit) bool { return false }
	err := s.wave(ctx, sp, starts, g)
	s.peaks.Same = s.samePeak
	return startsAt(s.peaks.Take(len(starts))), err
}

// likelyErrors are those of a regression on the most promising set of exact maturities, or else the start's own.
func (s *search) likelyErrors(ctx context.Context, from likelihood.Start) (noise []float64, err error) {
	var g *geometry
	pt, err := s.At(ctx, nil, from.X, optimize.ValueOnly, from.Grids)
	if err == nil {
		g, err = s.geometryAt(ctx, pt)
	}
	if g != nil {
		if sets := g.rank(true); len(sets) > 0 {
			noise = g.noise(sets[0], true)
		}
	}
	if noise == nil {
		noise = from.X[s.Params:]
	}
	return noise, optimize.IgnoreRejection(err)
}

// improve goes on from the few highest peaks, for as long as one of them rises: from where their climbs
// stopped, from other exact maturities, and from small moves of their parameters.
func (s *search) improve(ctx context.Context) error {
	defer clear(s.tried)
	for round := 0; round < s.plan.rounds && len(s.peaks.List) > 0; round++ {
		agreed := s.plan.trusting && s.peaks.List[0].Climbs >= 3
		leaders := slices.Clone(s.peaks.List[:min(len(s.peaks.List), max(2, 2*s.plan.bases-round))])
		var starts []likelihood.Start
		for rank, leader := range leaders {
			if !leader.Reached {
				starts = append(starts, leader.At.Start())
			}
			if !s.Settings.CommonNoise {
				swaps, err := s.swaps(ctx, leader, max(2, s.plan.swaps-rank))
				if optimize.IgnoreRejection(err) != nil {
					return err
				}
				starts = append(starts, swaps...)
			}
		}
		if !agreed {
			hops, err := s.hops(ctx, leaders[:min(2, len(leaders))])
			if err != nil {
				return err
			}
			starts = append(starts, hops...)
		}
		g := s.screening()
		g.Iterations, g.Budget = min(g.Iterations, 50), g.Budget/2
		if err := s.wave(ctx, s.Free(), starts, g); err != nil || (round > 0 || agreed) && s.best().Value < *g.Rival+max(1, 10*g.Gain) {
			return err
		}
	}
	return nil
}

// hops draws starts near some peaks, and steadies each in a heat with larger errors.
func (s *search) hops(ctx context.Context, around []*peak) (steadied []likelihood.Start, err error) {
	starts := s.scattered(s.Free(), startsAt(around), s.plan.hops, 0.3)
	for i, from := range starts {
		noise := from.X[s.Params:]
		starts[i].X = s.Vector(from.X[:s.Params], raised(noise, slices.Max(noise)/5))
	}
	err = s.apart(func([]*peak) error {
		steadied, err = s.heat(ctx, likelihood.WithoutNoise(s.Free()), starts)
		return err
	})
	return steadied, err
}
