package study

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/core/simulate"
)

// Schedule says when a backtest fits and what it forecasts. Its counts are of dates.
type Schedule struct {
	// Window is the length of the first fit's sample. Rolling keeps that length; otherwise samples grow.
	Window     int       `json:"window"`
	Rolling    bool      `json:"rolling"`
	RefitEvery int       `json:"refit_every"`
	Horizons   []Horizon `json:"horizons"` // ascending
	// RefitSearch is the search of each fit after the first, whose estimates are its start.
	RefitSearch estimate.Search `json:"refit_search"`
	// Interval is the probability of the forecast intervals.
	Interval float64 `json:"interval"`
	Paths    int     `json:"paths"` // for a model with no closed form
	// Anchored starts each forecast from its date's observed curve, in place of the fitted one.
	Anchored bool `json:"anchored,omitempty"`
}

// Horizon is a time ahead, and the number of dates that stands for it.
type Horizon struct {
	Years float64 `json:"years"`
	Dates int     `json:"dates"`
}

// Check returns an error unless the schedule suits the panel.
func (s *Schedule) Check(panel *core.Panel) error {
	switch {
	case s.RefitEvery < 1:
		return core.Invalidf("--refit-every must be at least 1")
	case !(s.Interval > 0 && s.Interval < 1):
		return core.Invalidf("--interval %g must be a probability between 0 and 1, such as 0.9", s.Interval)
	case s.Window < 1 || len(s.Horizons) == 0 || s.Horizons[0].Dates < 1:
		return core.Invalidf("a backtest needs a first window and a horizon")
	}
	for _, h := range s.Horizons {
		if left := len(panel.Dates) - s.Window; h.Dates > left {
			return core.Invalidf("the horizon %s is %d dates, but only %d follow the first window; use shorter --horizons or an earlier --test-from",
				core.MaturityLabel(h.Years), h.Dates, left)
		}
	}
	return simulate.Run{Paths: s.Paths}.Check()
}

// origins is the number of dates from which a forecast can be checked. The first is the first window's last.
func (s *Schedule) origins(panel *core.Panel) int {
	return len(panel.Dates) - s.Window - s.Horizons[0].Dates + 1
}

// Refits is the number of fits, each of which is a job.
func (s *Schedule) Refits(panel *core.Panel) int { return (s.origins(panel)-1)/s.RefitEvery + 1 }

// span gives a job's dates: it fits those from first to origin, and forecasts from origin to last,
// all inclusive.
func (s *Schedule) span(panel *core.Panel, job int) (first, origin, last int) {
	shift := (job - 1) * s.RefitEvery
	if s.Rolling {
		first = shift
	}
	origin = s.Window - 1 + shift
	return first, origin, origin + min(s.RefitEvery, s.origins(panel)-shift) - 1
}

// refit is the result of a backtest's job.
type refit struct {
	outcome
	// Forecasts runs over origins, the horizons that end within the data, and maturities.
	Forecasts [][][]forecast `json:"forecasts,omitempty"`
}

// forecast is a mean, and an interval's lower and upper ends.
type forecast [3]float64

type backtester struct {
	model    core.Model
	panel    *core.Panel
	schedule *Schedule
	seed     uint64
	// cold are the options of the first fit, and warm those of the others.
	cold, warm estimate.Options
}

// NewBacktest returns the work of a backtest, whose first fit has the given options.
func NewBacktest(ctx context.Context, model core.Model, panel *core.Panel, options estimate.Options, schedule *Schedule, seed uint64) (Work, error) {
	if err := schedule.Check(panel); err != nil {
		return nil, err
	}
	if err := checkFit(ctx, model, panel.Slice(0, schedule.Window), options); err != nil {
		return nil, fmt.Errorf("the first window, to %s: %w", panel.Date(schedule.Window-1), err)
	}
	return &backtester{model: model, panel: panel, schedule: schedule, seed: seed, cold: options}, nil
}

// prepare gets the first fit, from which all others start. Starting each from the one before would
// make them wait for one another. Shards that begin together each compute it, and save the same bytes.
func (b *backtester) prepare(ctx context.Context, f *Folder) error {
	if !f.has(1) {
		if err := f.complete(ctx, b, 1); err != nil {
			return err
		}
	}
	first, err := readJob[refit](f, 1)
	if err != nil {
		return err
	}
	b.warm = b.cold
	var values []float64
	for _, e := range first.Estimates {
		if e.Name == estimate.DecayName {
			b.warm.Decay = e.Value
		} else {
			values = append(values, e.Value)
		}
	}
	count := min(len(values), len(b.model.Describe().Params))
	b.warm.Search, b.warm.Start, b.warm.StartNoise = b.schedule.RefitSearch, values[:count:count], nil
	if len(values) > count {
		b.warm.StartNoise = values[count:]
	}
	return nil
}

