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
	if misfit, err := s.misfit(ctx, from); err != nil || misfit > 0 {
		if err == nil {
			err = s.easeErrors(ctx, from, misfit)
		}
		return err
	}
	// It is near a peak already.
	s.peaks.Record(likelihood.Summit{At: &likelihood.Point{Point: optimize.Point{X: from.X}}}, 1)
	return nil
}

// fromGiven climbs from a start that comes with its errors.
func (s *search) fromGiven(ctx context.Context, from likelihood.Start) error {
	misfit, err := s.misfit(ctx, from)
	if err != nil {
		return err
	}
	return s.easeErrors(ctx, from, misfit)
}

// screenDates is about the number of dates on which a long panel is screened.
const screenDates = 250

// thinnedFloor divides the common error to give the least error on such a sample. Smaller ones would
// measure the filter's own, which grow with the time between dates.
const thinnedFloor = 20

// thins reports whether the panel is screened on a sample of its dates. With only a common error to
// fit that saves little and misses peaks, and an inversion's one Newton step cannot span the gaps.
func (s *search) thins() bool {
	return len(s.Panel.Dates) >= longPanel && s.Pricing != likelihood.Linear && s.Panel.Series == nil && (!s.Settings.CommonNoise || s.plan.raced > 0) && len(s.Settings.Exact) == 0
}

// screen finds the peaks that are worth polishing. A non-linear filter takes long over many dates,
// and a sample of them has much the same peaks.
func (s *search) screen(ctx context.Context, starts []likelihood.Start) error {
	if !s.thins() {
		return s.stages(ctx, starts)
	}
	s.Problem = s.whole.Thinned(len(s.Panel.Dates) / screenDates)
	err := s.stages(ctx, starts)
	sample := s.Problem
	if s.Problem = s.whole; err != nil {
		s.whole.Adopt(context.WithoutCancel(ctx), sample.Highest())
		return err
	}
	var leads []likelihood.Start
	for _, found := range s.peaks.Take(s.plan.bases) {
		leads = append(leads, found.At.Elsewhere())
	}
	if err := s.wave(ctx, s.Free(), leads, s.screening()); err != nil {
		return err
	}
	if len(s.peaks.List) == 0 {
		return s.stages(ctx, starts)
	}
	return s.swapExact(ctx, s.Free(), nil)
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
	agreed := s.plan.trusting && len(s.peaks.List) == 1 && s.peaks.List[0].Climbs > 1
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
