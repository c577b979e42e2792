package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/core/linalg"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/host/modelfile"
	"github.com/tenor-rates/tenor/internal/version"
)

// fitted is a model with the outcome of its fit.
type fitted struct {
	*subject
	panel    *core.Panel // the dates that it was fitted on
	choice   filterChoice
	result   *estimate.Result
	record   *modelfile.Record
	finished bool // not cut short
}

// fit estimates a model. If it is cut short, it returns both the error and the best point so far.
func (a *app) fit(command *cobra.Command, s *subject, data *dataio.Data, flags *fitFlags, report func(estimate.Progress)) (*fitted, error) {
	split, err := splitAt(data.Panel, flags.testFrom)
	if err != nil {
		return nil, err
	}
	f := &fitted{subject: s, panel: data.Panel.Slice(0, split)}
	if f.choice, err = flags.filter.choose(s, f.panel, flags.method == "sse"); err != nil {
		return nil, err
	}
	options, err := flags.options(s, f.panel, f.choice)
	if err != nil {
		return nil, err
	}
	options.Progress = report
	go s.plugin.Sum() //nolint:errcheck // The sum is kept, and its error is met below.
	var fitErr error
	if f.result, fitErr = estimate.Fit(command.Context(), s.Model, f.panel, options); f.result == nil {
		return nil, fitErr
	}
	r := f.result
	f.finished = fitErr == nil
	if options.PricingOnly {
		r.Warnings = append(r.Warnings, "calibration does not estimate the P dynamics, so this model prices but should not forecast; fit with --method ml for that")
	}
	if f.choice.name == "kalman" && r.Assessment != nil && (r.Assessment.System.Curve != nil || s.Describe().OwnNoise) {
		f.choice.name = "extended"
	}
	f.record = &modelfile.Record{LogLik: r.LogLik, Converged: r.Converged, Free: r.Free, Warnings: r.Warnings,
		Data: mapped(data.Sources, func(s dataio.Source) string { return s.Name }), First: f.panel.Date(0), Last: f.panel.Date(split - 1), Dates: split,
		Flags: list(givenFlags(command, "out")), Method: flags.method, Filter: f.choice.name, Exact: core.MaturityLabels(f.choice.exact),
		Series: mapped(s.bindings, dataio.Binding.String), Steps: r.Stages, Noise: string(options.Noise), Fixed: list(flags.fixes), Optimizer: flags.optimizer, Search: flags.search, StandardErrors: flags.se,
		Tenor: version.Number, Backend: string(linalg.Active()), PluginVersion: s.plugin.Family.Version}
	if r.Stages > 1 {
		f.record.StandardErrors = string(estimate.OuterProduct)
	}
	f.record.Step, _ = command.Flags().GetString("dt") // empty for a command without the flag
	if f.record.PluginSHA256, err = s.plugin.Sum(); err != nil {
		a.warn(fmt.Sprint("the plugin's checksum is not recorded: ", err))
	}
	return f, fitErr
}

// filtered is a model at given values, run over data.
type filtered struct {
	*subject
	eval       core.Evaluation
	noise      []float64
	panel      *core.Panel
	choice     filterChoice
	assessment *estimate.Assessment
}

// filter runs a model file over a panel.
func (s *subject) filter(ctx context.Context, panel *core.Panel, flags *filterFlags, calibrate bool) (_ *filtered, err error) {
	f := &filtered{subject: s, panel: panel}
	if f.noise, err = s.noiseAt(panel.Maturities); err != nil {
		return nil, err
	}
	if f.choice, err = flags.choose(s, panel, calibrate); err != nil {
		return nil, err
	}
	if f.eval, err = core.Admit(ctx, s.Model, s.params, nil); err == nil {
		f.assessment, err = estimate.Assess(ctx, s.Model, s.params, f.noise, panel, f.choice.options)
	}
	return f, s.blame(err)
}

// asFiltered is a finished fit as if it had been saved and loaded.
func (f *fitted) asFiltered(ctx context.Context) (*filtered, error) {
	s := *f.subject
	s.params, s.file = estimate.Values(f.result.Params), f.modelFile()
	e, err := core.Admit(ctx, s.Model, s.params, nil)
	if err != nil {
		return nil, err
	}
	noise, err := s.noiseAt(f.panel.Maturities)
	return &filtered{&s, e, noise, f.panel, f.choice, f.result.Assessment}, err
}

// fitOrLoad fits a model that was given by name, and takes a model file as it is. It filters the
// dates before --test-from. The fit is nil for a model file.
func (a *app) fitOrLoad(command *cobra.Command, s *subject, data *dataio.Data, flags *fitFlags, report func(estimate.Progress)) (*filtered, *fitted, error) {
	if s.file != nil {
		split, err := splitAt(data.Panel, flags.testFrom)
		if err != nil {
			return nil, nil, err
		}
		run, err := s.filter(command.Context(), data.Panel.Slice(0, split), &flags.filter, flags.method == "sse")
		return run, nil, err
	}
	f, err := a.fit(command, s, data, flags, report)
	if err != nil {
		return nil, f, err
	}
	run, err := f.asFiltered(command.Context())
	return run, f, err
}
