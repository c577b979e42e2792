package cli

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/internal/present"
)

func (a *app) distributionCommand() *cobra.Command {
	var data dataFlags
	var options host.DistributionOptions
	var quantiles []string
	command := &cobra.Command{
		Use: "distribution MODEL.toml [FILE...]", Short: "Show the short rate's long-run distribution beside the data's", Args: needs(1, -1),
		Long: `Show the short rate's stationary distribution under P, and the probability that it is negative.
The data's rate is the model's short-rate series if it has one, and otherwise the shortest yield.`,
		Example:           "  tenor distribution run/model.toml yields.csv --macro macro.csv",
		ValidArgsFunction: a.completeModel,
		RunE: a.run(func(command *cobra.Command, args []string) error {
			var p parser
			options.Data, options.Quantiles = a.data(&p, &data, args[1:]), p.numbers("quantiles", quantiles)
			model, err := a.open(&p, args[0])
			if err != nil {
				return err
			}
			d, err := model.Distribution(command.Context(), options)
			if err != nil {
				return err
			}
			if d.Model.Years == 0 {
				a.unusedPaths(command, "this model's distribution is exact")
			}
			if options.Data == nil {
				a.unused(command, "there is no file of yields", dataFlagNames()...)
			}
			a.unused(command, "a distribution takes no account of time", "dt")
			return a.printDistribution(model.Name(), d)
		}),
	}
	addRunFlags(command, &options.Paths, &options.Seed, 50_000)
	addQuantilesFlag(command, &quantiles)
	data.add(command)
	a.addCSVFlag(command)
	return command
}

func (a *app) printDistribution(model string, d *host.Distribution) error {
	out := &sheet{columns: slices.Concat([]column{textColumn("source"), rateColumn("mean", "mean"), rateColumn("sd", "sd")}, quantileColumns(d.Levels),
		[]column{numberColumn("probability_negative", "P(negative)", 1, 4)})}
	law := &d.Model
	for _, source := range []string{"model", "data, " + d.Source} {
		if law != nil {
			out.add(slices.Concat([]any{source, law.Mean, law.SD}, boxed(law.Quantiles), []any{law.Negative})...)
		}
		law = d.Data
	}
	return a.emitSheet(map[string]any{"model": model, "exact": d.Model.Years == 0, "distributions": out.records()}, out, func() {
		a.printf("%s: the short rate in the long run, in percent%s\n\n", model, present.When(d.Model.Years > 0, ", by simulation"))
		a.print(out.table())
	})
}
