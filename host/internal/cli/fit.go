package cli

import (
	"context"
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/host/dataio"
)

func (a *app) fitCommand() *cobra.Command {
	var data dataFlags
	var flags fitFlags
	var out string
	command := &cobra.Command{
		Use: "fit MODEL FILE...", Short: "Estimate a model on yields", Args: needs(2, -1),
		Long: `Estimate a model by maximum likelihood. No starting values are needed: the fit searches for the
highest of the likelihood's peaks, and lists those it saw. A model file as MODEL adds its values as a
start; with --search none it is the only one. Ctrl-C saves the best point so far.`,
		Example: `  tenor fit afns:0 yields.csv --from 1985 --out run
  tenor fit vasicek:3 yields.csv --set correlated=true --noise common
  tenor fit run/model.toml yields.csv --fix lambda=0.5 --se sandwich`,
		ValidArgsFunction: a.completeModel,
		RunE: a.run(func(command *cobra.Command, args []string) error {
			s, yields, err := a.openAndRead(command.Context(), args[0], flags.settings, &data, args[1:])
			if err != nil {
				return err
			}
			return a.fitAndReport(command, s, yields, &flags, out)
		}),
	}
	data.add(command)
	flags.add(command)
	flags.addTestFrom(command)
	command.Flags().StringVar(&out, "out", "", "`folder` for model.toml, result.json, states.csv, fitted.csv and report.html")
	return command
}

// openAndRead reads the data while the plugin starts.
func (a *app) openAndRead(ctx context.Context, model string, settings []string, flags *dataFlags, paths []string) (s *subject, data *dataio.Data, err error) {
	opened := make(chan error)
	go func() {
		var err error
		s, err = a.open(ctx, model, settings)
		opened <- err
	}()
	data, err = a.read(flags, paths)
	if openErr := <-opened; openErr != nil {
		err = openErr
	}
	if err == nil {
		data, err = a.join(ctx, s, data, flags)
	}
	return s, data, err
}

func (a *app) fitAndReport(command *cobra.Command, s *subject, data *dataio.Data, flags *fitFlags, out string) error {
	if err := prepareDir(out); err != nil {
		return err
	}
	bar := startProgress("fitting " + s.name)
	f, fitErr := a.fit(command, s, data, flags, func(p estimate.Progress) {
		bar.detail.Store("climbs; log-likelihood " + fixed(p.LogLik, 1))
		bar.update(p.Done, p.Planned)
	})
	bar.stop()
	if f == nil {
		return fitErr
	}
	if fitErr != nil && out == "" {
		out = time.Now().Format("tenor-unfinished-20060102-150405")
		fitErr = errors.Join(fitErr, prepareDir(out))
	}
	summary := f.summary()
	var testErr error
	if fitErr == nil && flags.testFrom != "" {
		r := f.result
		if summary.Holdout, testErr = testModel(command.Context(), s, estimate.Values(r.Params), estimate.Values(r.Noise), data.Panel, len(f.panel.Dates), f.choice); testErr == nil {
			r.Warnings = appendNew(r.Warnings, summary.Holdout.warnings)
			summary.Warnings = list(r.Warnings)
		}
	}
	// The result is printed even if it cannot be saved, and saved even if it cannot be printed.
	var saveErr error
	if out != "" {
		saveErr = a.saveFit(command.Context(), f, summary, out)
	}
	printErr := a.emit(summary, func() { a.printFit(f, summary) })
	a.warn(f.result.Warnings...)
	if fitErr != nil && saveErr == nil {
		a.note("the best point so far is saved in " + out)
	}
	if err := errors.Join(saveErr, printErr, testErr); err != nil {
		return err
	}
	if fitErr == nil && !f.result.Converged {
		return errNotConverged
	}
	return fitErr
}
