package search

import (
	"context"
	"slices"

	"github.com/tenor-rates/tenor/core/estimate/internal/likelihood"
	"github.com/tenor-rates/tenor/core/internal/optimize"
)

// polishOnGrids is polish for a model priced by PDE. A step on the final grids costs ten of the
// search's, so the contenders are ranked on grids in between, and only the winner climbs on.
func (s *search) polishOnGrids(ctx context.Context) error {
	if err := s.rankClosely(ctx); err != nil {
		return err
	}
	winner := s.peaks.List[0]
	s.peaks.List = s.peaks.List[1:]
	s.report(0, 1)
	top, err := s.finish(ctx, winner.At.Start())
	if s.report(1, 0); err != nil {
		if optimize.IgnoreRejection(err) != nil || len(s.peaks.List) == 0 {
			return err
		}
		return s.polishOnGrids(ctx)
	}
	settled, err := s.Settled(ctx, top.At)
	if err != nil {
		return err
	}
	top.At.Value = settled.Value
	// Another climb to this peak may seem a little higher on its own grids.
	s.peaks.List = slices.DeleteFunc(s.peaks.List, func(other *peak) bool {
		twin := other.At.Level != optimize.Central && s.samePeak(other.Summit, top)
		if twin {
			winner.Climbs += other.Climbs
		}
		return twin
	})
	if s.peaks.Record(top, winner.Climbs); s.best().Level != optimize.Central {
		return s.polishOnGrids(ctx)
	}
	return nil
}

// blur is about the most by which rough grids misjudge the height of a peak.
func (s *search) blur() float64 { return max(10, float64(len(s.Panel.Dates))/5) }

// rankClosely climbs from the highest peaks on closer grids, until one of those is the highest.
func (s *search) rankClosely(ctx context.Context) error {
	g := s.goal(optimize.Forward, 3*s.options.Converged, 200)
	g.Strict, g.Budget, g.Ruin = true, 1_000_000, s.Ruin()
	for s.best().Fineness == likelihood.Rough {
		contenders := s.contenders(s.plan.bases, s.blur())
		s.report(0, contenders)
		err := s.peaks.Polish(contenders, func(from likelihood.Summit) (likelihood.Summit, error) {
			defer s.report(1, 0)
			if from.At.Fineness != likelihood.Rough {
				return from, nil
			}
			top, err := s.Climb(ctx, s.Free(), from.At.Start(), g)
			if err != nil {
				return top, err
			}
			// The climb has gained from its own grids' error.
			exact, err := s.At(ctx, nil, top.At.X, optimize.ValueOnly, likelihood.Grids{Region: top.At.Region})
			if err == nil {
				top.At.Value = exact.Value
			}
			return top, optimize.IgnoreRejection(err)
		})
		if err != nil {
			return err
		}
		if len(s.peaks.List) == 0 {
			return s.peaks.Rejection
		}
	}
	return nil
}
