package estimate

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/tenor-rates/tenor/core"
)

// smallest lists the maturities with the least errors, as many as there are states.
func (p *problem) smallest(full []float64) []int {
	noise := full[p.params:]
	order := make([]int, len(noise))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(noise[i], noise[j]) })
	order = order[:min(len(order), len(p.desc.States))]
	slices.Sort(order)
	return order
}

// shake climbs from random moves of the best peak's parameters, for as long as that finds higher
// ones. It is skipped where every climb so far has agreed.
func (s *search) shake(ctx context.Context, sp space, g goal) error {
	if len(s.peaks) == 0 || s.effort == 1 && s.slow || s.effort == 1 && len(s.peaks) == 1 && s.peaks[0].climbs > 1 {
		return nil
	}
	for range maxRounds {
		var starts []start
		for k := range 2 * s.effort {
			step := make([]float64, len(sp))
			for i, a := range sp {
				if !a.noise {
					step[i] = s.rng.NormFloat64()
				}
			}
			starts = append(starts, start{full: sp.moved(s.peaks[k%min(2, len(s.peaks))].full, step, 0.7)})
		}
		g.rival = s.peaks[0].logLik
		if err := s.wave(ctx, sp, starts, g); err != nil || s.peaks[0].logLik < g.rival+max(1, 10*g.gain) {
			return err
		}
	}
	return nil
}

const maxRounds = 8

// explore tries other sets of exact maturities: first from the given bases, then from the best
// peak, until that stays the best.
func (s *search) explore(ctx context.Context, sp space, bases []*peak) error {
	if s.options.Noise == Common {
		return nil
	}
	for round := range maxRounds {
		if len(s.peaks) > 0 {
			bases = s.peaks[:1]
		}
		var starts []start
		for rank, base := range bases {
			count := 4 * s.effort
			if rank > 0 || len(s.peaks) == 0 || s.slow {
				count = max(2, count/2)
			}
			moves, err := s.moves(ctx, base, count)
			if ignoreRejection(err) != nil {
				return err
			}
			if len(s.peaks) == 0 && (rank == 0 || len(moves) == 0) {
				moves = append(moves, start{base.full, base.grids})
			}
			starts = append(starts, moves...)
		}
		g := s.screening()
		if err := s.wave(ctx, sp, starts, g); err != nil || len(s.peaks) == 0 {
			return err
		}
		if round == 0 && s.effort > 1 || s.effort > 2 {
			if err := s.shake(ctx, sp, s.screening()); err != nil {
				return err
			}
		}
		if s.peaks[0].logLik < g.rival+1 || s.peaks[0].region != nil {
			break
		}
	}
	return nil
}

// moves proposes starts that keep a peak's parameters and make other maturities exact. It draws in
// turn on a ranking by the model's present loadings and one by free loadings.
func (s *search) moves(ctx context.Context, from *peak, count int) ([]start, error) {
	// On a PDE's coarse grids, errors that drop at once leave a climb with nothing smooth to follow.
	if from.region != nil || !s.hasExactSets() {
		return nil, nil
	}
	g, err := s.geometryAt(ctx, from)
	if err != nil {
		return nil, err
	}
	if len(s.peaks) > 0 {
		from.tried[exactSet{maturities: s.smallest(from.full)}.key()] = true
	}
	notSummit := func(e exactSet) bool { return !e.summit }
	present, free := g.rank(false), g.rank(true)
	queues := [][]exactSet{present, free, slices.DeleteFunc(slices.Clone(present), notSummit), slices.DeleteFunc(slices.Clone(free), notSummit)}
	var starts []start
	for turn := 0; len(starts) < count && turn < 4*count; turn++ {
		queue := queues[turn%len(queues)]
		if i := slices.IndexFunc(queue, func(e exactSet) bool { return !from.tried[e.key()] }); i >= 0 {
			from.tried[queue[i].key()] = true
			if noise := g.noise(queue[i], false); noise != nil {
				starts = append(starts, start{s.fullVector(from.full[:s.params], noise), from.grids})
			}
		}
	}
	return starts, nil
}

