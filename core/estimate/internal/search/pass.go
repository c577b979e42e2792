package search

import (
	"context"
	"slices"

	"github.com/tenor-rates/tenor/core/estimate/internal/likelihood"
	"github.com/tenor-rates/tenor/core/internal/optimize"
)

// pass is a whole search, from the first starts to a polished peak. lead, if not nil, is one more start.
func (s *search) pass(ctx context.Context, p plan, lead *likelihood.Point) error {
	if s.plan = p; s.options.Screen != nil {
		s.UseFilter(s.options.Screen)
	}
	starts, err := Starts(s.Problem, s.options)
	if err != nil {
		return err
	}
	if lead != nil {
		starts = append(starts, lead.Elsewhere())
	}
	if s.options.Single {
		err = s.climbOnce(ctx, starts[0])
	} else if err = s.screen(ctx, starts); err == nil && s.options.StartNoise != nil {
		err = s.apart(func([]*peak) error { return s.fromGiven(ctx, starts[0]) })
	}
	if err != nil {
		return err
	}
	if err := s.polish(ctx); err != nil || s.options.Single || s.options.Screen != nil || s.plan.nudged == 0 {
		return err
	}
	// The very top is a better base for finding its neighbours than the screened peak was.
	if err := s.nudge(ctx); err != nil || s.best().Level == optimize.Central {
		return err
	}
	return s.polish(ctx)
}

// climbOnce prepares the one start of a fit that does not search.
func (s *search) climbOnce(ctx context.Context, from likelihood.Start) error {
	if s.options.StartNoise == nil {
		return s.wave(ctx, s.Free(), []likelihood.Start{from}, s.screening())
	}
	return s.fromGiven(ctx, from)
}

// fromGiven climbs from a start that comes with its errors.
func (s *search) fromGiven(ctx context.Context, from likelihood.Start) error {
	given, misfit, err := s.misfit(ctx, from)
	if err != nil {
		return err
	}
	if s.options.Single && misfit == 0 { // it is near a peak already
		s.peaks.Record(likelihood.Summit{At: &likelihood.Point{Point: optimize.Point{X: from.X}}}, 1)
		return nil
	}
	if err := s.easeErrors(ctx, from, misfit); err != nil || given == nil {
		return err
	}
	// Larger errors and rough grids can both lead away from a peak, so a start that was as high stays in the running.
	margin := 0.0
	if s.Pricing == likelihood.ByPDE {
		margin = s.blur()
	}
	if len(s.peaks.List) == 0 || given.Value > s.best().Value-margin {
		s.peaks.Record(likelihood.Summit{At: given}, 1)
	}
	return nil
}

// stages frees one common error, then an error for each maturity, and then the parameters that refine a simpler model.
func (s *search) stages(ctx context.Context, given []likelihood.Start) (err error) {
	// With one common error the likelihood has few peaks, and a rough start does no harm.
	var starts []likelihood.Start
	for _, from := range given {
		starts = append(starts, likelihood.Start{X: s.Vector(from.X[:s.Params], nil)})
	}
	if s.Pricing != likelihood.Linear && len(s.Settings.Exact) > 0 {
		if starts, err = s.easeExact(ctx, starts); err != nil {
			return err
		}
	}
	if s.plan.raced > 0 {
		if err := s.race(ctx, starts); err != nil {
			return err
		}
		return s.resetPhysical(ctx, starts)
	}
	common, simple := s.Subspace(true, false), s.Subspace(s.Settings.CommonNoise, false)
	if err := s.wave(ctx, common, starts, s.rough()); err != nil || len(s.peaks.List) == 0 {
		return err
	}
	agreed := s.plan.trusting && s.agree(len(starts))
	if !agreed {
		if err := s.wave(ctx, common, s.scattered(common, starts, s.plan.scattered, 1), s.rough()); err != nil {
			return err
		}
		if err := s.perturb(ctx, common, s.plan.perturbed, s.rough()); err != nil {
			return err
		}
	}
	if !s.Settings.CommonNoise {
		if err := s.freeErrors(ctx, starts, agreed); err != nil {
			return err
		}
	}
	if len(s.Free()) > len(simple) {
		err = s.refine(ctx)
	}
	if err != nil || agreed {
		return err
	}
	if err := s.resetPhysical(ctx, starts); err != nil {
		return err
	}
	return s.nudge(ctx)
}

// agree reports whether the first climbs have found one peak. Those on a sample of the dates stop at
// different places along its ridges, so there it is enough that all of them end at a like height.
func (s *search) agree(climbs int) bool {
	if s.Problem == s.whole {
		return len(s.peaks.List) == 1 && s.peaks.List[0].Climbs > 1
	}
	for _, found := range s.peaks.List[:s.contenders(climbs, s.blur())] {
		climbs -= found.Climbs
	}
	return climbs == 0
}

// freeErrors goes on from the peaks with a common error to those with one for each maturity.
func (s *search) freeErrors(ctx context.Context, first []likelihood.Start, agreed bool) error {
	s.common = new(s.best().Elsewhere())
	if s.Problem != s.whole {
		s.Settings.MinNoise = max(s.Settings.MinNoise, slices.Max(s.best().X[s.Params:])/thinnedFloor)
	}
	simple := s.Subspace(false, false)
	if err := s.swapExact(ctx, simple, s.takeVaried(s.plan.bases)); err != nil || agreed {
		return err
	}
	return s.startAfresh(ctx, simple, first)
}

// refine frees the parameters that extend a simpler model, and ends no lower than that did.
func (s *search) refine(ctx context.Context) error {
	simpler := s.peaks.Take(s.plan.bases + 1)
	if err := s.wave(ctx, s.Free(), startsAt(simpler), s.screening()); err != nil {
		return err
	}
	if len(simpler) > 0 && (len(s.peaks.List) == 0 || s.best().Value < simpler[0].At.Value-screenGain) {
		s.peaks.Record(simpler[0].Summit, 1)
	}
	if s.slow && s.plan.trusting {
		return nil
	}
	if s.Settings.CommonNoise && !s.plan.trusting {
		return s.perturb(ctx, s.Free(), s.plan.perturbed, s.screening())
	}
	return s.swapExact(ctx, s.Free(), nil)
}
