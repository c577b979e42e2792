package cli

import (
	"slices"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/internal/present"
)

type premiaFlags struct {
	data      dataFlags
	state, at []string
	convexity string
	uncertain bool
	level     float64
	seed      uint64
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
	command.Flags().BoolVar(&flags.uncertain, "parameter-uncertainty", false, "add bands, from draws of the parameters")
	command.Flags().Float64Var(&flags.level, "level", 0.9, "`probability` of the bands")
	command.Flags().Uint64Var(&flags.seed, "seed", 1, "seed of the draws")
	addStateFlag(command, &flags.state)
	flags.data.add(command)
	addFilterFlags(command)
	a.addCSVFlag(command)
	return command
}

func (a *app) premia(command *cobra.Command, name string, files []string, flags *premiaFlags) error {
	if len(files) == 0 && flags.at == nil {
		flags.at = flags.data.maturities
		a.unused(command, "there is no file of yields", dataFlagNames("maturities")...)
	} else if len(files) == 0 {
		a.unused(command, "there is no file of yields", dataFlagNames()...)
	}
	if !flags.uncertain {
		a.unused(command, "only --parameter-uncertainty draws bands", "level", "seed")
	}
	var p parser
	options := host.PremiaOptions{Data: a.data(&p, &flags.data, files), FilterOptions: p.filterOptions(command), State: p.numbers("state", flags.state),
		Maturities: p.times("at", flags.at), Convexity: flags.convexity, UncertainParams: flags.uncertain, Level: flags.level, Seed: flags.seed}
	model, err := a.open(&p, name)
	if err != nil {
		return err
	}
	r, err := model.Premia(command.Context(), options)
	if err != nil {
		return err
	}
	return a.printPremia(model, r)
}

func (a *app) printPremia(model *host.Model, r *host.Premia) error {
	all := &sheet{columns: []column{textColumn("date"), timeColumn("maturity"), rateColumn("yield", "yield"), rateColumn("expected", "expected"), rateColumn("premium", "premium")}}
	for t, date := range r.Dates {
		for i, m := range r.Maturities {
			row := []any{date, m, r.Yields[t][i], r.Expected[t][i], r.Premia[t][i]}
			if r.Lower != nil {
				row = append(row, r.Lower[t][i], r.Upper[t][i])
			}
			all.add(row...)
		}
	}
	result := record(r.Origin, map[string]any{"convexity": r.Convexity, "convention": r.Convention, "dates": r.Dates,
		"maturities": r.Maturities, "yields": r.Yields, "expected": r.Expected, "premia": r.Premia, "constant": r.Constant})
	if r.Lower != nil {
		band := present.Digits(100*r.Level, 6) + "% band: "
		all.columns = append(all.columns, rateColumn("lower", band+"lower"), rateColumn("upper", "upper"))
		result["level"], result["lower"], result["upper"] = r.Level, r.Lower, r.Upper
	}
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
