package cli

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/host/internal/study"
)

type studyFlags struct {
	data            dataFlags
	fit             fitFlags
	batch           batchFlags
	like            []string
	replications    int
	seed            uint64
	volatility, out string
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
	set.IntVar(&flags.replications, "replications", 100, "`count` of panels")
	set.Uint64Var(&flags.seed, "seed", 1, "seed of the random numbers")
	set.StringVar(&flags.volatility, "volatility", "", "also correlate predicted with realised volatility over this `time`, such as 1M")
	set.StringVar(&flags.out, "out", "", "`folder` for the results")
	flags.data.add(command)
	flags.fit.add(command)
	flags.batch.add(command)
	flags.fit.search, set.Lookup("search").DefValue = string(estimate.NoSearch), string(estimate.NoSearch)
	return command
}

func (f *studyFlags) check(model string) error {
	switch {
	case !isModelFile(model):
		return core.Invalidf("a study needs the true parameters, so give a model file: from tenor fit, or from tenor describe %s --toml", model)
	case f.like == nil:
		return core.Invalidf("give --like FILE, a yield file whose dates and maturities the simulated panels are to have")
	case f.out == "":
		return core.Invalidf("give --out DIR, the folder that keeps the replications")
	case f.replications < 1 || f.replications > study.MostJobs:
		return core.Invalidf("--replications must be from 1 to %d", study.MostJobs)
	}
	return nil
}

func (a *app) study(command *cobra.Command, model string, flags *studyFlags) error {
	ctx := command.Context()
	if err := flags.check(model); err != nil {
		return err
	}
	if err := flags.batch.resolve(command, a.json); err != nil {
		return err
	}
	s, err := a.open(ctx, model, flags.fit.settings)
	if err != nil {
		return err
	}
	like, err := a.readShape(ctx, s, flags)
	if err != nil {
		return err
	}
	noise, err := s.noiseAt(like.Maturities)
	if err != nil {
		return err
	}
	settings, err := a.settingsOf(command, s, like, &flags.fit, flags.seed)
	if err != nil {
		return err
	}
	truth := s.toFile(s.params, like.Maturities, noise)
	settings.Params, settings.Noise, settings.Study = truth.Params, truth.Noise, new(study.Design)
	if settings.Study.Truth, err = study.Identified(s.Model, s.params, noise, like.Maturities); err != nil {
		return err
	}
	if flags.volatility != "" {
		horizon, err := parseTimes("volatility", []string{flags.volatility})
		if err != nil {
			return err
		}
		settings.Study.VolatilityHorizon, settings.Study.VolatilityDays = horizon[0], int(math.Ceil(horizon[0]*365.25-1e-9))
		if _, err := a.realized(like, settings.Study.VolatilityDays); err != nil {
			return fmt.Errorf("--volatility: %w", err)
		}
	}
	return a.launch(ctx, settings, like, flags.replications, flags.out, &flags.batch)
}

// readShape reads --like. A model's other series are simulated too, so --macro only adds their gaps.
func (a *app) readShape(ctx context.Context, s *subject, flags *studyFlags) (*core.Panel, error) {
	e, err := core.Admit(ctx, s.Model, s.params, nil)
	if err != nil {
		return nil, s.blame(err)
	}
	data, err := a.read(&flags.data, flags.like)
	if err == nil && flags.data.macro.file != "" {
		data, err = a.join(ctx, s, data, &flags.data)
	}
	if err != nil {
		return nil, err
	}
	if d := s.Describe(); d.Series != nil || d.OwnNoise {
		if t := slices.IndexFunc(data.Panel.Steps, func(step float64) bool { return math.Abs(step/e.Spec.Period-1) > 0.2 }); t >= 0 {
			return nil, core.Invalidf("%s needs a date every %s, but --like goes from %s to %s; use --every, or a file with no gaps",
				s.name, core.MaturityLabel(e.Spec.Period), data.Panel.Date(t), data.Panel.Date(t+1))
		}
	}
	return study.Shape(data.Panel), nil
}

func (a *app) mergeStudy(folder *study.Folder) (*merged, error) {
	tally, err := folder.Tally()
	if err != nil {
		return nil, err
	}
	m := &merged{result: tally, text: func() { a.printStudy(tally, folder.Panel) }, detail: tally.Detail, health: tally.Health,
		ifUnconverged: "so the statistics leave them out and may look better than the estimator is; " + study.DetailFile + " has their estimates",
		ifFailed:      "so the statistics leave them out",
		rows:          [][]string{{"name", "true", "mean", "median", "bias", "sd", "rmse", "mean_se", "coverage", "no_se", "at_bound", "converged", "replications"}}}
	for _, name := range tally.Names {
		p := tally.Params[name]
		m.rows = append(m.rows, append([]string{name}, study.Cells(p.True, p.Mean, p.Median, p.Bias, p.SD, p.RMSE, p.MeanSE, p.Coverage,
			study.Number(p.NoSE), study.Number(p.AtBound), study.Number(tally.Converged), study.Number(tally.Replications))...))
	}
	return m, nil
}

func (a *app) printStudy(tally *study.Tally, panel *core.Panel) {
	a.printf("%s on panels like %s\n%d replications from seed %d: %s\n\n", tally.Model, sampleLine(panel), tally.Replications, tally.Seed, healthLine(tally.Health))
	t := newTable("<parameter", "true", "mean", "median", "bias", "sd", "RMSE", "mean s.e.", "95% coverage", "no s.e.")
	for _, name := range tally.Names {
		p := tally.Params[name]
		t.add(name, digits(p.True, 4), digits(p.Mean, 4), digits(p.Median, 4), digits(p.Bias, 2), digits(p.SD, 3), digits(p.RMSE, 3),
			digits(p.MeanSE, 3), fixed(p.Coverage, 3), fmt.Sprint(p.NoSE))
	}
	a.print(t)
	v := tally.Volatility
	if v == nil {
		return
	}
	a.printf("\nCorrelation of predicted with realised volatility over %s; a constant volatility has none:\n", core.MaturityLabel(v.Horizon))
	t = newTable(slices.Concat([]string{"maturity"}, mapped(v.Probabilities, func(p float64) string { return fixed(100*p, 0) + "%" }), []string{"replications"})...)
	for i, m := range v.Maturities {
		quantiles := mapped(v.Quantiles[i], func(q study.Number) string { return fixed(q, 3) })
		t.add(slices.Concat([]string{core.MaturityLabel(m)}, quantiles, []string{fmt.Sprint(v.Defined[i])})...)
	}
	a.print(t)
}
