package dataio

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
)

// settleMaturities gives bare numbers their unit, sorts the columns, and refuses what no curve has.
func (t *table) settleMaturities(yields []column, stated, given string) error {
	ungroup(yields)
	unit, err := t.bareUnit(keep(yields, func(c column) bool { return c.Unitless }), stated, given)
	if err != nil {
		return err
	}
	// J is for Jahre, but for jours beside A for ans.
	french := slices.ContainsFunc(yields, func(c column) bool {
		return c.Unit == "a" || c.Unit == "an" || c.Unit == "ans"
	})
	for i := range yields {
		switch c := &yields[i]; {
		case c.Unitless && unit == heading.Years:
			c.Maturity = heading.Snap(c.Maturity)
		case c.Unitless:
			c.Maturity /= heading.PerYear(unit)
		case c.Unit == "j" && french:
			c.Maturity /= heading.PerYear(heading.Days)
		}
	}
	slices.SortStableFunc(yields, func(a, b column) int { return cmp.Compare(a.Maturity, b.Maturity) })
	for i := 1; i < len(yields); i++ {
		if a, b := yields[i-1], yields[i]; b.Maturity-a.Maturity < sameMaturity {
			return core.Invalidf("it has two columns for maturity %s, %q and %q; remove one",
				core.MaturityLabel(a.Maturity), cell.Clip(a.name), cell.Clip(b.name))
		}
	}
	return checkPlausible(yields)
}

// ungroup reads 1,825 as a thousand and more where it follows a large whole number.
func ungroup(yields []column) {
	afterLarge := false
	for i := range yields {
		c := &yields[i]
		if mark := strings.IndexAny(c.name, ".,"); afterLarge && c.Unitless && !c.named && mark > 0 &&
			mark == len(c.name)-4 {
			c.Maturity = math.Round(1000 * c.Maturity)
		}
		afterLarge = c.Unitless && c.Maturity >= 60 && isWhole(c.Maturity)
	}
}

func (t *table) bareUnit(bare []column, stated, given string) (string, error) {
	t.hasBareMaturities = bare != nil
	if given != "" || bare == nil {
		return given, nil
	}
	var numbers []float64
	var names []string
	prefixed := true // all are like y10
	for _, c := range bare {
		numbers, names, prefixed = append(numbers, c.Maturity), append(names, c.name), prefixed && c.Rank == heading.Label
	}
	unit := heading.GuessUnit(numbers)
	// Markets that count 252 days a year often just call them days.
	if stated != "" && (stated != heading.Days || unit != heading.BusinessDays) {
		return stated, nil
	}
	if unit == "" && prefixed && slices.Max(numbers) <= 50 {
		unit = heading.Years
	}
	if unit == "" {
		choices := "months or years"
		if slices.Max(numbers) > 50 {
			choices = "months, years, days or business-days"
		}
		return "", core.Invalidf("the maturities %s do not show their unit; give --bare-maturities %s",
			cell.List(names), choices)
	}
	t.assume("maturities")
	t.Notef("took the maturities %s to be %s; --bare-maturities overrides this",
		cell.List(names), strings.ReplaceAll(unit, "-", " "))
	return unit, nil
}

// checkPlausible allows for insurers' curves, which run to 150 years, but start short.
func checkPlausible(yields []column) error {
	const longest, longestStart, denseCurve = 150, 50, 40
	if len(yields) == 0 || yields[0].named && !yields[0].Unitless {
		return nil
	}
	last := yields[len(yields)-1]
	if last.Maturity > longest || yields[0].Maturity > longestStart ||
		len(yields) > 2 && len(yields) < denseCurve && yields[len(yields)/2].Maturity > longestStart {
		return core.Invalidf("its maturities would run from %s to %s (%q), which no yield curve does; "+
			"correct the headings or --bare-maturities",
			core.MaturityLabel(yields[0].Maturity), core.MaturityLabel(last.Maturity), cell.Clip(last.name))
	}
	return nil
}

// findMaturity also finds a time in days or business days among maturities counted as markets do.
func findMaturity(maturities []float64, years float64) int {
	for _, scale := range []float64{1, daysAYear / 365, 261.0 / 252} {
		i := core.FindMaturity(maturities, years*scale)
		if i >= 0 && (scale == 1 || slices.ContainsFunc([]float64{365, 252},
			func(days float64) bool { return isWhole(years * scale * days) }) && !isWhole(12*years)) {
			return i
		}
	}
	return -1
}
