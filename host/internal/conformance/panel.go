package conformance

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
)

// noiseSD is the error of every simulated yield.
const noiseSD = 5 / bp

func (s *subject) noise() []float64 { return slices.Repeat([]float64{noiseSD}, len(s.maturities)) }

func (s *subject) stationary(e *core.Evaluation) bool {
	_, err := simulate.LongRunMean(s.desc, &e.Spec)
	return err == nil || s.desc.NeedsCurve
}

// findProbes draws states from the stationary distribution at the defaults. A model that has only Q
// need have none, so its states are given one.
func (s *subject) findProbes() error {
	rng, spec := simulate.Stream(s.effort.Seed, 1), s.defaults().Spec
	if s.desc.NeedsCurve {
		spec.P.Reversion = core.Diagonal(slices.Repeat([]float64{0.5}, len(s.desc.States))...)
	}
	for range 40 {
		state, err := simulate.Stationary(rng, s.desc, &spec)
		if err != nil {
			return fmt.Errorf("at the defaults, %w. Change the defaults or the sign of P.Reversion, or mark the state Diffuse", err)
		}
		s.probes = append(s.probes, state)
	}
	return nil
}

// checkSimulation draws a monthly panel, or one with a date for each period if the model needs that.
func (s *subject) checkSimulation(ctx context.Context) (_ string, err error) {
	spec := &s.defaults().Spec
	step := max(spec.Term(1.0/12), spec.Period)
	if spec.Period > 0 && (s.desc.Series != nil || s.desc.OwnNoise) {
		step = spec.Period
	}
	dates := s.effort.Dates
	like := &core.Panel{Maturities: s.maturities, Yields: core.NewMatrix(dates, len(s.maturities)), Steps: slices.Repeat([]float64{step}, dates-1)}
	for t := range dates {
		like.Dates = append(like.Dates, time.Unix(int64(float64(t)*step*365.25*24*3600), 0).UTC())
	}
	if s.source, err = simulate.NewPanelSource(ctx, s.model, s.desc.Defaults(), s.noise(), like, pricing.Settings{}); err == nil {
		s.panel, err = s.draw(ctx, 0)
	}
	if err != nil {
		return "", fmt.Errorf("no panel can be simulated at the defaults: %w", err)
	}
	return fmt.Sprintf("%d dates of %d maturities", dates, len(s.maturities)), nil
}

func (s *subject) draw(ctx context.Context, replication int) (*core.Panel, error) {
	panel, _, err := s.source.Draw(ctx, simulate.Stream(s.effort.Seed, uint64(2+replication)), nil)
	return panel, err
}

func (s *subject) assess(ctx context.Context, params []float64) (*estimate.Assessment, error) {
	return estimate.Assess(ctx, s.model, params, s.noise(), s.panel, estimate.Options{})
}