// regress tries other sets of exact maturities on a model priced by PDE, where moves cannot. The
// errors are first held near those of a regression on the set, which needs no model.
func (s *search) regress(ctx context.Context, sp space, g goal) error {
	if len(s.peaks) == 0 || s.peaks[0].region == nil || !s.hasExactSets() {
		return nil
	}
	best := s.peaks[0]
	geometry, err := s.geometryAt(ctx, best)
	if err != nil {
		return ignoreRejection(err)
	}
	var starts []start
	for _, set := range geometry.rank(true) {
		if !set.summit || len(starts) == 2*s.effort || slices.Equal(set.maturities, s.smallest(best.full)) {
			continue
		}
		if noise := geometry.noise(set, true); noise != nil {
			starts = append(starts, start{s.fullVector(best.full[:s.params], blurred(noise)), best.grids})
		}
	}
	kept := s.takePeaks(len(s.peaks))
	err = s.holdThenFree(ctx, sp, starts, g, 2)
	s.recordAll(append(kept, s.takePeaks(len(s.peaks))...))
	return err
}

func (s *search) hasExactSets() bool {
	return len(s.panel.Maturities) > len(s.desc.States) && len(s.options.Exact) == 0
}

func (s *search) geometryAt(ctx context.Context, from *peak) (*geometry, error) {
	a, err := s.assess(ctx, from.system, core.Want{States: true})
	if err != nil {
		return nil, err
	}
	return newGeometry(s.panel, a)
}

// reweigh climbs from the first starts again, with the errors held near the best peak's. The peak
// that suits a common error may lie far down a ridge, from which no change of errors leads back.
func (s *search) reweigh(ctx context.Context, sp space, first []start, g goal) error {
	if len(s.peaks) == 0 {
		return nil
	}
	kept := s.takePeaks(len(s.peaks))
	best := kept[0].point
	noise := blurred(best.full[s.params:])
	var starts []start
	for _, from := range first {
		starts = append(starts, start{full: s.fullVector(from.full[:s.params], noise)})
	}
	err := s.holdThenFree(ctx, sp, starts, g, s.breadth(1))
	// A new peak gets its own turn at other exact maturities before it must face the others.
	if err == nil && len(s.peaks) > 0 && !slices.ContainsFunc(kept, func(p *peak) bool { return s.samePeak(p.summit, s.peaks[0].summit) }) {
		err = s.explore(ctx, sp, nil)
	}
	s.recordAll(append(kept, s.takePeaks(len(s.peaks))...))
	return err
}

// holdThenFree climbs with each start's errors held, and then frees them on the highest few peaks.
func (s *search) holdThenFree(ctx context.Context, sp space, starts []start, g goal, few int) error {
	if err := s.wave(ctx, sp.withoutNoise(), starts, g); err != nil {
		return err
	}
	return s.wave(ctx, sp, startsAt(s.takePeaks(few)), s.screening())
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
func (s *search) easeIn(ctx context.Context, starts []start, g goal) ([]start, error) {
	for _, size := range []float64{1e-3, 1e-4, 1e-5} {
		p, err := newProblem(s.model, s.panel, Options{PDE: s.options.PDE, Optimizer: s.options.Optimizer})
		if err != nil {
			return nil, err
		}
		maps.Copy(p.fixed, s.fixed)
		for _, m := range s.options.Exact {
			p.fixed[s.params+core.FindMaturity(s.panel.Maturities, m)] = size
		}
		for i, from := range starts {
			starts[i].full = p.fullVector(from.full[:s.params], from.full[s.params:])
		}
		eased := &search{problem: p}
		if err := eased.wave(ctx, p.space(Common, false), starts, g); err != nil {
			return nil, err
		}
		if len(eased.peaks) > 0 {
			starts = startsAt(eased.takePeaks(s.breadth(2)))
		}
	}
	for i, from := range starts {
		starts[i].full = s.fullVector(from.full[:s.params], from.full[s.params:])
	}
	return starts, nil
}
