package cli

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/host/internal/present"
)

type volatilityFlags struct {
	data          dataFlags
	fit           fitFlags
	files, splits []string
	horizon       string
	window        int
}

func (a *app) volatilityCommand() *cobra.Command {
	var flags volatilityFlags
	command := &cobra.Command{
		Use: "volatility MODEL... FILE...", Short: "Compare model-implied with realised yield volatility", Args: needs(1, -1),
		Long: `Compare each yield's conditional standard deviation over a horizon with the realised one: the root of
the summed squared changes over the window that follows each date. Errors are model less realised.
A model given by name is fitted first.`,
		Example:           "  tenor volatility level/model.toml all/model.toml yields.csv --split 1992,2003",
		ValidArgsFunction: a.completeModel,
		RunE:              a.run(func(command *cobra.Command, args []string) error { return a.volatility(command, args, &flags) }),
	}
	command.Flags().StringArrayVar(&flags.files, "data", nil, "a yield `file`, as another way to give FILE")
	command.Flags().StringVar(&flags.horizon, "horizon", "1M", "`time` ahead")
	command.Flags().IntVar(&flags.window, "window", 0, "`days` of the realised measure (default: the horizon, rounded up)")
	command.Flags().StringSliceVar(&flags.splits, "split", nil, "`dates` on which sub-periods start")
	a.addCSVFlag(command)
	flags.data.add(command)
	flags.fit.add(command)
	return command
}

// splitModels separates the leading arguments that name models from the data files after them.
func splitModels(args []string) (models, files []string) {
	at := 1 + slices.IndexFunc(append(args[1:len(args):len(args)], "-"), func(arg string) bool {
		info, err := os.Stat(arg)
		return !strings.HasSuffix(strings.ToLower(arg), ".toml") && (err == nil && !info.IsDir() || err != nil && !strings.Contains(arg, ":"))
	})
	return args[:at:at], args[at:]
}

func (a *app) volatility(command *cobra.Command, args []string, flags *volatilityFlags) error {
	models, files := splitModels(args)
	if files = append(files, flags.files...); len(files) == 0 {
		return core.Invalidf("give a yield file after the models")
	}
	var p parser
	options := host.VolatilityOptions{Horizon: p.time("horizon", flags.horizon), WindowDays: flags.window,
		Splits: mapped(flags.splits, func(text string) time.Time { return p.date("split", text) })}
	lineup, data := p.lineup(command, models, &flags.fit), a.data(&p, &flags.data, files)
	if p.err != nil {
		return p.err
	}
	v, err := a.host.Volatility(command.Context(), lineup, data, options)
	if err != nil {
		return err
	}
	if a.csv {
		return writeVolatilities(a.out, v.Panel, append([]string{"realized"}, models...), append([]core.Matrix{v.Realized}, v.Implied...))
	}
	return a.emit(v, func() { a.printVolatility(v) })
}

func writeVolatilities(w io.Writer, panel *core.Panel, names []string, series []core.Matrix) error {
	var header []string
	for _, name := range names {
		header = append(header, mapped(core.MaturityLabels(panel.Maturities), func(m string) string { return name + " " + m })...)
	}
	return dataio.WriteCSV(w, header, panel.Dates, series...)
}

func (a *app) printVolatility(r *host.Volatility) {
	row := func(t *present.Table, name string, values []host.Number, decimals int) {
		t.Add(append([]string{name}, mapped(values, func(v host.Number) string { return present.Fixed(v, decimals) })...)...)
	}
	titled := func(text string) *present.Table {
		return present.NewTable(append([]string{"<" + text}, core.MaturityLabels(r.Maturities)...)...)
	}
	a.printf("Standard deviation of yields over %s, in bp; realised over %d days.\n", present.Time(r.Horizon), r.Window)
	for _, p := range r.Periods {
		t := titled(fmt.Sprintf("%s to %s, %d dates", p.First, p.Last, p.Dates))
		row(t, "realised: mean", p.RealizedMean, 2)
		row(t, "realised: sd", p.RealizedSD, 2)
		for _, m := range p.Models {
			row(t, m.Model+": mean error", m.MeanError, 2)
			row(t, m.Model+": RMSE", m.RMSE, 2)
			row(t, m.Model+": correlation", m.Correlation, 3)
		}
		a.printf("\n")
		a.print(t)
	}
	if len(r.Correlations) > 0 {
		t := titled("Correlation between models")
		for _, pair := range r.Correlations {
			row(t, pair.Models[0]+" and "+pair.Models[1], pair.Correlation, 3)
		}
		a.printf("\n")
		a.print(t)
	}
}
