package cli

import (
	"math"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/internal/present"
)

type forecastFlags struct {
	start                startFlags
	horizons, maturities []string
	level, below         float64
	noise                bool
}

func (a *app) forecastCommand() *cobra.Command {
	var flags forecastFlags
	command := &cobra.Command{
		Use: "forecast MODEL.toml", Short: "Forecast yields, with intervals", Args: needs(1, 1),
		Long: `Forecast yields under P from the last observed curve, whose gap to the fitted one fades at the errors'
own rate. The intervals allow for the state's uncertainty, and take the parameters as known unless
--parameter-uncertainty is given. Gaussian affine models are exact; others are simulated.
To start from newer data without refitting, first run tenor filter --out.`,
		Example:           "  tenor forecast run/model.toml --horizons 3M,1Y,5Y --below 0.01",
		ValidArgsFunction: a.completeModel,
		RunE: a.run(func(command *cobra.Command, args []string) error {
			return a.forecast(command, args[0], &flags)
		}),
	}
	flags.start.add(command, 20_000)
	flags.start.addUncertainty(command)
	addAnchorFlag(command, &flags.start.start.Anchor, "data, if the model holds that curve and there is no --state")
	addMaturitiesFlag(command, &flags.maturities)
	command.Flags().StringSliceVar(&flags.horizons, "horizons", []string{"3M", "1Y", "5Y"}, "times ahead, as a `list`")
	command.Flags().Float64Var(&flags.level, "level", 0.9, "`probability` of the interval")
	command.Flags().Float64Var(&flags.below, "below", 0, "give the probability of a yield under this `rate`, a decimal")
	command.Flags().BoolVar(&flags.noise, "observed", false, "forecast observed yields: add the fit's errors")
	a.addCSVFlag(command)
	return command
}

func (a *app) forecast(command *cobra.Command, name string, flags *forecastFlags) error {
	if !(flags.level > 0 && flags.level < 1) {
		return core.Invalidf("--level %g must lie between 0 and 1, as in 0.95", flags.level)
	}
	if !(math.Abs(flags.below) < 0.5) {
		return core.Invalidf("--below %g must be a decimal, such as 0.01 for 1%%", flags.below)
	}
	var p parser
	options := host.ForecastOptions{Start: p.start(command, &flags.start), Horizons: p.times("horizons", flags.horizons),
		Maturities: p.times("maturities", flags.maturities), Observed: flags.noise}
	model, err := a.open(&p, name)
	if err != nil {
		return err
	}
	a.noteDays(model, "horizons", flags.horizons...)
	f, err := model.Forecast(command.Context(), options)
	if err != nil {
		return err
	}
	if f.Exact {
		a.unusedPaths(command, "this model's forecasts are exact")
	}
	s := &sheet{columns: []column{timeColumn("horizon"), timeColumn("maturity"), rateColumn("mean", "mean"), rateColumn("sd", "sd"),
		rateColumn("lower", "lower"), rateColumn("median", "median"), rateColumn("upper", "upper"),
		numberColumn("probability_below", "P(below "+present.Digits(100*flags.below, 6)+"%)", 1, 4)}}
	for h, row := range f.Yields {
		for i, law := range row {
			s.add(f.Horizons[h], f.Maturities[i], law.Mean, law.SD, law.Quantile((1-flags.level)/2), law.Quantile(0.5), law.Quantile((1+flags.level)/2), law.Below(flags.below))
		}
	}
	return a.emitSheet(record(f.Origin, map[string]any{"level": flags.level, "below": flags.below, "exact": f.Exact, "forecasts": s.records()}), s, func() {
		a.printf("%s\nYields in percent, with %s%% intervals%s\n\n", heading(model, f.Origin), present.Digits(100*flags.level, 6), present.When(!f.Exact, ", by simulation"))
		a.print(s.table())
	})
}
