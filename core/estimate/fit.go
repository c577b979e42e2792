package estimate

import (
	"context"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate/internal/inference"
	"github.com/tenor-rates/tenor/core/estimate/internal/likelihood"
	"github.com/tenor-rates/tenor/core/estimate/internal/search"
	"github.com/tenor-rates/tenor/core/internal/optimize"
	"github.com/tenor-rates/tenor/internal/parallel"
)

func fitPanel(ctx context.Context, model core.Model, panel *core.Panel, options Options) (*Result, error) {
	p, err := newProblem(model, panel, options)
	if err != nil {
		return nil, err
	}
	if err := p.checkFittable(ctx); err != nil {
		return nil, err
	}
	switch {
	case p.Desc.Observed():
		return p.calibrate(ctx)
	case p.staged():
		return p.highestInStages(ctx)
	}
	done, err := p.maximize(ctx)
	if err != nil {
		return p.cutShort(ctx, p.Highest(), err), err
	}
	return p.report(ctx, done)
}

// maximum is a finished search.
type maximum struct {
	search.Outcome
	top         likelihood.Summit
	uncertainty inference.Uncertainty
	evaluations int
	givenUp     []string // warnings
}

func (p *problem) maximize(ctx context.Context) (m *maximum, err error) {
	m = new(maximum)
	if err := p.Classify(ctx); err != nil {
		return nil, err
	}
	if m.Outcome, err = search.Run(ctx, p.Problem, p.searchOptions()); err != nil {
		return nil, err
	}
	m.top = m.Peaks[0].Summit
	// Polishing may have carried two factors past each other.
	full := p.Normalized(m.top.At.X)
	if m.top.Walls != nil {
		full = m.top.At.X // in which the walls are named
	}
	if m.top.At, err = p.Final(ctx, full, m.top.At.Grids); err != nil {
		return nil, err
	}
	err = parallel.Each(2, func(job int) (err error) {
		if job == 0 {
			m.givenUp, err = p.givenUpWarning(ctx, m)
		} else if m.top.Walls == nil { // otherwise this is no maximum, and the usual formulas do not hold
			m.uncertainty, err = inference.At(ctx, p.Problem, m.top.At, inference.Estimator(p.options.Covariance))
		}
		return optimize.IgnoreRejection(err)
	})
	if err != nil {
		return nil, err
	}
	m.top.At, err = p.Settled(ctx, m.top.At)
	m.evaluations = p.Evaluations()
	return m, err
}

func (p *problem) report(ctx context.Context, m *maximum) (_ *Result, err error) {
	result := p.newResult(m.top, m.uncertainty)
	if result.Assessment, err = p.assess(ctx, &m.top.At.Base, m.top.At.System); err != nil {
		return p.cutShort(ctx, p.Highest(), err), err
	}
	result.Climbs, result.Evaluations = m.Climbs, m.evaluations
	for _, found := range m.Peaks {
		if found.Reached || found == m.Peaks[0] {
			result.Peaks = append(result.Peaks, p.describePeak(found.At, found.Climbs))
		}
	}
	p.judge(result, m.top, m.uncertainty)
	result.missNamed = m.givenUp != nil
	result.Warnings = slices.Concat(result.Warnings, m.givenUp, p.unconfirmedWarning(m),
		p.overshootWarning(result.Assessment), result.Assessment.Warnings)
	return result, nil
}

// cutShort is the result for the best point so far, or nil if there is none or the input is to blame.
func (p *problem) cutShort(ctx context.Context, best *likelihood.Point, cause error) *Result {
	if best == nil || optimize.IgnoreRejection(cause) == nil {
		return nil
	}
	result := p.newResult(likelihood.Summit{At: best, Gain: math.NaN()}, inference.Uncertainty{})
	result.Warnings = []string{"the fit was cut short, so these are only the best values so far; go on by fitting from the saved model file with --resume"}
	// A model that prices itself may be past answering; the parameters are still worth saving.
	result.Assessment, _ = p.assess(context.WithoutCancel(ctx), &best.Base, best.System)
	return result
}

func (p *problem) checkFittable(ctx context.Context) error {
	free, dates := len(p.Free()), len(p.Panel.Dates)
	if free == 0 && !p.Desc.Observed() {
		return core.Invalidf("every parameter is fixed, so there is nothing to fit; filter instead")
	}
	if p.Desc.Observed() {
		free = 2 * len(p.Desc.States)
	}
	if needed := max(free+2, 10); dates < needed {
		return core.Invalidf("too few dates: %d, where %d parameters need at least %d; use a longer sample, fewer maturities or a common error", dates, free, needed)
	}
	for i, m := range p.Panel.Maturities {
		var values []float64
		for _, row := range p.Panel.Yields {
			if !math.IsNaN(row[i]) {
				values = append(values, row[i])
			}
		}
		if len(values) < 3 {
			return core.Invalidf("too few dates at maturity %s: %d, where a fit needs 3; leave that maturity out", core.MaturityLabel(m), len(values))
		}
		if slices.Min(values) == slices.Max(values) {
			return core.Invalidf("the yield at maturity %s never changes; leave that maturity out", core.MaturityLabel(m))
		}
	}
	if noise := p.options.StartNoise; noise != nil && (p.options.Start == nil || len(noise) != len(p.Panel.Maturities)) {
		return core.Invalidf("StartNoise needs Start, and a value for each maturity")
	}
	if p.options.Start != nil {
		_, err := core.Admit(ctx, p.Model, p.options.Start, nil)
		return err
	}
	return nil
}
