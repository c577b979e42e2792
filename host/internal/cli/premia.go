package cli

import (
	"slices"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/host"
)

type premiaFlags struct {
	data      dataFlags
	state, at []string
	convexity string
}

func (a *app) premiaCommand() *cobra.Command {
	var flags premiaFlags
	command := &cobra.Command{
		Use: "premia MODEL.toml [FILE...]", Short: "Split yields into expected short rates and term premia", Args: needs(1, -1),
		Long: `Split the model's yields into expected short rates and a term premium: on every date of the data, at
the filtered states, or with no data at the model's last state. --csv and --json give every date.`,
		Example:           "  tenor premia run/model.toml yields.csv --at 2Y,10Y --csv > premia.csv",
		ValidArgsFunction: a.completeModel,
		RunE: a.run(func(command *cobra.Command, args []string) error {
			return a.premia(command, args[0], args[1:], &flags)
		}),
	}
	command.Flags().StringSliceVar(&flags.at, "at", nil, "maturities to split, as a `list` (default: those fitted)")
	choiceFlag(command, command.Flags(), &flags.convexity, "convexity", "the part that holds the convexity", "premium", "expectations")
	addStateFlag(command, &flags.state)
	flags.data.add(command)
	addFilterFlags(command)
	a.addCSVFlag(command)
	return command
}

func (a *app) premia(command *cobra.Command, name string, files []string, flags *premiaFlags) error {
	if len(files) == 0 && flags.at == nil {
		flags.at = flags.data.maturities
	}
	var p parser
	options := host.PremiaOptions{Data: a.data(&p, &flags.data, files), FilterOptions: p.filterOptions(command), State: p.numbers("state", flags.state),
		Maturities: p.times("at", flags.at), Convexity: flags.convexity}
	model, err := a.open(&p, name)
	if err != nil {
		return err
	}
	r, err := model.Premia(command.Context(), options)
	if err != nil {
		return err
	}
	all := &sheet{columns: []column{textColumn("date"), timeColumn("maturity"), rateColumn("yield", "yield"), rateColumn("expected", "expected"), rateColumn("premium", "premium")}}
	for t, date := range r.Dates {
		for i, m := range r.Maturities {
			all.add(date, m, r.Yields[t][i], r.Expected[t][i], r.Premia[t][i])
		}
	}
	result := record(r.Origin, map[string]any{"convexity": r.Convexity, "convention": r.Convention, "dates": r.Dates,
		"maturities": r.Maturities, "yields": r.Yields, "expected": r.Expected, "premia": r.Premia, "constant": r.Constant})
	return a.emitSheet(result, all, func() {
		a.printf("%s\nIn percent. %s\n\n", heading(model, r.Origin), r.Convention)
		last := sheet{columns: slices.Clone(all.columns[1:])}
		for i, row := range all.rows[len(all.rows)-len(r.Maturities):] {
			series := mapped(r.Premia, func(row []float64) float64 { return row[i] })
			if last.add(row[1:]...); len(r.Dates) > 1 {
				last.rows[i] = append(last.rows[i], stat.Mean(series, nil), slices.Min(series), slices.Max(series))
			}
		}
		if len(r.Dates) > 1 {
			last.columns = append(last.columns, rateColumn("", "mean premium since "+r.Dates[0]), rateColumn("", "lowest"), rateColumn("", "highest"))
		}
		a.print(last.table())
	})
}
