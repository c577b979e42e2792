package dataio

import (
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/dataio/internal/curve"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
	"github.com/tenor-rates/tenor/internal/spell"
)

// usualMaturities are computed from a file of parameters alone, if none are asked for.
var usualMaturities = []float64{0.25, 0.5, 1, 2, 3, 5, 7, 10}

// addSvenssonYields replaces the parameters, which follow the yields in each row, by the wanted
// maturities that the file does not list. A listed maturity keeps its gaps: the publisher left them
// where the curve is not to be trusted. Only a model's own request fills them.
func (t *table) addSvenssonYields(s *selection, o Options) error {
	listed, wanted := t.maturities, o.Maturities
	kept := listed
	if wanted == nil && o.ModelMaturities != nil {
		kept, wanted = nil, o.ModelMaturities
	}
	if wanted == nil && listed == nil {
		wanted = slices.DeleteFunc(slices.Clone(usualMaturities), func(m float64) bool {
			return m < s.shortest && m < slices.Max(usualMaturities)
		})
	}
	var added []float64
	for _, m := range slices.Sorted(slices.Values(wanted)) {
		if core.FindMaturity(kept, m) < 0 && core.FindMaturity(added, m) < 0 {
			added = append(added, m)
		}
	}
	if added == nil {
		for i := range t.rows {
			t.rows[i].Values = t.rows[i].Values[:len(listed)]
		}
		if wanted == nil {
			t.Notef("its Svensson parameters can give other maturities too; ask for them with --maturities")
		}
		return nil
	}
	t.maturities = slices.Sorted(slices.Values(slices.Concat(kept, added)))
	if err := tablefile.CheckCells(len(t.rows), len(t.maturities)); err != nil {
		return err
	}
	sources := make([]int, len(t.maturities))
	for j, m := range t.maturities {
		sources[j] = slices.Index(kept, m)
	}
	p := make([]float64, len(heading.Parameters))
	yields := core.NewMatrix(len(t.rows), len(t.maturities))
	checked, mismatched, extrapolated := 0, 0, 0
	for i, r := range t.rows {
		for k, c := range s.parameters {
			p[c.Parameter] = r.Values[len(listed)+k]
		}
		for j, source := range sources {
			if source >= 0 {
				yields[i][j] = r.Values[source]
			} else {
				yields[i][j] = curve.Svensson(p, t.maturities[j])
			}
		}
		if last := lastValue(r.Values[:len(listed)]); last >= 0 {
			checked++
			if math.Abs(curve.Svensson(p, listed[last])-r.Values[last]) > 0.01*math.Abs(r.Values[last]) {
				mismatched++
			}
			if added[len(added)-1] > listed[last] {
				extrapolated++
			}
		}
		t.rows[i].Values = yields[i]
	}
	if 2*mismatched > checked {
		return core.Invalidf("its Svensson parameters do not reproduce its yields, so they cannot give %s; "+
			"ask for listed maturities only", listMaturities(added))
	}
	t.Notef("computed %s from the Svensson parameters", listMaturities(added))
	t.source.computed = true
	if s.shortest > 1 && added[0] < s.shortest {
		t.Warnf("%s is below %s, the shortest maturity that the file lists, where the curve is a guess; "+
			"ask for longer maturities",
			core.MaturityLabel(added[0]), core.MaturityLabel(s.shortest))
	}
	if extrapolated > 0 && o.Maturities == nil {
		t.Notef("the model's maturities reach beyond the longest yield listed on %s, where the curve is extrapolated",
			spell.Count(extrapolated, "date"))
	} else if extrapolated > 0 {
		t.Warnf("%s is beyond the longest yield listed on %s, where the curve is a guess; ask for shorter maturities",
			core.MaturityLabel(added[len(added)-1]), spell.Count(extrapolated, "date"))
	}
	return nil
}

// lastValue is the index of the last value that is not missing, or -1.
func lastValue(values []float64) int {
	i := len(values) - 1
	for i >= 0 && math.IsNaN(values[i]) {
		i--
	}
	return i
}
