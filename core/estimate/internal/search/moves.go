package search

import (
	"context"
	"maps"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate/internal/likelihood"
	"github.com/tenor-rates/tenor/core/filter"
	"github.com/tenor-rates/tenor/core/internal/optimize"
)

// perturb climbs from random moves of the best peak's parameters, for as long as that finds higher
// ones. It is skipped where every climb so far has agreed.
func (s *search) perturb(ctx context.Context, sp optimize.Space, g optimize.Goal) error {
	if len(s.peaks.List) == 0 || s.effort == 1 && s.slow || s.effort == 1 && len(s.peaks.List) == 1 && s.peaks.List[0].Climbs > 1 {
		return nil
	}
	for range maxRounds {
		var starts []likelihood.Start
		for k := range 2 * s.effort {
			starts = append(starts, likelihood.Start{X: sp.Perturbed(s.peaks.List[k%min(2, len(s.peaks.List))].At.X, 0.7, s.rng)})
		}
		g.Rival = s.rival()
		if err := s.wave(ctx, sp, starts, g); err != nil || s.peaks.List[0].At.Value < *g.Rival+max(1, 10*g.Gain) {
			return err
		}
	}
	return nil
}

const maxRounds = 8

// explore tries other sets of exact maturities: first from the given bases, then from the best
// peak, until that stays the best.
func (s *search) explore(ctx context.Context, sp optimize.Space, bases []*peak) error {
	if s.Settings.CommonNoise {
		return nil
	}
	for round := range maxRounds {
		if len(s.peaks.List) > 0 {
			bases = s.peaks.List[:1]
		}
		var starts []likelihood.Start
		for rank, base := range bases {
			count := 4 * s.effort
			if rank > 0 || len(s.peaks.List) == 0 || s.slow {
				count = max(2, count/2)
			}
			moves, err := s.moves(ctx, base, count)
			if optimize.IgnoreRejection(err) != nil {
				return err
			}
			if len(s.peaks.List) == 0 && (rank == 0 || len(moves) == 0) {
				moves = append(moves, base.At.Start())
			}
			starts = append(starts, moves...)
		}
		g := s.screening()
		if err := s.wave(ctx, sp, starts, g); err != nil || len(s.peaks.List) == 0 {
			return err
		}
		if round == 0 && s.effort > 1 || s.effort > 2 {
			if err := s.perturb(ctx, sp, s.screening()); err != nil {
				return err
			}
		}
		if g.Rival != nil && s.peaks.List[0].At.Value < *g.Rival+1 || s.peaks.List[0].At.Region != nil {
			break
		}
	}
	return nil
}

// moves proposes starts that keep a peak's parameters and make other maturities exact. It draws in
// turn on a ranking by the model's present loadings and one by free loadings.
func (s *search) moves(ctx context.Context, from *peak, count int) ([]likelihood.Start, error) {
	// On a PDE's coarse grids, errors that drop at once leave a climb with nothing smooth to follow.
	if from.At.Region != nil || !s.hasExactSets() {
		return nil, nil
	}
	g, err := s.geometryAt(ctx, from)
	if err != nil {
		return nil, err
	}
	if len(s.peaks.List) > 0 {
		s.tried[trial{from, exactSet{maturities: s.Smallest(from.At.X)}.key()}] = true
	}
	notSummit := func(e exactSet) bool { return !e.summit }
	present, free := g.rank(false), g.rank(true)
	queues := [][]exactSet{present, free, slices.DeleteFunc(slices.Clone(present), notSummit), slices.DeleteFunc(slices.Clone(free), notSummit)}
	var starts []likelihood.Start
	for turn := 0; len(starts) < count && turn < 4*count; turn++ {
		queue := queues[turn%len(queues)]
		if i := slices.IndexFunc(queue, func(e exactSet) bool { return !s.tried[trial{from, e.key()}] }); i >= 0 {
			s.tried[trial{from, queue[i].key()}] = true
			if noise := g.noise(queue[i], false); noise != nil {
				starts = append(starts, likelihood.Start{X: s.Vector(from.At.X[:s.Params], noise), Grids: from.At.Grids})
			}
		}
	}
	return starts, nil
}

