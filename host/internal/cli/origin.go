package cli

import (
	"context"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
)

// originFlags are those of every command that looks ahead from a model's state.
type originFlags struct {
	state     []string
	run       simulate.Run
	pde       pdeFlags
	uncertain bool
}

func (f *originFlags) add(command *cobra.Command, paths int) {
	addStateFlag(command, &f.state)
	addRunFlags(command, &f.run, paths)
	f.pde.add(command)
}

func (f *originFlags) addUncertainty(command *cobra.Command) {
	command.Flags().BoolVar(&f.uncertain, "parameter-uncertainty", false, "draw the parameters too, from the estimates' covariance")
}

// origin is a model at the state that it looks ahead from.
type origin struct {
	*subject
	eval     core.Evaluation
	state    []float64
	cov      core.Matrix // of a filtered state; nil otherwise
	date     string      // likewise
	settings pricing.Settings
}

func (a *app) openOrigin(ctx context.Context, model string, flags *originFlags) (_ *origin, err error) {
	o := new(origin)
	if o.settings, err = flags.pde.settings(); err != nil {
		return nil, err
	}
	if o.subject, o.eval, err = a.openValued(ctx, model); err != nil {
		return nil, err
	}
	if o.state, err = a.startState(o.subject, &o.eval.Spec, flags.state); err != nil {
		return nil, err
	}
	if o.file != nil && o.file.State != nil && flags.state == nil {
		o.cov, o.date = o.file.State.Covariance, o.file.State.Date
	}
	if o.file != nil && o.file.Fit != nil && o.file.Fit.Method == "sse" {
		a.warn(o.label + " was calibrated with --method sse, so its P dynamics are not estimates; refit with --method ml to look ahead under P")
	}
	return o, nil
}

func (o *origin) point() core.Point { return core.Point{Params: o.params, State: o.state} }

func (o *origin) heading() string {
	return o.name + when(o.date != "", " on "+o.date) + " at " + stateLine(o.Describe(), o.state)
}

// record starts a command's JSON result.
func (o *origin) record(more map[string]any) map[string]any {
	more["model"], more["state"], more["date"] = o.name, o.state, nil
	if o.date != "" {
		more["date"] = o.date
	}
	return more
}

// maturitiesOr is a flag's maturities, or else those that the model was fitted on, or else the usual.
func (s *subject) maturitiesOr(given []string) ([]float64, error) {
	if given == nil && s.file != nil && len(s.file.Noise) > 0 {
		maturities, _, err := s.file.NoiseByMaturity()
		return maturities, err
	}
	if given == nil {
		given = usualMaturities
	}
	return parseAscending("maturities", given)
}

// maxDraws is enough parameter draws to show their spread; each costs a pricing.
const maxDraws = 400

// origins is the model as it is, or draws of its parameters.
func (a *app) origins(ctx context.Context, o *origin, flags *originFlags) ([]core.Point, error) {
	if !flags.uncertain {
		return []core.Point{o.point()}, nil
	}
	if o.file == nil || o.file.Covariance == nil {
		return nil, core.Invalidf("--parameter-uncertainty needs the [covariance] of a fit, which %s lacks", o.label)
	}
	cov, err := o.file.CovarianceOf(o.Describe().Names())
	if err != nil {
		return nil, o.blame(err)
	}
	maturities, err := o.maturitiesOr(nil)
	if err != nil {
		return nil, err
	}
	count := min(maxDraws, (flags.run.Paths+analysis.ScenarioChunk-1)/analysis.ScenarioChunk)
	origins, tries, err := analysis.DrawOrigins(ctx, o.Model, o.point(), cov, maturities, o.settings, max(count, 1), flags.run.Seed)
	if err == nil {
		a.note(digits(float64(len(origins)), 6) + " parameter draws share the paths; " + digits(float64(tries-len(origins)), 6) + " more were inadmissible and discarded")
	}
	return origins, err
}

func parseLevels(flag string, texts []string) ([]float64, error) {
	levels, err := parseNumbers(flag, texts)
	slices.Sort(levels)
	for _, level := range levels {
		if err == nil {
			err = checkLevel(flag, level)
		}
	}
	return slices.Compact(levels), err
}

func checkLevel(flag string, level float64) error {
	if !(level > 0 && level < 1) {
		return core.Invalidf("--%s %g must lie between 0 and 1, as in 0.95", flag, level)
	}
	return nil
}

func parseTime(flag, text string) (float64, error) {
	times, err := parseTimes(flag, []string{text})
	if err != nil {
		return 0, err
	}
	return times[0], nil
}

func addQuantilesFlag(command *cobra.Command, quantiles *[]string) {
	command.Flags().StringSliceVar(quantiles, "quantiles", []string{"0.05", "0.25", "0.5", "0.75", "0.95"}, "quantiles to show, as a `list`")
}

func addMaturitiesFlag(command *cobra.Command, maturities *[]string) {
	command.Flags().StringSliceVar(maturities, "maturities", nil, "maturities, as a `list` (default: those fitted)")
}
