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
	"github.com/tenor-rates/tenor/internal/spell"
)

var (
	factorWords    = heading.Words("discount|df|dfs|disc")
	midWords       = heading.Words("mid|middle|midpoint|mitte|mittel*")
	bidWords       = heading.Words("bid|geld|geldkurs")
	askWords       = heading.Words("ask|offer|offered|brief|briefkurs")
	rateWords      = heading.Words("rates|quote|quotes|market|zins*")
	priceWords     = heading.Words("price|prices")
	inflationWords = heading.Words("inflation")
	bondWords      = heading.Words("coupon|coupon rate|isin|cusip")
	swapWords      = heading.Words("swap")
	frequencyWords = heading.Words("comp*|freq*|convention")
	// These columns have numbers, but not the curve's.
	asideWords = heading.Words("id|no|nr|num|number|row|weight*|freq*|shift*|shock*|stress*|up|down|delta|diff|" +
		"difference|prev|previous|prior|high|low|open|dv|basis|lag|count|convexity|adj*")
	compoundingWords = []struct {
		name  string
		words heading.Vocabulary
	}{
		{"semiannual", heading.Words("semi|semiannual*")},
		{"annual", heading.Words("annual|annually")},
		{"continuous", heading.Words("cont|continuous*|cc")},
	}
)

// rates are the columns that hold a curve: one, or a bid and an ask.
type rates struct {
	columns []int
	factors int // a column of discount factors beside them, or -1
}

// kindOfRates is what a column's own headings say that it holds.
func (l curveLayout) kindOfRates(column int) heading.Kind {
	text := l.Heading(column)
	switch kind := heading.DescribeColumn(text).Kind; {
	case text != "" && (asideWords.In(l.Name(column)) || inflationWords.Is(text) ||
		heading.NamesOtherQuantity(l.Name(column))):
		return heading.Other
	case factorWords.In(text) && kind != heading.Bill && kind != heading.Forward && !heading.IsRate(text):
		return heading.Discount
	default:
		return kind
	}
}

// chooseRates finds the curve among the columns of numbers, and asks where the headings leave a tie.
func (t *table) chooseRates(l curveLayout, o Options) (rates, error) {
	top := tablefile.TopRows(l.Grid)[:l.First]
	offered := slices.DeleteFunc(l.Unread(l.dateColumns...), func(c int) bool { return l.SampleValues(c) == nil })
	r := rates{columns: l.Names.ColumnsOf(tablefile.YieldRole, top), factors: -1}
	if i := slices.IndexFunc(offered, func(c int) bool { return l.kindOfRates(c) == heading.Discount }); i >= 0 {
		r.factors = offered[i]
	}
	for _, role := range l.Names.Roles {
		if l.Names.ColumnsOf(role.Word, top) == nil {
			return r, tablefile.Absentf("no column is headed %q, as --columns has it; those with numbers are %s",
				cell.Clip(role.Key), l.List(offered))
		}
	}
	if r.columns == nil {
		skipped := l.Names.ColumnsOf(tablefile.SkipRole, top)
		offered = slices.DeleteFunc(offered, func(c int) bool { return slices.Contains(skipped, c) })
		r.columns = t.narrowRates(l, offered, o.Quote)
	}
	switch {
	case len(r.columns) == 0:
		return r, tablefile.Absentf("no column beside the maturities has rates; a curve needs lines such as 10Y,3.5")
	case len(r.columns) == 2 && bidWords.In(l.Heading(r.columns[0])) != bidWords.In(l.Heading(r.columns[1])) &&
		askWords.In(l.Heading(r.columns[0])) != askWords.In(l.Heading(r.columns[1])):
		t.Notef("took the middle of %s; --columns chooses one", l.List(r.columns))
	case len(r.columns) > 1:
		return r, l.ratesTie(r.columns)
	}
	return r, nil
}

