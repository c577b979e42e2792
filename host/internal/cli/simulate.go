package cli

import (
	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/internal/present"
)

type simulateFlags struct {
	start                             startFlags
	match                             bool
	data                              dataFlags
	decay                             float64
	quantiles                         []string
	measure, horizon, step, out, like string
}

func (a *app) simulateCommand() *cobra.Command {
	var flags simulateFlags
	command := &cobra.Command{
		Use: "simulate MODEL.toml", Short: "Simulate yield-curve scenarios", Args: needs(1, 1),
		Long: `Simulate yield curves from the model's last state, and print their quantiles. With --out, every
scenario is streamed to a CSV or Parquet file instead. Under Q, a martingale check follows, and
--curve makes the scenarios reprice a market curve.
With --like, draw one noisy panel that has a data file's dates, maturities and gaps.`,
		Example: `  tenor simulate run/model.toml --horizon 30Y --step 1M
  tenor simulate run/model.toml --measure Q --out scenarios.parquet
  tenor simulate run/model.toml --measure Q --curve curve.csv --horizon 50Y --step 1Y
  tenor simulate run/model.toml --like yields.csv --out simulated.csv`,
		ValidArgsFunction: a.completeModel,
		RunE: a.run(func(command *cobra.Command, args []string) error {
			if flags.like != "" {
				return a.simulatePanel(command, args[0], &flags)
			}
			return a.simulate(command, args[0], &flags)
		}),
	}
	flags.start.add(command, 10_000)
	flags.start.addUncertainty(command)
	addAnchorFlag(command, &flags.start.start.Anchor, "model")
	choiceFlag(command, command.Flags(), &flags.measure, "measure", "the real-world or the pricing measure", "p", "q")
	command.Flags().StringVar(&flags.horizon, "horizon", "10Y", "`time` ahead")
	command.Flags().StringVar(&flags.step, "step", "", "`time` between a scenario's dates (default 1M, or the model's period if longer)")
	command.Flags().StringVar(&flags.out, "out", "", "`file` for the scenarios, ending in .csv or .parquet")
	command.Flags().StringVar(&flags.like, "like", "", "data `file` whose dates and maturities a noisy panel should have")
	addErrorDecayFlag(command, &flags.decay)
	addQuantilesFlag(command, &flags.quantiles)
	flags.data.add(command)
	addCurveFlags(command)
	command.Flags().BoolVar(&flags.match, "match-discounts", false, "rescale the discount factors, so that their mean at each date is exactly the market curve's")
	a.addCSVFlag(command)
	return command
}

func (a *app) simulate(command *cobra.Command, name string, flags *simulateFlags) error {
	if flags.decay != 0 {
		return core.Invalidf("--error-decay goes with --like, since scenarios have no errors")
	}
	var p parser
	options := host.ScenarioOptions{Start: p.start(command, &flags.start), UnderQ: flags.measure == "q", Horizon: p.time("horizon", flags.horizon),
		Step: p.time("step", flags.step), Maturities: p.times("maturities", flags.data.maturities), Quantiles: p.numbers("quantiles", flags.quantiles), Out: flags.out, MatchDiscounts: flags.match}
	model, err := a.openShifted(&p, command, name)
	if err != nil {
		return err
	}
	a.noteDays(model, "horizon", flags.horizon)
	a.noteDays(model, "step", flags.step)
	s, err := model.Simulate(command.Context(), options)
	if err != nil {
		return err
	}
	readsCurve := []string{"maturities"}
	if command.Flags().Changed("curve") {
		readsCurve = append(readsCurve, flagsOf(addCurveFlags)...)
	}
	a.unused(command, "there is no --like file to read", dataFlagNames(readsCurve...)...)
	if options.Out != "" {
		a.unused(command, "--out gets every scenario, and no quantiles are printed", "quantiles", "csv")
	} else {
		a.unused(command, "only --out gets the discount factors, and the tests come before any matching", "match-discounts")
	}
	return a.printScenarios(model, s, options)
}

