package cli

import (
	"context"
	"math"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/simulate"
)

type forecastFlags struct {
	origin               originFlags
	horizons, maturities []string
	level, below         float64
	noise                bool
}

func (a *app) forecastCommand() *cobra.Command {
	var flags forecastFlags
	command := &cobra.Command{
		Use: "forecast MODEL.toml", Short: "Forecast yields, with intervals", Args: needs(1, 1),
		Long: `Forecast yields under P from the model's last state, allowing for that state's uncertainty and taking
the parameters as known. Gaussian affine models are exact; others are simulated.
To start from newer data without refitting, first run tenor filter --out.`,
		Example:           "  tenor forecast run/model.toml --horizons 3M,1Y,5Y --below 0.01",
		ValidArgsFunction: a.completeModel,
		RunE: a.run(func(command *cobra.Command, args []string) error {
			return a.forecast(command.Context(), args[0], &flags)
		}),
	}
	flags.origin.add(command, 20_000)
	addMaturitiesFlag(command, &flags.maturities)
	command.Flags().StringSliceVar(&flags.horizons, "horizons", []string{"3M", "1Y", "5Y"}, "times ahead, as a `list`")
	command.Flags().Float64Var(&flags.level, "level", 0.9, "`probability` of the interval")
	command.Flags().Float64Var(&flags.below, "below", 0, "give the probability of a yield under this `rate`, a decimal")
	command.Flags().BoolVar(&flags.noise, "observed", false, "forecast observed yields: add the fit's errors")
	a.addCSVFlag(command)
	return command
}

func (o *origin) forecast(ctx context.Context, maturities, noise, horizons []float64, run simulate.Run) (_ [][]analysis.Distribution, exact bool, err error) {
	forecaster, err := analysis.NewForecaster(ctx, o.Model, o.params, maturities, noise, o.settings)
	if err != nil {
		return nil, false, o.blame(err)
	}
	laws, err := forecaster.Forecast(ctx, o.state, o.cov, horizons, run)
	return laws, forecaster.Exact(), o.blame(err)
}

func (a *app) forecast(ctx context.Context, model string, flags *forecastFlags) error {
	horizons, err := parseAscending("horizons", flags.horizons)
	if err == nil {
		err = checkLevel("level", flags.level)
	}
	if err == nil && !(math.Abs(flags.below) < 0.5) {
		err = core.Invalidf("--below %g must be a decimal, such as 0.01 for 1%%", flags.below)
	}
	if err != nil {
		return err
	}
	o, err := a.openOrigin(ctx, model, &flags.origin)
	if err != nil {
		return err
	}
	maturities, err := o.maturitiesOr(flags.maturities)
	var noise []float64
	if err == nil && flags.noise {
		noise, err = o.noiseAt(maturities)
	}
	if err != nil {
		return err
	}
	laws, exact, err := o.forecast(ctx, maturities, noise, horizons, flags.origin.run)
	if err != nil {
		return err
	}
	s := &sheet{columns: []column{timeColumn("horizon"), timeColumn("maturity"), rateColumn("mean", "mean"), rateColumn("sd", "sd"),
		rateColumn("lower", "lower"), rateColumn("median", "median"), rateColumn("upper", "upper"),
		numberColumn("probability_below", "P(below "+digits(100*flags.below, 6)+"%)", 1, 4)}}
	for h, row := range laws {
		for i, law := range row {
			s.add(horizons[h], maturities[i], law.Mean, law.SD, law.Quantile((1-flags.level)/2), law.Quantile(0.5), law.Quantile((1+flags.level)/2), law.Below(flags.below))
		}
	}
	return a.emitSheet(o.record(map[string]any{"level": flags.level, "below": flags.below, "exact": exact, "forecasts": s.records()}), s, func() {
		a.printf("%s\nYields in percent, with %s%% intervals%s\n\n", o.heading(), digits(100*flags.level, 6), when(!exact, ", by simulation"))
		a.print(s.table())
	})
}
