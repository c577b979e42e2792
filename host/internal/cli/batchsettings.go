package cli

import (
	"context"
	"maps"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/linalg"
	"github.com/tenor-rates/tenor/host/internal/study"
	"github.com/tenor-rates/tenor/host/modelfile"
	"github.com/tenor-rates/tenor/internal/version"
)

// plainFitFlags returns the flags of tenor fit at their defaults, and the set that parses into them.
func plainFitFlags() (*fitFlags, *pflag.FlagSet) {
	flags, command := new(fitFlags), new(cobra.Command)
	flags.add(command)
	return flags, command.Flags()
}

// settingsOf records a model and how to fit it, so that a job can do without the command line and its files.
func (a *app) settingsOf(command *cobra.Command, s *subject, panel *core.Panel, flags *fitFlags, seed uint64) (*study.Settings, error) {
	// A model file may name the filter, and its record of the fit is not kept.
	choice, err := flags.filter.choose(s, panel, flags.method == "sse")
	if err != nil {
		return nil, err
	}
	if flags.filter.exact = core.MaturityLabels(choice.exact); choice.name != "kalman" && choice.name != "extended" {
		flags.filter.name = choice.name
	}
	settings := &study.Settings{Model: s.name, Options: s.options, Seed: seed, Flags: map[string][]string{}}
	_, defaults := plainFitFlags()
	defaults.VisitAll(func(plain *pflag.Flag) {
		given := command.Flags().Lookup(plain.Name).Value
		if plain.Name == "set" || given.String() == plain.Value.String() {
			return
		}
		settings.Flags[plain.Name] = []string{given.String()}
		if many, ok := given.(pflag.SliceValue); ok {
			settings.Flags[plain.Name] = many.GetSlice()
		}
	})
	settings.Build, err = a.buildOf(s)
	return settings, err
}

func (a *app) buildOf(s *subject) (study.Build, error) {
	build := study.Build{Tenor: version.Number, Backend: a.backend, PluginVersion: s.plugin.Family.Version}
	if linalg.Active() == linalg.Go {
		build.Backend = string(linalg.Go)
	}
	var err error
	build.PluginSHA256, err = s.plugin.Sum()
	return build, err
}

// reopen opens the model that settings name.
func (a *app) reopen(ctx context.Context, settings *study.Settings) (*subject, error) {
	s := &subject{name: settings.Model, label: settings.Model, options: core.Options{}}
	maps.Copy(s.options, settings.Options)
	if settings.Params != nil {
		s.file = &modelfile.File{Model: settings.Model, Params: settings.Params, Noise: settings.Noise}
	}
	return s, a.build(ctx, s)
}

// workOf turns settings back into the work that they describe.
func workOf(ctx context.Context, s *subject, settings *study.Settings, panel *core.Panel) (study.Work, error) {
	flags, set := plainFitFlags()
	for name, values := range settings.Flags {
		for _, value := range values {
			if err := set.Set(name, value); err != nil {
				return nil, core.Invalidf("the folder's settings: %w", err)
			}
		}
	}
	choice, err := flags.filter.choose(s, panel, flags.method == "sse")
	if err != nil {
		return nil, err
	}
	options, err := flags.options(s, panel, choice)
	if err != nil {
		return nil, err
	}
	if settings.Backtest != nil {
		return study.NewBacktest(ctx, s.Model, panel, options, settings.Backtest, settings.Seed)
	}
	return study.NewStudy(ctx, s.Model, panel, options, settings.Study, settings.Seed)
}
