package search

import (
	"cmp"
	"context"
	"errors"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate/internal/likelihood"
	"github.com/tenor-rates/tenor/core/internal/optimize"
)

func (s *search) polishing() optimize.Goal {
	g := s.goal(optimize.Central, s.options.Converged/50, cmp.Or(s.options.Iterations, 2000))
	if s.slow {
		g.Gain = 0.9 * s.options.Converged
	}
	if s.options.ForHessian {
		// Even a slight gradient across a curved valley distorts the Hessian along it.
		g.Gain /= 1000
	} else if s.Desc.Data.Forwards {
		g.Gain /= 50 // a shadow rate that is filtered from forward rates still moves by basis points this near the top
	}
	if s.slow && s.options.Iterations == 0 {
		g.Iterations, g.Budget = 600, 4_000_000 // in PDE nodes, so fine grids get fewer steps
	}
	g.Ruin = s.Ruin()
	return g
}

// polish climbs to the very top of each peak that may be the highest.
func (s *search) polish(ctx context.Context) error {
	screened := s.peaks.List
	if len(screened) == 0 {
		remedy := "check the data's units and any fixed values"
		if s.Pricing != likelihood.Linear && len(s.Settings.Exact) > 0 {
			remedy = "inverting this model for the exact maturities throws its state out of range, so choose others, or use the extended filter"
		}
		return errors.Join(core.Invalidf("no starting point has a likelihood; %s", remedy), s.peaks.Rejection)
	}
	contenders := s.contenders(s.plan.bases+1, 10)
	if s.options.Screen != nil {
		s.UseFilter(s.Settings.Filter)
		s.peaks.List = screened[:contenders]
	}
	if s.Pricing == likelihood.ByPDE {
		return s.polishOnGrids(ctx)
	}
	s.report(0, contenders)
	s.peaks.Rejection = nil
	err := s.peaks.Polish(contenders, func(from likelihood.Summit) (likelihood.Summit, error) {
		defer s.report(1, 0)
		if from.At.Level == optimize.Central {
			return from, nil
		}
		return s.finish(ctx, from.At.Start())
	})
	switch {
	case err != nil:
		return err
	case len(s.peaks.List) == 0:
		return s.peaks.Rejection
	case s.peaks.List[0].At.Level != optimize.Central:
		// Under the final filter, the peaks that were polished have fallen behind.
		return s.polish(ctx)
	}
	return nil
}

// contenders counts the peaks, up to a most, that lie within a margin of the highest.
func (s *search) contenders(most int, margin float64) (count int) {
	for count < min(len(s.peaks.List), most) && s.peaks.List[count].At.Value >= s.best().Value-margin {
		count++
	}
	return count
}

func (s *search) finish(ctx context.Context, from likelihood.Start) (likelihood.Summit, error) {
	from.X = s.Normalized(from.X)
	return s.Climb(ctx, s.Free(), from, s.polishing())
}
