package host

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/simulate"
)

// DistributionOptions say how to describe the short rate in the long run.
type DistributionOptions struct {
	// Data, if set, gives rates to compare: the model's short-rate series, or else the shortest yield.
	Data      *Data
	Quantiles []float64 // levels; by default five from 0.05 to 0.95
	Paths     int       // for a model with no closed form
	Seed      uint64
}

// Distribution is the short rate's stationary distribution under P, beside the data's.
type Distribution struct {
	Levels []float64
	Model  analysis.RateDistribution
	// Data is nil without data. Source then says which of its series was taken.
	Data   *analysis.RateDistribution
	Source string
}

// Distribution describes the short rate in the long run.
func (m *Model) Distribution(ctx context.Context, options DistributionOptions) (_ *Distribution, err error) {
	d := new(Distribution)
	if d.Levels, err = quantileLevels(options.Quantiles); err != nil {
		return nil, err
	}
	e, err := m.evaluate(ctx)
	if err != nil {
		return nil, err
	}
	m.usingP(&e.Spec)
	if d.Model, err = analysis.StationaryRate(ctx, m.impl, &e, d.Levels, simulate.Run{Paths: cmp.Or(options.Paths, 50_000), Seed: options.Seed}); err != nil {
		return nil, m.blame(err)
	}
	if !d.Model.Settled {
		m.host.warn(fmt.Sprintf("the model reverts so slowly that %.0f years from its mean do not reach the long run; the true spread is wider", d.Model.Years))
	}
	if options.Data == nil {
		return d, nil
	}
	s, err := m.sample(ctx, options.Data, toDescribe)
	if err != nil {
		return nil, err
	}
	rates := mapped(core.SeriesValues(s.panel.Series, core.ShortRateRole), func(percent float64) float64 { return percent / 100 })
	if d.Source = "short rate"; len(rates) == 0 {
		d.Source, rates = core.MaturityLabel(s.panel.Maturities[0]), columnOf(s.panel.Yields, 0, 1)
	}
	d.Data = new(analysis.SampleDistribution(slices.DeleteFunc(rates, math.IsNaN), d.Levels))
	return d, nil
}

// Conditions lists the model's admissibility and stationarity conditions, with their slack.
func (m *Model) Conditions(ctx context.Context) ([]analysis.Condition, error) {
	evals, err := core.Evaluate(ctx, m.impl, m.Describe(), core.Batch{Params: [][]float64{m.params}})
	if err != nil {
		return nil, m.blame(err)
	}
	m.checkRecordedClock(evals[0].Spec.Period)
	return analysis.Conditions(m.Describe(), &evals[0]), nil
}
