package cli

import (
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/host/dataio"
)

type volatilityFlags struct {
	data          dataFlags
	fit           fitFlags
	files, splits []string
	horizon       string
	window        int
}

type volatilityResult struct {
	Horizon      float64            `json:"horizon"`
	Window       int                `json:"window_days"`
	Maturities   []float64          `json:"maturities"`
	Periods      []volatilityPeriod `json:"periods"` // the whole sample first
	Correlations []modelPair        `json:"model_correlations"`
}

type volatilityPeriod struct {
	First        string          `json:"first"`
	Last         string          `json:"last"`
	Dates        int             `json:"dates"`
	RealizedMean []number        `json:"realized_mean_bp"`
	RealizedSD   []number        `json:"realized_sd_bp"`
	Models       []volatilityFit `json:"models"`
}

type volatilityFit struct {
	Model       string   `json:"model"`
	Mean        []number `json:"mean_bp"`
	MeanError   []number `json:"mean_error_bp"`
	RMSE        []number `json:"rmse_bp"`
	Correlation []number `json:"correlation"`
}

type modelPair struct {
	Models      [2]string `json:"models"`
	Correlation []number  `json:"correlation"`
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
	horizon, err := parseTime("horizon", flags.horizon)
	if err != nil {
		return err
	}
	r := volatilityResult{Horizon: horizon, Window: flags.window, Correlations: []modelPair{}}
	if r.Window == 0 {
		r.Window = int(math.Ceil(r.Horizon*365.25 - 1e-9))
	}
	data, err := a.read(&flags.data, files)
	if err != nil {
		return err
	}
	panel := data.Panel
	realized, err := a.realized(panel, r.Window)
	if err != nil {
		return err
	}
	edges, err := periodEdges(panel, flags.splits)
	if err != nil {
		return err
	}
	implied, err := a.impliedVolatilities(command, models, data, &flags.fit, r.Horizon)
	if err != nil {
		return err
	}
	if a.csv {
		return writeVolatilities(a.out, panel, append([]string{"realized"}, models...), append([]core.Matrix{realized}, implied...))
	}
	r.Maturities, r.Periods = panel.Maturities, []volatilityPeriod{scorePeriod(panel, 0, len(panel.Dates), realized, models, implied)}
	for i := 1; len(edges) > 2 && i < len(edges); i++ {
		r.Periods = append(r.Periods, scorePeriod(panel, edges[i-1], edges[i], realized, models, implied))
	}
	for i := range models {
		for j := i + 1; j < len(models); j++ {
			r.Correlations = append(r.Correlations, modelPair{[2]string{models[i], models[j]}, mapped(analysis.Agree(implied[i], implied[j]), correlation)})
		}
	}
	return a.emit(r, func() { a.printVolatility(&r) })
}

func (a *app) realized(panel *core.Panel, window int) (core.Matrix, error) {
	span := panel.Dates[len(panel.Dates)-1].Sub(panel.Dates[0]).Hours() / 24
	if window < 2 || float64(window) >= span {
		return nil, core.Invalidf("the window is %d days; it must be from 2 days to less than the data's span of %.0f", window, span)
	}
	if changes := float64(window) * float64(len(panel.Dates)-1) / span; changes < 5 {
		a.warn(fmt.Sprintf("a window of %d days holds about %.1f changes, too few to measure volatility; use a longer --horizon or denser data", window, changes))
	}
	return analysis.RealizedVolatility(panel, window), nil
}

func (a *app) impliedVolatilities(command *cobra.Command, models []string, data *dataio.Data, flags *fitFlags, horizon float64) (implied []core.Matrix, err error) {
	subjects, shares, errs, err := a.openAll(command.Context(), models, flags)
	if err != nil {
		return nil, err
	}
	for i, s := range subjects {
		if errs[i] != nil {
			return nil, errs[i]
		}
		if s.Describe().Series != nil {
			return nil, core.Invalidf("%s steps by months or quarters, too coarsely for realised volatility", s.name)
		}
		run, f, err := a.fitOrLoad(command, s, data, &shares[i], nil)
		if err != nil {
			return nil, err
		}
		if f != nil {
			a.warn(mapped(f.result.Warnings, func(w string) string { return s.label + ": " + w })...)
		}
		if run.assessment.System.Curve != nil {
			a.note(s.label + " is not affine, so its volatility is a first-order approximation")
		}
		volatility, err := analysis.ImpliedVolatility(&run.eval.Spec, run.assessment.System, run.assessment.States, horizon)
		if err != nil {
			return nil, err
		}
		implied = append(implied, volatility)
	}
	return implied, nil
}

func periodEdges(panel *core.Panel, splits []string) ([]int, error) {
	edges := []int{0, len(panel.Dates)}
	for _, text := range splits {
		from, _, err := parseDate("split", text)
		if err != nil {
			return nil, err
		}
		at, _ := slices.BinarySearchFunc(panel.Dates, from, time.Time.Compare)
		if slices.Contains(edges, at) {
			return nil, core.Invalidf("--split %s leaves a period with no dates", text)
		}
		edges = append(edges, at)
	}
	slices.Sort(edges)
	return edges, nil
}

func correlation(g analysis.Agreement) number { return number(g.Correlation) }

func scorePeriod(panel *core.Panel, from, to int, realized core.Matrix, models []string, implied []core.Matrix) volatilityPeriod {
	p := volatilityPeriod{First: panel.Date(from), Last: panel.Date(to - 1)}
	for _, g := range analysis.Agree(realized[from:to], realized[from:to]) {
		p.Dates, p.RealizedMean, p.RealizedSD = max(p.Dates, g.Count), append(p.RealizedMean, number(bp*g.MeanA)), append(p.RealizedSD, number(bp*g.SDA))
	}
	for i, model := range models {
		fit := volatilityFit{Model: model}
		for _, g := range analysis.Agree(implied[i][from:to], realized[from:to]) {
			fit.Mean, fit.MeanError = append(fit.Mean, number(bp*g.MeanA)), append(fit.MeanError, number(bp*(g.MeanA-g.MeanB)))
			fit.RMSE, fit.Correlation = append(fit.RMSE, number(bp*g.RMSE)), append(fit.Correlation, correlation(g))
		}
		p.Models = append(p.Models, fit)
	}
	return p
}

func writeVolatilities(w io.Writer, panel *core.Panel, names []string, series []core.Matrix) error {
	var header []string
	for _, name := range names {
		header = append(header, mapped(core.MaturityLabels(panel.Maturities), func(m string) string { return name + " " + m })...)
	}
	return dataio.WriteCSV(w, header, panel.Dates, series...)
}

func (a *app) printVolatility(r *volatilityResult) {
	row := func(t *table, name string, values []number, decimals int) {
		t.add(append([]string{name}, mapped(values, func(v number) string { return fixed(v, decimals) })...)...)
	}
	heading := func(text string) *table {
		return newTable(append([]string{"<" + text}, core.MaturityLabels(r.Maturities)...)...)
	}
	a.printf("Standard deviation of yields over %s, in bp; realised over %d days.\n", core.MaturityLabel(r.Horizon), r.Window)
	for _, p := range r.Periods {
		t := heading(fmt.Sprintf("%s to %s, %d dates", p.First, p.Last, p.Dates))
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
		t := heading("Correlation between models")
		for _, pair := range r.Correlations {
			row(t, pair.Models[0]+" and "+pair.Models[1], pair.Correlation, 3)
		}
		a.printf("\n")
		a.print(t)
	}
}
