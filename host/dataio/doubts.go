package dataio

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
	"github.com/tenor-rates/tenor/internal/spell"
)

func isWhole(v float64) bool { return math.Abs(v-math.Round(v)) < 1e-6 }

// doubtLeftOut warns of columns that were left out though their numbers look like the yields.
func (t *table) doubtLeftOut(s *selection, o Options) error {
	if s.doubtful == nil || t.source.Quote == "discount" {
		return nil
	}
	m, _ := t.magnitude()
	alike := keep(s.doubtful, func(c column) bool {
		return m.resembles(s.values(c), cell.PerUnit[t.source.Units], c.Maturity > 0)
	})
	if alike == nil {
		return nil
	}
	var names []string
	for _, c := range alike {
		names = append(names, c.name)
	}
	advice := s.advice(slices.Concat(s.yields, alike))
	if s.yields == nil && o.Maturities == nil && o.ModelMaturities == nil {
		return tablefile.WithAdvice(core.Invalidf("the columns %s look like yields, "+
			"so its Svensson parameters may hold only at their maturities; give --maturities", cell.List(names)), advice)
	}
	for i, c := range s.yields {
		isEmpty := s.parameters == nil && !slices.ContainsFunc(t.rows, func(r tablefile.Row) bool {
			return !math.IsNaN(r.Values[i])
		})
		if isEmpty && !c.named && slices.ContainsFunc(alike, func(c column) bool { return c.unheaded }) {
			return tablefile.WithAdvice(core.Invalidf("column %s has yields and %q has none, "+
				"so the headings are out of line with the data; line them "+
				"up", cell.List(names), cell.Clip(c.name)), s.advice(nil))
		}
	}
	t.Warnf("left out %s with numbers like yields (%s), so the curve may lack maturities; "+
		"to say which to read, give %s", spell.Count(len(alike), "column"), cell.List(names), advice)
	return nil
}

// resembles reports whether numbers, of which divisor make 1, lie among yields of this magnitude.
// Whole numbers and constants count only under a heading that names a maturity.
func (m magnitude) resembles(values []float64, divisor float64, hasMaturity bool) bool {
	const margin = 0.02
	values = slices.DeleteFunc(values, math.IsNaN)
	if len(values) == 0 {
		return false
	}
	slices.Sort(values)
	isCount := divisor < cell.PerUnit["bp"] && !slices.ContainsFunc(values, func(v float64) bool { return !isWhole(v) })
	if !hasMaturity && (isCount || len(values) > 3 && values[0] == values[len(values)-1]) {
		return false
	}
	middle := values[len(values)/2] / divisor
	return middle > m.low-margin && middle < m.high+margin
}

// doubtCurves warns if the headings show that the yields come from more than one curve.
func (d *Data) doubtCurves(tables []*table) {
	var all []column
	for _, t := range tables {
		all = append(all, t.series...)
	}
	warn := func(a, b column, difference string) {
		d.Warnings = append(d.Warnings, fmt.Sprintf("%q and %q belong to different curves (%s), "+
			"which no one model fits; read one curve, by its files or with --columns",
			cell.Clip(a.name), cell.Clip(b.name), difference))
	}
	for _, trait := range []func(column) string{
		func(c column) string { return map[bool]string{true: "real", false: "nominal"}[c.Real] },
		func(c column) string { return strings.ToUpper(c.Market) },
		func(c column) string { return c.Sector },
	} {
		known := keep(all, func(c column) bool { return trait(c) != "" })
		if i := slices.IndexFunc(known, func(c column) bool { return trait(c) != trait(known[0]) }); i >= 0 {
			warn(known[0], known[i], trait(known[0])+" and "+trait(known[i]))
			return
		}
	}
	// Bills may give way to bonds, but names that take turns along the maturities are two curves.
	for _, t := range tables {
		phrases, seen := keep(t.series, func(c column) bool { return c.Rank == heading.Phrase }), map[string]bool{}
		for i, c := range phrases {
			if seen[c.Family] && phrases[i-1].Family != c.Family {
				warn(phrases[i-1], c, "their names take turns")
				return
			}
			seen[c.Family] = true
		}
	}
}
