package cli

import (
	"math"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/internal/present"
)

type debtFlags struct {
	start   startFlags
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
  mix = { "3M" = 0.5, "2Y" = 0.3, "10Y" = 0.2 }

  [[bond]]            # any that are already issued; each is refinanced in the mix when it matures
  face = 400
  maturity = "7Y"
  coupon = 0.015`,
		Example:           "  tenor debt run/model.toml strategies.toml --horizon 10Y",
		ValidArgsFunction: a.completeModel,
		RunE: a.run(func(command *cobra.Command, args []string) error {
			return a.debt(command, args[0], args[1], &flags)
		}),
	}
	flags.start.add(command, 10_000)
	flags.start.addUncertainty(command)
	command.Flags().StringVar(&flags.horizon, "horizon", "10Y", "`time` ahead, in whole years")
	command.Flags().Float64Var(&flags.level, "level", 0.95, "`probability` of the cost at risk")
	a.addCSVFlag(command)
	return command
}

func (a *app) debt(command *cobra.Command, name, strategies string, flags *debtFlags) error {
	var p parser
	options := host.DebtOptions{Start: p.start(command, &flags.start), Strategies: strategies, Horizon: p.time("horizon", flags.horizon), Level: flags.level}
	model, err := a.open(&p, name)
	if err != nil {
		return err
	}
	r, err := model.Debt(command.Context(), options)
	if err != nil {
		return err
	}
	return a.printDebt(model, r)
}

func (a *app) printDebt(model *host.Model, r *host.Debt) error {
	money := func(key, heading string) column { return column{key, heading, moneyFormat(r.Debt)} }
	measures := []column{money("mean", "mean"), money("sd", "sd"), money("cost_at_risk", "cost at risk"), money("relative_cost_at_risk", "less the mean"), money("tail_cost", "mean beyond")}
	cells := func(c host.Charge) []any {
		return []any{c.Mean, c.SD, c.CostAtRisk, c.CostAtRisk - c.Mean, c.TailCost}
	}
	averages := &sheet{columns: slices.Concat([]column{textColumn("strategy")}, measures, []column{numberColumn("cheaper_than_first", "P(cheaper than first)", 1, 3)})}
	yearly := &sheet{columns: slices.Concat([]column{textColumn("strategy"), {"year", "year", func(y float64) string { return strconv.Itoa(int(y)) }}}, measures)}
	for s, c := range r.Charges {
		if s == 0 {
			c.Cheaper = math.NaN()
		}
		averages.add(slices.Concat([]any{r.Names[s]}, cells(c.Average), []any{c.Cheaper})...)
		for year, charge := range c.ByYear {
			yearly.add(append([]any{r.Names[s], float64(year + 1)}, cells(charge)...)...)
		}
	}
	result := record(r.Origin, map[string]any{"debt": r.Debt, "level": r.Level, "paths": r.Paths, "strategies": averages.records(), "by_year": yearly.records()})
	return a.emitSheet(result, yearly, func() {
		a.printf("%s\nCharges a year on a debt of %s, from %d scenarios; cost at risk is at %s%%\n\n", heading(model, r.Origin), present.Digits(r.Debt, 12), r.Paths, present.Digits(100*r.Level, 6))
		a.print(yearly.table())
		a.printf("\nAveraged over the %d years:\n", r.Years)
		a.print(averages.table())
	})
}
