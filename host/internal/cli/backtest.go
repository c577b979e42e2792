package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/internal/present"
	"github.com/tenor-rates/tenor/host/internal/study"
)

type backtestFlags struct {
	data     dataFlags
	fit      fitFlags
	batch    batchFlags
	horizons []string
	window   string
	options  host.BacktestOptions
}

func (a *app) backtestCommand() *cobra.Command {
	var flags backtestFlags
	command := &cobra.Command{
		Use: "backtest MODEL FILE...", Short: "Score a model's forecasts out of sample against a random walk", Args: needs(2, -1),
		Long: `Fit a model on a first window, then step through the later dates: filter each, forecast from it, and
refit every so often. No forecast sees data from after its own date. Refits start from the first
window's estimates. With --out each fit is saved as it comes, and the same command resumes.`,
		Example: `  tenor backtest afns:0 yields.csv --every month --test-from 2000
  tenor backtest cir:2 yields.csv --window rolling --refit-every 63 --horizons 1M,1Y --out test --slurm`,
		ValidArgsFunction: a.completeModel,
		RunE:              a.run(func(command *cobra.Command, args []string) error { return a.backtest(command, args, &flags) }),
	}
	set := command.Flags()
	set.String("test-from", "", "the first window ends before this `date` (default: half way)")
	choiceFlag(command, set, &flags.window, "window", "whether later windows grow, or keep the first's length", "expanding", "rolling")
	set.IntVar(&flags.options.RefitEvery, "refit-every", 0, "`count` of dates between fits (default: a year's)")
	choiceFlag(command, set, (*string)(&flags.options.RefitSearch), "refit-search", "as --search, for the fits after the first", "none", "standard", "wide")
	set.StringSliceVar(&flags.horizons, "horizons", nil, "times ahead, as a `list` (default: those of 1M,6M,1Y that the dates allow)")
	set.Float64Var(&flags.options.Interval, "interval", 0.9, "`probability` of the forecast intervals")
	set.IntVar(&flags.options.Paths, "paths", 2000, "`count` of paths for each forecast, if the model has no closed form")
	set.Uint64Var(&flags.options.Seed, "seed", 1, "seed of those paths")
	set.StringVar(&flags.fit.out, "out", "", "`folder` for the fits, the forecasts and the result")
	flags.data.add(command)
	flags.fit.add(command)
	flags.batch.add(command)
	addAnchorFlag(command, &flags.options.Anchor, "data")
	flags.fit.addResume(command)
	a.addCSVFlag(command)
	return command
}

func (a *app) backtest(command *cobra.Command, args []string, flags *backtestFlags) error {
	var p parser
	data, options := a.data(&p, &flags.data, args[1:]), flags.options
	options.Fit, options.Placement = p.fitOptions(command, &flags.fit), p.placement(command, &flags.batch)
	options.Rolling, options.Horizons = flags.window == "rolling", p.times("horizons", flags.horizons)
	model, err := a.open(&p, args[0], flags.fit.settings...)
	if err != nil {
		return err
	}
	b, err := model.Backtest(command.Context(), data, options)
	if b != nil && b.Exact {
		a.unusedPaths(command, "this model's forecasts are exact")
	}
	return a.printBatch(b, err)
}

func backtestRecords(card *host.Scorecard) [][]string {
	rows := [][]string{{"horizon", "maturity", "count", "mean_error_bp", "rmse_bp", "random_walk_rmse_bp", "rmse_ratio", "dm", "dm_p", "coverage"}}
	for _, s := range card.Scores {
		rows = append(rows, study.Cells(study.Number(s.Horizon), study.Number(s.Maturity), study.Number(s.Count),
			s.MeanError, s.RMSE, s.WalkRMSE, s.Ratio, s.DM, s.P, s.Coverage))
	}
	return rows
}

func (a *app) printBacktest(card *host.Scorecard, panel *core.Panel) {
	plan, window := card.Schedule, "an expanding window, at first"
	if plan.Rolling {
		window = "a rolling window"
	}
	a.printf("%s on %s\n%d fits, %d dates apart, on %s of %d dates: %s\n", card.Model, present.Sample(panel),
		card.Fits, plan.RefitEvery, window, plan.Window, healthLine(card.Health))
	a.printf("Forecasts from %s to %s%s. Errors are outcome less forecast, in bp.\n", card.FirstOrigin, card.LastOrigin,
		present.When(plan.Anchored, ", each from its date's observed curve"))
	a.printf("A ratio under 1 and a negative Diebold-Mariano statistic favour the model over a random walk.\n")
	for h, horizon := range plan.Horizons {
		a.printf("\n%s ahead, taken as %d of the dates:\n", core.MaturityLabel(horizon.Years), horizon.Dates)
		t := present.NewTable("maturity", "forecasts", "mean error", "RMSE", "random walk", "ratio", "DM", "p", present.Digits(100*plan.Interval, 4)+"% coverage")
		for _, s := range card.Scores[h*len(panel.Maturities):][:len(panel.Maturities)] {
			t.Add(core.MaturityLabel(s.Maturity), fmt.Sprint(s.Count), present.Fixed(s.MeanError, 1), present.Fixed(s.RMSE, 1), present.Fixed(s.WalkRMSE, 1),
				present.Fixed(s.Ratio, 3), present.Fixed(s.DM, 2), present.Fixed(s.P, 3), present.Fixed(s.Coverage, 3))
		}
		a.print(t)
	}
}
