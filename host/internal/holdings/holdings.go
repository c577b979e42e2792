// Package holdings reads the TOML files of portfolios and of issuance strategies.
package holdings

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/derivative"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/host/internal/tomlfile"
)

const (
	format     = 1
	maxEntries = 10_000
	longest    = 150 // years
)

func maturity(value any) (float64, error) {
	years, err := dataio.ParseMaturity(fmt.Sprint(value))
	if err == nil && years > longest {
		err = core.Invalidf("maturity %v is past the limit of %d years", value, longest)
	}
	return years, err
}

// Strategies is a debt and the ways to finance it.
type Strategies struct {
	Debt       float64
	StepsAYear int
	List       []analysis.Strategy
	// Bonds are the part of Debt that is already issued.
	Bonds []analysis.Bond
}

// ReadStrategies reads the [[strategy]] entries of a file, and any [[bond]] entries. The debt is by
// default the bonds' total, or with none 100.
func ReadStrategies(path string) (*Strategies, error) {
	file := struct {
		Format     int      `toml:"format"`
		Debt       *float64 `toml:"debt"`
		Bonds      []entry  `toml:"bond"`
		StepsAYear int      `toml:"issues_per_year"`
		Strategies []struct {
			Name string             `toml:"name"`
			Mix  map[string]float64 `toml:"mix"`
		} `toml:"strategy"`
	}{StepsAYear: 4}
	switch err := tomlfile.Read(path, format, &file); {
	case err != nil:
		return nil, err
	case file.Debt != nil && !core.Positive.Contains(*file.Debt):
		return nil, core.Invalidf("%s: debt = %g must be above 0", path, *file.Debt)
	case file.StepsAYear < 1 || file.StepsAYear > 52:
		return nil, core.Invalidf("%s: issues_per_year = %d must be from 1 to 52", path, file.StepsAYear)
	case len(file.Strategies) == 0 || len(file.Strategies) > maxEntries:
		return nil, core.Invalidf(`%s needs from 1 to %d [[strategy]] entries, each with a mix such as { "3M" = 0.3, "10Y" = 0.7 }`, path, maxEntries)
	}
	out := &Strategies{StepsAYear: file.StepsAYear}
	for i, entry := range file.Bonds {
		in, err := instrument(derivative.Bond, i+1, entry)
		if err == nil && in.Face <= 0 {
			err = core.Invalidf("face = %g must be above 0, since it is owed", in.Face)
		}
		if err != nil {
			return nil, fmt.Errorf("%s, bond %d (%s): %w", path, i+1, in.Name, err)
		}
		out.Bonds, out.Debt = append(out.Bonds, bondOf(in)), out.Debt+in.Face
	}
	out.Debt = *cmp.Or(file.Debt, new(cmp.Or(out.Debt, 100)))
	for i, entry := range file.Strategies {
		s, err := strategy(cmp.Or(entry.Name, fmt.Sprint("strategy ", i+1)), entry.Mix)
		if err != nil {
			return nil, fmt.Errorf("%s, entry %d (%s): %w", path, i+1, s.Name, err)
		}
		out.List = append(out.List, s)
	}
	return out, nil
}

func strategy(name string, mix map[string]float64) (analysis.Strategy, error) {
	s, total := analysis.Strategy{Name: name}, 0.0
	for _, label := range slices.Sorted(maps.Keys(mix)) {
		m, err := maturity(label)
		if err != nil {
			return s, err
		}
		if !core.NonNegative.Contains(mix[label]) {
			return s, core.Invalidf("the share of %s is %g; it must be 0 or above", label, mix[label])
		}
		s.Maturities, s.Shares, total = append(s.Maturities, m), append(s.Shares, mix[label]), total+mix[label]
	}
	if math.Abs(total-1) > 1e-6 {
		return s, core.Invalidf("the shares in its mix sum to %.6g; they must sum to 1", total)
	}
	return s, nil
}
