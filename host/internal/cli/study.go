package cli

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/internal/present"
	"github.com/tenor-rates/tenor/host/internal/study"
)

type studyFlags struct {
	data       dataFlags
	fit        fitFlags
	batch      batchFlags
	like       []string
	volatility string
	options    host.StudyOptions
}

func (a *app) studyCommand() *cobra.Command {
	var flags studyFlags
	command := &cobra.Command{
		Use: "study MODEL.toml --like FILE --out DIR", Short: "Measure how well a model can be estimated, by simulating and refitting", Args: needs(1, 1),
		Long: `Simulate panels from a model file, refit each, and report each parameter's bias, spread and interval
coverage. The panels have the dates, maturities and gaps of --like. Refits climb from the true
parameters; --search standard adds the full search. Each result is saved as it comes, so the same
command resumes a study that was stopped, and more --replications extend one.`,
		Example: `  tenor study run/model.toml --like yields.csv --replications 250 --out mc
  tenor study run/model.toml --like yields.csv --volatility 1M --out mc --slurm --sbatch=--time=30`,
		RunE: a.run(func(command *cobra.Command, args []string) error { return a.study(command, args[0], &flags) }),
	}
	set := command.Flags()
	set.StringArrayVar(&flags.like, "like", nil, "yield `file` whose dates, maturities and gaps the panels have; may be repeated")
	set.IntVar(&flags.options.Replications, "replications", 100, "`count` of panels")
	set.Uint64Var(&flags.options.Seed, "seed", 1, "seed of the random numbers")
	addErrorDecayFlag(command, &flags.options.ErrorDecay)
	set.StringVar(&flags.volatility, "volatility", "", "also correlate predicted with realised volatility over this `time`, such as 1M")
	set.StringVar(&flags.fit.out, "out", "", "`folder` for the results")
	flags.data.add(command)
	flags.fit.add(command)
	flags.batch.add(command)
	a.addCSVFlag(command)
	set.Lookup("search").DefValue = "none"
	return command
}

func addErrorDecayFlag(command *cobra.Command, decay *float64) {
	command.Flags().Float64Var(decay, "error-decay", 0, "draw persistent errors that decay at this `rate` a year (default: as the model file's [errors] says)")
}

func (a *app) study(command *cobra.Command, name string, flags *studyFlags) error {
	if flags.like == nil {
		return core.Invalidf("give --like FILE, a yield file whose dates and maturities the simulated panels are to have")
	}
	if flags.fit.out == "" {
		return core.Invalidf("give --out DIR, the folder that keeps the replications")
	}
	var p parser
	like, options := a.data(&p, &flags.data, flags.like), flags.options
	options.Fit, options.Volatility, options.Placement = p.fitOptions(command, &flags.fit), p.time("volatility", flags.volatility), p.placement(command, &flags.batch)
	model, err := a.open(&p, name, flags.fit.settings...)
	if err != nil {
		return err
	}
	return a.printBatch(model.Study(command.Context(), like, options))
}

func studyRecords(tally *host.Tally) [][]string {
	rows := [][]string{{"name", "true", "mean", "median", "bias", "sd", "rmse", "mean_se", "coverage", "no_se", "at_bound", "converged", "replications"}}
	for _, name := range tally.Names {
		p := tally.Params[name]
		rows = append(rows, append([]string{name}, study.Cells(p.True, p.Mean, p.Median, p.Bias, p.SD, p.RMSE, p.MeanSE, p.Coverage,
			study.Number(p.NoSE), study.Number(p.AtBound), study.Number(tally.Converged), study.Number(tally.Replications))...))
	}
	return rows
}

func (a *app) printStudy(tally *host.Tally, panel *core.Panel) {
	a.printf("%s on panels like %s\n%d replications from seed %d: %s\n\n", tally.Model, present.Sample(panel), tally.Replications, tally.Seed, healthLine(tally.Health))
	t := present.NewTable("<parameter", "true", "mean", "median", "bias", "sd", "RMSE", "mean s.e.", "95% coverage", "no s.e.")
	for _, name := range tally.Names {
		p := tally.Params[name]
		t.Add(name, present.Digits(p.True, 4), present.Digits(p.Mean, 4), present.Digits(p.Median, 4), present.Digits(p.Bias, 2), present.Digits(p.SD, 3), present.Digits(p.RMSE, 3),
			present.Digits(p.MeanSE, 3), present.Fixed(p.Coverage, 3), fmt.Sprint(p.NoSE))
	}
	a.print(t)
	v := tally.Volatility
	if v == nil {
		return
	}
	a.printf("\nCorrelation of predicted with realised volatility over %s; a constant volatility has none:\n", core.MaturityLabel(v.Horizon))
	t = present.NewTable(slices.Concat([]string{"maturity"}, mapped(v.Probabilities, func(p float64) string { return present.Fixed(100*p, 0) + "%" }), []string{"replications"})...)
	for i, m := range v.Maturities {
		quantiles := mapped(v.Quantiles[i], func(q study.Number) string { return present.Fixed(q, 3) })
		t.Add(slices.Concat([]string{core.MaturityLabel(m)}, quantiles, []string{fmt.Sprint(v.Defined[i])})...)
	}
	a.print(t)
}
