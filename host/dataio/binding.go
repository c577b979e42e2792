package dataio

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/spell"
)

// Binding fills a model's role from a column of a series file.
type Binding struct {
	Role, Column string
	// Transforms apply in order: log, diff, growth (100 times the change in the logarithm, a
	// year), +N or -N (a shift), *N (a scale).
	Transforms []string
}

// ParseBinding reads [role=]column[:transform]..., as in inflation=cpi:growth.
func ParseBinding(text string) Binding {
	role, rest, named := strings.Cut(text, "=")
	if !named {
		role, rest = "", text
	}
	parts := strings.Split(rest, ":")
	return Binding{Role: strings.TrimSpace(role), Column: strings.TrimSpace(parts[0]), Transforms: parts[1:]}
}

// String is the form that [ParseBinding] reads.
func (b Binding) String() string {
	return strings.Join(append([]string{b.Role + "=" + b.Column}, b.Transforms...), ":")
}

func (f *SeriesFile) column(b Binding) ([]float64, error) {
	name := b.Column
	if stored := f.stored[strings.ToLower(name)]; stored != nil && b.expectsDecimals() {
		return stored, nil
	}
	var names []string
	for _, s := range f.Series {
		if names = append(names, s.Name); strings.EqualFold(s.Name, name) {
			return s.Values, nil
		}
	}
	return nil, core.Invalidf("there is no column %q; %s", name, spell.Hint(name, names))
}

// transform changes a series of consecutive periods in place. date words a period for messages.
func transform(values []float64, name string, perYear float64, date func(int) string) error {
	switch name {
	case "log", "growth":
		if t := slices.IndexFunc(values, func(v float64) bool { return v <= 0 }); t >= 0 {
			return core.Invalidf("%s needs values above 0, but that of %s is %g; "+
				"shift the series first, as in :+100:%[1]s", name, date(t), values[t])
		}
		for t, v := range values {
			values[t] = math.Log(v)
		}
		if name == "log" {
			return nil
		}
		difference(values, 100*perYear)
	case "diff":
		difference(values, 1)
	default:
		number, err := strconv.ParseFloat(strings.TrimPrefix(name, "*"), 64)
		if err != nil || !strings.ContainsAny(name[:1], "+-*") || !core.Real.Contains(number) {
			return core.Invalidf("unknown transform %q; choose from log, diff, growth, +N, -N, *N", name)
		}
		for t := range values {
			if name[0] == '*' {
				values[t] *= number
			} else {
				values[t] += number
			}
		}
	}
	return nil
}

func difference(values []float64, scale float64) {
	previous := math.NaN()
	for t, v := range values {
		values[t], previous = scale*(v-previous), v
	}
}
