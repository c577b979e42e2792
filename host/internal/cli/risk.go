package cli

import (
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/internal/present"
)

type riskFlags struct {
	start   startFlags
	horizon string
	level   float64
}

func (a *app) riskCommand() *cobra.Command {
	var flags riskFlags
	command := &cobra.Command{
		Use: "risk MODEL.toml PORTFOLIO.toml", Short: "Value a portfolio, and measure its risk", Args: needs(2, 2),
		Long: `Value a portfolio at the model's last state, with its sensitivities, and revalue it on scenarios under P
for value at risk and expected shortfall. Losses are positive. A portfolio file:

  format = 1

  [[bond]]
  name = "ten-year"
  face = 1000000      # negative if short
  maturity = "10Y"
  coupon = 0.04       # leave out for a zero
  frequency = 2       # coupons a year

It may also hold the caps, floors, bond options and European swaptions that tenor price --help describes.`,
		Example:           "  tenor risk run/model.toml portfolio.toml --horizon 1Y --level 0.975",
		ValidArgsFunction: a.completeModel,
		RunE: a.run(func(command *cobra.Command, args []string) error {
			return a.risk(command, args[0], args[1], &flags)
		}),
	}
	flags.start.add(command, 100_000)
	flags.start.addUncertainty(command)
	addAnchorFlag(command, &flags.start.start.Anchor, "model")
	command.Flags().StringVar(&flags.horizon, "horizon", "", "`time` ahead, such as 10BD for ten trading days (default 1M, or the model's period if longer)")
	command.Flags().Float64Var(&flags.level, "level", 0.99, "confidence `probability`")
	a.addCSVFlag(command)
	return command
}

func (a *app) risk(command *cobra.Command, name, portfolio string, flags *riskFlags) error {
	var p parser
	options := host.RiskOptions{Start: p.start(command, &flags.start), Portfolio: portfolio, Horizon: p.time("horizon", flags.horizon), Level: flags.level}
	model, err := a.open(&p, name)
	if err != nil {
		return err
	}
	a.noteDays(model, "horizon", flags.horizon)
	r, err := model.Risk(command.Context(), options)
	if err != nil {
		return err
	}
	return a.printRisk(model, r)
}

func (a *app) printRisk(model *host.Model, r *host.Risk) error {
	names := model.Describe().StateNames()[:model.Describe().Priced()]
	exposures := append(slices.Concat(r.Bonds, r.Options), r.Total)
	money := func(key, heading string) column { return column{key, heading, moneyFormat(exposures[0].Value)} }
	s := &sheet{columns: append([]column{{key: "bond", heading: "<holding"}, money("value", "value"), money("dv01", "per +1 bp")},
		mapped(names, func(x string) column { return money("delta_"+x, "d/d"+x) })...)}
	for i, x := range exposures {
		s.add(append([]any{append(r.Names, "total")[i], x.Value, x.DV01}, boxed(x.Deltas[:len(names)])...)...)
	}
	result := record(r.Origin, map[string]any{"bonds": s.records()[:len(r.Bonds)], "options": s.records()[len(r.Bonds):len(r.Names)],
		"value": r.Total.Value, "dv01": r.Total.DV01, "sensitivities": r.Total.Deltas[:len(names)],
		"horizon": r.Horizon, "level": r.Level, "paths": r.Paths, "mean_gain": r.MeanGain, "sd": r.SD, "var": r.VaR, "expected_shortfall": r.ExpectedShortfall})
	// The CSV has the portfolio's risk on the total's row.
	flat := &sheet{columns: slices.Concat(s.columns, []column{{key: "mean_gain"}, {key: "sd"}, {key: "var"}, {key: "expected_shortfall"}})}
	for _, row := range s.rows {
		flat.add(slices.Concat(row, boxed(slices.Repeat([]float64{math.NaN()}, 4)))...)
	}
	copy(flat.rows[len(r.Names)][len(s.columns):], []any{r.MeanGain, r.SD, r.VaR, r.ExpectedShortfall})
	return a.emitSheet(result, flat, func() {
		a.printf("%s\n\n", heading(model, r.Origin))
		a.print(s.table())
		format := moneyFormat(exposures[0].Value)
		a.printf("\nOver %s: mean gain %s, standard deviation %s\nAt %s%%: value at risk %s, expected shortfall %s\n", present.Time(r.Horizon),
			format(r.MeanGain), format(r.SD), present.Digits(100*r.Level, 6), format(r.VaR), format(r.ExpectedShortfall))
	})
}

// moneyFormat shows about six digits of amounts of a typical size.
func moneyFormat(typical float64) func(float64) string {
	decimals := min(max(5-int(math.Log10(math.Abs(typical)+1e-9)), 2), 8)
	return func(v float64) string { return present.Fixed(v, decimals) }
}
