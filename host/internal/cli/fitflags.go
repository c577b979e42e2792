package cli

import (
	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/host"
)

// addFilterFlags adds the flags of every command that filters. The library reads their texts.
func addFilterFlags(command *cobra.Command) {
	choiceFlag(command, command.Flags(), new(string), "filter", "the filter (default: a model file's, or kalman, which is extended for a non-linear model)",
		"", "kalman", "extended", "iterated", "unscented", "inversion")
	command.Flags().StringSlice("exact", nil, "maturities without error, one for each state, as a `list`; implies inversion (default: 1Y,10Y,30Y, or else spread over the data)")
	addPDEFlags(command)
}

func (p *parser) filterOptions(command *cobra.Command) (o host.FilterOptions) {
	err := o.SetFlags(typed(command))
	return keep(p, o, err)
}

// fitFlags are those of every command that estimates.
type fitFlags struct {
	settings []string
	resume   bool
	out      string
	// These steer a bootstrap.
	replications int
	seed         uint64
	batch        batchFlags
}

func (f *fitFlags) add(command *cobra.Command) {
	flags := command.Flags()
	choose := func(name, usage string, choices ...string) {
		choiceFlag(command, flags, new(string), name, usage, choices...)
	}
	addSetFlag(command, &f.settings)
	flags.StringSlice("fix", nil, "hold a parameter or an error, as `name=value`: lambda=0.5, noise_10Y=0.001")
	choose("noise", "the errors' sizes (default: per-maturity, unless the model asks for one size)", "", "per-maturity", "common")
	flags.Float64("min-noise", 0, "the least standard deviation that an error may take, in `bp`")
	choose("errors", "whether an error lasts from date to date (default: independent)", "", "independent", "persistent")
	choose("mean-reversion", "under P: as estimated, corrected for its bias, or none in the slowest factor, with the others corrected or (-only) not (default: estimated)",
		"", "estimated", "bias-corrected", "unit-root", "unit-root-only")
	choose("search", "how hard to look for the highest peak", "standard", "wide", "none")
	choose("optimizer", "how to climb", "quasi-newton", "nelder-mead")
	choose("se", "standard errors; only tenor fit bootstraps", "opg", "hessian", "sandwich", "bootstrap")
	flags.Int("max-iterations", 2000, "limit on each climb")
	choose("method", "maximum likelihood, or least squared pricing errors with no P dynamics", "ml", "sse")
	flags.Bool("joint", false, "estimate a model that has two steps in one")
	flags.StringSlice("match", nil, "maturities that a model with observed factors must match, as a `list` (default: one a factor, spread out)")
	flags.String("match-date", "", "match the yields of this `date`, not the mean yields")
	addFilterFlags(command)
}

func (f *fitFlags) addResume(command *cobra.Command) {
	command.Flags().BoolVar(&f.resume, "resume", false, "keep the model file's own settings: fixed values, noise form, filter, method and the rest")
}

func (f *fitFlags) addBootstrap(command *cobra.Command) {
	command.Flags().IntVar(&f.replications, "replications", 0, "`count` of the bootstrap's refits (default 200)")
	command.Flags().Uint64Var(&f.seed, "seed", 1, "seed of the bootstrap")
	f.batch.add(command)
}

func addTestFromFlag(command *cobra.Command) {
	command.Flags().String("test-from", "", "estimate before this `date`, and score one-step forecasts on both sides of it")
}

func (p *parser) fitOptions(command *cobra.Command, f *fitFlags) host.FitOptions {
	o := host.FitOptions{Resume: f.resume, Out: f.out, Replications: f.replications, Seed: f.seed}
	err := o.SetFlags(typed(command))
	return keep(p, o, err)
}
