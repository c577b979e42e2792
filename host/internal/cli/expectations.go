package cli

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/internal/present"
)

func (a *app) expectationsCommand() *cobra.Command {
	var data dataFlags
	var options host.ExpectationsOptions
	command := &cobra.Command{
		Use: "expectations FILE... [MODEL.toml]", Short: "Test the expectations hypothesis, in the data and in a model", Args: needs(1, -1),
		Long: `Run the regressions of Campbell and Shiller, Fama and Bliss, and Cochrane and Piazzesi, for bonds held a year.
--maturities chooses the bonds, by default 2Y to 5Y; yields that the file lacks are interpolated. With a fitted
model, the same regressions run on samples simulated on the data's dates, so they share its small-sample bias.`,
		Example: "  tenor expectations yields.csv\n  tenor expectations yields.csv run/model.toml --maturities 2Y,5Y,10Y",
		RunE: a.run(func(command *cobra.Command, args []string) (err error) {
			var p parser
			// The regressions need more yields than those of the bonds, so all are read.
			options.Maturities, data.maturities = p.times("maturities", data.maturities), nil
			files, model := args, args[len(args)-1]
			if len(args) > 1 && namesModel(model) {
				files = args[:len(args)-1]
			}
			yields := a.data(&p, &data, files)
			if err = p.err; len(files) < len(args) {
				options.Model, err = a.open(&p, model)
			}
			if err != nil {
				return err
			}
			r, err := a.host.Expectations(command.Context(), yields, options)
			if err != nil {
				return err
			}
			if options.Model == nil {
				a.unused(command, "there is no model to simulate", "paths", "seed")
			}
			a.unused(command, "the regressions go by calendar months", "dt")
			return a.emitSheet(r, expectationsSheet(r), func() { a.printExpectations(r) })
		}),
	}
	data.add(command)
	command.Flags().IntVar(&options.Paths, "paths", 1000, "`number` of samples simulated from the model")
	command.Flags().Uint64Var(&options.Seed, "seed", 1, "seed of the random numbers")
	a.addCSVFlag(command)
	return command
}

// namesModel tells a model from a further file of yields.
func namesModel(arg string) bool {
	info, err := os.Stat(arg)
	return strings.HasSuffix(strings.ToLower(arg), ".toml") || err == nil && info.IsDir() || err != nil && !host.IsModelFile(arg) && strings.Contains(arg, ":")
}

func slopeSheet(r *host.Expectations, test host.SlopeTest) *sheet {
	s := &sheet{columns: []column{timeColumn("maturity"), numberColumn("slope", "slope", 1, 2), numberColumn("se", "standard error", 1, 2), numberColumn("r2", "R²", 1, 2)}}
	if test.Model != nil {
		s.columns = append(s.columns, numberColumn("model_mean", "model's mean slope", 1, 2), numberColumn("model_q5", "5%", 1, 2),
			numberColumn("model_q95", "95%", 1, 2), numberColumn("model_below_data", "% of samples below the data", 100, 1))
	}
	for i, maturity := range r.Maturities {
		values := []host.Number{host.Number(maturity), test.Slope[i], test.SE[i], test.R2[i]}
		if test.Model != nil {
			values = append(values, test.Model[i].Mean, test.Model[i].Low, test.Model[i].High, test.Model[i].Below)
		}
		s.add(mapped(values, func(v host.Number) any { return float64(v) })...)
	}
	return s
}

func expectationsSheet(r *host.Expectations) *sheet {
	all := &sheet{}
	for i, test := range []host.SlopeTest{r.CampbellShiller, r.FamaBliss} {
		part := slopeSheet(r, test)
		all.columns = append([]column{textColumn("regression")}, part.columns...)
		for _, row := range part.rows {
			all.add(append([]any{[]string{"campbell_shiller", "fama_bliss"}[i]}, row...)...)
		}
	}
	return all
}

func (a *app) printExpectations(r *host.Expectations) {
	a.printf("%d overlapping holding periods of a year, from %s to %s. Standard errors are Newey-West, over %d months.\n",
		r.Observations, r.First, r.Last, r.LagMonths)
	if r.Model != "" {
		a.printf("The model is %s, over %d samples of the same dates.\n", r.Model, r.Paths)
	}
	a.printf("\nCampbell-Shiller: the change in a bond's yield on its spread. The expectations hypothesis gives a slope of 1.\n")
	a.print(slopeSheet(r, r.CampbellShiller).table())
	a.printf("\nFama-Bliss: the excess return on the forward spread. The hypothesis gives a slope of 0.\n")
	a.print(slopeSheet(r, r.FamaBliss).table())
	factor := r.ReturnFactor
	if factor == nil {
		a.printf("\nCochrane-Piazzesi: left out, since it needs the yields from 1 to 5 years.\n")
		return
	}
	two := func(v host.Number) string { return present.Fixed(float64(v), 2) }
	a.printf("\nCochrane-Piazzesi: the mean excess return of 2 to 5 years on the forward rates. R² is %s", two(factor.R2))
	if m := factor.Model; m != nil {
		a.printf("; the model's is %s on average, and\nfrom %s to %s in 90%% of its samples", two(m.Mean), two(m.Low), two(m.High))
	}
	a.printf(".\n")
	t := present.NewTable("<rate", "coefficient", "standard error")
	for i := 1; i < len(factor.Coefficients); i++ {
		t.Add(fmt.Sprintf("%dY to %dY", i-1, i), two(factor.Coefficients[i]), two(factor.SE[i]))
	}
	a.print(t)
}
