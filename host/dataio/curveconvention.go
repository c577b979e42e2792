package dataio

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/dataio/internal/curve"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
)

var (
	bondWords        = heading.Words("coupon|coupon rate|isin|cusip")
	swapWords        = heading.Words("swap")
	simpleWords      = heading.Words("simple|simply compounded")
	frequencyWords   = heading.Words("comp*|freq*|convention")
	compoundingWords = []struct {
		name  string
		words heading.Vocabulary
	}{
		{"semiannual", heading.Words("semi|semiannual*|s a")},
		{"quarterly", heading.Words("quarterly")},
		{"annual", heading.Words("annual|annually")},
		{"continuous", heading.Words("cont|continuous*|cc")},
	}
)

func compoundingIn(text string) string {
	for _, c := range compoundingWords {
		if c.words.In(text) {
			return c.name
		}
	}
	return heading.Describe(text).Compounding
}

// describeRates gathers the conventions from the column's heading, the labels of the rows, the titles
// and the other columns, in that order.
func (t *table) describeRates(l curveLayout, r rates, o Options) error {
	text := l.Heading(r.columns[0])
	own := heading.DescribeColumn(text)
	own.Kind, own.Compounding = l.kindOfRates(r.columns[0]), cmp.Or(own.Compounding, compoundingIn(text))
	if own.Kind == heading.Other {
		own.Kind = heading.Unstated
		if !l.Names.Has(tablefile.YieldRole) {
			t.Warnf("read column %s as the curve, though its heading speaks of something else; check the file",
				cell.Clip(l.Name(r.columns[0])))
		}
	}
	isSwap := own.Sector == heading.Swap && own.Kind != heading.Zero && own.Kind != heading.Discount && swapWords.In(text)
	t.stated = own
	for _, label := range l.SampleTexts(l.Key) {
		if key, _ := heading.ReadTime(label); key.Kind != heading.Bill {
			t.stated = orElse(t.stated, key.Convention)
		}
	}
	t.stated = orElse(t.stated, heading.Describe(l.Title))
	t.stated = orElse(t.stated, l.describedBeside())
	comments := heading.Describe(strings.Join(l.Grid.Comments, "\n"))
	t.stated.Compounding = cmp.Or(t.stated.Compounding, comments.Compounding)
	t.heedFooter(heading.Describe(l.Footer()))
	if asPanel, ok := t.describedAsPanel(l, r, o); ok {
		t.stated, isSwap = orElse(asPanel, t.stated), false
	}
	isSimple := simpleWords.In(text) && own.Kind != heading.Discount
	if isSimple && cmp.Or(o.Compounding, t.stated.Compounding) == "" {
		t.Warnf("its heading speaks of simple interest, which is not converted, so long rates may be far out; " +
			"give discount factors, or compounded rates with --compounding")
	}
	if _, isTreasury := heading.TreasuryStyle(l.SampleTexts(l.Key)); isTreasury {
		t.stated.Traded = true
	}
	switch {
	case o.Quote != "":
	case !t.stated.Kind.GivesYields():
		return tablefile.Absentf("its heading speaks of %s; give zero or par yields, "+
			"or --quote zero if that is what they are", t.stated.Kind)
	case isSwap && t.stated.Kind != heading.Zero && o.Compounding == "":
		return core.Invalidf("its heading speaks of swaps; say which rates it holds with --quote par and " +
			"--compounding, or with --quote zero")
	}
	return nil
}

// heedFooter takes the compounding from the notes below a table, unless they speak of other rates.
func (t *table) heedFooter(footer heading.Convention) {
	if footer.Kind == heading.Unstated || footer.Kind == cmp.Or(t.stated.Kind, heading.Zero) {
		t.stated.Compounding = cmp.Or(t.stated.Compounding, footer.Compounding)
	}
	t.stated.Traded = t.stated.Traded || footer.Kind == heading.Par
}

// describedAsPanel is what the panel's reader makes of a dated table's one column of values, so that
// a file means the same with one date as with many.
func (t *table) describedAsPanel(l curveLayout, r rates, o Options) (heading.Convention, bool) {
	if l.asOf < 0 || !l.Timed || !slices.Equal(l.valueColumns(l.Key), r.columns) {
		return heading.Convention{}, false
	}
	panel := &table{source: Source{Name: t.source.Name}}
	err := panel.read(l.Grid, o)
	isOtherKind := t.stated.Kind == heading.Discount || !t.stated.Kind.GivesYields()
	return panel.stated, err == nil && panel.stated.Kind != heading.Unstated && !isOtherKind
}

// describedBeside is what the columns of text say: one that never changes, or notes such as
// "Compounding, annual" at the side.
func (l curveLayout) describedBeside() (stated heading.Convention) {
	for _, c := range l.Unread(l.dateColumns...) {
		texts := l.SampleTexts(c)
		if len(texts) == len(l.Sample()) && countDistinct(texts) == 1 && !cell.IsNumber(texts[0]) {
			stated = orElse(stated, heading.Describe(texts[0]))
			if frequencyWords.In(l.Heading(c)) {
				stated.Compounding = cmp.Or(stated.Compounding, compoundingIn("compounding "+texts[0]))
			}
		}
	}
	stated.Traded = stated.Traded || l.Headed(bondWords.Is) != nil
	for _, cells := range l.Sample() {
		row := heading.Describe(strings.Join(cells, " "))
		stated.Compounding, stated.Traded = cmp.Or(stated.Compounding, row.Compounding), stated.Traded || row.Traded
	}
	return stated
}

// compareWithFactors lets discount factors beside zero rates show how those are compounded.
func (t *table) compareWithFactors(l curveLayout, rows []tablefile.Row, column int) {
	const tolerance = 3e-4 // day counts and settlement lags explain this much
	if column < 0 || t.source.Quote != "zero" {
		return
	}
	misfit := func(compounding string) float64 {
		var gaps []float64
		for i, r := range rows {
			factor, _ := cell.ParseNumber(l.Cell(r, column))
			yield := t.rows[0].Values[i]
			if perYear := periodsAYear[compounding]; perYear > 0 {
				yield = curve.Continuous(yield, perYear)
			}
			if t.maturities[i] >= 1 && factor.Value > 0 && factor.Value < 2 {
				gaps = append(gaps, math.Abs(yield+math.Log(factor.Value)/t.maturities[i]))
			}
		}
		if gaps == nil {
			return 0
		}
		return slices.Sorted(slices.Values(gaps))[len(gaps)/2]
	}
	if slices.Contains(t.source.Assumed, "compounding") {
		for _, other := range []string{"annual", "semiannual"} {
			if 2*misfit(other) < misfit(t.source.Compounding) && misfit(other) < tolerance {
				t.source.Compounding = other
			}
		}
	}
	if gap := misfit(t.source.Compounding); gap > tolerance {
		t.Warnf("read with %s compounding, its rates are about %.0f bp from those of the discount factors in %s; "+
			"give --quote discount to read those, or --compounding", t.source.Compounding, 1e4*gap, cell.Clip(l.Name(column)))
	}
}