func (a *app) printScenarios(model *host.Model, s *host.Scenarios, options host.ScenarioOptions) error {
	result := record(s.Origin, map[string]any{"measure": s.Measure, "paths": s.Paths, "seed": options.Seed, "times": s.Times, "maturities": s.Maturities})
	check := &sheet{columns: []column{timeColumn("maturity"), numberColumn("gap_bp", "gap bp", 1, 3), numberColumn("se_bp", "std. error bp", 1, 3)}}
	for _, c := range s.Martingales {
		check.add(c.Maturity, c.GapBP, c.SEBP)
	}
	if check.rows != nil {
		result["martingale"] = check.records()
	}
	tests := &sheet{columns: []column{textColumn("instrument"), timeColumn("time"), timeColumn("tenor"), numberColumn("price", "price", 1, 6),
		numberColumn("simulated", "simulated", 1, 6), numberColumn("se", "std. error", 1, 6), numberColumn("z", "gap in std. errors", 1, 1)}}
	tests.columns[2].format = func(years float64) string { return present.When(years > 0, present.Time(years)) }
	for _, t := range s.MarketTests {
		tests.add(map[bool]string{false: "zero", true: "swaption"}[t.Tenor > 0], t.Time, t.Tenor, t.Price, t.Simulated, t.SE, (t.Simulated-t.Price)/t.SE)
	}
	if tests.rows != nil {
		result["market_tests"] = tests.records()
	}
	printCheck := func() {
		if tests.rows != nil {
			a.printf("\nMartingale tests: mean discounted payoffs of zeros and at-the-money payer swaptions, against their prices\n")
			a.print(tests.table())
		}
		if check.rows != nil {
			a.printf("\nMartingale check: a bond bought at the horizon and discounted back, against its yield today\n")
			a.print(check.table())
		}
	}
	if options.Out != "" {
		result["file"] = options.Out
		return a.emit(result, func() {
			a.printf("%s\nWrote %d scenarios of %d dates under %s to %s\n", heading(model, s.Origin), s.Paths, len(s.Times), s.Measure, options.Out)
			printCheck()
		})
	}
	all := &sheet{columns: append([]column{timeColumn("time"), timeColumn("maturity"), rateColumn("mean", "mean"), rateColumn("sd", "sd")}, quantileColumns(s.Levels)...)}
	brief := &sheet{columns: all.columns}
	for t, row := range s.Yields {
		for i, sample := range row {
			all.add(append([]any{s.Times[t], s.Maturities[i], sample.Mean, sample.SD}, boxed(sample.Quantiles)...)...)
		}
		if t == len(s.Times)-1 || core.FindMaturity([]float64{0, 1.0 / 12, 1, 2, 5, 10, 20, 30, 50}, s.Times[t]) >= 0 {
			brief.rows = append(brief.rows, all.rows[t*len(row):]...)
		}
	}
	result["quantiles"] = all.records()
	return a.emitSheet(result, all, func() {
		a.printf("%s\nYields in percent, from %d scenarios under %s; --csv gives every date\n\n", heading(model, s.Origin), s.Paths, s.Measure)
		a.print(brief.table())
		printCheck()
	})
}

func (a *app) simulatePanel(command *cobra.Command, name string, flags *simulateFlags) error {
	if flags.measure == "q" || command.Flags().Changed("curve") {
		return core.Invalidf("--like draws one panel under P; leave out --measure and --curve")
	}
	var p parser
	like, options := a.data(&p, &flags.data, []string{flags.like}), host.PanelOptions{Start: p.start(command, &flags.start), ErrorDecay: flags.decay, Out: flags.out}
	model, err := a.open(&p, name)
	if err != nil {
		return err
	}
	drawn, err := model.SimulatePanel(command.Context(), like, options)
	if err != nil {
		return err
	}
	a.unused(command, "--like draws one panel, on that file's dates", "horizon", "step", "paths", "quantiles", "match-discounts",
		"extrapolate", "interpolation", "curve-date")
	a.unused(command, "a panel is always written as CSV", "csv")
	result := record(drawn.Origin, map[string]any{"dates": len(drawn.Panel.Dates), "maturities": drawn.Panel.Maturities})
	switch {
	case flags.out != "":
		result["file"] = flags.out
	case !a.json:
		return drawn.WriteCSV(a.out)
	default:
		result["yields"] = mapped(drawn.Panel.Yields, numbers)
	}
	return a.emit(result, func() { a.printf("Wrote %s to %s\n", present.Sample(drawn.Panel), flags.out) })
}
