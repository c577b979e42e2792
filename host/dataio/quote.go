package dataio

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/dataio/internal/curve"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
	"github.com/tenor-rates/tenor/internal/spell"
)

var periodsAYear = map[string]float64{"annual": 1, "semiannual": 2, "quarterly": 4, "monthly": 12}

// setQuote records what kind of yields the table holds: as the options say, or else the file.
func (t *table) setQuote(o Options) {
	stated := map[heading.Kind]string{heading.Zero: "zero",
		heading.Par: "par", heading.Bill: "bill", heading.Discount: "discount"}[t.stated.Kind]
	quote, compounding, usual := cmp.Or(o.Quote, stated, "zero"), t.stated.Compounding, "continuous"
	if quote == "par" && stated != "par" {
		compounding = "" // it is that of other yields
	}
	if quote == "par" || stated == "par" {
		usual = cmp.Or(heading.CouponFrequency(t.stated.Market), "semiannual")
		if t.stated.Sector == heading.Government {
			compounding = cmp.Or(compounding, heading.CouponFrequency(t.stated.Market))
		}
	}
	t.source.Quote, t.source.Compounding = quote, cmp.Or(o.Compounding, compounding, usual)
	if quote == "discount" || quote == "bill" {
		t.source.Compounding = "none"
		return
	}
	if o.Compounding == "" && compounding == "" {
		t.assume("compounding")
	}
	t.markBills(o)
	t.doubtCompounding()
	if o.Quote == "" && stated == "" {
		t.assume("quote")
		t.doubtQuote()
	}
}

// markBills records that bills on a discount basis stand among yields that are compounded.
func (t *table) markBills(o Options) {
	isBill := func(c column) bool { return c.Kind == heading.Bill }
	t.source.hasBills = o.Quote == "" && t.source.Compounding != "none" && slices.ContainsFunc(t.series, isBill)
}

// doubtCompounding warns where comments or a name speak against the compounding that was assumed.
func (t *table) doubtCompounding() {
	for _, other := range []struct{ where, compounding string }{
		{"comments speak", heading.Describe(strings.Join(t.grid.Comments, "\n")).Compounding},
		{"name speaks", t.describedByName().Compounding},
	} {
		if other.compounding != "" && other.compounding != t.source.Compounding &&
			slices.Contains(t.source.Assumed, "compounding") {
			t.Warnf("read with %s compounding, though its %s of %s; give --compounding",
				t.source.Compounding, other.where, other.compounding)
		}
	}
}

// describedByName is what the names of the sheet and of the file say.
func (t *table) describedByName() (name heading.Convention) {
	for own := range slices.Chunk(t.ownNames(), 3) {
		name = orElse(name, heading.Describe(own[0]))
	}
	return name
}

// doubtQuote warns where text that is too loose to act on speaks against zero yields.
func (t *table) doubtQuote() {
	const remedy = "; give --quote zero if they are, or else par, discount or bill"
	comments := heading.Describe(strings.Join(t.grid.Comments, "\n"))
	if comments.Kind == heading.Zero {
		t.source.Assumed = slices.DeleteFunc(t.source.Assumed, func(part string) bool {
			return part == "quote" || part == "compounding" && comments.Compounding == t.source.Compounding
		})
		return
	}
	name := t.describedByName()
	switch {
	case comments.Kind > heading.Zero:
		t.Warnf("read as zero yields, though its comments speak of %s"+remedy, comments.Kind)
	case name.Kind == heading.Zero:
	case name.Kind > heading.Zero:
		t.Warnf("read as zero yields, though its name speaks of %s"+remedy, name.Kind)
	case t.stated.Traded || name.Sector == heading.Swap:
		t.Warnf("read as zero yields, though it speaks of bonds or swaps, " +
			"whose quotes are par yields and can differ by tens of basis points; give --quote par or --quote zero")
	}
}

// toZeroYields converts the tables to continuously compounded zero yields and merges them. Files that
// are quoted alike are merged first, since a bootstrap needs the whole curve and FRED serves one
// maturity a file.
func (d *Data) toZeroYields(all []*table, o Options) (*table, error) {
	var tables, converted []*table
	for _, t := range all {
		bills, rest, err := d.splitBills(t)
		if err != nil {
			return nil, tablefile.Within(t.source.Name, err)
		}
		if bills != nil {
			converted = append(converted, bills)
		}
		if rest != nil {
			tables = append(tables, rest)
		}
	}
	bills := &table{}
	if converted != nil {
		var err error
		if bills, err = d.merge(converted); err != nil {
			return nil, err
		}
		converted = []*table{bills}
	}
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
			d.checkColumnBreaks(t.panel(o))
			err = d.bootstrap(t, bills, source.Compounding, o)
		} else if periodsAYear[source.Compounding] > 0 {
			err = d.compoundContinuously(t, source.Compounding)
		}
		if err != nil {
			return nil, tablefile.Within(t.source.Name, err)
		}
		converted = append(converted, t)
	}
	return d.merge(converted)
}

