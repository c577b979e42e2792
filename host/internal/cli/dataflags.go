package cli

import (
	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/host/internal/setting"
)

// dataFlags are those of every command that reads yields.
type dataFlags struct {
	options    dataio.Options
	from, to   string
	maturities []string
	macro      macroFlags
}

func (f *dataFlags) add(command *cobra.Command) {
	flags := command.Flags()
	f.macro.add(command)
	flags.StringVar(&f.from, "from", "", "first `date` to use: yyyy-mm-dd, yyyy-mm or yyyy")
	flags.StringVar(&f.to, "to", "", "last `date` to use, inclusive")
	flags.StringSliceVar(&f.maturities, "maturities", nil, "maturities to use, as a `list` such as 3M,1Y,10Y")
	choiceFlag(command, flags, &f.options.Every, "every", "keep the last date of each", "", "week", "month", "quarter")
	choiceFlag(command, flags, &f.options.Units, "units", "the file's units, if not those detected", "", "percent", "decimal", "bp")
	choiceFlag(command, flags, &f.options.Quote, "quote", "what the file holds: zero or par yields, discount factors, or bills on a discount basis", "", "zero", "par", "discount", "bill")
	choiceFlag(command, flags, &f.options.Compounding, "compounding", "the file's compounding", "", "continuous", "annual", "semiannual")
	choiceFlag(command, flags, &f.options.BareMaturities, "bare-maturities", "the unit of maturities that the file gives as numbers alone", "", "months", "years", "days", "business-days")
	flags.StringVar(&f.options.Columns, "columns", "", "name the file's `columns` by place, as in date,3M,-,10Y, or by heading, as in \"GT2=2Y,GT10=10Y\"")
	flags.StringVar(&f.options.DateFormat, "date-format", "", "the `order` of the file's dates: dmy, mdy, ymd or matlab, or a pattern such as dd/mm/yyyy")
	flags.StringVar(&f.options.Sheet, "sheet", "", "the workbook's sheet or the zip archive's file, by `name` or number")
	flags.StringVar(&f.options.Step, "dt", "", "`years` between dates, such as 1/252, or calendar (default: the data's frequency, with gaps counted)")
}

func (f *dataFlags) resolve() (o dataio.Options, err error) {
	o = f.options
	if o.From, _, err = setting.Period("from", f.from); err != nil {
		return o, err
	}
	if _, o.To, err = setting.Period("to", f.to); err != nil {
		return o, err
	}
	o.Maturities, err = setting.Times("maturities", f.maturities)
	return o, err
}
