package cli

import (
	"fmt"
	"math"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/host/internal/study"
)

type backtestFlags struct {
	data                     dataFlags
	fit                      fitFlags
	batch                    batchFlags
	horizons                 []string
	window, refitSearch, out string
	refitEvery, paths        int
	interval                 float64
	seed                     uint64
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
	set.StringVar(&flags.fit.testFrom, "test-from", "", "the first window ends before this `date` (default: half way)")
	choiceFlag(command, set, &flags.window, "window", "whether later windows grow, or keep the first's length", "expanding", "rolling")
	set.IntVar(&flags.refitEvery, "refit-every", 0, "`count` of dates between fits (default: a year's)")
	choiceFlag(command, set, &flags.refitSearch, "refit-search", "as --search, for the fits after the first",
		string(estimate.NoSearch), string(estimate.StandardSearch), string(estimate.WideSearch))
	set.StringSliceVar(&flags.horizons, "horizons", nil, "times ahead, as a `list` (default: those of 1M,6M,1Y that the dates allow)")
	set.Float64Var(&flags.interval, "interval", 0.9, "`probability` of the forecast intervals")
	set.IntVar(&flags.paths, "paths", 2000, "`count` of paths for each forecast, if the model has no closed form")
	set.Uint64Var(&flags.seed, "seed", 1, "seed of those paths")
	set.StringVar(&flags.out, "out", "", "`folder` for the fits, the forecasts and the result")
	flags.data.add(command)
	flags.fit.add(command)
	flags.batch.add(command)
	return command
}

func (a *app) backtest(command *cobra.Command, args []string, flags *backtestFlags) error {
	if err := flags.batch.resolve(command, a.json); err != nil {
		return err
	}
	if flags.fit.method == "sse" {
		return core.Invalidf("--method sse does not estimate the P dynamics, which forecasts need; leave it out")
	}
	s, data, err := a.openAndRead(command.Context(), args[0], flags.fit.settings, &flags.data, args[1:])
	if err != nil {
		return err
	}
	panel := data.Panel
	schedule, err := flags.schedule(panel, command.Flags().Changed("refit-every"))
	if err != nil {
		return err
	}
	settings, err := a.settingsOf(command, s, panel, &flags.fit, flags.seed)
	if err != nil {
		return err
	}
	settings.Backtest = schedule
	// Even a start can carry the future into a forecast, by leading the fit to another peak.
	switch end := panel.Date(schedule.Window - 1); {
	case s.file == nil:
	case s.file.Fit != nil && s.file.Fit.Last > end:
		a.note(fmt.Sprintf("%s was fitted on data after the first window's end, %s, so only its model and options are used", s.label, end))
	default:
		settings.Params, settings.Noise = s.toFile(s.params, nil, nil).Params, s.file.Noise
		if s.file.Fit == nil {
			a.note(fmt.Sprintf("the values in %s are a start for the first fit; if they come from data after %s, give %s instead", s.label, end, s.name))
		}
	}
	return a.launch(command.Context(), settings, panel, schedule.Refits(panel), flags.out, &flags.batch)
}

func (f *backtestFlags) schedule(panel *core.Panel, refitGiven bool) (s *study.Schedule, err error) {
	s = &study.Schedule{Window: len(panel.Dates) / 2, Rolling: f.window == "rolling", RefitEvery: f.refitEvery,
		RefitSearch: estimate.Search(f.refitSearch), Interval: f.interval, Paths: f.paths}
	if f.fit.testFrom != "" {
		if s.Window, err = splitAt(panel, f.fit.testFrom); err != nil {
			return nil, err
		}
	}
	if s.Window < 2 {
		return nil, core.Invalidf("too few dates for a backtest: %d", len(panel.Dates))
	}
	step := stat.Mean(panel.Steps[:s.Window-1], nil)
	if !refitGiven {
		s.RefitEvery = max(1, int(math.Round(1/step)))
	}
	if s.Horizons, err = horizonsInDates(f.horizons, step); err != nil {
		return nil, err
	}
	return s, s.Check(panel)
}

// horizonsInDates rounds horizons to whole dates that lie a step apart on average.
func horizonsInDates(given []string, step float64) (horizons []study.Horizon, err error) {
	times := []float64{1.0 / 12, 0.5, 1}
	if len(given) > 0 {
		if times, err = parseAscending("horizons", given); err != nil {
			return nil, err
		}
	}
	for _, years := range times {
		// A horizon that rounding moves far would be scored under the wrong name.
		if dates := math.Round(years / step); math.Abs(dates*step/years-1) <= 0.2 {
			horizons = append(horizons, study.Horizon{Years: years, Dates: int(dates)})
		} else if len(given) > 0 || years == 1 && horizons == nil {
			return nil, core.Invalidf("the horizon %s is not near a whole number of dates, which lie %.3g years apart; give --horizons that are", core.MaturityLabel(years), step)
		}
	}
	return horizons, nil
}

func (a *app) mergeBacktest(folder *study.Folder) (*merged, error) {
	card, err := folder.Scorecard()
	if err != nil {
		return nil, err
	}
	m := &merged{result: card, text: func() { a.printBacktest(card, folder.Panel) }, detail: card.Detail, health: card.Health,
		ifUnconverged: "and their forecasts are scored all the same; --refit-search standard may help",
		ifFailed:      "so their dates are not scored",
		rows:          [][]string{{"horizon", "maturity", "count", "mean_error_bp", "rmse_bp", "random_walk_rmse_bp", "rmse_ratio", "dm", "dm_p", "coverage"}}}
	for _, s := range card.Scores {
		m.rows = append(m.rows, study.Cells(study.Number(s.Horizon), study.Number(s.Maturity), study.Number(s.Count),
			s.MeanError, s.RMSE, s.WalkRMSE, s.Ratio, s.DM, s.P, s.Coverage))
	}
	return m, nil
}

func (a *app) printBacktest(card *study.Scorecard, panel *core.Panel) {
	plan, window := card.Schedule, "an expanding window, at first"
	if plan.Rolling {
		window = "a rolling window"
	}
	a.printf("%s on %s\n%d fits, %d dates apart, on %s of %d dates: %s\n", card.Model, sampleLine(panel),
		card.Fits, plan.RefitEvery, window, plan.Window, healthLine(card.Health))
	a.printf("Forecasts from %s to %s. Errors are outcome less forecast, in bp.\n", card.FirstOrigin, card.LastOrigin)
	a.printf("A ratio under 1 and a negative Diebold-Mariano statistic favour the model over a random walk.\n")
	for h, horizon := range plan.Horizons {
		a.printf("\n%s ahead, taken as %d of the dates:\n", core.MaturityLabel(horizon.Years), horizon.Dates)
		t := newTable("maturity", "forecasts", "mean error", "RMSE", "random walk", "ratio", "DM", "p", digits(100*plan.Interval, 4)+"% coverage")
		for _, s := range card.Scores[h*len(panel.Maturities):][:len(panel.Maturities)] {
			t.add(core.MaturityLabel(s.Maturity), fmt.Sprint(s.Count), fixed(s.MeanError, 1), fixed(s.RMSE, 1), fixed(s.WalkRMSE, 1),
				fixed(s.Ratio, 3), fixed(s.DM, 2), fixed(s.P, 3), fixed(s.Coverage, 3))
		}
		a.print(t)
	}
}
