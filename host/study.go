package host

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/host/internal/study"
)

// StudyOptions design a simulation study.
type StudyOptions struct {
	// Fit steers the refits, which by default climb from the true parameters with no search. Its Out is
	// the study's folder: the same study resumes there, and more replications extend it.
	Fit          FitOptions
	Replications int // by default 100
	Seed         uint64
	// ErrorDecay, if set, draws persistent errors with that decay, a year. A model that has persistent
	// errors draws them anyway, and is by default refitted with them.
	ErrorDecay float64
	// Volatility, if set, is a horizon over which to correlate predicted with realised volatility.
	Volatility float64
	Placement
}

// Study simulates panels from the model, with the dates, maturities and gaps of some data, and refits each.
func (m *Model) Study(ctx context.Context, like *Data, options StudyOptions) (*Batch, error) {
	replications := cmp.Or(options.Replications, 100)
	if m.file == nil {
		return nil, core.Invalidf("a study needs the true parameters, so give a model file: from tenor fit, or from tenor describe %s --toml", m.label)
	}
	if replications < 1 || replications > study.MostJobs {
		return nil, core.Invalidf("--replications must be from 1 to %d", study.MostJobs)
	}
	e, err := m.evaluate(ctx)
	if err != nil {
		return nil, err
	}
	m.usingP(&e.Spec)
	s, err := m.sample(ctx, like, toStudy)
	if err != nil {
		return nil, err
	}
	if d := m.Describe(); d.Series != nil || d.OwnNoise {
		if t := slices.IndexFunc(s.panel.Steps, func(step float64) bool { return math.Abs(step/e.Spec.Period-1) > 0.2 }); t >= 0 {
			return nil, core.Invalidf("%s needs a date every %s, but --like goes from %s to %s; use --every, or a file with no gaps",
				m.Name(), core.MaturityLabel(e.Spec.Period), s.panel.Date(t), s.panel.Date(t+1))
		}
	}
	s.checkFitOptions(ctx, options.Fit)
	settings, err := s.studySettings(ctx, options.Fit, options.Seed)
	if err != nil {
		return nil, err
	}
	if settings.Study.Errors, err = s.errorLaw(options.ErrorDecay); err != nil {
		return nil, err
	}
	if law := settings.Study.Errors; law != nil {
		settings.Study.Truth = append(settings.Study.Truth, study.Value{Name: estimate.DecayName, Value: law.Decays[0]})
	}
	if design := settings.Study; options.Volatility != 0 {
		design.VolatilityHorizon = m.roundHorizons(&e.Spec, options.Volatility)[0]
		design.VolatilityDays = daysOf(design.VolatilityHorizon)
		if err := m.host.checkWindow(s.panel, design.VolatilityDays); err != nil {
			return nil, fmt.Errorf("--volatility: %w", err)
		}
	}
	return s.launch(ctx, settings, study.Shape(s.panel), replications, options.Fit.Out, options.Placement)
}

// studySettings takes the sample's model as the truth.
func (s *sample) studySettings(ctx context.Context, fit FitOptions, seed uint64) (*study.Settings, error) {
	noise, err := s.noiseAt(s.panel.Maturities)
	if err != nil {
		return nil, err
	}
	fit.Search = cmp.Or(fit.Search, estimate.NoSearch)
	if s.decay() > 0 {
		fit.Errors = cmp.Or(fit.Errors, estimate.PersistentErrors)
	}
	if s.file.RandomWalk != nil {
		own, err := s.recorded()
		if err != nil {
			return nil, err
		}
		fit.MeanReversion = cmp.Or(fit.MeanReversion, estimate.MeanReversion(strings.Join(own["mean-reversion"], "")), estimate.UnitRoot)
	}
	settings, err := s.batchSettings(fit, seed)
	if err != nil {
		return nil, err
	}
	truth := s.valued(s.params, s.panel.Maturities, noise)
	settings.Params, settings.Noise, settings.Study = truth.Params, truth.Noise, new(study.Design)
	settings.Components, settings.RandomWalk, settings.Decay = s.file.Components, s.file.RandomWalk, s.decay()
	spec, err := s.spec(ctx)
	if err != nil {
		return nil, err
	}
	// With no long-run distribution to draw from, every panel starts at one state.
	if _, err := simulate.LongRunMean(s.Describe(), spec); err != nil && spec.First != nil {
		settings.Study.Start = spec.First.Mean
	} else if err != nil && s.file.State != nil {
		settings.Study.Start = s.file.State.Values
	}
	settings.Study.Truth, err = study.Identified(s.impl, s.params, noise, s.panel.Maturities)
	return settings, err
}

// errorLaw is that of simulated errors: a given decay's, or else the model's own. It is nil for independent ones.
func (s *sample) errorLaw(decay float64) (*simulate.ErrorLaw, error) {
	if !core.NonNegative.Contains(decay) {
		return nil, core.Invalidf("--error-decay %g must be above 0: an autocorrelation of 0.85 a month is a decay of 1.95", decay)
	}
	if decay = cmp.Or(decay, s.decay()); decay == 0 {
		return nil, nil
	}
	return &simulate.ErrorLaw{Decays: slices.Repeat([]float64{decay}, len(s.panel.Maturities))}, nil
}
