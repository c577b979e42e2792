package cli

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/host/internal/scenariofile"
	"github.com/tenor-rates/tenor/internal/atomicfile"
)

type simulateFlags struct {
	origin                            originFlags
	data                              dataFlags
	quantiles                         []string
	measure, horizon, step, out, like string
}

// maxTimes bounds the dates of a scenario: a century of weekdays.
const maxTimes = 30_000

func (a *app) simulateCommand() *cobra.Command {
	var flags simulateFlags
	command := &cobra.Command{
		Use: "simulate MODEL.toml", Short: "Simulate yield-curve scenarios", Args: needs(1, 1),
		Long: `Simulate yield curves from the model's last state, and print their quantiles. With --out, every
scenario is streamed to a CSV or Parquet file instead. Under Q, a martingale check follows.
With --like, draw one noisy panel that has a data file's dates, maturities and gaps.`,
		Example: `  tenor simulate run/model.toml --horizon 30Y --step 1M
  tenor simulate run/model.toml --measure Q --out scenarios.parquet
  tenor simulate run/model.toml --like yields.csv --out simulated.csv`,
		ValidArgsFunction: a.completeModel,
		RunE: a.run(func(command *cobra.Command, args []string) error {
			if flags.like != "" {
				return a.simulatePanel(command.Context(), args[0], &flags)
			}
			return a.simulate(command.Context(), args[0], &flags)
		}),
	}
	flags.origin.add(command, 10_000)
	flags.origin.addUncertainty(command)
	choiceFlag(command, command.Flags(), &flags.measure, "measure", "the real-world or the pricing measure", "p", "q")
	command.Flags().StringVar(&flags.horizon, "horizon", "10Y", "`time` ahead")
	command.Flags().StringVar(&flags.step, "step", "", "`time` between a scenario's dates (default 1M, or the model's period if longer)")
	command.Flags().StringVar(&flags.out, "out", "", "`file` for the scenarios, ending in .csv or .parquet")
	command.Flags().StringVar(&flags.like, "like", "", "data `file` whose dates and maturities a noisy panel should have")
	addQuantilesFlag(command, &flags.quantiles)
	flags.data.add(command)
	a.addCSVFlag(command)
	return command
}

func (f *simulateFlags) times(spec *core.Spec) ([]float64, error) {
	horizon, err := parseTime("horizon", f.horizon)
	step := min(max(1.0/12, spec.Period), horizon)
	if err == nil && f.step != "" {
		step, err = parseTime("step", f.step)
	}
	if err != nil {
		return nil, err
	}
	count := math.Ceil(horizon/step - 1e-9)
	if count > maxTimes || step > horizon || step < spec.Period-1e-9 {
		return nil, core.Invalidf("--step must lie between the model's period (%.4g years) and the horizon, and give at most %d dates", spec.Period, maxTimes)
	}
	times := make([]float64, int(count)+1)
	for k := range times {
		times[k] = min(float64(k)*step, horizon)
	}
	return times, nil
}

func (a *app) simulate(ctx context.Context, model string, flags *simulateFlags) error {
	levels, err := parseLevels("quantiles", flags.quantiles)
	if err != nil {
		return err
	}
	o, err := a.openOrigin(ctx, model, &flags.origin)
	if err != nil {
		return err
	}
	plan := analysis.ScenarioPlan{Model: o.Model, Measure: simulate.P, PDE: o.settings, Run: flags.origin.run}
	if flags.measure == "q" {
		plan.Measure = simulate.Q
	}
	if plan.Times, err = flags.times(&o.eval.Spec); err != nil {
		return err
	}
	if plan.Maturities, err = o.maturitiesOr(flags.data.maturities); err != nil {
		return err
	}
	if plan.Origins, err = a.origins(ctx, o, &flags.origin); err != nil {
		return err
	}
	bar := startProgress("simulating")
	defer bar.stop()
	plan.Run.Progress = bar.update
	scenarios, err := analysis.NewScenarios(ctx, plan)
	if err != nil {
		return o.blame(err)
	}
	var quantiles, check *sheet
	if flags.out != "" {
		err = scenariofile.Write(ctx, flags.out, scenarios, plan)
	} else {
		quantiles, err = quantileSheet(ctx, scenarios, plan, levels)
	}
	if err == nil && plan.Measure == simulate.Q {
		check, err = a.martingaleSheet(ctx, scenarios)
	}
	if bar.stop(); err != nil {
		return err
	}
	return a.reportScenarios(o, plan, flags.out, quantiles, check)
}

