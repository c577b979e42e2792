package cli

import (
	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/internal/present"
)

func (a *app) curveCommand() *cobra.Command {
	var flags startFlags
	var maturities []string
	var method string
	command := &cobra.Command{
		Use: "curve MODEL.toml", Short: "Price the zero-coupon curve at a state", Args: needs(1, 1),
		Example: `  tenor curve run/model.toml
  tenor curve run/model.toml --state=0.05,-0.02,0 --maturities 3M,1Y,30Y
  tenor curve run/model.toml --method mc --paths 100000`,
		ValidArgsFunction: a.completeModel,
		RunE: a.run(func(command *cobra.Command, args []string) error {
			var p parser
			options := host.CurveOptions{Start: p.start(command, &flags), Maturities: p.times("maturities", maturities), MonteCarlo: method == "mc"}
			if !command.Flags().Changed("maturities") {
				options.Maturities = nil
			}
			model, err := a.openShifted(&p, command, args[0])
			if err != nil {
				return err
			}
			curve, err := model.Curve(command.Context(), options)
			if err != nil {
				return err
			}
			a.checkCurveFlags(command)
			if !options.MonteCarlo {
				a.unusedPaths(command, "only --method mc simulates")
			}
			return a.emit(curve, func() { a.printCurve(model, curve) })
		}),
	}
	flags.add(command, 100_000)
	command.Flags().StringSliceVar(&maturities, "maturities", core.MaturityLabels(present.UsualMaturities), "maturities to price, as a `list`")
	choiceFlag(command, command.Flags(), &method, "method", "the model's formula or PDE, or Monte Carlo", "model", "mc")
	addCurveFlags(command)
	return command
}

func (a *app) printCurve(model *host.Model, r *host.Curve) {
	a.printf("%s at %s\n\n", r.Model, stateLine(model, r.State))
	t := present.NewTable("maturity", "yield %", "price")
	if r.YieldSE != nil {
		t = present.NewTable("maturity", "simulated yield %", "price", "std. error bp", "model yield %", "gap bp")
	}
	for i, m := range r.Maturities {
		row := []string{core.MaturityLabel(m), present.Fixed(100*r.Yields[i], 4), present.Fixed(r.Prices[i], 8)}
		if r.YieldSE != nil {
			row = append(row, present.Fixed(bp*r.YieldSE[i], 3), present.Fixed(100*r.ModelYields[i], 4), present.Fixed(r.Gap[i], 3))
		}
		t.Add(row...)
	}
	a.print(t)
	a.printPDE(r.PDE)
}
