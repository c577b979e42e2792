package host

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/host/internal/outdir"
	"github.com/tenor-rates/tenor/host/internal/present"
	"github.com/tenor-rates/tenor/host/internal/setting"
	"github.com/tenor-rates/tenor/host/modelfile"
)

// Model is a variant of a family with its options and parameters and, once fitted, its clock, its
// settings and its last state. It never changes: fitting and filtering give new models.
type Model struct {
	host    *Host
	family  *Family
	variant core.Variant
	options core.Options
	chosen  []string // the options that the user has set
	impl    core.Model
	params  []float64
	// file is nil for a model opened by name, whose params are then the defaults.
	file *modelfile.File
	// label is the model as the user gave it, and path the file that it came from, if any.
	label, path string
}

// IsModelFile reports whether [Host.Open] takes a name for a model file or a fit's folder.
func IsModelFile(name string) bool {
	if strings.HasSuffix(strings.ToLower(name), ".toml") || strings.ContainsAny(name, `/\`) {
		return true
	}
	_, err := os.Stat(name)
	return err == nil && !strings.Contains(name, ":")
}

// Open opens a model by its name, such as afns:0, or loads one from a model file or a fit's folder.
func (h *Host) Open(name string) (*Model, error) {
	if !IsModelFile(name) {
		return h.build(name, name, nil, nil)
	}
	path := name
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, outdir.ModelFile)
	}
	file, err := modelfile.Read(path)
	if err != nil {
		return nil, err
	}
	m, err := h.build(name, file.Model, file.Options, file)
	if err != nil {
		return nil, blameFile(name, err)
	}
	m.path = absolute(path)
	return m, nil
}

func (h *Host) build(label, name string, options core.Options, file *modelfile.File) (_ *Model, err error) {
	m := &Model{host: h, label: label, options: core.Options{}, file: file}
	maps.Copy(m.options, options)
	family, variant, _ := strings.Cut(name, ":")
	if m.family, err = h.Family(family); err != nil {
		return nil, err
	}
	if m.variant, err = m.family.Variant(variant); err != nil {
		return nil, err
	}
	for _, o := range m.variant.Options {
		if _, given := m.options[o.Name]; !given && o.Counts != "" && file != nil {
			for count := 1; slices.Contains(sortedKeys(file.Params), fmt.Sprint(o.Counts, count)); count++ {
				m.options[o.Name] = count
			}
		}
	}
	if err := m.instantiate(); err != nil || file == nil {
		return m, err
	}
	m.params, err = m.Describe().Vector(file.Params)
	return m, err
}

func (m *Model) instantiate() (err error) {
	if m.options, err = m.variant.Resolve(m.options); err != nil {
		return err
	}
	if m.impl, err = m.variant.New(m.options); err != nil {
		return err
	}
	if m.params = m.Describe().Defaults(); m.file != nil && m.file.RandomWalk != nil {
		m.impl, err = estimate.WithRandomWalk(m.impl, estimate.RandomWalk(*m.file.RandomWalk))
	}
	return err
}

// With returns the model with some options set. Parameters that the options add take their
// defaults, and those that they remove are dropped.
func (m *Model) With(options core.Options) (*Model, error) {
	out, err := m.adapted(options)
	if err != nil {
		return nil, fmt.Errorf("--set: %w", err)
	}
	out.chosen = slices.Concat(m.chosen, sortedKeys(options))
	return out, nil
}

// adapted is With for options that follow from the data.
func (m *Model) adapted(options core.Options) (*Model, error) {
	out := *m
	if len(options) == 0 {
		return &out, nil
	}
	out.options = maps.Clone(m.options)
	maps.Copy(out.options, options)
	if err := out.instantiate(); err != nil {
		return nil, err
	}
	for i, p := range out.Describe().Params {
		if at, err := m.Describe().Index(p.Name); err == nil && m.file != nil {
			out.params[i] = m.params[at]
		}
	}
	return &out, nil
}

func (m *Model) withFile(file *modelfile.File) *Model {
	out := *m
	out.file = file
	return &out
}

// follows reports whether an option is left for the data to set.
func (m *Model) follows(option string) bool {
	_, has := m.options[option]
	return has && m.file == nil && !slices.Contains(m.chosen, option)
}

// Name is the model's family:variant.
func (m *Model) Name() string { return m.family.Name + ":" + m.variant.Name }

// Variant describes the model's options.
func (m *Model) Variant() core.Variant { return m.variant }

// Options gives the value of every option.
func (m *Model) Options() core.Options { return maps.Clone(m.options) }

// Describe names the model's parameters, states and restrictions.
func (m *Model) Describe() core.Description { return m.impl.Describe() }

// Params gives the parameters' values by name. A model opened by name has its defaults.
func (m *Model) Params() map[string]float64 { return m.named(m.params) }

// Core gives the model and its parameters in the form that the packages under core take.
func (m *Model) Core() (core.Model, []float64) { return m.impl, slices.Clone(m.params) }

// Record says how the model was fitted. It is nil if it never was, and must not be changed.
func (m *Model) Record() *modelfile.Record {
	if m.file == nil {
		return nil
	}
	return m.file.Fit
}

func (m *Model) named(params []float64) map[string]float64 {
	values := map[string]float64{}
	for i, name := range m.Describe().Names() {
		values[name] = params[i]
	}
	return values
}

// blame names the model file in an error that its contents caused.
func (m *Model) blame(err error) error {
	if m.file == nil {
		return err
	}
	return blameFile(m.label, err)
}

func blameFile(label string, err error) error {
	if errors.Is(err, core.ErrInvalid) {
		return fmt.Errorf("%s: %w", label, err)
	}
	return err
}

// noiseAt is the errors' standard deviations, which only a model file has.
func (m *Model) noiseAt(maturities []float64) ([]float64, error) {
	if m.Describe().OwnNoise {
		return make([]float64, len(maturities)), nil
	}
	if m.file == nil {
		return nil, core.Invalidf("%s has no error sizes; give a model file from tenor fit, or from tenor describe %[1]s --toml", m.Name())
	}
	noise, err := m.file.NoiseAt(maturities)
	return noise, m.blame(err)
}

// decay is that of persistent errors, and 0 for independent ones.
func (m *Model) decay() float64 {
	if m.file == nil || m.file.Errors == nil {
		return 0
	}
	return m.file.Errors.Decay
}

var usualMaturities = present.UsualMaturities

// maturitiesOr is the given maturities, or else those that the model was fitted on, or else the usual.
func (m *Model) maturitiesOr(given []float64) ([]float64, error) {
	switch {
	case len(given) > 0:
		return setting.Ascending(given), nil
	case m.file != nil && len(m.file.Noise) > 0:
		maturities, _, err := m.file.NoiseByMaturity()
		return mapped(present.Few(maturities), func(i int) float64 { return maturities[i] }), err
	}
	return usualMaturities, nil
}
