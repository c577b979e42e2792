package cli

import (
	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/internal/present"
	"github.com/tenor-rates/tenor/host/internal/setting"
)

type calibrateFlags struct {
	options                host.CalibrateOptions
	settings, fix, state   []string
	instrument, coTerminal string
}

func (a *app) calibrateCommand() *cobra.Command {
	var f calibrateFlags
	command := &cobra.Command{
		Use: "calibrate MODEL --curve FILE --vols FILE", Short: "Calibrate a model to swaption or cap volatilities", Args: needs(1, 1),
		Long: `Shift a model to a market curve, and fit its normal volatilities to at-the-money quotes by least squares,
from many starts. --vols has the columns expiry, tenor and normal_vol_bp, or is a grid with a row for each
expiry and a column for each tenor. Bare times are years, and book.xlsx#NAME chooses a sheet. The saved
model holds the curve, and is ready for tenor price and tenor simulate --measure Q.`,
		Example: `  tenor calibrate vasicek:g2 --curve curve.csv --vols swaptions.csv --out g2
  tenor calibrate vasicek:hull-white --curve curve.csv --vols swaptions.csv --fix kappa=0.03 --coterminal 10Y --out hw
  tenor calibrate cir:1 --curve curve.csv --vols caps.csv --instrument cap --frequency 4`,
		ValidArgsFunction: a.completeModel,
		RunE:              a.run(func(command *cobra.Command, args []string) error { return a.calibrateToOptions(command, args[0], &f) }),
	}
	flags := command.Flags()
	addSetFlag(command, &f.settings)
	addCurveFlags(command)
	flags.StringVar(&f.options.Vols, "vols", "", "`file` of at-the-money normal volatilities")
	choiceFlag(command, flags, &f.options.VolUnits, "vol-units", "their units (default: as the file says, or bp)", "", "bp", "percent", "decimal")
	choiceFlag(command, flags, &f.instrument, "instrument", "what they are quoted for", "swaption", "cap")
	flags.IntVar(&f.options.Frequency, "frequency", 0, "`payments` a year (default 1 for swaptions)")
	flags.StringSliceVar(&f.fix, "fix", nil, "hold a parameter, as `name=value`")
	flags.StringSliceVar(&f.state, "state", nil, "hold today's state, as a `list` (default: calibrate it, where prices depend on it)")
	flags.StringVar(&f.coTerminal, "coterminal", "", "on a Gaussian model, then fit a piecewise-constant scale on volatility to the swaptions whose swaps end at this `time`")
	flags.StringVar(&f.options.Out, "out", "", "`folder` for model.toml, result.json, fitted.csv and report.html")
	return command
}

func (a *app) calibrateToOptions(command *cobra.Command, name string, f *calibrateFlags) error {
	var p parser
	options := f.options
	options.Caps, options.State, options.CoTerminal, options.Fix = f.instrument == "cap", p.numbers("state", f.state), p.time("coterminal", f.coTerminal), map[string]float64{}
	pairs, err := setting.Pairs("fix", f.fix)
	for name, text := range keep(&p, pairs, err) {
		value, err := setting.Number("fix "+name, text)
		options.Fix[name] = keep(&p, value, err)
	}
	if command.Flags().Changed("frequency") && options.Frequency < 1 {
		return core.Invalidf("--frequency must be from 1 to 12")
	}
	model, err := a.open(&p, name, f.settings...)
	if err != nil {
		return err
	}
	curve, err := a.marketCurve(command, model)
	if err != nil {
		return err
	}
	c, err := model.Calibrate(command.Context(), curve, options)
	if err != nil {
		return err
	}
	a.checkCurveFlags(command)
	a.warn(c.Warnings...)
	err = a.emit(c, func() {
		a.printf("%s calibrated to %s\n", c.Name, c.Summary())
		for _, t := range c.Tables() {
			a.printf("\n%s:\n", t.Title)
			a.print(new(present.Table(t.Rows)))
		}
		a.printf("%s", present.When(options.Out != "", "\nSaved in "+options.Out+"; see its report.html\n"))
	})
	if err == nil && !c.Converged {
		return errNotConverged
	}
	return err
}