func (b *backtester) do(ctx context.Context, job int) (any, error) {
	if job == 1 {
		return b.refit(ctx, job, b.cold)
	}
	result, err := b.refit(ctx, job, b.warm)
	if setback(err) {
		return refit{outcome: outcome{Failure: err.Error()}}, nil
	}
	return result, err
}

func (b *backtester) refit(ctx context.Context, job int, options estimate.Options) (out refit, err error) {
	first, origin, last := b.schedule.span(b.panel, job)
	fit, err := estimate.Fit(ctx, b.model, b.panel.Slice(first, origin+1), options)
	if err != nil {
		return out, err
	}
	out.outcome = outcomeOf(fit)
	params, noise := estimate.Values(fit.Params), make([]float64, len(b.panel.Maturities))
	copy(noise, estimate.Values(fit.Noise))
	model, options, err := asFitted(b.model, options, fit)
	if err != nil {
		return out, err
	}
	forecaster, err := analysis.NewForecaster(ctx, model, params, b.panel.Maturities, noise, options.PDE)
	if err != nil {
		return out, err
	}
	e, err := core.Admit(ctx, model, params, nil)
	if err != nil {
		return out, err
	}
	filtered := fit.Assessment
	decays := analysis.ErrorDecays(b.panel.Slice(first, origin+1), filtered.Fitted)
	if fit.Decay != nil {
		decays = slices.Repeat([]float64{fit.Decay.Value}, len(decays))
	}
	for t := origin; t <= last; t++ {
		if t-first >= len(filtered.States) {
			through := last
			if peeks(&e.Spec) {
				through = t
			}
			if filtered, err = estimate.Assess(ctx, model, params, noise, b.panel.Slice(first, through+1), options); err != nil {
				return out, err
			}
		}
		state := filtered.States[t-first]
		if b.schedule.Anchored {
			forecaster = forecaster.Anchored(analysis.NewAnchor(b.panel.Maturities, b.panel.Yields[t], filtered.Fitted[t-first], decays))
		}
		forecasts, err := b.forecast(ctx, forecaster, t, state, core.MatrixOf(len(state), len(state), filtered.StateCov[t-first]))
		if err != nil {
			return out, fmt.Errorf("forecasting from %s: %w", b.panel.Date(t), err)
		}
		out.Forecasts = append(out.Forecasts, forecasts)
	}
	return out, nil
}

// asFitted gives the model and the options that filter as a fit did.
func asFitted(model core.Model, options estimate.Options, fit *estimate.Result) (_ core.Model, _ estimate.Options, err error) {
	if options.Components, options.Decay = fit.Components, 0; fit.Decay != nil {
		options.Decay = fit.Decay.Value
	}
	options.Surveys = KnownSurveys(options.Surveys, NoiseOfSurveys(fit))
	if fit.RandomWalk != nil {
		model, err = estimate.WithRandomWalk(model, *fit.RandomWalk)
	}
	return model, options, err
}

// NoiseOfSurveys gives the sizes of the errors of a fit's surveys by name. It is nil without surveys.
func NoiseOfSurveys(fit *estimate.Result) (noise map[string]float64) {
	for _, e := range fit.SurveyNoise {
		if noise == nil {
			noise = map[string]float64{}
		}
		noise[e.Name] = e.Value
	}
	return noise
}

// KnownSurveys are those whose errors a fit has measured, with those sizes.
func KnownSurveys(surveys []estimate.Survey, noise map[string]float64) (known []estimate.Survey) {
	for _, survey := range surveys {
		if survey.Noise = noise[survey.NoiseName()]; survey.Noise > 0 {
			known = append(known, survey)
		}
	}
	return known
}

// peeks reports whether a filtered state may depend on later dates of the panel: a PDE's grid is
// chosen for all the states, and some series measure the state of the date before.
func peeks(spec *core.Spec) bool {
	return spec.Rate.Blocks != nil && !spec.OwnYields || slices.ContainsFunc(spec.Observations, func(o core.Observation) bool { return o.Lead > 0 })
}

func (b *backtester) forecast(ctx context.Context, f *analysis.Forecaster, origin int, state []float64, cov core.Matrix) ([][]forecast, error) {
	var times []float64
	for _, h := range b.schedule.Horizons {
		if origin+h.Dates < len(b.panel.Dates) {
			times = append(times, floats.Sum(b.panel.Steps[origin:origin+h.Dates]))
		}
	}
	laws, err := f.Forecast(ctx, state, cov, times, simulate.Run{Paths: b.schedule.Paths, Seed: simulate.Stream(b.seed, uint64(origin)).Uint64()})
	out, tail := make([][]forecast, len(laws)), (1-b.schedule.Interval)/2
	for h, row := range laws {
		for _, law := range row {
			out[h] = append(out[h], forecast{law.Mean, law.Quantile(tail), law.Quantile(1 - tail)})
		}
	}
	return out, err
}
