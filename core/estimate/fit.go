package estimate

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tenor-rates/tenor/core"
)

// Fit estimates a model's parameters and errors.
//
// If ctx ends or the model fails part-way, Fit returns the error together with a result for the
// best point so far, when there is one. That result is not converged and has no standard errors.
func Fit(ctx context.Context, model core.Model, panel *core.Panel, options Options) (*Result, error) {
	p, err := newProblem(model, panel, options)
	if err != nil {
		return nil, err
	}
	if err := p.checkFittable(ctx); err != nil {
		return nil, err
	}
	switch {
	case p.desc.Observed():
		return p.calibrate(ctx)
	case p.staged():
		return p.fitInStages(ctx)
	}
	done, err := p.maximize(ctx)
	if err != nil {
		return p.cutShort(ctx, err), err
	}
	return p.report(ctx, done)
}

// maximum is a finished search.
type maximum struct {
	*search
	top summit
	uncertainty
}

func (p *problem) maximize(ctx context.Context) (*maximum, error) {
	if p.options.Screen != nil {
		p.useFilter(p.options.Screen)
	}
	s := &search{problem: p, rng: rand.New(rand.NewPCG(1, 2))}
	s.plan(ctx)
	if err := s.run(ctx); err != nil {
		return nil, err
	}
	if err := s.polish(ctx); err != nil {
		return nil, err
	}
	m := &maximum{search: s, top: s.peaks[0].summit}
	// Polishing may have carried two factors past each other.
	pt, err := s.evaluate(ctx, s.rescaled(s.space(s.options.Noise, true), m.top.full), s.normalized(m.top.full), central, central, m.top.grids)
	if err != nil {
		return nil, err
	}
	m.top.point = pt
	m.uncertainty, err = s.uncertainty(ctx, pt)
	return m, ignoreRejection(err)
}

func (p *problem) report(ctx context.Context, m *maximum) (_ *Result, err error) {
	result := p.newResult(m.top, m.uncertainty)
	if result.Assessment, err = p.assess(ctx, m.top.system, everyState); err != nil {
		return p.cutShort(ctx, err), err
	}
	result.Climbs = m.status.Done
	for _, found := range m.peaks {
		if found.reached || found == m.peaks[0] {
			result.Peaks = append(result.Peaks, p.describePeak(found))
		}
	}
	result.Warnings = slices.Concat(p.warnings(m.top, m.uncertainty), p.firstDateWarning(result.Assessment), result.Assessment.Warnings)
	return result, nil
}

// cutShort is the result for the best point so far, or nil if there is none or the input is to blame.
func (p *problem) cutShort(ctx context.Context, cause error) *Result {
	best := p.highest()
	if best == nil || ignoreRejection(cause) == nil {
		return nil
	}
	result := p.newResult(summit{point: best, gain: math.NaN()}, uncertainty{})
	result.Warnings = []string{"the fit was cut short, so these are only the best values so far; resume by fitting from the saved model file"}
	// A model that prices itself may be past answering; the parameters are still worth saving.
	result.Assessment, _ = p.assess(context.WithoutCancel(ctx), best.system, everyState)
	return result
}

func (p *problem) checkFittable(ctx context.Context) error {
	free, dates := len(p.space(p.options.Noise, true)), len(p.panel.Dates)
	if free == 0 && !p.desc.Observed() {
		return core.Invalidf("every parameter is fixed, so there is nothing to fit; filter instead")
	}
	if p.desc.Observed() {
		free = 2 * len(p.desc.States)
	}
	if needed := max(free+2, 10); dates < needed {
		return core.Invalidf("too few dates: %d, where %d parameters need at least %d; use a longer sample, fewer maturities or a common error", dates, free, needed)
	}
	for i, m := range p.panel.Maturities {
		var values []float64
		for _, row := range p.panel.Yields {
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
	if noise := p.options.StartNoise; noise != nil && (p.options.Start == nil || len(noise) != len(p.panel.Maturities)) {
		return core.Invalidf("StartNoise needs Start, and a value for each maturity")
	}
	if p.options.Start != nil {
		_, err := core.Admit(ctx, p.model, p.options.Start, nil)
		return err
	}
	return nil
}
