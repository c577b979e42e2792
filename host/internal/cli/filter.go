package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"
)

type filterSummary struct {
	Format int       `json:"format"`
	Model  string    `json:"model"`
	LogLik number    `json:"loglik"`
	Dates  int       `json:"dates"`
	First  string    `json:"first"`
	Last   string    `json:"last"`
	State  []float64 `json:"state"`
	errorSummary
	Warnings []string `json:"warnings"`
}

func (a *app) filterCommand() *cobra.Command {
	var flags dataFlags
	var how filterFlags
	var out string
	command := &cobra.Command{
		Use: "filter MODEL.toml FILE...", Short: "Filter yields with a model's parameters as they are", Args: needs(2, -1),
		Long: `Filter yields with a model's parameters as they are, for the likelihood, the fit and the states.
With --out this brings a model up to date without refitting: the new model file has the last date's state.`,
		Example: "  tenor filter run/model.toml yields.csv --out today",
		RunE: a.run(func(command *cobra.Command, args []string) error {
			if err := prepareDir(out); err != nil {
				return err
			}
			f, err := a.openAndFilter(command.Context(), args[0], &flags, &how, args[1:])
			if err != nil {
				return err
			}
			return a.reportFilter(f, out)
		}),
	}
	flags.add(command)
	how.add(command)
	command.Flags().StringVar(&out, "out", "", "`folder` for model.toml, result.json, states.csv and fitted.csv")
	return command
}

func (a *app) openAndFilter(ctx context.Context, model string, flags *dataFlags, how *filterFlags, paths []string) (*filtered, error) {
	s, _, err := a.openValued(ctx, model)
	if err != nil {
		return nil, err
	}
	data, err := a.read(flags, paths)
	if err == nil {
		data, err = a.join(ctx, s, data, flags)
	}
	if err != nil {
		return nil, err
	}
	if s.file != nil && s.file.Fit != nil && s.file.Fit.Step != "" && flags.options.Step == "" {
		a.note(fmt.Sprintf("%s was fitted with --dt %s; without that flag the step is %s", s.label, s.file.Fit.Step, data.Step))
	}
	f, err := s.filter(ctx, data.Panel, how, false)
	if err == nil {
		a.warn(f.assessment.Warnings...)
	}
	return f, err
}

func (a *app) reportFilter(f *filtered, out string) error {
	state := lastState(f.panel, f.assessment)
	summary := filterSummary{Format: resultFormat, Model: f.name, LogLik: number(f.assessment.LogLik), Dates: len(f.panel.Dates),
		First: f.panel.Date(0), Last: state.Date, State: state.Values, Warnings: list(f.assessment.Warnings), errorSummary: summarizeErrors(f.panel, f.assessment)}
	if out != "" {
		file := *f.file
		file.State = state
		if err := save(out, f.subject, &file, summary, f.panel, f.assessment); err != nil {
			return err
		}
	}
	return a.emit(summary, func() {
		a.printf("%s on %s\nLog-likelihood %s\n", f.name, sampleLine(f.panel), fixed(summary.LogLik, 2))
		a.printf("State on %s: %s\n\n", state.Date, stateLine(f.Describe(), state.Values))
		a.print(errorTable(summary.errorSummary, nil))
	})
}
