package cli

import (
	"context"
	"slices"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/pricing"
)

type premiaFlags struct {
	data      dataFlags
	filter    filterFlags
	state, at []string
	convexity string
}

var conventions = map[string]string{
	"premium":      "The expected part is the mean short rate under P up to maturity; the premium is the rest, and includes convexity.",
	"expectations": "The expected part is the yield if Q were P, and includes convexity; the premium is the rest.",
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
			return a.premia(command.Context(), args[0], args[1:], &flags)
		}),
	}
	command.Flags().StringSliceVar(&flags.at, "at", nil, "maturities to split, as a `list` (default: those fitted)")
	choiceFlag(command, command.Flags(), &flags.convexity, "convexity", "the part that holds the convexity", "premium", "expectations")
	addStateFlag(command, &flags.state)
	flags.data.add(command)
	flags.filter.add(command)
	a.addCSVFlag(command)
	return command
}

// decompose gives the model's yields and their expected part, a row for each state.
func (s *subject) decompose(ctx context.Context, e *core.Evaluation, maturities []float64, states core.Matrix, settings pricing.Settings, convexity string) (yields, expected core.Matrix, err error) {
	curve, err := s.curveAt(ctx, maturities, states, settings)
	if err == nil {
		yields, err = curve.Yields(states)
	}
	if err != nil {
		return nil, nil, err
	}
	if convexity == "expectations" {
		expected, err = analysis.RiskNeutralYields(ctx, s.Model, e, maturities, states, settings)
	} else {
		expected, err = analysis.ExpectedRates(ctx, s.Model, e, maturities, states)
	}
	return yields, expected, err
}

// history is the states to split the yields at: the filtered ones, or the last alone.
func (a *app) history(ctx context.Context, model string, files []string, flags *premiaFlags) (o *origin, dates []string, states core.Matrix, err error) {
	if len(files) == 0 {
		if o, err = a.openOrigin(ctx, model, &originFlags{state: flags.state, pde: flags.filter.pde}); err != nil {
			return nil, nil, nil, err
		}
		if flags.at == nil {
			flags.at = flags.data.maturities
		}
		return o, []string{o.date}, core.Matrix{o.state}, nil
	}
	if flags.state != nil {
		return nil, nil, nil, core.Invalidf("give either data or --state")
	}
	f, err := a.openAndFilter(ctx, model, &flags.data, &flags.filter, files)
	if err != nil {
		return nil, nil, nil, err
	}
	for t := range f.panel.Dates {
		dates = append(dates, f.panel.Date(t))
	}
	return f.origin(), dates, f.assessment.States, nil
}

// origin is the model on the last date that was filtered.
func (f *filtered) origin() *origin {
	last := lastState(f.panel, f.assessment)
	return &origin{f.subject, f.eval, last.Values, last.Covariance, last.Date, f.choice.options.PDE}
}

func (a *app) premia(ctx context.Context, model string, files []string, flags *premiaFlags) error {
	o, dates, states, err := a.history(ctx, model, files, flags)
	if err != nil {
		return err
	}
	maturities, err := o.maturitiesOr(flags.at)
	if err != nil {
		return err
	}
	yields, expected, err := o.decompose(ctx, &o.eval, maturities, states, o.settings, flags.convexity)
	if err != nil {
		return err
	}
	all := &sheet{columns: []column{textColumn("date"), timeColumn("maturity"), rateColumn("yield", "yield"), rateColumn("expected", "expected"), rateColumn("premium", "premium")}}
	premia := core.NewMatrix(len(dates), len(maturities))
	for t, date := range dates {
		for i, m := range maturities {
			premia[t][i] = yields[t][i] - expected[t][i]
			all.add(date, m, yields[t][i], expected[t][i], premia[t][i])
		}
	}
	result := o.record(map[string]any{"convexity": flags.convexity, "convention": conventions[flags.convexity], "dates": dates,
		"maturities": maturities, "yields": yields, "expected": expected, "premia": premia})
	return a.emitSheet(result, all, func() {
		a.printf("%s\nIn percent. %s\n\n", o.heading(), conventions[flags.convexity])
		last := sheet{columns: slices.Clone(all.columns[1:])}
		for i, row := range all.rows[len(all.rows)-len(maturities):] {
			series := mapped(premia, func(row []float64) float64 { return row[i] })
			if last.add(row[1:]...); len(dates) > 1 {
				last.rows[i] = append(last.rows[i], stat.Mean(series, nil), slices.Min(series), slices.Max(series))
			}
		}
		if len(dates) > 1 {
			last.columns = append(last.columns, rateColumn("", "mean premium since "+dates[0]), rateColumn("", "lowest"), rateColumn("", "highest"))
		}
		a.print(last.table())
	})
}
