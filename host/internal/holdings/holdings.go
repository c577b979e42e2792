// Package holdings reads the TOML files of bond portfolios and of issuance strategies.
package holdings

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/host/internal/tomlfile"
)

const (
	format     = 1
	maxEntries = 10_000
	longest    = 100 // years
)

// ReadPortfolio reads the [[bond]] entries of a file.
func ReadPortfolio(path string) ([]analysis.Bond, error) {
	var file struct {
		Format int `toml:"format"`
		Bonds  []struct {
			Name      string   `toml:"name"`
			Face      *float64 `toml:"face"`
			Maturity  any      `toml:"maturity"`
			Coupon    float64  `toml:"coupon"`
			Frequency *int     `toml:"frequency"`
		} `toml:"bond"`
	}
	if err := tomlfile.Read(path, format, &file); err != nil {
		return nil, err
	}
	if len(file.Bonds) == 0 || len(file.Bonds) > maxEntries {
		return nil, core.Invalidf("%s has %d bonds; it needs from 1 to %d [[bond]] entries, each with a face and a maturity", path, len(file.Bonds), maxEntries)
	}
	var bonds []analysis.Bond
	for i, entry := range file.Bonds {
		b := analysis.Bond{Name: cmp.Or(entry.Name, fmt.Sprint("bond ", i+1)), Face: *cmp.Or(entry.Face, new(math.NaN())), Coupon: entry.Coupon, Frequency: *cmp.Or(entry.Frequency, new(2))}
		var err error
		switch b.Maturity, err = maturity(entry.Maturity); {
		case err != nil:
		case !core.Real.Contains(b.Face):
			err = core.Invalidf("it needs a face amount, such as face = 1000000")
		case !(math.Abs(b.Coupon) < 0.25):
			err = core.Invalidf("coupon = %g is out of range: write a decimal under 0.25, such as 0.04 for 4%%", b.Coupon)
		case b.Frequency < 1 || b.Frequency > 12:
			err = core.Invalidf("frequency = %d is out of range: give from 1 to 12 coupons a year", b.Frequency)
		}
		if err != nil {
			return nil, fmt.Errorf("%s, entry %d (%s): %w", path, i+1, b.Name, err)
		}
		bonds = append(bonds, b)
	}
	return bonds, nil
}

func maturity(value any) (float64, error) {
	if value == nil {
		return 0, core.Invalidf(`it needs a maturity, such as maturity = "5Y"`)
	}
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
}

// ReadStrategies reads the [[strategy]] entries of a file.
func ReadStrategies(path string) (*Strategies, error) {
	file := struct {
		Format     int     `toml:"format"`
		Debt       float64 `toml:"debt"`
		StepsAYear int     `toml:"issues_per_year"`
		Strategies []struct {
			Name string             `toml:"name"`
			Mix  map[string]float64 `toml:"mix"`
		} `toml:"strategy"`
	}{Debt: 100, StepsAYear: 4}
	switch err := tomlfile.Read(path, format, &file); {
	case err != nil:
		return nil, err
	case !core.Positive.Contains(file.Debt):
		return nil, core.Invalidf("%s: debt = %g must be above 0", path, file.Debt)
	case file.StepsAYear < 1 || file.StepsAYear > 52:
		return nil, core.Invalidf("%s: issues_per_year = %d must be from 1 to 52", path, file.StepsAYear)
	case len(file.Strategies) == 0 || len(file.Strategies) > maxEntries:
		return nil, core.Invalidf(`%s needs from 1 to %d [[strategy]] entries, each with a mix such as { "3M" = 0.3, "10Y" = 0.7 }`, path, maxEntries)
	}
	out := &Strategies{Debt: file.Debt, StepsAYear: file.StepsAYear}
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
