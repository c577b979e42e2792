package core

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/tenor-rates/tenor/internal/spell"
)

// Family is what one plugin serves. Users name a model as family:variant.
type Family struct {
	Name     string
	Version  string
	Variants []Variant
}

// Variant is one model of a family.
type Variant struct {
	Name    string
	Summary string
	Options []Option
	// New builds the model. It receives a checked value for each of Options.
	New func(Options) (Model, error)
}

// Option is a setting that changes a model's form.
type Option struct {
	Name    string
	Meaning string
	// Default is a bool, a float64 or a string, and so sets the option's type.
	Default any
	// Choices lists the values that a string option may take. Empty means any.
	Choices []string
	// Counts makes a numeric option the number of observed factors, each with a parameter of this
	// stem: with "phi", a model file that has phi1 and phi2 need not set the option to 2.
	Counts string
}

// PeriodOption is the usual name of the option that sets a discrete model's steps a year. For a
// model of data series, it defaults to their frequency.
const PeriodOption = "periods_per_year"

// Options holds option values by name: each a bool, a float64 or a string.
type Options map[string]any

// Bool returns the value of a true-or-false option.
func (o Options) Bool(name string) bool { v, _ := o[name].(bool); return v }

// Number returns the value of a numeric option.
func (o Options) Number(name string) float64 { v, _ := o[name].(float64); return v }

// Text returns the value of a string option.
func (o Options) Text(name string) string { v, _ := o[name].(string); return v }

// Variant finds a variant by name, in any letter case.
func (f Family) Variant(name string) (Variant, error) {
	var names []string
	for _, v := range f.Variants {
		if strings.EqualFold(v.Name, name) {
			return v, nil
		}
		names = append(names, f.Name+":"+v.Name)
	}
	return Variant{}, Invalidf("unknown model %q; choose from %s", strings.TrimSuffix(f.Name+":"+name, ":"), spell.List(names))
}

// Open builds a variant. Options left out take their defaults.
func (f Family) Open(variant string, options Options) (Model, error) {
	v, err := f.Variant(variant)
	if err != nil {
		return nil, err
	}
	if options, err = v.Resolve(options); err != nil {
		return nil, err
	}
	return v.New(options)
}

// Resolve checks the given options and adds the defaults. It converts text, as typed on a
// command line, and integers to each option's type.
func (v Variant) Resolve(given Options) (Options, error) {
	resolved := Options{}
	var names []string
	for _, o := range v.Options {
		resolved[o.Name] = o.Default
		names = append(names, o.Name)
	}
	for _, name := range sortedKeys(given) {
		i := slices.Index(names, name)
		if i < 0 {
			return nil, Invalidf("unknown option %q; %s", name, spell.Hint(name, names))
		}
		value, err := v.Options[i].convert(given[name])
		if err != nil {
			return nil, err
		}
		resolved[name] = value
	}
	return resolved, nil
}

func (o Option) convert(value any) (any, error) {
	var text string
	switch v := value.(type) {
	case string:
		text = v
	case bool:
		text = strconv.FormatBool(v)
	case int:
		text = strconv.Itoa(v)
	case int64:
		text = strconv.FormatInt(v, 10)
	case float64:
		text = strconv.FormatFloat(v, 'g', -1, 64)
	default:
		return nil, Invalidf("option %s = %v must be a single value", o.Name, value)
	}
	switch o.Default.(type) {
	case bool:
		if b, err := strconv.ParseBool(text); err == nil {
			return b, nil
		}
		return nil, Invalidf("option %s = %s must be true or false", o.Name, text)
	case float64:
		if x, err := strconv.ParseFloat(text, 64); err == nil && Real.Contains(x) {
			return x, nil
		}
		return nil, Invalidf("option %s = %s must be a number", o.Name, text)
	}
	if len(o.Choices) == 0 {
		return text, nil
	}
	for _, choice := range o.Choices {
		if strings.EqualFold(choice, text) {
			return choice, nil
		}
	}
	return nil, Invalidf("option %s = %s must be one of %s", o.Name, text, spell.List(o.Choices))
}

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }
