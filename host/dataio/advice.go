package dataio

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
)

// likelyMaturity is what to suggest for a column: a label only where it would pass for a usual one.
func likelyMaturity(c column) string {
	const longestUsual = 50
	years := cmp.Or(c.Maturity, c.Guess)
	if c.Unitless || years == 0 || years > longestUsual || c.Maturity == 0 && !isWhole(12*years) {
		return "?"
	}
	switch {
	case isWhole(24 * years):
	case isWhole(52 * years):
		return fmt.Sprintf("%.0fW", 52*years)
	case isWhole(365 * years):
		return fmt.Sprintf("%.0fD", 365*years)
	}
	return core.MaturityLabel(years)
}

// worthNaming keeps the columns that may be yields, and the first of each maturity.
func worthNaming(columns []column) (kept []column) {
	seen := map[string]bool{}
	for _, c := range columns {
		if label := likelyMaturity(c); c.Kind.GivesYields() && (label == "?" || !seen[label]) {
			kept, seen[label] = append(kept, c), true
		}
	}
	if kept == nil {
		return columns
	}
	return kept
}

// headingFlag suggests --columns by heading. It is empty if some heading is missing or will not do.
func headingFlag(columns []column) string {
	const longest = 80
	var entries []string
	seen := map[string]bool{}
	for _, c := range columns {
		name := strings.Join(strings.Fields(c.name), " ")
		if c.unheaded || seen[name] || len(name) > longest || cell.Clip(name) != name {
			return ""
		}
		entries, seen[name] = append(entries, name+"="+likelyMaturity(c)), true
	}
	if entries == nil {
		return ""
	}
	return tablefile.ColumnsFlag(entries)
}

// advice suggests --columns for a table with a row for each date.
func (l layout) advice(columns []column) string {
	wanted := worthNaming(slices.DeleteFunc(slices.Clone(columns), func(c column) bool {
		return len(l.SampleValues(c.index)) == 0
	}))
	if closes := keep(columns, func(c column) bool { return heading.IsClose(c.name) }); len(closes) == 1 &&
		!slices.ContainsFunc(wanted, func(c column) bool { return c.Maturity > 0 }) {
		wanted = closes
	}
	isShared := func(c column) bool {
		return slices.ContainsFunc(columns, func(other column) bool {
			return other.index != c.index && other.name == c.name
		})
	}
	if flag := headingFlag(wanted[:min(len(wanted), maxMaturities)]); flag != "" &&
		!slices.ContainsFunc(wanted[:min(len(wanted), tablefile.MostShown)], isShared) {
		return flag
	}
	labels := map[int]string{}
	for _, c := range wanted {
		labels[c.index] = likelyMaturity(c)
	}
	return l.PlaceFlag(func(c int) string { return cmp.Or(labels[c], tablefile.SkipRole) })
}

// explainNoYields says why no column will do.
func explainNoYields(columns []column) error {
	var names, parameters []string
	for _, c := range columns {
		if c.Kind == heading.Parameter {
			parameters = append(parameters, heading.Parameters[c.Parameter])
		}
		names = append(names, c.name)
	}
	is := func(test func(column) bool) int { return slices.IndexFunc(columns, test) }
	if parameters != nil {
		return tablefile.Absentf("it has only the Svensson curve parameter %s; "+
			"download yields by maturity, put all of %s in one file",
			cell.List(parameters), strings.Join(heading.Parameters, ", "))
	}
	if i := is(func(c column) bool { return c.Kind == heading.Forward || c.Kind == heading.Inflation }); i >= 0 {
		return tablefile.Absentf("its title or headings say that these are %s; "+
			"use the spot or par curve, correct the text", columns[i].Kind)
	}
	if i := is(func(c column) bool { return c.Guess > 0 }); i >= 0 {
		return tablefile.Absentf("%q is a code that tenor does not know, so its digits may not be a maturity; "+
			"write headings such as 3M, 1Y, 10Y", cell.Clip(columns[i].name))
	}
	if is(func(c column) bool { return !c.unheaded }) < 0 {
		return tablefile.Absentf("there are no column headings; add a line such as date,3M,1Y,10Y")
	}
	return tablefile.Absentf("no heading (%s) names the maturity of a yield; write headings such as 3M, 1Y, 10Y",
		cell.List(names))
}
