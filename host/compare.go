package host

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/host/internal/outdir"
	"github.com/tenor-rates/tenor/internal/atomicfile"
	"github.com/tenor-rates/tenor/internal/parallel"
)

// Lineup is several models on the same data. A model given by name is fitted; a model file is used as it is.
type Lineup struct {
	Models []string // as [Host.Open] takes them
	// Set and Fit.Fix apply to the models that have that option or parameter.
	Set core.Options
	Fit FitOptions
}

// contender is a model of a lineup, with its share of the settings.
type contender struct {
	*Model
	options FitOptions
	err     error
}

func (h *Host) openAll(l Lineup) ([]contender, error) {
	used, all := map[string]bool{}, make([]contender, len(l.Models))
	var failed bool
	for i, name := range l.Models {
		c := &all[i]
		c.options, c.options.Fix = l.Fit, nil
		if c.Model, c.err = h.Open(name); c.err == nil && c.file == nil {
			c.Model, c.err = c.With(share(l.Set, sortedKeys(c.Model.options), used))
		}
		if failed = failed || c.err != nil; c.err == nil && c.file == nil {
			c.options.Fix = share(l.Fit.Fix, c.Describe().Names(), used)
		}
	}
	for _, name := range slices.Concat(sortedKeys(l.Set), sortedKeys(l.Fit.Fix)) {
		if !used[name] && !failed {
			return nil, core.Invalidf("%s applies to none of the models that are to be fitted", name)
		}
	}
	h.checkLineup(l, all)
	return all, nil
}

// share picks the settings whose names a model knows, and marks them as used.
func share[M ~map[string]V, V any](given M, known []string, used map[string]bool) M {
	own := maps.Clone(given)
	maps.DeleteFunc(own, func(name string, _ V) bool { return !slices.Contains(known, name) && !strings.HasPrefix(name, "noise") })
	for name := range own {
		used[name] = true
	}
	return own
}

// take gives a contender its data.
func (c *contender) take(ctx context.Context, data *Data) (*sample, error) {
	if c.err != nil {
		return nil, c.err
	}
	if c.file == nil {
		return c.sample(ctx, data, toFit)
	}
	if _, err := c.evaluate(ctx); err != nil {
		return nil, err
	}
	return c.sample(ctx, data, toFilter)
}

// fitOrFilter runs a sample's model over the dates before TestFrom. The fit is nil for a model file.
func (s *sample) fitOrFilter(ctx context.Context, options FitOptions, progress func(estimate.Progress)) (*run, *Fit, error) {
	if s.file == nil {
		s.checkFitOptions(ctx, options)
		f, err := s.fit(ctx, options, progress)
		if err != nil {
			return nil, f, err
		}
		return f.run, f, nil
	}
	split, err := splitAt(s.panel, options.TestFrom)
	if err != nil {
		return nil, nil, err
	}
	r, err := s.before(split).filter(ctx, options.FilterOptions, options.Method)
	return r, nil, err
}

// Comparison ranks models on the same data. Its JSON is that of result.json.
type Comparison struct {
	Panel      *core.Panel `json:"-"`
	Format     int         `json:"format"`
	Dates      int         `json:"dates"`
	Maturities []float64   `json:"maturities"`
	Entries    []*Entry    `json:"models"` // best first
}

// Entry is one model's line in a comparison. RMSEs are one step ahead, averaged over maturities.
type Entry struct {
	Label     string         `json:"label"`
	Model     string         `json:"model"`
	Error     string         `json:"error,omitempty"`
	Fitted    bool           `json:"fitted"`
	Converged *bool          `json:"converged"`
	Free      int            `json:"free_params"`
	LogLik    Number         `json:"loglik"`
	AIC       Number         `json:"aic"`
	AICc      Number         `json:"aicc"`
	Noise     Number         `json:"average_error_bp"`
	In        Number         `json:"in_sample_rmse_bp"`
	Out       Number         `json:"out_of_sample_rmse_bp"`
	Ranks     map[string]int `json:"ranks"`
	Forecasts *Holdout       `json:"by_maturity"`
	Warnings  []string       `json:"warnings"`

	err error
	run *run
}

