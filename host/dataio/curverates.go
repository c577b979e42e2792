package dataio

import (
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
	"github.com/tenor-rates/tenor/internal/spell"
)

var (
	factorWords    = heading.Words("discount|df|dfs|disc")
	rateWords      = heading.Words("rates|quote|quotes|market|zins*")
	priceWords     = heading.Words("price|prices")
	bondPriceWords = heading.Words("zcb price*|zc price*|zero price*|zero coupon price*|zero coupon bond price*|p 0 t")
	inflationWords = heading.Words("inflation")
	// These columns have numbers, but not the curve's.
	asideWords = heading.Words("weight*|shift*|shock*|stress*|up|down|delta|diff|difference|prev|previous|prior|" +
		"high|low|open|dv|convexity|adj*|spr|ago|yesterday|vortag|inflation spot|inflation rate")
	// So have these, unless the heading also names rates, as "Spot, no VA" and "Rate in basis points" do.
	settingWords = heading.Words("id|no|nr|num|number|row|rank|freq*|basis|lag|count|accrual*")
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
	case text != "" && settingWords.In(l.Name(column)) && !heading.IsValue(l.Name(column)):
		return heading.Other
	case bondPriceWords.In(text) && !heading.IsRate(text):
		return heading.Discount
	case factorWords.In(text) && kind != heading.Bill && kind != heading.Forward && !heading.IsRate(text):
		return heading.Discount
	default:
		return kind
	}
}

// offered are the columns of numbers.
func (l curveLayout) offered() []int {
	return slices.DeleteFunc(l.Unread(l.dateColumns...), func(c int) bool { return l.SampleValues(c) == nil })
}

// firstOfKind is the first column that holds a kind of rates, or -1.
func (l curveLayout) firstOfKind(kind heading.Kind) int {
	for _, c := range l.offered() {
		if l.kindOfRates(c) == kind {
			return c
		}
	}
	return -1
}

// chooseRates finds the curve among the columns of numbers, and asks where the headings leave a tie.
func (t *table) chooseRates(l curveLayout, o Options) (rates, error) {
	top := tablefile.TopRows(l.Grid)[:l.First]
	offered := l.offered()
	r := rates{columns: l.Names.ColumnsOf(tablefile.YieldRole, top), factors: l.firstOfKind(heading.Discount)}
	for _, role := range l.Names.Roles {
		if l.Names.ColumnsOf(role.Word, top) == nil {
			return r, tablefile.Absentf("no column is headed %q, as --columns has it; those with numbers are %s",
				cell.Clip(role.Key), l.List(offered))
		}
	}
	choice := &tablefile.Choice{Layout: l.Layout, Columns: r.columns}
	if r.columns == nil {
		skipped := l.Names.ColumnsOf(tablefile.SkipRole, top)
		choice.Columns = slices.DeleteFunc(offered, func(c int) bool { return slices.Contains(skipped, c) })
		t.narrowRates(l, choice, o.Quote)
		r.columns = choice.Columns
	}
	switch {
	case len(r.columns) == 0:
		return r, tablefile.Absentf("no column beside the maturities has rates; a curve needs lines such as 10Y,3.5")
	case choice.IsBidAndAsk():
		t.Notef("took the middle of %s; --columns chooses one", l.List(r.columns))
	case len(r.columns) > 1:
		return r, l.ratesTie(r.columns)
	}
	return r, nil
}

// narrowRates leaves the columns that are likeliest to hold the curve.
func (t *table) narrowRates(l curveLayout, choice *tablefile.Choice, quote string) {
	ofKind := func(kind heading.Kind) func(int) bool { return func(c int) bool { return l.kindOfRates(c) == kind } }
	choice.Prefer(func(c int) bool { return l.Above(c) == nil || !heading.HeadsTimes(l.Name(c)) })
	choice.Prefer(func(c int) bool { return l.kindOfRates(c).GivesYields() })
	choice.Prefer(func(c int) bool { return l.isHeadedAsRates(c) || !l.CountsRows(c) && !l.isSetting(c) })
	// A few numbers with no heading are notes at the side.
	choice.Prefer(func(c int) bool { return l.Above(c) != nil || 2*len(l.SampleValues(c)) > len(l.Sample()) })
	unheaded := choice.Prefer(func(c int) bool { return l.Above(c) != nil })
	if unexplained := append(unheaded, choice.Prefer(l.isHeadedAsRates)...); len(unexplained) > 0 {
		t.Warnf("left out %s with numbers that its heading does not explain (%s); --columns chooses the rates",
			spell.Count(len(unexplained), "column"), l.List(unexplained))
	}
	if quote != "discount" { // prices are rounded, which is coarse at the short end
		choice.AvoidHeaded(bondPriceWords.In)
	}
	for _, kind := range preferredKinds[quote] {
		choice.Prefer(ofKind(kind))
	}
	choice.AvoidHeaded(priceWords.Is)
	choice.AvoidHeaded(func(text string) bool { return heading.Describe(text).Real })
	if l.sameCurve(choice.Columns) {
		choice.PreferMiddle()
		choice.PreferHeaded(func(text string) bool { return compoundingIn(text) == "continuous" })
		choice.PreferHeaded(func(text string) bool { return compoundingIn(text) != "" })
	}
	choice.DropCopies()
}

// preferredKinds go by --quote, and then by what needs least conversion.
var preferredKinds = map[string][]heading.Kind{
	"":         {heading.Zero, heading.Discount, heading.Unstated},
	"zero":     {heading.Zero, heading.Unstated, heading.Par},
	"par":      {heading.Par, heading.Unstated, heading.Zero},
	"discount": {heading.Discount, heading.Unstated},
	"bill":     {heading.Bill, heading.Unstated},
}

func (l curveLayout) isHeadedAsRates(column int) bool {
	text := l.Heading(column)
	return heading.IsValue(text) || heading.IsClose(text) || rateWords.In(text) || tablefile.NamesSide(text) ||
		l.kindOfRates(column) != heading.Unstated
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
	isOther := func(c int) bool { return !tablefile.NamesSide(l.Heading(c)) }
	return widest <= spread*largest || !slices.ContainsFunc(columns, isOther)
}

func (l curveLayout) ratesTie(columns []int) error {
	flag := tablefile.ColumnsFlag([]string{l.Name(columns[0]) + "=" + tablefile.YieldRole})
	if l.Above(columns[0]) == nil || l.Name(columns[0]) == l.Name(columns[1]) {
		flag = l.longFlag(longForm{l.Key, columns[0]})
	}
	return core.Invalidf("any of %s could hold the curve; choose one, as with %s", l.List(columns), flag)
}
