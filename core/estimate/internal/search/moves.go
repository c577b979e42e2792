package search

import (
	"cmp"
	"context"
	"slices"

	"github.com/tenor-rates/tenor/core/estimate/internal/likelihood"
	"github.com/tenor-rates/tenor/core/internal/optimize"
)

// maxRounds limits a move that is repeated for as long as it finds higher peaks.
const maxRounds = 8

// perturb climbs from random moves of the best peaks' parameters, for as long as that finds higher ones.
func (s *search) perturb(ctx context.Context, sp optimize.Space, count int, g optimize.Goal) error {
	for round := 0; round < maxRounds && count > 0 && len(s.peaks.List) > 0; round++ {
		var around []likelihood.Start
		for _, found := range s.peaks.List[:min(2, len(s.peaks.List))] {
			around = append(around, likelihood.Start{X: found.At.X})
			if s.Pricing != likelihood.Linear {
				around[len(around)-1].X = s.Vector(found.At.X[:s.Params], blurred(found.At.X[s.Params:]))
			}
		}
		g.Rival = s.rival()
		if err := s.wave(ctx, sp, s.scattered(sp, around, count, 0.7), g); err != nil || s.best().Value < *g.Rival+max(1, 10*g.Gain) {
			return err
		}
	}
	return nil
}

// scattered draws starts around the given ones, in turn.
func (s *search) scattered(sp optimize.Space, around []likelihood.Start, count int, size float64) (starts []likelihood.Start) {
	for k := range count {
		starts = append(starts, likelihood.Start{X: s.Straightened(sp).Perturbed(around[k%len(around)].X, size, s.rng)})
	}
	return starts
}

// nudge approaches the best peak from many sides, for as long as that finds higher ones: from
// small moves of its parameters, and from the errors of other exact maturities.
func (s *search) nudge(ctx context.Context) error {
	sp := s.Free()
	defer clear(s.tried)
	for round := 0; round < maxRounds && s.plan.nudged > 0 && len(s.peaks.List) > 0; round++ {
		starts := s.scattered(sp, startsAt(s.peaks.List[:1]), s.plan.nudged, 0.05)
		if !s.Settings.CommonNoise {
			swaps, err := s.swaps(ctx, s.peaks.List[0], 3*s.plan.nudged)
			if optimize.IgnoreRejection(err) != nil {
				return err
			}
			starts = append(starts, swaps...)
		}
		g := s.screening()
		if err := s.wave(ctx, sp, starts, g); err != nil || s.best().Value < *g.Rival+2*screenGain {
			return err
		}
	}
	return nil
}

// resetPhysical climbs from the best peak with the P dynamics of the first starts. The data say
// little about those, so a long climb can leave them far along a ridge, below a peak that is nearby.
func (s *search) resetPhysical(ctx context.Context, first []likelihood.Start) error {
	var starts []likelihood.Start
	for k := 0; k < min(2, len(first)) && len(s.peaks.List) > 0; k++ {
		from := s.best().Start()
		from.X = slices.Clone(from.X)
		for i, param := range s.Desc.Params {
			if param.Physical && !param.Held {
				from.X[i] = first[k].X[i]
			}
		}
		if !slices.Equal(from.X, s.best().X) && (starts == nil || !slices.Equal(from.X, starts[0].X)) {
			starts = append(starts, from)
		}
	}
	return s.wave(ctx, s.Free(), starts, s.screening())
}

// takeVaried ends a stage, and returns its highest peaks. It passes over those that are so close in
// height to a higher one that they are likely to share its ridge.
func (s *search) takeVaried(most int) (taken []*peak) {
	for _, found := range s.peaks.Take(len(s.peaks.List)) {
		if last := len(taken) - 1; last < 0 || len(taken) < most && found.At.Value < taken[last].At.Value-3 {
			taken = append(taken, found)
		}
	}
	return taken
}

// trial is a set of exact maturities, by its key, tried from a peak.
type trial struct {
	from *peak
	set  string
}

// swapExact tries other sets of exact maturities: first from the given bases, then from the best
// peak, until that stays the best.
func (s *search) swapExact(ctx context.Context, sp optimize.Space, bases []*peak) error {
	if s.Settings.CommonNoise {
		return nil
	}
	defer clear(s.tried)
	for round := range cmp.Or(s.plan.rounds, maxRounds) {
		if len(s.peaks.List) > 0 {
			bases = s.peaks.List[:1]
		}
		var starts []likelihood.Start
		for rank, base := range bases {
			count := s.plan.swaps
			if rank > 0 || len(s.peaks.List) == 0 {
				count = max(2, count/2)
			}
			swaps, err := s.swaps(ctx, base, count)
			if optimize.IgnoreRejection(err) != nil {
				return err
			}
			if len(s.peaks.List) == 0 && (rank == 0 || len(swaps) == 0) {
				swaps = append(swaps, base.At.Start())
			}
			starts = append(starts, swaps...)
		}
		g := s.screening()
		if err := s.wave(ctx, sp, starts, g); err != nil || len(s.peaks.List) == 0 {
			return err
		}
		if round == 0 {
			if err := s.perturb(ctx, sp, s.plan.jolted, s.screening()); err != nil {
				return err
			}
		}
		if g.Rival != nil && s.best().Value < *g.Rival+max(1, 10*g.Gain) {
			break
		}
	}
	return nil
}