// Compare ranks models by aic (the default), aicc, loglik, error, in or out. If some fail, it returns
// their errors together with the comparison of the rest. Lineup.Fit.Out gets a folder for each fit.
func (h *Host) Compare(ctx context.Context, lineup Lineup, data *Data, rankBy string) (*Comparison, error) {
	if rankBy = cmp.Or(rankBy, "aic"); criteria[rankBy] == nil {
		return nil, core.Invalidf("unknown --rank %q; choose from %s", rankBy, strings.Join(sortedKeys(criteria), ", "))
	}
	contenders, err := h.openAll(lineup)
	if err != nil {
		return nil, err
	}
	yields, err := data.Yields()
	if err == nil {
		_, err = splitAt(yields.Panel, lineup.Fit.TestFrom)
	}
	if err != nil {
		return nil, err
	}
	out := lineup.Fit.Out
	claim := outdir.Claim{Dir: out, Kind: outdir.Comparison, Inputs: data.paths()}
	if out != "" {
		if err := claim.Prepare(); err != nil {
			return nil, err
		}
	}
	c := &Comparison{Panel: yields.Panel, Format: resultFormat, Dates: len(yields.Panel.Dates), Maturities: yields.Panel.Maturities, Entries: make([]*Entry, len(contenders))}
	progress := h.sharedProgress("comparing", len(contenders))
	_ = parallel.Each(len(contenders), func(i int) error { // failures stay with their entries
		label := lineup.Models[i]
		e := &Entry{Label: label, Warnings: []string{}, LogLik: undefined, AIC: undefined, AICc: undefined, Noise: undefined, In: undefined, Out: undefined}
		if out != "" {
			contenders[i].options.Out = filepath.Join(out, fmt.Sprint(i+1, "-", strings.ReplaceAll(filepath.Base(label), ":", "-")))
		}
		c.Entries[i], e.err = e, e.score(ctx, &contenders[i], data, progress(i))
		return nil
	})
	h.rank(c.Entries, rankBy)
	for _, e := range c.Entries {
		if e.err != nil {
			e.Error, err = e.err.Error(), errors.Join(err, fmt.Errorf("%s: %w", e.Label, e.err))
		}
	}
	// An interrupted comparison does not replace a finished one.
	if out != "" && (ctx.Err() == nil || outdir.Holds(out) == outdir.Nothing) {
		err = errors.Join(err, atomicfile.Set{outdir.ResultFile: jsonOf(c), outdir.ReportFile: c.page().Write}.Write(out, claim.Check))
	}
	return c, err
}

// sharedProgress adds up the climbs of several fits.
func (h *Host) sharedProgress(task string, fits int) func(fit int) func(estimate.Progress) {
	var mu sync.Mutex
	climbs := make([]estimate.Progress, fits)
	return func(fit int) func(estimate.Progress) {
		return func(p estimate.Progress) {
			mu.Lock()
			defer mu.Unlock()
			climbs[fit] = p
			sum := Progress{Task: task}
			for _, c := range climbs {
				sum.Done, sum.Total = sum.Done+c.Done, sum.Total+max(c.Planned, 10)
			}
			h.advance(sum)
		}
	}
}

// score fits or filters a model, and fills in its entry.
func (e *Entry) score(ctx context.Context, c *contender, data *Data, progress func(estimate.Progress)) error {
	s, err := c.take(ctx, data)
	if err != nil {
		return err
	}
	e.Model, e.Fitted = s.Name(), s.file == nil
	r, f, err := s.fitOrFilter(ctx, c.options, progress)
	if f != nil && c.options.Out != "" {
		err = errors.Join(err, f.Save(ctx, c.options.Out))
	}
	if err != nil {
		return err
	}
	e.run, e.LogLik, e.Warnings = r, r.logLik(), list(r.assessment.Warnings)
	if e.Noise = bp * average(scaled(r.noise, 1)); s.Describe().OwnNoise {
		e.Noise = average(residualsOf(r.panel, r.assessment).RMSE)
	}
	if f != nil {
		e.Converged, e.Free, e.Warnings = &f.Converged, f.Free, list(f.Warnings)
	} else {
		e.Free = r.freeParams()
	}
	aic, aicc, _ := estimate.Criteria(float64(e.LogLik), e.Free, len(r.panel.Dates))
	e.AIC, e.AICc = Number(aic), Number(aicc)
	if e.Forecasts, err = r.holdout(ctx, s.panel); err != nil {
		return err
	}
	e.In, e.Out = e.Forecasts.Averages()
	e.Warnings = appendNew(e.Warnings, e.Forecasts.warnings)
	return nil
}

// freeParams counts the estimates that the run's likelihood depends on. Without a record of the model's
// fit, it counts those that a fit would make.
func (r *run) freeParams() int {
	record := r.Record()
	if record == nil || record.Free == 0 {
		return r.freeBesideErrors(nil) + len(slices.Compact(slices.Sorted(slices.Values(r.noise))))
	}
	fixed := mapped(record.Fixed, func(pair string) string { return strings.Split(pair, "=")[0] })
	errorsAt := func(maturities []float64) (count int) {
		if record.Noise != string(estimate.PerMaturity) {
			maturities = []float64{0} // one for all
		}
		for _, m := range maturities {
			held := slices.Contains(fixed, "noise") || slices.Contains(fixed, estimate.NoiseName(m))
			if !held && !slices.Contains(record.Exact, core.MaturityLabel(m)) {
				count++
			}
		}
		return count
	}
	fitted, _, _ := r.file.NoiseByMaturity() // reading the file has checked it
	free := record.Free
	if r.file.SurveyNoise != nil && r.surveys == nil {
		if free = r.freeBesideErrors(fixed); !r.Describe().OwnNoise {
			free += errorsAt(fitted)
		}
	}
	if len(r.panel.Maturities) < len(fitted) {
		free -= errorsAt(fitted) - errorsAt(r.panel.Maturities)
	}
	return free
}

// freeBesideErrors counts the model's own free parameters, and any decay of its errors.
func (m *Model) freeBesideErrors(fixed []string) (free int) {
	for _, p := range m.Describe().Params {
		if !p.Held && !slices.Contains(fixed, p.Name) {
			free++
		}
	}
	if m.decay() > 0 && !slices.Contains(fixed, estimate.DecayName) {
		free++
	}
	return free
}
