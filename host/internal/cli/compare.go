package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/internal/atomicfile"
	"github.com/tenor-rates/tenor/internal/parallel"
)

type compareFlags struct {
	data      dataFlags
	fit       fitFlags
	files     []string
	out, rank string
}

// entry is one model's line in a comparison.
type entry struct {
	Label     string         `json:"label"`
	Model     string         `json:"model"`
	Error     string         `json:"error,omitempty"`
	Fitted    bool           `json:"fitted"`
	Converged *bool          `json:"converged"`
	Free      int            `json:"free_params"`
	LogLik    number         `json:"loglik"`
	AIC       number         `json:"aic"`
	AICc      number         `json:"aicc"`
	Noise     number         `json:"average_error_bp"`
	In        number         `json:"in_sample_rmse_bp"`
	Out       number         `json:"out_of_sample_rmse_bp"`
	Ranks     map[string]int `json:"ranks"`
	Forecasts *holdout       `json:"by_maturity"`
	Warnings  []string       `json:"warnings"`

	err error
	run *filtered
}

// criteria are the rankings; each value is better when lower.
var criteria = map[string]func(*entry) number{
	"loglik": func(e *entry) number { return -e.LogLik }, "aic": func(e *entry) number { return e.AIC }, "aicc": func(e *entry) number { return e.AICc },
	"error": func(e *entry) number { return e.Noise }, "in": func(e *entry) number { return e.In }, "out": func(e *entry) number { return e.Out },
}

func (a *app) compareCommand() *cobra.Command {
	var flags compareFlags
	command := &cobra.Command{
		Use: "compare MODEL... --data FILE", Short: "Fit or load several models, and rank them", Args: needs(1, -1),
		Long: `Rank models on the same data. A model given by name is fitted; a model file is used as it is.
--set and --fix apply to the models that have that option or parameter. If a model fails, the
others are still reported, and the exit code is the failure's.`,
		Example: "  tenor compare vasicek:3 afns:0 run/model.toml --data yields.csv --test-from 2020 --out ranking",
		ValidArgsFunction: func(command *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
			return a.completeModel(command, nil, typed)
		},
		RunE: a.run(func(command *cobra.Command, args []string) error { return a.compare(command, args, &flags) }),
	}
	command.Flags().StringArrayVar(&flags.files, "data", nil, "a yield `file`; repeat to merge several")
	_ = command.MarkFlagRequired("data") // the flag exists
	command.Flags().StringVar(&flags.out, "out", "", "`folder` for result.json, report.html and a folder for each fit")
	choiceFlag(command, command.Flags(), &flags.rank, "rank", "order the table by", "aic", "aicc", "loglik", "error", "in", "out")
	flags.data.add(command)
	flags.fit.add(command)
	flags.fit.addTestFrom(command)
	return command
}

func (a *app) compare(command *cobra.Command, models []string, flags *compareFlags) error {
	if err := prepareDir(flags.out); err != nil {
		return err
	}
	data, err := a.read(&flags.data, flags.files)
	if err != nil {
		return err
	}
	if _, err := splitAt(data.Panel, flags.fit.testFrom); err != nil {
		return err
	}
	subjects, shares, openErrs, err := a.openAll(command.Context(), models, &flags.fit)
	if err != nil {
		return err
	}
	bar := startProgress("comparing")
	var mu sync.Mutex
	entries, climbs := make([]*entry, len(models)), make([]estimate.Progress, len(models))
	_ = parallel.Each(len(models), func(i int) error { // failures stay with their entries
		e := &entry{Label: models[i], err: openErrs[i], Warnings: []string{}, LogLik: undefined, AIC: undefined, AICc: undefined, Noise: undefined, In: undefined, Out: undefined}
		var joined *dataio.Data
		if entries[i] = e; e.err == nil {
			joined, e.err = a.join(command.Context(), subjects[i], data, &flags.data)
		}
		if e.err == nil {
			e.err = a.score(command, e, subjects[i], joined, &shares[i], subfolder(flags.out, i, models[i]), func(p estimate.Progress) {
				mu.Lock()
				defer mu.Unlock()
				climbs[i] = p
				var done, planned int
				for _, c := range climbs {
					done, planned = done+c.Done, planned+max(c.Planned, 10)
				}
				bar.update(done, planned)
			})
		}
		return nil
	})
	bar.stop()
	return a.reportComparison(data.Panel, entries, flags)
}

func subfolder(dir string, index int, label string) string {
	if dir == "" {
		return ""
	}
	return filepath.Join(dir, fmt.Sprint(index+1, "-", strings.ReplaceAll(filepath.Base(label), ":", "-")))
}

// openAll opens each model with the share of --set and --fix that applies to it.
func (a *app) openAll(ctx context.Context, models []string, flags *fitFlags) (subjects []*subject, shares []fitFlags, errs []error, err error) {
	unused := slices.Concat(flags.settings, flags.fixes)
	share := func(given, known []string) []string {
		return slices.DeleteFunc(slices.Clone(given), func(pair string) bool {
			name, _, _ := strings.Cut(pair, "=")
			applies := slices.Contains(known, name) || strings.HasPrefix(name, "noise")
			unused = slices.DeleteFunc(unused, func(u string) bool { return applies && u == pair })
			return !applies
		})
	}
	for _, model := range models {
		own := *flags
		s, err := a.open(ctx, model, nil)
		if err == nil && s.file == nil {
			own.settings = share(flags.settings, mapped(s.variant.Options, func(o core.Option) string { return o.Name }))
			if s, err = a.open(ctx, model, own.settings); err == nil {
				own.fixes = share(flags.fixes, s.Describe().Names())
			}
		}
		subjects, shares, errs = append(subjects, s), append(shares, own), append(errs, err)
	}
	if len(unused) > 0 && errors.Join(errs...) == nil {
		err = core.Invalidf("%s applies to none of the models that are to be fitted", unused[0])
	}
	return subjects, shares, errs, err
}

