package cli

import (
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/host/internal/holdings"
)

type debtFlags struct {
	origin  originFlags
	horizon string
	level   float64
}

func (a *app) debtCommand() *cobra.Command {
	var flags debtFlags
	command := &cobra.Command{
		Use: "debt MODEL.toml STRATEGIES.toml", Short: "Compare the cost and risk of issuance mixes", Args: needs(2, 2),
		Long: `Roll a constant debt over scenarios under P, the same for every strategy, and give the distribution of
each year's interest charges. Each share of a mix is an even ladder of par bonds, which starts at
today's rates. Cost at risk is the quantile at --level. A strategy file:

  format = 1
  debt = 1000
  issues_per_year = 4

  [[strategy]]
  name = "short"
  mix = { "3M" = 0.5, "2Y" = 0.3, "10Y" = 0.2 }`,
		Example:           "  tenor debt run/model.toml strategies.toml --horizon 10Y",
		ValidArgsFunction: a.completeModel,
		RunE: a.run(func(command *cobra.Command, args []string) error {
			return a.debt(command.Context(), args[0], args[1], &flags)
		}),
	}
	flags.origin.add(command, 10_000)
	flags.origin.addUncertainty(command)
	command.Flags().StringVar(&flags.horizon, "horizon", "10Y", "`time` ahead, in whole years")
	command.Flags().Float64Var(&flags.level, "level", 0.95, "`probability` of the cost at risk")
	a.addCSVFlag(command)
	return command
}

func (a *app) debt(ctx context.Context, model, path string, flags *debtFlags) error {
	years, err := parseTime("horizon", flags.horizon)
	if err == nil && (years != math.Round(years) || years > 100) {
		err = core.Invalidf("--horizon %s must be whole years, up to 100", flags.horizon)
	}
	if err == nil {
		err = a.checkTail(flags.level, flags.origin.run.Paths)
	}
	if err != nil {
		return err
	}
	file, err := holdings.ReadStrategies(path)
	if err != nil {
		return err
	}
	o, err := a.openOrigin(ctx, model, &flags.origin)
	if err != nil {
		return err
	}
	plan := analysis.DebtPlan{Model: o.Model, Debt: file.Debt, Strategies: file.List, StepsAYear: file.StepsAYear, Years: int(years),
		Level: flags.level, PDE: o.settings, Run: flags.origin.run}
	if plan.Origins, err = a.origins(ctx, o, &flags.origin); err != nil {
		return err
	}
	bar := startProgress("simulating")
	plan.Run.Progress = bar.update
	charges, err := analysis.SimulateDebt(ctx, plan)
	if bar.stop(); err != nil {
		return err
	}
	return a.reportDebt(o, plan, charges)
}

func (a *app) reportDebt(o *origin, plan analysis.DebtPlan, charges []analysis.DebtCharges) error {
	money := func(key, heading string) column { return column{key, heading, moneyFormat(plan.Debt)} }
	measures := []column{money("mean", "mean"), money("sd", "sd"), money("cost_at_risk", "cost at risk"), money("relative_cost_at_risk", "less the mean"), money("tail_cost", "mean beyond")}
	cells := func(c analysis.Charge) []any {
		return []any{c.Mean, c.SD, c.CostAtRisk, c.CostAtRisk - c.Mean, c.TailCost}
	}
	averages := &sheet{columns: slices.Concat([]column{textColumn("strategy")}, measures, []column{numberColumn("cheaper_than_first", "P(cheaper than first)", 1, 3)})}
	yearly := &sheet{columns: slices.Concat([]column{textColumn("strategy"), {"year", "year", func(y float64) string { return strconv.Itoa(int(y)) }}}, measures)}
	for s, c := range charges {
		if s == 0 {
			c.Cheaper = math.NaN()
		}
		averages.add(slices.Concat([]any{plan.Strategies[s].Name}, cells(c.Average), []any{c.Cheaper})...)
		for year, charge := range c.ByYear {
			yearly.add(append([]any{plan.Strategies[s].Name, float64(year + 1)}, cells(charge)...)...)
		}
	}
	result := o.record(map[string]any{"debt": plan.Debt, "level": plan.Level, "paths": plan.Run.Paths, "strategies": averages.records(), "by_year": yearly.records()})
	return a.emitSheet(result, yearly, func() {
		a.printf("%s\nCharges a year on a debt of %s, from %d scenarios; cost at risk is at %s%%\n\n", o.heading(), digits(plan.Debt, 12), plan.Run.Paths, digits(100*plan.Level, 6))
		a.print(yearly.table())
		a.printf("\nAveraged over the %d years:\n", plan.Years)
		a.print(averages.table())
	})
}
