package cli

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/simulate"
)

type distributionFlags struct {
	data      dataFlags
	run       simulate.Run
	quantiles []string
}

func (a *app) distributionCommand() *cobra.Command {
	var flags distributionFlags
	command := &cobra.Command{
		Use: "distribution MODEL.toml [FILE...]", Short: "Show the short rate's long-run distribution beside the data's", Args: needs(1, -1),
		Long: `Show the short rate's stationary distribution under P, and the probability that it is negative.
The data's rate is the model's short-rate series if it has one, and otherwise the shortest yield.`,
		Example:           "  tenor distribution run/model.toml yields.csv --macro macro.csv",
		ValidArgsFunction: a.completeModel,
		RunE: a.run(func(command *cobra.Command, args []string) error {
			return a.distribution(command.Context(), args[0], args[1:], &flags)
		}),
	}
	addRunFlags(command, &flags.run, 50_000)
	addQuantilesFlag(command, &flags.quantiles)
	flags.data.add(command)
	a.addCSVFlag(command)
	return command
}

func (a *app) distribution(ctx context.Context, model string, files []string, flags *distributionFlags) error {
	levels, err := parseLevels("quantiles", flags.quantiles)
	if err != nil {
		return err
	}
	s, e, err := a.openValued(ctx, model)
	if err != nil {
		return err
	}
	law, err := analysis.StationaryRate(ctx, s.Model, &e, levels, flags.run)
	if err != nil {
		return s.blame(err)
	}
	if !law.Settled {
		a.warn(fmt.Sprintf("the model reverts so slowly that %.0f years from its mean do not reach the long run; the true spread is wider", law.Years))
	}
	out := &sheet{columns: slices.Concat([]column{textColumn("source"), rateColumn("mean", "mean"), rateColumn("sd", "sd")}, quantileColumns(levels),
		[]column{numberColumn("probability_negative", "P(negative)", 1, 4)})}
	add := func(source string, d analysis.RateDistribution) {
		out.add(slices.Concat([]any{source, d.Mean, d.SD}, boxed(d.Quantiles), []any{d.Negative})...)
	}
	add("model", law)
	if len(files) > 0 {
		source, rates, err := a.observedRates(ctx, s, &flags.data, files)
		if err != nil {
			return err
		}
		add(source, analysis.SampleDistribution(rates, levels))
	}
	return a.emitSheet(map[string]any{"model": s.name, "exact": law.Years == 0, "distributions": out.records()}, out, func() {
		a.printf("%s: the short rate in the long run, in percent%s\n\n", s.name, when(law.Years > 0, ", by simulation"))
		a.print(out.table())
	})
}

func (a *app) observedRates(ctx context.Context, s *subject, flags *dataFlags, files []string) (source string, rates []float64, err error) {
	data, err := a.read(flags, files)
	if err == nil {
		data, err = a.join(ctx, s, data, flags)
	}
	if err != nil {
		return "", nil, err
	}
	source, rates = "data, short rate", mapped(core.SeriesValues(data.Panel.Series, core.ShortRateRole), func(percent float64) float64 { return percent / 100 })
	if len(rates) == 0 {
		source, rates = "data, "+core.MaturityLabel(data.Panel.Maturities[0]), mapped(data.Panel.Yields, func(row []float64) float64 { return row[0] })
	}
	return source, slices.DeleteFunc(rates, math.IsNaN), nil
}