// score fits or loads a model and fills in its entry.
func (a *app) score(command *cobra.Command, e *entry, s *subject, data *dataio.Data, flags *fitFlags, out string, report func(estimate.Progress)) error {
	ctx := command.Context()
	e.Model, e.Fitted = s.name, s.file == nil
	run, f, err := a.fitOrLoad(command, s, data, flags, report)
	if f != nil && out != "" {
		err = errors.Join(err, prepareDir(out), a.saveFit(ctx, f, f.summary(), out))
	}
	if err != nil {
		return err
	}
	e.run, e.LogLik, e.Warnings = run, number(run.assessment.LogLik), list(run.assessment.Warnings)
	split := len(run.panel.Dates)
	if e.Noise = bp * average(scaled(run.noise, 1)); s.Describe().OwnNoise {
		e.Noise = average(summarizeErrors(run.panel, run.assessment).RMSE)
	}
	if s.Describe().Series != nil {
		defer func() {
			e.Warnings = append(e.Warnings, "its likelihood includes other series, so it ranks fairly only among models of the same series")
		}()
	}
	if f != nil {
		e.Converged, e.Free, e.Warnings = &f.result.Converged, f.result.Free, list(f.result.Warnings)
	} else {
		e.Free = s.freeParams(run.noise)
	}
	if flags.method != "sse" {
		aic, aicc, _ := estimate.Criteria(float64(e.LogLik), e.Free, split)
		e.AIC, e.AICc = number(aic), number(aicc)
	} else {
		e.LogLik = undefined
	}
	if e.Forecasts, err = testModel(ctx, s, run.eval.Params, run.noise, data.Panel, split, run.choice); err != nil {
		return err
	}
	e.In, e.Out = average(e.Forecasts.In), average(e.Forecasts.Out)
	e.Warnings = appendNew(e.Warnings, e.Forecasts.warnings)
	return nil
}

func appendNew(have, more []string) []string {
	return append(have, slices.DeleteFunc(slices.Clone(more), func(s string) bool { return slices.Contains(have, s) })...)
}

// freeParams is what a model file's fit estimated, or else what a fit would.
func (s *subject) freeParams(noise []float64) int {
	if s.file.Fit != nil && s.file.Fit.Free > 0 {
		return s.file.Fit.Free
	}
	free := len(slices.Compact(slices.Sorted(slices.Values(noise))))
	for _, p := range s.Describe().Params {
		if !p.Held {
			free++
		}
	}
	return free
}

func rank(entries []*entry, by string) {
	for _, e := range entries {
		e.Ranks = map[string]int{}
		for name, value := range criteria {
			if math.IsNaN(float64(value(e))) || e.err != nil {
				continue
			}
			e.Ranks[name] = 1
			for _, other := range entries {
				if other.err == nil && value(other) < value(e) {
					e.Ranks[name]++
				}
			}
		}
	}
	place := func(e *entry) int { return cmp.Or(e.Ranks[by], e.Ranks["error"], math.MaxInt) }
	slices.SortStableFunc(entries, func(x, y *entry) int { return cmp.Compare(place(x), place(y)) })
}

func comparisonTable(entries []*entry) *table {
	t := newTable("<model", "params", "log-likelihood", "AIC", "AICc", "average error bp", "RMSE in bp", "RMSE out bp", "<")
	for _, e := range entries {
		cell := func(v number, decimals int, criterion string) string {
			return fixed(v, decimals) + when(e.Ranks[criterion] > 0, fmt.Sprintf(" (%d)", e.Ranks[criterion]))
		}
		status := when(e.err != nil, "FAILED") + when(e.Converged != nil && !*e.Converged, "not converged") + when(e.err == nil && !e.Fitted, "as loaded")
		t.add(e.Label, when(e.Free > 0, strconv.Itoa(e.Free)), cell(e.LogLik, 1, "loglik"), cell(e.AIC, 1, "aic"), cell(e.AICc, 1, "aicc"),
			cell(e.Noise, 2, "error"), cell(e.In, 2, "in"), cell(e.Out, 2, "out"), status)
	}
	return t
}

func (a *app) reportComparison(panel *core.Panel, entries []*entry, flags *compareFlags) error {
	rank(entries, flags.rank)
	var failures []error
	converged := true
	for _, e := range entries {
		if e.err != nil {
			e.Error, failures = e.err.Error(), append(failures, fmt.Errorf("%s: %w", e.Label, e.err))
		}
		converged = converged && (e.Converged == nil || *e.Converged)
	}
	result := map[string]any{"format": resultFormat, "dates": len(panel.Dates), "maturities": panel.Maturities, "models": entries}
	if flags.out != "" {
		failures = append(failures, saveJSON(flags.out, "result.json", result), atomicfile.Write(filepath.Join(flags.out, "report.html"), comparisonPage(panel, entries).Write))
	}
	failures = append(failures, a.emit(result, func() {
		a.printf("%s. Ranks are in brackets; RMSE is one step ahead, averaged over maturities.\n\n", sampleLine(panel))
		a.print(comparisonTable(entries))
	}))
	for _, e := range entries {
		a.warn(mapped(e.Warnings, func(w string) string { return e.Label + ": " + w })...)
	}
	if err := errors.Join(failures...); err != nil || converged {
		return err
	}
	return errNotConverged
}
