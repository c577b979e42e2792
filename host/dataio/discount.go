package dataio

import (
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/dataio/internal/curve"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
)

// fromFactors converts discount factors, of 1 or of 100, to continuously compounded yields.
func (t *table) fromFactors(m magnitude) error {
	face := 1.0
	if t.source.Units = "decimal"; m.high > 20 {
		face, t.source.Units = 100, "percent"
	}
	implausible, count := 0, 0
	for _, r := range t.rows {
		for i, v := range r.Values {
			if v <= 0 {
				return core.Invalidf("the %s discount factor%s is %g, and must be above 0; "+
					"correct it, or leave the cell empty", core.MaturityLabel(t.maturities[i]), dated(" of ", r.Date), v)
			}
			if r.Values[i] = -math.Log(v/face) / t.maturities[i]; r.Values[i] < -0.05 || r.Values[i] > 1 {
				implausible++
			}
			if !math.IsNaN(v) {
				count++
			}
		}
	}
	if 10*implausible > count {
		return core.Invalidf("as discount factors, values from %g to %g give yields below -5%% or above 100%%; "+
			"if they are yields, give --quote zero or par", m.least, m.most)
	}
	t.Notef("converted discount factors to continuously compounded zero yields")
	return nil
}

// looksLikeFactors reports whether nearly all rows fall away from 1, or 100, as exp(-yield·maturity) does.
func (t *table) looksLikeFactors(m magnitude) bool {
	face := 1.0
	if m.high > 20 {
		face = 100
	}
	if m.least <= 0 || m.high > 1.3*face {
		return false
	}
	alike, tried := 0, 0
	for k := 0; k < len(t.rows); k += 1 + len(t.rows)/tablefile.SearchRows {
		var implied []float64
		for i, v := range t.rows[k].Values {
			if !math.IsNaN(v) {
				implied = append(implied, -math.Log(v/face)/t.maturities[i])
			}
		}
		if len(implied) < 2 {
			continue
		}
		least, most := slices.Min(implied), slices.Max(implied)
		if tried++; least > -0.015 && most < 0.25 && most-least < max(0.045, 0.4*most) &&
			(t.rows[k].Values[lastValue(t.rows[k].Values)] < face || most < 0.002) {
			alike++
		}
	}
	return tried > 0 && 10*alike >= 9*tried
}

// splitBills returns the bills as a table of zero yields, and the other columns. Either may be nil.
func (d *Data) splitBills(t *table) (bills, rest *table, err error) {
	var billColumns, others []int
	for i := range t.maturities {
		if t.source.Quote == "bill" || t.source.hasBills && t.isBill(i) {
			billColumns = append(billColumns, i)
		} else {
			others = append(others, i)
		}
	}
	if billColumns == nil {
		return nil, t, nil
	}
	bills = t.part(billColumns)
	if longest := slices.Max(bills.maturities); longest > 1.02 {
		return nil, nil, core.Invalidf("bills run for a year at most, but it has the maturity %s; "+
			"check --quote, or choose the bills with --columns", core.MaturityLabel(longest))
	}
	for _, r := range bills.rows {
		for i, v := range r.Values {
			if r.Values[i] = curve.FromBankDiscount(v, bills.maturities[i]); !math.IsNaN(v) &&
				!core.Real.Contains(r.Values[i]) {
				r.Values[i] = v
				return nil, nil, impossibleYield(bills, r, i)
			}
		}
	}
	d.Notes = append(d.Notes, t.source.Name+": converted the bills ("+listMaturities(bills.maturities)+
		") from a discount basis; --quote zero --compounding continuous leaves the values as they are")
	return bills, t.part(others), nil
}

// part copies some columns, and is nil for none.
func (t *table) part(columns []int) *table {
	if columns == nil {
		return nil
	}
	out := &table{source: t.source, rows: slices.Clone(t.rows)}
	for _, i := range columns {
		out.maturities = append(out.maturities, t.maturities[i])
	}
	for k, values := range core.NewMatrix(len(t.rows), len(columns)) {
		for j, i := range columns {
			values[j] = t.rows[k].Values[i]
		}
		out.rows[k].Values = values
	}
	return out
}
