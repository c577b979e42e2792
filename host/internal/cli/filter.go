package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/host/dataio"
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
}

func (a *app) filterCommand() *cobra.Command {
	var flags dataFlags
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
			f, err := a.openAndFilter(command.Context(), args[0], &flags, args[1:])
			if err != nil {
				return err
			}
			return a.reportFilter(f, out)
		}),
	}
	flags.add(command)
	command.Flags().StringVar(&out, "out", "", "`folder` for model.toml, result.json, states.csv and fitted.csv")
	return command
}

// filtered is a model run over data.
type filtered struct {
	*subject
	eval       core.Evaluation
	panel      *core.Panel
	assessment *estimate.Assessment
}

func (a *app) openAndFilter(ctx context.Context, model string, flags *dataFlags, paths []string) (*filtered, error) {
	s, eval, err := a.openValued(ctx, model)
	if err != nil {
		return nil, err
	}
	data, err := a.read(flags, paths)
	if err != nil {
		return nil, err
	}
	assessment, err := a.assess(ctx, s, data, flags)
	return &filtered{s, eval, data.Panel, assessment}, err
}

func (a *app) assess(ctx context.Context, s *subject, data *dataio.Data, flags *dataFlags) (*estimate.Assessment, error) {
	noise, err := s.noiseAt(data.Panel.Maturities)
	if err != nil {
		return nil, err
	}
	if fit := s.file.Fit; fit != nil && fit.Step != "" && flags.options.Step == "" {
		a.note(fmt.Sprintf("%s was fitted with --dt %s; without that flag the step is %s", s.label, fit.Step, data.Step))
	}
	assessment, err := estimate.Assess(ctx, s.Model, s.params, noise, data.Panel, estimate.Options{})
	return assessment, s.blame(err)
}

func (a *app) reportFilter(f *filtered, out string) error {
	state := lastState(f.panel, f.assessment)
	summary := filterSummary{Format: resultFormat, Model: f.name, LogLik: number(f.assessment.LogLik), Dates: len(f.panel.Dates),
		First: f.panel.Date(0), Last: state.Date, State: state.Values, errorSummary: summarizeErrors(f.panel, f.assessment)}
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
