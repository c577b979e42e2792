package cli

import (
	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/internal/present"
)

func (a *app) filterCommand() *cobra.Command {
	var flags dataFlags
	var out string
	command := &cobra.Command{
		Use: "filter MODEL.toml FILE...", Short: "Filter yields with a model's parameters as they are", Args: needs(2, -1),
		Long: `Filter yields with a model's parameters as they are, for the likelihood, the fit and the states.
With --out this brings a model up to date without refitting: the new model file has the last date's state.`,
		Example: "  tenor filter run/model.toml yields.csv --out today",
		RunE: a.run(func(command *cobra.Command, args []string) error {
			var p parser
			data, options := a.data(&p, &flags, args[1:]), p.filterOptions(command)
			model, err := a.open(&p, args[0])
			if err != nil {
				return err
			}
			f, err := model.Filter(command.Context(), data, options)
			if err == nil && out != "" {
				err = f.Save(out)
			}
			if err != nil {
				return err
			}
			defer a.warn(f.Warnings...)
			return a.emit(f, func() { a.printFiltered(f) })
		}),
	}
	flags.add(command)
	addFilterFlags(command)
	command.Flags().StringVar(&out, "out", "", "`folder` for model.toml, result.json, states.csv and fitted.csv")
	return command
}

func (a *app) printFiltered(f *host.Filtered) {
	a.printf("%s on %s\nLog-likelihood %s\n", f.Name, present.Sample(f.Panel), present.Fixed(f.LogLik, 2))
	a.printf("State on %s: %s\n", f.Last, stateLine(f.Model, f.State))
	a.printShadowRate(f.ShadowRate)
	a.printf("\n")
	a.print(present.Errors(f.Panel, f.Assessment.Fitted, nil))
}

func (a *app) printShadowRate(s *host.ShadowRate) {
	if s != nil {
		last := func(series []float64) string { return present.Fixed(100*series[len(series)-1], 3) }
		a.printf("Shadow rate on the last date: %s%%, with a 95%% band for the state from %s to %s.\n", last(s.Rate), last(s.Lower), last(s.Upper))
	}
}