// narrowRates applies one preference after another, each only if it leaves a column.
func (t *table) narrowRates(l curveLayout, columns []int, quote string) []int {
	prefer := func(test func(int) bool) (dropped []int) {
		if !slices.ContainsFunc(columns, test) {
			return nil
		}
		dropped = slices.DeleteFunc(slices.Clone(columns), test)
		columns = slices.DeleteFunc(columns, func(c int) bool { return !test(c) })
		return dropped
	}
	ofKind := func(kind heading.Kind) func(int) bool { return func(c int) bool { return l.kindOfRates(c) == kind } }
	saying := func(words heading.Vocabulary) func(int) bool {
		return func(c int) bool { return words.In(l.Heading(c)) }
	}
	isHeadedAsRates := func(c int) bool {
		text := l.Heading(c)
		return heading.IsValue(text) || heading.IsClose(text) || l.kindOfRates(c) != heading.Unstated ||
			slices.Concat(rateWords, midWords, bidWords, askWords).In(text)
	}
	prefer(func(c int) bool { return !heading.HeadsTimes(l.Name(c)) })
	prefer(func(c int) bool { return l.kindOfRates(c).GivesYields() })
	prefer(func(c int) bool { return isHeadedAsRates(c) || !l.CountsRows(c) && !l.isSetting(c) })
	prefer(func(c int) bool { return l.Above(c) != nil || 2*len(l.SampleValues(c)) > len(l.Sample()) })
	unexplained := slices.Concat(prefer(func(c int) bool { return l.Above(c) != nil }), prefer(isHeadedAsRates))
	kinds := map[string]heading.Kind{"par": heading.Par, "discount": heading.Discount, "bill": heading.Bill}
	if kind, asked := kinds[quote]; asked {
		prefer(ofKind(kind))
	}
	if quote != "" {
		prefer(func(c int) bool { return !ofKind(heading.Discount)(c) })
	}
	for _, kind := range []heading.Kind{heading.Zero, heading.Discount, heading.Unstated} {
		if kind != heading.Zero || quote != "par" {
			prefer(ofKind(kind))
		}
	}
	prefer(func(c int) bool { return !priceWords.Is(l.Heading(c)) })
	prefer(func(c int) bool { return !heading.Describe(l.Heading(c)).Real })
	if l.sameCurve(columns) {
		prefer(saying(midWords))
		prefer(func(c int) bool { return !saying(bidWords)(c) && !saying(askWords)(c) })
		prefer(func(c int) bool { return compoundingIn(l.Heading(c)) == "continuous" })
	}
	if unexplained != nil {
		t.Warnf("left out %s with numbers that its heading does not explain (%s); --columns chooses the rates",
			spell.Count(len(unexplained), "column"), l.List(unexplained))
	}
	return columns
}

// isSetting reports whether a column repeats one whole number, such as a frequency.
func (l curveLayout) isSetting(column int) bool {
	texts := l.SampleTexts(column)
	return countDistinct(texts) == 1 && len(texts) > 1 && cell.IsInteger(texts[0])
}

// sameCurve reports whether columns are so close that they are forms of one curve, as bid, mid and ask are.
func (l curveLayout) sameCurve(columns []int) bool {
	const spread = 0.1 // of the largest rate
	var widest, largest float64
	for _, cells := range l.Sample() {
		least, most := math.Inf(1), math.Inf(-1)
		for _, c := range columns {
			if n, ok := cell.ParseNumber(cell.At(cells, c)); ok && !n.Missing() {
				least, most, largest = min(least, n.Value), max(most, n.Value), max(largest, math.Abs(n.Value))
			}
		}
		widest = max(widest, most-least)
	}
	return widest <= spread*largest || slices.ContainsFunc(columns, func(c int) bool { return bidWords.Is(l.Heading(c)) })
}

func (l curveLayout) ratesTie(columns []int) error {
	flag := tablefile.ColumnsFlag([]string{l.Name(columns[0]) + "=" + tablefile.YieldRole})
	if l.Above(columns[0]) == nil || l.Name(columns[0]) == l.Name(columns[1]) {
		flag = l.longFlag(longForm{l.Key, columns[0]})
	}
	return core.Invalidf("any of %s could hold the curve; choose one, as with %s", l.List(columns), flag)
}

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
	t.stated.Compounding = cmp.Or(t.stated.Compounding, heading.Describe(strings.Join(l.Grid.Comments, "\n")).Compounding)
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