func (d *Data) compoundContinuously(t *table, compounding string) error {
	perYear := periodsAYear[compounding]
	for _, r := range t.rows {
		for i, v := range r.Values {
			if v <= -perYear {
				return impossibleYield(t, r, i)
			}
			r.Values[i] = curve.Continuous(v, perYear)
		}
	}
	d.Notes = append(d.Notes, t.source.Name+": converted from "+compounding+" to continuous compounding; "+
		"--compounding continuous leaves the values as they are")
	return nil
}

// bootstrap converts par yields. The zero yields of any bills of other maturities value the first coupons.
func (d *Data) bootstrap(t, bills *table, compounding string, o Options) error {
	maturities := slices.Clone(t.maturities)
	for _, m := range bills.maturities {
		if core.FindMaturity(t.maturities, m) < 0 {
			maturities = append(maturities, m)
		}
	}
	slices.Sort(maturities)
	b := curve.Bootstrapper{Maturities: maturities, PerYear: cmp.Or(periodsAYear[compounding], 2),
		SimpleBills: compounding != "continuous"}
	own, quotes := make([]int, len(maturities)), make([]float64, len(maturities))
	for j, m := range maturities {
		own[j] = slices.Index(t.maturities, m)
		b.IsZero = append(b.IsZero, own[j] < 0)
	}
	sparse := 0
	for _, r := range t.rows {
		if !o.covers(r.Date) {
			continue
		}
		billRow, hasBills := slices.BinarySearchFunc(bills.rows, r, tablefile.ByDate)
		for j, i := range own {
			switch {
			case i >= 0 && compounding == "continuous":
				quotes[j] = b.PerYear * math.Expm1(r.Values[i]/b.PerYear)
			case i >= 0:
				quotes[j] = r.Values[i]
			case hasBills:
				quotes[j] = bills.rows[billRow].Values[slices.Index(bills.maturities, maturities[j])]
			default:
				quotes[j] = math.NaN()
			}
		}
		if j := b.Convert(quotes); j >= 0 {
			return impossibleParYield(t, r, own[j])
		}
		for j, i := range own {
			if i >= 0 {
				r.Values[i] = quotes[j]
			}
		}
		if isSparse(maturities, quotes) {
			sparse++
		}
	}
	d.Notes = append(d.Notes, t.source.Name+": bootstrapped zero yields from par yields with "+compounding+
		" compounding; --quote zero --compounding continuous leaves the values as they are")
	if sparse > 0 {
		d.Warnings = append(d.Warnings, t.source.Name+": on "+spell.Count(sparse, "date")+
			" the par yields are too far apart for an exact bootstrap, "+
			"so long zero yields may be off by several basis points; add maturities in between")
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

func impossibleYield(t *table, r tablefile.Row, i int) error {
	return core.Invalidf("the %s yield%s, %.4g%%, gives no positive bond price; correct it, or check --quote and --units",
		core.MaturityLabel(t.maturities[i]), dated(" of ", r.Date), 100*r.Values[i])
}

// impossibleParYield blames an earlier maturity that is far too low, if there is one. It makes
// coupons so dear that the bootstrap fails only at a later one.
func impossibleParYield(t *table, r tablefile.Row, failed int) error {
	for i, v := range slices.Backward(r.Values[:failed]) {
		if beside := nearestOther(r.Values[:failed+1], i); v == 0 && beside > zeroJump ||
			5*math.Abs(v) < beside && i > 0 && 5*math.Abs(v) < r.Values[i-1] {
			return core.Invalidf("the %s par yield%s is %.4g%% beside %.4g%%, which leaves no price for the %s bond; "+
				"if it stands for a missing value, empty those cells or skip the column with --columns, "+
				"and otherwise correct it",
				core.MaturityLabel(t.maturities[i]), dated(" of ", r.Date),
				100*v, 100*beside, core.MaturityLabel(t.maturities[failed]))
		}
	}
	return impossibleYield(t, r, failed)
}
