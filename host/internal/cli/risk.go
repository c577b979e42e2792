package cli

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/host/internal/holdings"
)

type riskFlags struct {
	origin  originFlags
	horizon string
	level   float64
}

func (a *app) riskCommand() *cobra.Command {
	var flags riskFlags
	command := &cobra.Command{
		Use: "risk MODEL.toml PORTFOLIO.toml", Short: "Value a bond portfolio, and measure its risk", Args: needs(2, 2),
		Long: `Value a portfolio at the model's last state, with its sensitivities, and revalue it on scenarios under P
for value at risk and expected shortfall. Losses are positive. A portfolio file:

  format = 1

  [[bond]]
  name = "ten-year"
  face = 1000000      # negative if short
  maturity = "10Y"
  coupon = 0.04       # leave out for a zero
  frequency = 2       # coupons a year`,
		Example:           "  tenor risk run/model.toml portfolio.toml --horizon 1Y --level 0.975",
		ValidArgsFunction: a.completeModel,
		RunE: a.run(func(command *cobra.Command, args []string) error {
			return a.risk(command.Context(), args[0], args[1], &flags)
		}),
	}
	flags.origin.add(command, 100_000)
	command.Flags().StringVar(&flags.horizon, "horizon", "", "`time` ahead (default 1M, or the model's period if longer)")
	command.Flags().Float64Var(&flags.level, "level", 0.99, "confidence `probability`")
	a.addCSVFlag(command)
	return command
}

// checkTail warns if few scenarios lie beyond a quantile.
func (a *app) checkTail(level float64, paths int) error {
	if err := checkLevel("level", level); err != nil {
		return err
	}
	if beyond := (1 - level) * float64(paths); beyond < 50 {
		a.warn(fmt.Sprintf("only %.0f of the scenarios lie beyond --level, so the tail figures are rough; raise --paths", beyond))
	}
	return nil
}

func (a *app) risk(ctx context.Context, model, portfolio string, flags *riskFlags) error {
	if err := a.checkTail(flags.level, flags.origin.run.Paths); err != nil {
		return err
	}
	bonds, err := holdings.ReadPortfolio(portfolio)
	if err != nil {
		return err
	}
	o, err := a.openOrigin(ctx, model, &flags.origin)
	if err != nil {
		return err
	}
	plan := analysis.RiskPlan{Model: o.Model, Origin: o.point(), Bonds: bonds, Horizon: max(1.0/12, o.eval.Spec.Period), Level: flags.level, PDE: o.settings, Run: flags.origin.run}
	if flags.horizon != "" {
		if plan.Horizon, err = parseTime("horizon", flags.horizon); err != nil {
			return err
		}
	}
	bar := startProgress("simulating")
	plan.Run.Progress = bar.update
	r, err := analysis.MeasureRisk(ctx, plan)
	if bar.stop(); err != nil {
		return err
	}
	names := o.Describe().StateNames()[:o.Describe().Priced()]
	money := func(key, heading string) column { return column{key, heading, moneyFormat(r.Bonds[0].Value)} }
	s := &sheet{columns: append([]column{textColumn("bond"), money("value", "value"), money("dv01", "per +1 bp")},
		mapped(names, func(x string) column { return money("delta_"+x, "d/d"+x) })...)}
	for i, x := range append(r.Bonds, r.Total) {
		s.add(append([]any{append(bonds, analysis.Bond{Name: "total"})[i].Name, x.Value, x.DV01}, boxed(x.Deltas[:len(names)])...)...)
	}
	result := o.record(map[string]any{"bonds": s.records()[:len(bonds)], "value": r.Total.Value, "dv01": r.Total.DV01, "sensitivities": r.Total.Deltas[:len(names)],
		"horizon": plan.Horizon, "level": plan.Level, "paths": plan.Run.Paths, "mean_gain": r.MeanGain, "sd": r.SD, "var": r.VaR, "expected_shortfall": r.ExpectedShortfall})
	// The CSV has the portfolio's risk on the total's row.
	flat := &sheet{columns: slices.Concat(s.columns, []column{{key: "mean_gain"}, {key: "sd"}, {key: "var"}, {key: "expected_shortfall"}})}
	for _, row := range s.rows {
		flat.add(slices.Concat(row, boxed(slices.Repeat([]float64{math.NaN()}, 4)))...)
	}
	copy(flat.rows[len(bonds)][len(s.columns):], []any{r.MeanGain, r.SD, r.VaR, r.ExpectedShortfall})
	return a.emitSheet(result, flat, func() {
		a.printf("%s\n\n", o.heading())
		a.print(s.table())
		format := moneyFormat(r.Bonds[0].Value)
		a.printf("\nOver %s: mean gain %s, standard deviation %s\nAt %s%%: value at risk %s, expected shortfall %s\n", core.MaturityLabel(plan.Horizon),
			format(r.MeanGain), format(r.SD), digits(100*plan.Level, 6), format(r.VaR), format(r.ExpectedShortfall))
	})
}

// moneyFormat shows about six digits of amounts of a typical size.
func moneyFormat(typical float64) func(float64) string {
	decimals := min(max(5-int(math.Log10(math.Abs(typical)+1e-9)), 2), 8)
	return func(v float64) string { return fixed(v, decimals) }
}
