package search

import (
	"context"
	"slices"

	"github.com/tenor-rates/tenor/core/estimate/internal/likelihood"
)

// screenDates is about the number of dates on which a long panel is screened.
const screenDates = 250

// thinnedFloor divides the common error to give the least error on such a sample. Smaller ones would
// measure the filter's own, which grow with the time between dates.
const thinnedFloor = 20

// thins reports whether the panel is screened on a sample of its dates. For a few starts with a common
// error that saves little and misses peaks, and an inversion's one Newton step cannot span the gaps.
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
	var leads []likelihood.Start
	err := s.stages(ctx, starts)
	if err == nil {
		leads, err = s.leads(ctx, starts)
	}
	sample := s.Problem
	if s.Problem = s.whole; err != nil {
		s.whole.Adopt(context.WithoutCancel(ctx), sample.Highest())
		return err
	}
	if err := s.wave(ctx, s.Free(), leads, s.screening()); err != nil {
		return err
	}
	if len(s.peaks.List) == 0 {
		return s.stages(ctx, starts)
	}
	return s.swapExact(ctx, s.Free(), nil)
}

// leads ends the search on a sample, and returns the starts for the whole panel: the highest peaks, and
// the best fit to the errors that the data promise. The sample's floor hides peaks with such small errors.
func (s *search) leads(ctx context.Context, first []likelihood.Start) (leads []likelihood.Start, err error) {
	for _, found := range s.peaks.Take(s.plan.bases) {
		leads = append(leads, found.At.Elsewhere())
	}
	if leads == nil || s.Pricing == likelihood.ByPDE || s.Settings.CommonNoise {
		return leads, nil // there the sample's floor is about the whole panel's
	}
	noise, err := s.likelyErrors(ctx, *s.common)
	if err != nil {
		return nil, err
	}
	runners := slices.Clone(first)
	for _, floor := range []float64{slices.Max(s.common.X[s.Params:]) / 3, s.Settings.MinNoise / 4} {
		for i, from := range runners {
			runners[i].X = s.whole.Vector(from.X[:s.Params], raised(noise, floor))
		}
		if runners, err = s.heat(ctx, likelihood.WithoutNoise(s.Free()), runners); err != nil || runners == nil {
			return leads, err
		}
	}
	return append(leads, runners[0].Elsewhere()), nil
}
