package cli

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/host/internal/loader"
	"github.com/tenor-rates/tenor/host/modelfile"
)

// subject is the MODEL argument of a command, opened.
type subject struct {
	core.Model
	name    string // family:variant
	label   string // as the user gave it
	variant core.Variant
	options core.Options
	plugin  *loader.Plugin
	// file is nil for a model given by name, whose params are then the defaults.
	file     *modelfile.File
	params   []float64
	set      []string         // the options that --set gave
	bindings []dataio.Binding // of its series, once joined
}

func addSetFlag(command *cobra.Command, settings *[]string) {
	command.Flags().StringSliceVar(settings, "set", nil, "set a model's option, as `option=value`; tenor describe lists them")
}

func isModelFile(arg string) bool {
	if strings.HasSuffix(strings.ToLower(arg), ".toml") || strings.ContainsAny(arg, `/\`) {
		return true
	}
	_, err := os.Stat(arg)
	return err == nil && !strings.Contains(arg, ":")
}

// open opens a model by name, by file, or by the folder that a fit wrote. settings are --set's.
func (a *app) open(ctx context.Context, arg string, settings []string) (*subject, error) {
	pairs, err := parsePairs("set", settings)
	if err != nil {
		return nil, err
	}
	s := &subject{name: arg, label: arg, options: core.Options{}}
	if isModelFile(arg) {
		if info, err := os.Stat(arg); err == nil && info.IsDir() {
			arg = filepath.Join(arg, "model.toml")
		}
		if s.file, err = modelfile.Read(arg); err != nil {
			return nil, err
		}
		s.name = s.file.Model
		maps.Copy(s.options, s.file.Options)
	}
	if err := a.build(ctx, s); err != nil {
		return nil, s.blame(err)
	}
	if len(pairs) == 0 {
		return s, nil
	}
	// Parameters that the new options add take their defaults; those that they remove are dropped.
	before, values := s.Describe(), s.params
	for name, value := range pairs {
		s.options[name], s.set = value, append(s.set, name)
	}
	if err := s.instantiate(); err != nil {
		return nil, fmt.Errorf("--set: %w", err)
	}
	for i, p := range s.Describe().Params {
		if at, err := before.Index(p.Name); err == nil && s.file != nil {
			s.params[i] = values[at]
		}
	}
	return s, nil
}

// blame names the model file in an error that its contents caused.
func (s *subject) blame(err error) error {
	if s.file != nil && errors.Is(err, core.ErrInvalid) {
		return fmt.Errorf("%s: %w", s.label, err)
	}
	return err
}

func (a *app) build(ctx context.Context, s *subject) error {
	plugins, err := a.plugins()
	if err != nil {
		return err
	}
	family, variant, _ := strings.Cut(s.name, ":")
	if s.plugin, err = plugins.Open(ctx, family); err != nil {
		return err
	}
	if s.variant, err = s.plugin.Family.Variant(variant); err != nil {
		return err
	}
	s.name = s.plugin.Name + ":" + s.variant.Name
	for _, o := range s.variant.Options {
		if _, given := s.options[o.Name]; !given && o.Counts != "" && s.file != nil {
			for count := 1; slices.Contains(slices.Collect(maps.Keys(s.file.Params)), fmt.Sprint(o.Counts, count)); count++ {
				s.options[o.Name] = count
			}
		}
	}
	if err := s.instantiate(); err != nil || s.file == nil {
		return err
	}
	s.params, err = s.Describe().Vector(s.file.Params)
	return err
}

func (s *subject) instantiate() (err error) {
	if s.options, err = s.variant.Resolve(s.options); err != nil {
		return err
	}
	if s.Model, err = s.variant.New(s.options); err == nil {
		s.params = s.Describe().Defaults()
	}
	return err
}

// openValued opens a model whose parameters are to be used as they are, and checks them.
func (a *app) openValued(ctx context.Context, arg string) (*subject, core.Evaluation, error) {
	s, err := a.open(ctx, arg, nil)
	if err != nil {
		return nil, core.Evaluation{}, err
	}
	if s.file == nil {
		a.note(s.name + " is not a model file, so its parameters are the defaults, which are fitted to nothing")
	}
	e, err := core.Admit(ctx, s.Model, s.params, nil)
	if err != nil {
		return nil, e, s.blame(err)
	}
	for i, r := range s.Describe().Restrictions {
		if !r.Holds(e.Sides[i]) {
			a.warn(r.Breach(e.Sides[i]))
		}
	}
	return s, e, nil
}

// noiseAt is the errors' standard deviations, which only a model file has.
func (s *subject) noiseAt(maturities []float64) ([]float64, error) {
	if s.Describe().OwnNoise {
		return make([]float64, len(maturities)), nil
	}
	if s.file == nil {
		return nil, core.Invalidf("%s has no error sizes; give a model file from tenor fit, or from tenor describe %[1]s --toml", s.name)
	}
	noise, err := s.file.NoiseAt(maturities)
	return noise, s.blame(err)
}

// toFile makes a model file of given values.
func (s *subject) toFile(params, maturities, noise []float64) *modelfile.File {
	f := &modelfile.File{Model: s.name, Options: s.options, Params: map[string]float64{}, Noise: map[string]float64{}}
	for i, name := range s.Describe().Names() {
		f.Params[name] = params[i]
	}
	for i := 0; i < len(noise) && !s.Describe().OwnNoise; i++ {
		f.Noise[core.MaturityLabel(maturities[i])] = noise[i]
	}
	return f
}

// completeModel offers model names for the first argument, and files otherwise.
func (a *app) completeModel(command *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	plugins, err := a.plugins()
	if err != nil || len(args) > 0 {
		return nil, cobra.ShellCompDirectiveDefault
	}
	var names []string
	for _, family := range plugins.Names() {
		if !strings.HasPrefix(family, typed) && !strings.HasPrefix(typed, family+":") {
			continue
		}
		if p, err := plugins.Open(command.Context(), family); err == nil {
			for _, v := range p.Family.Variants {
				names = append(names, cobra.CompletionWithDesc(family+":"+v.Name, v.Summary))
			}
		}
	}
	return names, cobra.ShellCompDirectiveDefault
}
