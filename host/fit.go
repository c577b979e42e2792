package host

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/core/linalg"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/host/internal/outdir"
	"github.com/tenor-rates/tenor/host/internal/present"
	"github.com/tenor-rates/tenor/host/internal/study"
	"github.com/tenor-rates/tenor/host/modelfile"
	"github.com/tenor-rates/tenor/internal/version"
)

// Fit estimates the model on data. No starting values are needed, but a model file's are used too.
// The result holds its warnings, so read them, and Converged, before trusting it.
//
// If ctx ends or the plugin fails part-way, Fit returns the error together with the best point so
// far, when there is one. It also returns both if the fit cannot be tested or saved.
func (m *Model) Fit(ctx context.Context, data *Data, options FitOptions) (*Fit, error) {
	given := options
	options, err := m.inherit(options)
	if err != nil {
		return nil, err
	}
	s, err := m.sample(ctx, data, options.purpose())
	if err != nil {
		return nil, err
	}
	if err := s.checkBootstrap(options); err != nil {
		return nil, err
	}
	s.checkFitOptions(ctx, given)
	if options.Out != "" {
		if err := s.claim(options.Out, outdir.Fit).Prepare(); err != nil {
			return nil, err
		}
	}
	plain := options
	if options.StandardErrors == Bootstrap {
		plain.StandardErrors = ""
	}
	f, err := s.fit(ctx, plain, func(p estimate.Progress) {
		m.host.advance(Progress{Task: "fitting " + m.Name(), Detail: "climbs; log-likelihood " + present.Fixed(p.LogLik, 1), Done: p.Done, Total: p.Planned})
	})
	if f == nil {
		return nil, err
	}
	if err == nil && !options.TestFrom.IsZero() {
		if f.Holdout, err = f.run.holdout(ctx, s.panel); err == nil {
			f.Warnings = appendNew(f.Warnings, f.Holdout.warnings)
		}
	}
	if err == nil && options.StandardErrors == Bootstrap {
		err = f.bootstrap(ctx, options)
		f.Finished = err == nil
	}
	if options.Out != "" {
		err = errors.Join(err, f.Save(ctx, options.Out))
	}
	return f, err
}

// fit estimates the model on the dates before TestFrom.
func (s *sample) fit(ctx context.Context, options FitOptions, progress func(estimate.Progress)) (*Fit, error) {
	split, err := splitAt(s.panel, options.TestFrom)
	if err != nil {
		return nil, err
	}
	r := &run{sample: *s.before(split)}
	if r.choice, err = r.resolve(options); err != nil {
		return nil, err
	}
	if options.Resume {
		r.noteOtherSample()
	}
	settings := r.choice.options
	settings.Progress = progress
	go s.family.SHA256() //nolint:errcheck // The sum is kept, and its error is met when it is recorded.
	result, fitErr := estimate.Fit(ctx, s.impl, r.panel, settings)
	if result == nil {
		return nil, fitErr
	}
	if settings.PricingOnly {
		result.Warnings = append(result.Warnings, "calibration does not estimate the P dynamics, so this model prices but should not forecast; fit with --method ml for that")
	}
	if err := r.adopt(ctx, result, r.record(options, result), fitErr == nil); err != nil {
		return nil, err
	}
	f := r.summarize(result, fitErr == nil)
	for _, text := range r.steepPowerWarnings(&r.eval) {
		f.warn(text)
	}
	return f, fitErr
}

