package cli

import (
	"cmp"
	"time"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/host/internal/setting"
)

// addCurveFlags adds --curve, and those flags for reading it that the command does not have yet.
func addCurveFlags(command *cobra.Command) {
	flags := command.Flags()
	flags.String("curve", "", "shift the model to match the market curve in this `file`: a table of maturities and yields, or the last date of any file of yields")
	flags.Bool("extrapolate", false, "allow times past the curve's end, where its last forward rate is held flat")
	choiceFlag(command, flags, new(string), "interpolation",
		"how the curve runs between its nodes (default: as the model file says, or spline)", "", "spline", "monotone")
	flags.String("curve-date", "", "the `date` from which the curve's maturities count, where its file gives them as dates")
	if flags.Lookup("units") != nil {
		return
	}
	choiceFlag(command, flags, new(string), "units", "the curve's units, if not those detected", "", "percent", "decimal", "bp")
	choiceFlag(command, flags, new(string), "quote", "what the curve's file holds", "", "zero", "par", "discount", "bill")
	choiceFlag(command, flags, new(string), "compounding", "the curve's compounding", "", "continuous", "annual", "semiannual")
	choiceFlag(command, flags, new(string), "bare-maturities", "the unit of the curve's maturities, where they are numbers alone", "", "years", "months", "days", "business-days")
	flags.String("to", "", "take the curve of the last `date` up to this one")
	flags.String("sheet", "", "the sheet of the curve's workbook, by `name` or number")
	flags.String("columns", "", "name the `columns` of the curve's file, as in maturity,yield,- or \"Euro=yield\"")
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
	if text("curve-date") != "" {
		if options.CurveDate, err = time.Parse(time.DateOnly, text("curve-date")); err != nil {
			return nil, core.Invalidf("--curve-date %q is not a day; write yyyy-mm-dd", text("curve-date"))
		}
	}
	extrapolate, own := text("extrapolate") == "true", model.MarketCurve()
	if text("curve-date") != "" && text("curve") == "" {
		return nil, core.Invalidf("--curve-date needs --curve")
	}
	switch {
	case text("curve") != "":
		if curve, err = a.host.ReadCurve(text("curve"), options); err != nil {
			return nil, err
		}
	case own != nil:
		curve = new(*own)
	case extrapolate:
		return nil, core.Invalidf("--extrapolate needs --curve")
	case text("interpolation") != "":
		return nil, core.Invalidf("--interpolation needs --curve")
	default:
		return nil, nil
	}
	if own != nil {
		curve.Interpolation = own.Interpolation
	}
	curve.Interpolation = cmp.Or(text("interpolation"), curve.Interpolation)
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