// swaps proposes starts that keep a peak's parameters and make other maturities exact. It draws in
// turn on a ranking by the model's present loadings and one by free loadings.
func (s *search) swaps(ctx context.Context, from *peak, count int) ([]likelihood.Start, error) {
	g, err := s.geometryAt(ctx, from.At)
	if g == nil {
		return nil, err
	}
	if len(s.peaks.List) > 0 {
		s.tried[trial{from, exactSet{maturities: s.Smallest(from.At.X)}.key()}] = true
	}
	present, free := g.rank(false), g.rank(true)
	queues := [][]exactSet{present, free, summitsOf(present, true), summitsOf(free, true)}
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

// geometryAt is nil if there is no choice of exact maturities.
func (s *search) geometryAt(ctx context.Context, pt *likelihood.Point) (*geometry, error) {
	if len(s.Panel.Maturities) <= len(s.Desc.States) || len(s.Settings.Exact) > 0 {
		return nil, nil
	}
	if slices.Sorted(slices.Values(pt.X[s.Params:]))[len(s.Desc.States)] < 1.01*s.Settings.MinNoise && s.Settings.MinNoise > likelihood.LeastNoise {
		return nil, nil // more errors lie on the floor than could be exact
	}
	states, fitted, err := s.Fitted(ctx, pt.System)
	if err != nil {
		return nil, err
	}
	return newGeometry(s.Panel, pt.System, states, fitted)
}

// startAfresh climbs from the first starts again, with the errors held at each of a few patterns,
// and then frees them. The peak that suits a common error may lie far down a ridge, from which no
// change of errors leads back.
func (s *search) startAfresh(ctx context.Context, sp optimize.Space, first []likelihood.Start) error {
	if len(s.peaks.List) == 0 || s.plan.patterns == 0 {
		return nil
	}
	patterns, err := s.errorPatterns(ctx, s.best())
	if err != nil {
		return err
	}
	held := likelihood.WithoutNoise(sp)
	return s.apart(func(kept []*peak) error {
		var leads []likelihood.Start
		for k, noise := range patterns {
			var starts []likelihood.Start
			for _, from := range first {
				x := s.Vector(from.X[:s.Params], noise)
				if k > 1 {
					x = s.Straightened(held).Perturbed(x, 0.7, s.rng)
				}
				starts = append(starts, likelihood.Start{X: x})
			}
			if err := s.wave(ctx, held, starts, s.rough()); err != nil {
				return err
			}
			leads = append(leads, startsAt(s.peaks.Take(2))...)
		}
		if err := s.wave(ctx, sp, leads, s.screening()); err != nil {
			return err
		}
		// A new peak gets its own turn at other exact maturities before it must face the others.
		s.peaks.List = slices.DeleteFunc(s.peaks.List, func(found *peak) bool {
			i := slices.IndexFunc(kept, func(known *peak) bool { return s.samePeak(known.Summit, found.Summit) })
			if i >= 0 && found.At.Value <= kept[i].At.Value {
				kept[i].Climbs += found.Climbs
				return true
			}
			return false
		})
		return s.swapExact(ctx, sp, nil)
	})
}

// errorPatterns lists a peak's errors, and then those of regressions on the most promising other
// sets of exact maturities, which owe nothing to the model.
func (s *search) errorPatterns(ctx context.Context, pt *likelihood.Point) ([][]float64, error) {
	patterns := [][]float64{blurred(pt.X[s.Params:])}
	g, err := s.geometryAt(ctx, pt)
	if g == nil {
		return patterns, optimize.IgnoreRejection(err)
	}
	sets := g.rank(true)
	for _, set := range slices.Concat(summitsOf(sets, true), summitsOf(sets, false)) {
		if noise := g.noise(set, true); noise != nil && len(patterns) < s.plan.patterns {
			patterns = append(patterns, blurred(noise))
		}
	}
	return patterns, nil
}

// summitsOf picks the sets that are summits, or those that are not.
func summitsOf(sets []exactSet, summit bool) []exactSet {
	return slices.DeleteFunc(slices.Clone(sets), func(e exactSet) bool { return e.summit != summit })
}
