package cli

import (
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
)

// fitFlags are those of every command that estimates.
type fitFlags struct {
	settings, fixes              []string
	noise, search, optimizer, se string
	method, testFrom             string
	joint                        bool
	match                        []string
	matchDate                    string
	filter                       filterFlags
	maxIterations                int
}

func (f *fitFlags) add(command *cobra.Command) {
	flags := command.Flags()
	addSetFlag(command, &f.settings)
	flags.StringSliceVar(&f.fixes, "fix", nil, "hold a parameter or an error, as `name=value`: lambda=0.5, noise_10Y=0.001")
	choiceFlag(command, flags, &f.noise, "noise", "the errors' sizes", string(estimate.PerMaturity), string(estimate.Common))
	choiceFlag(command, flags, &f.search, "search", "how hard to look for the highest peak",
		string(estimate.StandardSearch), string(estimate.WideSearch), string(estimate.NoSearch))
	choiceFlag(command, flags, &f.optimizer, "optimizer", "how to climb", string(estimate.QuasiNewton), string(estimate.NelderMead))
	choiceFlag(command, flags, &f.se, "se", "standard errors", string(estimate.OuterProduct), string(estimate.Hessian), string(estimate.Sandwich))
	flags.IntVar(&f.maxIterations, "max-iterations", 2000, "limit on each climb")
	choiceFlag(command, flags, &f.method, "method", "maximum likelihood, or least squared pricing errors with no P dynamics", "ml", "sse")
	flags.BoolVar(&f.joint, "joint", false, "estimate a model that has two steps in one")
	flags.StringSliceVar(&f.match, "match", nil, "maturities that a model with observed factors must match, as a `list` (default: one a factor, spread out)")
	flags.StringVar(&f.matchDate, "match-date", "", "match the yields of this `date`, not the mean yields")
	f.filter.add(command)
}

func (f *fitFlags) addTestFrom(command *cobra.Command) {
	command.Flags().StringVar(&f.testFrom, "test-from", "", "estimate before this `date`, and score one-step forecasts on both sides of it")
}

// options resolves the flags for a model and a panel. A model file is the start.
func (f *fitFlags) options(s *subject, panel *core.Panel, choice filterChoice) (estimate.Options, error) {
	o := choice.options
	o.Noise, o.Search, o.Optimizer = estimate.NoiseForm(f.noise), estimate.Search(f.search), estimate.Optimizer(f.optimizer)
	o.Covariance, o.MaxIterations, o.Fix = estimate.Covariance(f.se), f.maxIterations, map[string]float64{}
	if f.method == "sse" {
		o.Noise, o.PricingOnly = estimate.Common, true
	}
	if f.maxIterations < 1 {
		return o, core.Invalidf("--max-iterations must be at least 1")
	}
	pairs, err := parsePairs("fix", f.fixes)
	if err != nil {
		return o, err
	}
	for _, name := range slices.Sorted(maps.Keys(pairs)) {
		if o.Fix[name], err = parseNumber("fix "+name, pairs[name]); err != nil {
			return o, err
		}
	}
	o.Joint = f.joint
	if o.Match, err = parseAscending("match", f.match); err != nil {
		return o, err
	}
	if o.MatchDate, _, err = parseDate("match-date", f.matchDate); err != nil {
		return o, err
	}
	if (o.Match != nil || f.matchDate != "") && !s.Describe().Observed() {
		return o, core.Invalidf("--match and --match-date are for models with observed factors, which %s is not", s.name)
	}
	if s.file != nil {
		o.Start = s.params
		// A file fitted to other maturities still gives a start for the parameters.
		o.StartNoise, _ = s.file.NoiseAt(panel.Maturities)
	}
	return o, nil
}
