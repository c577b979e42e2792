package dataio

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/dataio/internal/curve"
	"github.com/tenor-rates/tenor/host/dataio/internal/heading"
)

var periodsAYear = map[string]float64{"annual": 1, "semiannual": 2}

// setQuote records what kind of yields the table holds: as the options say, or else the file.
func (t *table) setQuote(o Options) {
	quote, compounding := "zero", "continuous"
	if t.stated.Kind == heading.Par {
		quote = "par"
	}
	if quote == "par" || o.Quote == "par" {
		compounding = "semiannual"
	}
	if quote == "par" || o.Quote != "par" {
		compounding = cmp.Or(t.stated.Compounding, compounding)
	}
	// Comments are free text, too loose to act on.
	if kind := heading.Describe(strings.Join(t.grid.Comments, "\n")).Kind; o.Quote == "" && t.stated.Kind == heading.Unstated && kind > heading.Zero {
		t.warnf("read as zero yields, though its comments speak of par or forward rates; give --quote par or --quote zero")
	}
	t.source.Quote, t.source.Compounding = cmp.Or(o.Quote, quote), cmp.Or(o.Compounding, compounding)
}

// toZeroYields converts the tables to continuously compounded zero yields and merges them. Files that
// are quoted alike are merged first, since a bootstrap needs the whole curve and FRED serves one
// maturity a file.
func (d *Data) toZeroYields(tables []*table, o Options) (*table, error) {
	var converted []*table
	for len(tables) > 0 {
		source := tables[0].source
		isAlike := func(t *table) bool {
			return t.source.Quote == source.Quote && t.source.Compounding == source.Compounding
		}
		alike := slices.DeleteFunc(slices.Clone(tables), func(t *table) bool { return !isAlike(t) })
		tables = slices.DeleteFunc(slices.Clone(tables), isAlike)
		t, err := d.merge(alike)
		if err != nil {
			return nil, err
		}
		if source.Quote == "par" {
			err = d.bootstrap(t, source.Compounding, o)
		} else if source.Compounding != "continuous" {
			err = d.compoundContinuously(t, source.Compounding)
		}
		if err != nil {
			return nil, within(t.source.Name, err)
		}
		converted = append(converted, t)
	}
	return d.merge(converted)
}

func (d *Data) compoundContinuously(t *table, compounding string) error {
	perYear := periodsAYear[compounding]
	for _, r := range t.rows {
		for i, v := range r.values {
			if v <= -perYear {
				return impossibleYield(t, r, i)
			}
			r.values[i] = curve.Continuous(v, perYear)
		}
	}
	d.Notes = append(d.Notes, t.source.Name+": converted from "+compounding+" to continuous compounding; --compounding continuous leaves the values as they are")
	return nil
}

func (d *Data) bootstrap(t *table, compounding string, o Options) error {
	b := curve.Bootstrapper{Maturities: t.maturities, PerYear: cmp.Or(periodsAYear[compounding], 2)}
	sparse := 0
	for _, r := range t.rows {
		if !o.covers(r.date) {
			continue
		}
		if compounding == "continuous" {
			for i, v := range r.values {
				r.values[i] = b.PerYear * math.Expm1(v/b.PerYear)
			}
		}
		if i := b.Convert(r.values); i >= 0 {
			return impossibleYield(t, r, i)
		}
		if isSparse(t.maturities, r.values) {
			sparse++
		}
	}
	d.Notes = append(d.Notes, t.source.Name+": bootstrapped zero yields from par yields with "+compounding+
		" compounding; --quote zero --compounding continuous leaves the values as they are")
	if sparse > 0 {
		d.Warnings = append(d.Warnings, t.source.Name+": on "+counted(sparse, "date")+
			" the par yields are too far apart for an exact bootstrap, so long zero yields may be off by several basis points; add maturities in between")
	}
	return nil
}

// isSparse reports whether most coupons of some bond fall where the curve is only interpolated.
func isSparse(maturities, values []float64) bool {
	previous := 0.5
	for i, m := range maturities {
		if math.IsNaN(values[i]) {
			continue
		}
		if m > 5*previous {
			return true
		}
		previous = max(previous, m)
	}
	return false
}

func impossibleYield(t *table, r row, i int) error {
	return core.Invalidf("the %s yield of %s, %.4g%%, gives no positive bond price; correct it, or check --quote and --units",
		core.MaturityLabel(t.maturities[i]), day(r.date), 100*r.values[i])
}
