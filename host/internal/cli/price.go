package cli

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/derivative"
	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/internal/present"
)

func (a *app) priceCommand() *cobra.Command {
	var options host.PriceOptions
	var state []string
	var method string
	command := &cobra.Command{
		Use: "price MODEL.toml PORTFOLIO.toml", Short: "Price bonds, caps, swaptions and callables", Args: needs(2, 2),
		Long: `Price a portfolio, with each price's method, error, implied volatilities and sensitivities. With --curve,
the model is first shifted to match that market curve. Times are year fractions on one curve.

Each table of a portfolio file has a name and a face, and these keys:

  [[bond]]         maturity, coupon, frequency
  [[bond_option]]  side (call or put), expiry, maturity, strike
  [[cap]]          expiry (the first reset), tenor, frequency, strike; [[floor]] likewise
  [[swaption]]     side (payer or receiver), expiry, tenor, frequency, strike, and for a Bermudan, exercise
  [[callable]]     side (call or put), maturity, coupon, frequency, strike, exercise

  format = 1

  [[swaption]]
  name = "bermudan"
  face = 1000000
  side = "payer"
  expiry = "1Y"
  tenor = "9Y"
  frequency = 1
  strike = 0.03       # or "atm"
  exercise = [1, 2, 3, 4, 5, 6, 7, 8, 9]`,
		Example: `  tenor price run/model.toml portfolio.toml
  tenor price run/model.toml portfolio.toml --curve today.csv --json`,
		ValidArgsFunction: a.completeModel,
		RunE: a.run(func(command *cobra.Command, args []string) error {
			var p parser
			if options.State, options.Portfolio = p.numbers("state", state), args[1]; method != "auto" {
				options.Method = derivative.Method(method)
			}
			if !(options.ToleranceBP > 0) {
				return core.Invalidf("--tolerance must be above 0")
			}
			model, err := a.openShifted(&p, command, args[0])
			if err != nil {
				return err
			}
			prices, err := model.Price(command.Context(), options)
			if err != nil {
				return err
			}
			a.warn(prices.Warnings...)
			a.checkPriceFlags(command, prices)
			return a.printPrices(model, prices)
		}),
	}
	addStateFlag(command, &state)
	addRunFlags(command, &options.Paths, &options.Seed, derivative.DefaultPaths)
	addCurveFlags(command)
	command.Flags().Float64Var(&options.ToleranceBP, "tolerance", derivative.DefaultToleranceBP, "the error allowed in each price, in `bp` of face")
	command.Flags().BoolVar(&options.PricesOnly, "prices-only", false, "leave out the sensitivities, which take longer")
	choiceFlag(command, command.Flags(), &method, "method", "how to price the options", "auto", string(derivative.Gaussian), string(derivative.Transform), string(derivative.PDE), string(derivative.MonteCarlo))
	a.addCSVFlag(command)
	return command
}

func (a *app) checkPriceFlags(command *cobra.Command, r *host.Prices) {
	a.checkCurveFlags(command)
	if !slices.ContainsFunc(r.Instruments, func(v host.Valuation) bool { return v.Kind != derivative.Bond }) {
		a.unused(command, "the portfolio holds no option", "method", "tolerance")
	}
	if !slices.ContainsFunc(r.Instruments, func(v host.Valuation) bool { return strings.HasSuffix(v.Method, "Monte Carlo") }) {
		a.unusedPaths(command, "no price is simulated")
	}
}

func (a *app) printPrices(model *host.Model, r *host.Prices) error {
	largest := slices.MaxFunc(r.Instruments, func(x, y host.Valuation) int { return cmp.Compare(math.Abs(x.Face), math.Abs(y.Face)) })
	money := func(key, heading string) column { return column{key, heading, moneyFormat(largest.Face / 1000)} }
	values := &sheet{columns: []column{textColumn("name"), textColumn("kind"), money("price", "price"), {"error", "error", func(v float64) string { return present.Digits(v, 2) }},
		textColumn("method"), numberColumn("normal_vol", "normal vol bp", bp, 2), numberColumn("black_vol", "Black vol %", 100, 2)}}
	moves := &sheet{columns: append([]column{textColumn("name"), money("vega", "vega"), money("dv01", "all")},
		mapped(core.MaturityLabels(r.Keys), func(key string) column { return money("key_rate_"+key, key) })...)}
	flat := &sheet{columns: slices.Concat(values.columns, []column{{key: "face"}, {key: "strike"}, {key: "forward"}}, moves.columns[1:])}
	nan := host.Number(math.NaN())
	for i, v := range append(slices.Clip(r.Instruments), host.Valuation{Name: "total", Face: math.NaN(), Value: r.Total, Strike: nan, Forward: nan, NormalVol: nan, BlackVol: nan}) {
		values.add(v.Name, string(v.Kind), v.Price, v.Error, v.Method, float64(v.NormalVol), float64(v.BlackVol))
		moves.add(append([]any{v.Name, float64(v.Vega), float64(v.DV01)}, boxed(v.KeyRates)...)...)
		flat.add(slices.Concat(values.rows[i], []any{v.Face, float64(v.Strike), float64(v.Forward)}, moves.rows[i][1:])...)
	}
	result := record(r.Origin, map[string]any{"curve": model.MarketCurve(), "key_maturities": r.Keys, "instruments": r.Instruments, "total": r.Total, "warnings": r.Warnings})
	return a.emitSheet(result, flat, func() {
		a.printf("%s\n\n", heading(model, r.Origin))
		if a.print(values.table()); len(r.Keys) > 0 {
			a.printf("\nChange in price if the model's volatilities rise by 1%% of themselves (vega), or zero yields by 1 bp:\n")
			a.print(moves.table())
		}
	})
}
