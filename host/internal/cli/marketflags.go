package cli

import (
	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/host/internal/setting"
)

// addCurveFlags adds --curve, and those flags for reading it that the command does not have yet.
func addCurveFlags(command *cobra.Command) {
	flags := command.Flags()
	flags.String("curve", "", "shift the model to match the market curve in this `file`: two columns of maturity and yield, or the last date of any file of yields")
	flags.Bool("extrapolate", false, "allow times past the curve's end, where its last forward rate is held flat")
	if flags.Lookup("units") != nil {
		return
	}
	choiceFlag(command, flags, new(string), "units", "the curve's units, if not those detected", "", "percent", "decimal", "bp")
	choiceFlag(command, flags, new(string), "quote", "what the curve's file holds", "", "zero", "par", "discount", "bill")
	choiceFlag(command, flags, new(string), "compounding", "the curve's compounding", "", "continuous", "annual", "semiannual")
	choiceFlag(command, flags, new(string), "bare-maturities", "the unit of the curve's maturities, where they are numbers alone", "", "years", "months", "days", "business-days")
	flags.String("to", "", "take the curve of the last `date` up to this one")
	flags.String("sheet", "", "the sheet of the curve's workbook, by `name` or number")
	flags.String("columns", "", "name the `columns` of the curve's file, as tenor data does")
	flags.String("date-format", "", "the `order` of the dates in the curve's file, as tenor data takes it")
}

// marketCurve reads --curve. Without it, the result is the model's own curve, if it has one.
func (a *app) marketCurve(command *cobra.Command, model *host.Model) (curve *host.MarketCurve, err error) {
	text := func(name string) string { return command.Flags().Lookup(name).Value.String() }
	options := dataio.Options{Units: text("units"), Quote: text("quote"), Compounding: text("compounding"), BareMaturities: text("bare-maturities"),
		Sheet: text("sheet"), Columns: text("columns"), DateFormat: text("date-format")}
	if _, options.To, err = setting.Period("to", text("to")); err != nil {
		return nil, err
	}
	extrapolate := text("extrapolate") == "true"
	switch own := model.MarketCurve(); {
	case text("curve") != "":
		if curve, err = a.host.ReadCurve(text("curve"), options); err != nil {
			return nil, err
		}
	case own != nil:
		curve = new(*own)
	case extrapolate:
		return nil, core.Invalidf("--extrapolate needs --curve")
	default:
		return nil, nil
	}
	curve.Extrapolate = curve.Extrapolate || extrapolate
	return curve, nil
}

// openShifted is open for a command that has --curve.
func (a *app) openShifted(p *parser, command *cobra.Command, name string) (*host.Model, error) {
	model, err := a.open(p, name)
	if err != nil {
		return nil, err
	}
	curve, err := a.marketCurve(command, model)
	if err != nil || curve == nil {
		return model, err
	}
	return model.Shifted(curve)
}
