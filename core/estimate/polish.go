package estimate

import (
	"context"
	"errors"
	"math"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/parallel"
)

func (s *search) polishing() goal {
	g := goal{level: central, gain: ConvergedGain / 50, iterations: s.options.MaxIterations, rival: math.Inf(-1)}
	if s.slow {
		g.gain = 0.9 * ConvergedGain
	}
	if s.options.Covariance != OuterProduct {
		// Even a slight gradient across a curved valley distorts the Hessian along it.
		g.gain /= 1000
	}
	if s.slow && g.iterations == defaultIterations {
		g.iterations, g.nodes = 600, 4_000_000
	}
	return g
}

// polish climbs to the very top of each peak that may be the highest.
func (s *search) polish(ctx context.Context) error {
	if len(s.peaks) == 0 {
		remedy := "check the data's units and any fixed values"
		if s.curved && len(s.options.Exact) > 0 {
			remedy = "inverting this model for the exact maturities throws its state out of range, so choose others, or use the extended filter"
		}
		return errors.Join(core.Invalidf("no starting point has a likelihood; %s", remedy), s.rejection)
	}
	screened := s.peaks
	contenders := 1
	for contenders < min(len(screened), s.breadth(2)) && screened[contenders].logLik > screened[0].logLik-10 {
		contenders++
	}
	if s.options.Screen != nil {
		s.useFilter(s.options.Filter)
		screened = screened[:contenders]
	}
	s.report(0, contenders)
	rejections := make([]error, contenders)
	err := parallel.Each(contenders, func(i int) error {
		defer s.report(1, 0)
		if screened[i].level == central {
			return nil
		}
		screened[i].summit, rejections[i] = s.finish(ctx, screened[i].summit)
		return ignoreRejection(rejections[i])
	})
	if err != nil {
		return err
	}
	s.peaks = nil
	s.recordAll(screened)
	switch {
	case len(s.peaks) == 0:
		return rejections[0]
	case s.peaks[0].level != central:
		// On finer grids, the peaks that were polished have fallen behind.
		return s.polish(ctx)
	}
	return nil
}

func (s *search) finish(ctx context.Context, from summit) (summit, error) {
	sp := s.space(s.options.Noise, true)
	if from.region != nil {
		// Long ridges are followed on the search's grids, where a step costs a tenth as much.
		g := goal{level: forward, gain: ConvergedGain, strict: true, iterations: min(s.options.MaxIterations, 250), rival: math.Inf(-1)}
		top, err := s.climb(ctx, sp, start{from.full, from.grids}, g)
		if err == nil {
			from = top
		} else if ignoreRejection(err) != nil {
			return top, err
		}
	}
	return s.climb(ctx, sp, start{s.normalized(from.full), from.grids}, s.polishing())
}
