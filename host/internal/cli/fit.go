package cli

import (
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/host"
)

func (a *app) fitCommand() *cobra.Command {
	var data dataFlags
	var flags fitFlags
	command := &cobra.Command{
		Use: "fit MODEL FILE...", Short: "Estimate a model on yields", Args: needs(2, -1),
		Long: `Estimate a model by maximum likelihood. No starting values are needed: the fit searches for the
highest of the likelihood's peaks, and lists those it saw. A model file as MODEL adds its values as a
start; with --search none it is the only one. Ctrl-C saves the best point so far, and --resume goes
on from a saved fit with its own settings.`,
		Example: `  tenor fit afns:0 yields.csv --from 1985 --out run
  tenor fit vasicek:3 yields.csv --set correlated=true --noise common
  tenor fit run/model.toml yields.csv --fix lambda=0.5 --se sandwich`,
		ValidArgsFunction: a.completeModel,
		RunE: a.run(func(command *cobra.Command, args []string) error {
			var p parser
			return a.fit(command, &p, args[0], a.data(&p, &data, args[1:]), &flags)
		}),
	}
	data.add(command)
	flags.add(command)
	flags.addResume(command)
	flags.addBootstrap(command)
	addTestFromFlag(command)
	command.Flags().StringVar(&flags.out, "out", "", "`folder` for model.toml, result.json, states.csv, fitted.csv and report.html")
	return command
}

func (a *app) fit(command *cobra.Command, p *parser, name string, data *host.Data, flags *fitFlags) error {
	options := p.fitOptions(command, flags)
	options.Placement = p.placement(command, &flags.batch)
	model, err := a.open(p, name, flags.settings...)
	if err != nil {
		return err
	}
	f, err := model.Fit(command.Context(), data, options)
	if f == nil {
		return err
	}
	if f.Finished && options.StandardErrors != host.Bootstrap && f.Replications == 0 {
		a.unused(command, "only --se bootstrap draws random numbers", "seed")
	}
	if !f.Finished && flags.out == "" {
		err = errors.Join(err, f.Save(command.Context(), time.Now().Format("tenor-unfinished-20060102-150405")))
	}
	// The result is printed even if it could not be saved.
	err = errors.Join(err, a.emit(f, func() { a.printFit(f) }))
	a.note(f.Notes...)
	a.warn(f.Warnings...)
	if f.SavedIn != "" && (!f.Finished || f.SavedIn != flags.out) {
		a.note("the best point so far is saved in " + f.SavedIn + "; to go on, repeat the command with that folder as MODEL and with --resume")
	}
	if err == nil && !f.Converged {
		return errNotConverged
	}
	return err
}