func quantileSheet(ctx context.Context, scenarios *analysis.Scenarios, plan analysis.ScenarioPlan, levels []float64) (*sheet, error) {
	samples, err := scenarios.Distributions(ctx, levels)
	s := &sheet{columns: append([]column{timeColumn("time"), timeColumn("maturity"), rateColumn("mean", "mean"), rateColumn("sd", "sd")}, quantileColumns(levels)...)}
	for t, row := range samples {
		for i, sample := range row {
			s.add(append([]any{plan.Times[t], plan.Maturities[i], sample.Mean, sample.SD}, boxed(sample.Quantiles)...)...)
		}
	}
	return s, err
}

func (a *app) martingaleSheet(ctx context.Context, scenarios *analysis.Scenarios) (*sheet, error) {
	checks, err := scenarios.Martingales(ctx)
	s := &sheet{columns: []column{timeColumn("maturity"), numberColumn("gap_bp", "gap bp", 1, 3), numberColumn("se_bp", "std. error bp", 1, 3)}}
	for _, c := range checks {
		if s.add(c.Maturity, c.GapBP, c.SEBP); math.Abs(c.GapBP) > 4*c.SEBP+0.2 {
			a.warn(fmt.Sprintf("the martingale check at %s is off by %.2f bp, with a standard error of %.2f: the model's yields only approximate "+
				"its dynamics, so do not price with these scenarios more finely than that", core.MaturityLabel(c.Maturity), c.GapBP, c.SEBP))
		}
	}
	return s, err
}

func (a *app) reportScenarios(o *origin, plan analysis.ScenarioPlan, out string, quantiles, check *sheet) error {
	result := o.record(map[string]any{"measure": plan.Measure, "paths": plan.Run.Paths, "seed": plan.Run.Seed, "times": plan.Times, "maturities": plan.Maturities})
	if check != nil {
		result["martingale"] = check.records()
	}
	printCheck := func() {
		if check != nil {
			a.printf("\nMartingale check: a bond bought at the horizon and discounted back, against its yield today\n")
			a.print(check.table())
		}
	}
	if quantiles == nil {
		result["file"] = out
		return a.emit(result, func() {
			a.printf("%s\nWrote %d scenarios of %d dates under %s to %s\n", o.heading(), plan.Run.Paths, len(plan.Times), plan.Measure, out)
			printCheck()
		})
	}
	result["quantiles"] = quantiles.records()
	return a.emitSheet(result, quantiles, func() {
		a.printf("%s\nYields in percent, from %d scenarios under %s; --csv gives every date\n\n", o.heading(), plan.Run.Paths, plan.Measure)
		shown := []float64{0, 1.0 / 12, 1, 2, 5, 10, 20, 30, 50, plan.Times[len(plan.Times)-1]}
		brief := sheet{quantiles.columns, slices.DeleteFunc(slices.Clone(quantiles.rows), func(row []any) bool { return core.FindMaturity(shown, row[0].(float64)) < 0 })}
		a.print(brief.table())
		printCheck()
	})
}

func (a *app) simulatePanel(ctx context.Context, model string, flags *simulateFlags) error {
	if flags.measure == "q" || flags.origin.uncertain {
		return core.Invalidf("--like draws one panel under P at the model's parameters; leave out --measure and --parameter-uncertainty")
	}
	o, err := a.openOrigin(ctx, model, &flags.origin)
	if err != nil {
		return err
	}
	data, err := a.read(&flags.data, []string{flags.like})
	if err != nil {
		return err
	}
	noise, err := o.noiseAt(data.Panel.Maturities)
	if err != nil {
		return err
	}
	source, err := simulate.NewPanelSource(ctx, o.Model, o.params, noise, data.Panel, o.settings)
	if err != nil {
		return o.blame(err)
	}
	panel, _, err := source.Draw(ctx, simulate.Stream(flags.origin.run.Seed, 0), o.state)
	if err != nil {
		return o.blame(err)
	}
	write := func(w io.Writer) error {
		return dataio.WritePanel(w, panel, fmt.Sprintf("Not market data: simulated by tenor from %s, seed %d.", o.name, flags.origin.run.Seed))
	}
	result := o.record(map[string]any{"dates": len(panel.Dates), "maturities": panel.Maturities})
	switch {
	case flags.out != "":
		if result["file"], err = flags.out, atomicfile.Write(flags.out, write); err != nil {
			return err
		}
	case !a.json:
		return write(a.out)
	default:
		result["yields"] = mapped(panel.Yields, func(row []float64) []number { return scaled(row, 1) })
	}
	return a.emit(result, func() { a.printf("Wrote %s to %s\n", sampleLine(panel), flags.out) })
}
