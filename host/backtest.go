package host

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/host/internal/setting"
	"github.com/tenor-rates/tenor/host/internal/study"
)

// BacktestOptions say when a backtest fits, and what it forecasts.
type BacktestOptions struct {
	// Fit steers the first fit, which ends before its TestFrom, or half way. With its Out, each fit is
	// saved as it comes, and the same backtest resumes there.
	Fit FitOptions
	// Rolling keeps later windows at the first one's length. Otherwise they grow.
	Rolling     bool
	RefitEvery  int             // dates; by default a year's
	RefitSearch estimate.Search // by default none
	Horizons    []float64       // by default those of 1M, 6M and 1Y that the dates allow
	Interval    float64         // the probability of the forecast intervals; by default 0.9
	Paths       int             // for each forecast, if the model has no closed form
	Seed        uint64
	Anchor      Anchor // by default the data
	Placement
}

// Backtest scores the model's forecasts out of sample against a random walk. No forecast sees data
// from after its own date.
func (m *Model) Backtest(ctx context.Context, data *Data, options BacktestOptions) (*Batch, error) {
	given := options.Fit
	fit, err := m.inherit(given)
	if err != nil {
		return nil, err
	}
	if options.Fit = fit; fit.Method == LeastSquares {
		return nil, core.Invalidf("--method sse does not estimate the P dynamics, which forecasts need; leave it out")
	}
	if fit.Resume && fit.StandardErrors == Bootstrap {
		fit.StandardErrors = "" // forecasts do not use them
	}
	s, err := m.sample(ctx, data, fit.purpose())
	if err != nil {
		return nil, err
	}
	s.checkFitOptions(ctx, given)
	m.host.warnUnused("forecasts do not use standard errors", given.fields().Changed(), "se")
	schedule, err := options.schedule(s.panel)
	if err != nil {
		return nil, err
	}
	settings, err := s.batchSettings(fit, options.Seed)
	if err != nil {
		return nil, err
	}
	settings.Backtest = schedule
	// Even a start can carry the future into a forecast, by leading the fit to another peak.
	switch end := s.panel.Date(schedule.Window - 1); {
	case m.file == nil:
	case m.Record() != nil && m.Record().Last > end:
		m.host.note(fmt.Sprintf("%s was fitted on data after the first window's end, %s, so only its model and options are used", m.label, end))
	default:
		settings.Params, settings.Noise = s.Params(), m.file.Noise
		if m.Record() == nil {
			m.host.note(fmt.Sprintf("the values in %s are a start for the first fit; if they come from data after %s, give %s instead", m.label, end, m.Name()))
		}
	}
	b, err := s.launch(ctx, settings, s.panel, schedule.Refits(s.panel), fit.Out, options.Placement)
	if b != nil {
		forecaster, failure := analysis.NewForecaster(ctx, s.impl, s.params, s.panel.Maturities, nil, pricing.Settings{})
		b.Exact = failure == nil && forecaster.Exact()
	}
	return b, err
}

func (o BacktestOptions) schedule(panel *core.Panel) (s *study.Schedule, err error) {
	s = &study.Schedule{Window: len(panel.Dates) / 2, Rolling: o.Rolling, RefitSearch: cmp.Or(o.RefitSearch, estimate.NoSearch),
		Interval: cmp.Or(o.Interval, 0.9), Paths: cmp.Or(o.Paths, 2000), Anchored: o.Anchor != AnchorModel}
	if !o.Fit.TestFrom.IsZero() {
		if s.Window, err = splitAt(panel, o.Fit.TestFrom); err != nil {
			return nil, err
		}
	}
	if s.Window < 2 {
		return nil, core.Invalidf("too few dates for a backtest: %d", len(panel.Dates))
	}
	step := stat.Mean(panel.Steps[:s.Window-1], nil)
	s.RefitEvery = cmp.Or(o.RefitEvery, max(1, int(math.Round(1/step))))
	if s.Horizons, err = horizonsInDates(o.Horizons, step); err != nil {
		return nil, err
	}
	return s, cmp.Or(o.Anchor.check(), s.Check(panel))
}

// horizonsInDates rounds horizons to whole dates that lie a step apart on average.
func horizonsInDates(given []float64, step float64) (horizons []study.Horizon, err error) {
	times := []float64{1.0 / 12, 0.5, 1}
	if len(given) > 0 {
		times = setting.Ascending(given)
	}
	for _, years := range times {
		// A horizon that rounding moves far would be scored under the wrong name.
		if dates := math.Round(years / step); math.Abs(dates*step/years-1) <= 0.2 {
			horizons = append(horizons, study.Horizon{Years: years, Dates: int(dates)})
		} else if len(given) > 0 || years == 1 && horizons == nil {
			return nil, core.Invalidf("the horizon %s is not near a whole number of dates, which lie %.3g years apart; give --horizons that are", core.MaturityLabel(years), step)
		}
	}
	return horizons, nil
}