// adopt replaces the run's model by the fitted one, just as saving and opening it would give it.
func (r *run) adopt(ctx context.Context, result *estimate.Result, record *modelfile.Record, finished bool) (err error) {
	fitted := *r.Model
	params := estimate.Values(result.Params)
	fitted.file, fitted.chosen = r.valued(params, r.panel.Maturities, estimate.Values(result.Noise)), nil
	if result.Decay != nil {
		fitted.file.Errors = &modelfile.Errors{Decay: result.Decay.Value}
	}
	fitted.file.RandomWalk, fitted.file.SurveyNoise = (*modelfile.RandomWalk)(result.RandomWalk), study.NoiseOfSurveys(result)
	if finished && (result.RandomWalk != nil || r.file != nil && r.file.RandomWalk != nil) {
		if err := fitted.instantiate(); err != nil {
			return err
		}
	}
	fitted.params = params
	if fitted.file.Fit, fitted.file.Components = record, result.Components; result.Cov != nil {
		fitted.file.Covariance = &modelfile.Covariance{Names: r.Describe().Names(), Matrix: result.Cov}
	}
	r.Model, r.assessment = &fitted, result.Assessment
	if r.assessment != nil {
		r.keepLastState()
	}
	if !finished {
		return nil // its plugin may be gone
	}
	if r.noise, err = r.noiseAt(r.panel.Maturities); err == nil {
		r.eval, err = core.Admit(context.WithoutCancel(ctx), r.impl, r.params, nil)
	}
	return err
}

// record says how a fit was made, so that it can be repeated or resumed.
func (r *run) record(o FitOptions, result *estimate.Result) *modelfile.Record {
	settings, source := r.choice.options, r.from.source
	if r.choice.name == "kalman" && result.Assessment != nil && (result.Assessment.System.Curve != nil || r.Describe().OwnNoise) {
		r.choice.name = "extended"
	}
	noise := estimate.PerMaturity
	if r.Describe().CommonNoise {
		noise = estimate.Common
	}
	source.Options.Step, source.Surveys = r.step, r.surveyFile
	if o.Exact = r.choice.exact; o.Exact == nil && r.choice.name != "kalman" && r.choice.name != "extended" {
		o.Filter = r.choice.name
	}
	flags := slices.Concat(source.fields(), o.fields()).Changed()
	fixed := list(flags["fix"])
	maps.Copy(flags, o.typed)
	record := &modelfile.Record{LogLik: result.LogLik, Converged: result.Converged, Free: result.Free, Warnings: result.Warnings,
		Data: mapped(r.yields.Sources, func(s dataio.Source) string { return s.Name }), Taken: r.taken(),
		First: r.panel.Date(0), Last: r.panel.Date(len(r.panel.Dates) - 1), Dates: len(r.panel.Dates), Step: source.Options.Step, Flags: list(flags.Flags()),
		Series: mapped(r.bindings, dataio.Binding.String), Steps: result.Stages, Method: string(r.choice.method), Filter: r.choice.name,
		Exact: core.MaturityLabels(r.choice.exact), Noise: string(cmp.Or(settings.Noise, noise)), Fixed: fixed,
		Optimizer: string(cmp.Or(o.Optimizer, estimate.QuasiNewton)), Search: string(cmp.Or(o.Search, estimate.StandardSearch)),
		StandardErrors: string(cmp.Or(o.StandardErrors, estimate.OuterProduct)),
		Tenor:          version.Number, Backend: string(linalg.Active()), PluginVersion: r.family.Version}
	record.Longest, record.Directory = slices.Max(r.measured()), workingDirectory(r.from.paths()...)
	if result.Stages > 1 {
		record.StandardErrors = string(estimate.OuterProduct)
	}
	var err error
	if record.PluginSHA256, err = r.family.SHA256(); err != nil {
		r.host.warn(fmt.Sprint("the plugin's checksum is not recorded: ", err))
	}
	return record
}

// taken says in a line how the data were read.
func (s *sample) taken() string {
	if len(s.yields.Sources) == 0 {
		return "given in memory, as continuously compounded zero yields"
	}
	return s.yields.Taken() + s.preparation()
}

// noteOtherSample tells of a resumed fit whose data flags were forgotten, or whose data have grown.
func (s *sample) noteOtherSample() {
	r := s.Record()
	if r.Dates != len(s.panel.Dates) || r.First != s.panel.Date(0) || len(s.file.Noise) > 0 && len(s.file.Noise) != len(s.panel.Maturities) {
		s.host.note(fmt.Sprintf("%s was fitted on %d dates from %s to %s, and this fit has %s; --resume does not repeat the flags that choose the data",
			s.label, r.Dates, r.First, r.Last, present.Sample(s.panel)))
	}
}
