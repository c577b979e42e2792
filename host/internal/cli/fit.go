package cli

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/core/linalg"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/host/modelfile"
	"github.com/tenor-rates/tenor/internal/version"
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
	command.Flags().StringVar(&out, "out", "", "`folder` for model.toml, result.json, states.csv and fitted.csv")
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
	return s, data, err
}

// fitted is a model with the outcome of its fit.
type fitted struct {
	*subject
	panel  *core.Panel
	result *estimate.Result
	record *modelfile.Record
}

// fit estimates a model. If it is cut short, it returns both the error and the best point so far.
func (a *app) fit(command *cobra.Command, s *subject, data *dataio.Data, flags *fitFlags, report func(estimate.Progress)) (*fitted, error) {
	panel := data.Panel
	options, err := flags.options(s, panel)
	if err != nil {
		return nil, err
	}
	options.Progress = report
	go s.plugin.Sum() //nolint:errcheck // The sum is kept, and its error is met below.
	result, fitErr := estimate.Fit(command.Context(), s.Model, panel, options)
	if result == nil {
		return nil, fitErr
	}
	record := &modelfile.Record{LogLik: result.LogLik, Converged: result.Converged, Warnings: result.Warnings,
		Data: mapped(data.Sources, func(s dataio.Source) string { return s.Name }), First: panel.Date(0), Last: panel.Date(len(panel.Dates) - 1),
		Dates: len(panel.Dates), Flags: list(givenFlags(command, "out")), Method: "ml", Filter: "kalman", Exact: []string{}, Noise: flags.noise, Fixed: list(flags.fixes),
		Optimizer: flags.optimizer, Search: flags.search, StandardErrors: flags.se,
		Tenor: version.Number, Backend: string(linalg.Active()), PluginVersion: s.plugin.Family.Version}
	record.Step, _ = command.Flags().GetString("dt") // empty for a command without the flag
	if record.PluginSHA256, err = s.plugin.Sum(); err != nil {
		a.warn(fmt.Sprint("the plugin's checksum is not recorded: ", err))
	}
	return &fitted{s, panel, result, record}, fitErr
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
	if err := errors.Join(saveErr, printErr); err != nil {
		return err
	}
	if fitErr == nil && !f.result.Converged {
		return errNotConverged
	}
	return fitErr
}