// tryRegressions tries other sets of exact maturities on a model priced by PDE, where moves cannot. The
// errors are first held near those of a regression on the set, which needs no model.
func (s *search) tryRegressions(ctx context.Context, sp optimize.Space, g optimize.Goal) error {
	if len(s.peaks.List) == 0 || s.peaks.List[0].At.Region == nil || !s.hasExactSets() {
		return nil
	}
	best := s.peaks.List[0]
	geometry, err := s.geometryAt(ctx, best)
	if err != nil {
		return optimize.IgnoreRejection(err)
	}
	var starts []likelihood.Start
	for _, set := range geometry.rank(true) {
		if !set.summit || len(starts) == 2*s.effort || slices.Equal(set.maturities, s.Smallest(best.At.X)) {
			continue
		}
		if noise := geometry.noise(set, true); noise != nil {
			starts = append(starts, likelihood.Start{X: s.Vector(best.At.X[:s.Params], blurred(noise)), Grids: best.At.Grids})
		}
	}
	kept := s.peaks.Take(len(s.peaks.List))
	err = s.holdThenFree(ctx, sp, starts, g, 2)
	s.peaks.Restore(kept)
	return err
}

func (s *search) hasExactSets() bool {
	return len(s.Panel.Maturities) > len(s.Desc.States) && len(s.Settings.Exact) == 0
}

func (s *search) geometryAt(ctx context.Context, from *peak) (*geometry, error) {
	states, fitted, err := s.Fitted(ctx, from.At.System)
	if err != nil {
		return nil, err
	}
	return newGeometry(s.Panel, from.At.System, states, fitted)
}

// reweigh climbs from the first starts again, with the errors held near the best peak's. The peak
// that suits a common error may lie far down a ridge, from which no change of errors leads back.
func (s *search) reweigh(ctx context.Context, sp optimize.Space, first []likelihood.Start, g optimize.Goal) error {
	if len(s.peaks.List) == 0 {
		return nil
	}
	kept := s.peaks.Take(len(s.peaks.List))
	best := kept[0].At
	noise := blurred(best.X[s.Params:])
	var starts []likelihood.Start
	for _, from := range first {
		starts = append(starts, likelihood.Start{X: s.Vector(from.X[:s.Params], noise)})
	}
	err := s.holdThenFree(ctx, sp, starts, g, s.breadth(1))
	// A new peak gets its own turn at other exact maturities before it must face the others.
	if err == nil && len(s.peaks.List) > 0 && !slices.ContainsFunc(kept, func(p *peak) bool { return s.samePeak(p.Summit, s.peaks.List[0].Summit) }) {
		err = s.explore(ctx, sp, nil)
	}
	s.peaks.Restore(kept)
	return err
}

// holdThenFree climbs with each start's errors held, and then frees them on the highest few peaks.
func (s *search) holdThenFree(ctx context.Context, sp optimize.Space, starts []likelihood.Start, g optimize.Goal, few int) error {
	if err := s.wave(ctx, likelihood.WithoutNoise(sp), starts, g); err != nil {
		return err
	}
	return s.wave(ctx, sp, startsAt(s.peaks.Take(few)), s.screening())
}

// blurred raises the least errors to a quarter of the median, so that a rough start survives them.
func blurred(noise []float64) []float64 {
	floor := slices.Sorted(slices.Values(noise))[len(noise)/2] / 4
	out := make([]float64, len(noise))
	for i, size := range noise {
		out[i] = max(size, floor)
	}
	return out
}

// easeIn improves the starts of a non-linear model by shrinking the exact maturities' errors in
// steps. From a rough start, an inversion meets yields that it cannot reach, and flies off.
func (s *search) easeIn(ctx context.Context, starts []likelihood.Start, g optimize.Goal) ([]likelihood.Start, error) {
	for _, size := range []float64{1e-3, 1e-4, 1e-5} {
		p, err := likelihood.New(s.Model, s.Panel, likelihood.Settings{Filter: filter.Kalman{}, PDE: s.Settings.PDE, MinNoise: s.Settings.MinNoise})
		if err != nil {
			return nil, err
		}
		maps.Copy(p.Fixed, s.Fixed)
		for _, m := range s.Settings.Exact {
			p.Fixed[s.Params+core.FindMaturity(s.Panel.Maturities, m)] = size
		}
		for i, from := range starts {
			starts[i].X = p.Vector(from.X[:s.Params], from.X[s.Params:])
		}
		eased := newSearch(p, Options{})
		if err := eased.wave(ctx, p.Subspace(true, false), starts, g); err != nil {
			return nil, err
		}
		if len(eased.peaks.List) > 0 {
			starts = startsAt(eased.peaks.Take(s.breadth(2)))
		}
	}
	for i, from := range starts {
		starts[i].X = s.Vector(from.X[:s.Params], from.X[s.Params:])
	}
	return starts, nil
}
