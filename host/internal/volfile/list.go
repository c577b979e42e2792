package volfile

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
	"github.com/tenor-rates/tenor/internal/spell"
)

var (
	// unlikeVolWords head numbers that stand beside volatilities.
	unlikeVolWords = heading.Words("strike*|forward|fwd|rate|price|premium|weight*|shift|change|chg|error|model|vega")
	valueWords     = heading.Words("value|quote|last|bp|bps")
)

// readList reads a quote a row, and returns the heading of the volatilities.
func (t *table) readList() (label string, err error) {
	expiry, tenor, err := t.timeColumns()
	if err != nil {
		return "", err
	}
	vols, err := t.volColumns(expiry, tenor)
	if err != nil {
		return "", err
	}
	var fields []tablefile.Field
	for _, c := range vols {
		fields = append(fields, t.Field(c, &t.style))
	}
	rows, _, err := t.Scan(fields, &t.Remarks)
	if err != nil {
		return "", err
	}
	used := append([]int{expiry, tenor}, vols...)
	rows, strikes, err := t.atTheMoney(rows, used)
	if err != nil {
		return "", err
	}
	if rows, err = t.lastDay(t.normalRows(rows)); err != nil {
		return "", err
	}
	expiries, tenors, err := t.readTimes(rows, expiry, tenor)
	if err != nil {
		return "", err
	}
	for i, r := range rows {
		if err := t.add(t.Place(r, vols[0]), Quote{expiries[i], tenors[i], stat.Mean(r.Values, nil)}); err != nil {
			return "", err
		}
	}
	if missing := len(rows) - len(t.quotes); missing > 0 {
		t.Notef("left out %s with no volatility", spell.Count(missing, "row"))
	}
	t.ReportUnread(&t.Remarks, append(used, strikes...)...)
	t.labels = t.instrumentsNamed(rows)
	return t.Heading(vols[0]) + t.kindsNamed(rows), nil
}

// timeColumns finds the expiries and the tenors. They are one column where it has both, as in 1Yx5Y.
func (t *table) timeColumns() (expiry, tenor int, err error) {
	expiries := t.headedTimes(func(text string) bool { return expiryWords.In(text) && !swapWords.In(text) })
	tenors := t.headedTimes(func(text string) bool { return swapWords.In(text) || tenorWords.In(text) && !expiryWords.In(text) })
	terms := t.headedTimes(func(text string) bool { return !expiryWords.In(text) && !tenorWords.In(text) })
	_, _, paired := heading.ReadTimePair(t.SampleTexts(t.Key)[0])
	switch {
	case len(expiries) == 1 && len(tenors) == 1:
		return expiries[0], tenors[0], nil
	case len(expiries) == 0 && len(tenors) == 1 && len(terms) == 1 && terms[0] < tenors[0]:
		t.Notef("took column %s for the options' expiries", cell.Clip(t.Name(terms[0])))
		return terms[0], tenors[0], nil
	case len(expiries) == 1 && len(tenors) == 0 && len(terms) == 1:
		return expiries[0], terms[0], t.checkIsLength(expiries[0], terms[0])
	case paired:
		return t.Key, t.Key, nil
	case t.Headings == nil:
		return 0, 0, tablefile.Absentf("%s has no headings above it; %s", t.Grid.Place(t.First), layouts)
	}
	return 0, 0, tablefile.Absentf("its headings (%s) do not name one column of expiries and one of tenors, "+
		"as lengths of time such as 6M; %s", t.List(t.Headed(func(string) bool { return true })), layouts)
}

// headedTimes lists the columns of times whose headings pass a test. One that repeats the first in
// another form, as 0.5 does 6M, is left out.
func (t *table) headedTimes(test func(heading string) bool) (columns []int) {
	for _, c := range t.Headed(headsTimes) {
		// "Option type" heads no times, but under "tenor" alone any other text is a fault.
		isNamed := expiryWords.Is(t.Name(c)) || tenorWords.Is(t.Name(c))
		mayBeTimes := !t.HoldsDates(c) && (isNamed || slices.ContainsFunc(t.SampleTexts(c), isTime))
		if mayBeTimes && test(t.Heading(c)) && (columns == nil || !t.haveSameTimes(columns[0], c)) {
			columns = append(columns, c)
		}
	}
	return columns
}

func (t *table) haveSameTimes(a, b int) bool {
	const tolerance = 0.02 // years, for day counts
	return !slices.ContainsFunc(t.Sample(), func(cells []string) bool {
		first, second, ok := t.timesIn(cells, a, b)
		return !ok || math.Abs(first-second) > tolerance*max(1, first)
	})
}

// timesIn reads two cells of a row, in years.
func (t *table) timesIn(cells []string, a, b int) (first, second float64, ok bool) {
	var times tablefile.Times
	okFirst, okSecond := times.Add(cell.At(cells, a), t.TimeUnit(a)), times.Add(cell.At(cells, b), t.TimeUnit(b))
	return times.Years[0], times.Years[1], okFirst && okSecond
}

func isTime(text string) bool {
	_, ok := heading.ReadTime(text)
	return ok
}

// checkIsLength refuses a column of maturities that could count from today as well as from the expiry.
func (t *table) checkIsLength(expiry, term int) error {
	for _, cells := range t.Sample() {
		if start, length, ok := t.timesIn(cells, expiry, term); ok && length <= start {
			t.Notef("took column %s for the tenors, which run from the expiry", cell.Clip(t.Name(term)))
			return nil
		}
	}
	return core.Invalidf("column %s could count from today or from the expiry; "+
		"give the time from the expiry to the end, under the heading tenor", cell.Clip(t.Name(term)))
}

// volColumns finds the volatilities: one column, or a bid and an ask.
func (t *table) volColumns(expiry, tenor int) ([]int, error) {
	columns := slices.DeleteFunc(t.Unread(expiry, tenor), func(c int) bool {
		text := t.Heading(c)
		return t.SampleValues(c) == nil || t.HoldsDates(c) || text == "" || unlikeVolWords.In(text) && !volWords.In(text)
	})
	choice := &tablefile.Choice{Layout: t.Layout, Columns: columns}
	quoteWords := slices.Concat(volWords, normalWords, blackWords, atMoneyWords)
	choice.PreferHeaded(func(text string) bool { return quoteWords.In(text) || tablefile.NamesSide(text) })
	choice.AvoidHeaded(slices.Concat(offsetWords, unlikeVolWords).In)
	choice.AvoidHeaded(isBlack)
	choice.PreferHeaded(normalWords.In)
	choice.PreferHeaded(atMoneyWords.In)
	choice.PreferHeaded(noOffsetWords.Is)
	choice.PreferMiddle()
	choice.PreferHeaded(volWords.In)
	choice.PreferHeaded(valueWords.In)
	columns = choice.Columns
	switch {
	case len(columns) == 0:
		return nil, tablefile.Absentf("no column beside the expiries and tenors has them; head one normal_vol_bp")
	case choice.IsBidAndAsk():
		t.Notef("took the middle of %s", t.List(columns))
	case len(columns) > 1:
		return nil, core.Invalidf("any of %s could hold the at-the-money volatilities; "+
			"head just one of them atm_normal_vol", t.List(columns))
	}
	return columns, nil
}

func (t *table) readTimes(rows []tablefile.Row, expiry, tenor int) (expiries, tenors []float64, err error) {
	if expiry == tenor {
		for _, r := range rows {
			first, second, ok := heading.ReadTimePair(t.Cell(r, expiry))
			if !ok {
				return nil, nil, t.CellError(r, expiry, "is not an expiry and a tenor, such as 1Yx5Y; correct it")
			}
			expiries, tenors = append(expiries, first), append(tenors, second)
		}
		return expiries, tenors, nil
	}
	if expiries, err = t.readColumn(rows, expiry, t.TimeUnit(expiry), "expiries"); err != nil {
		return nil, nil, err
	}
	tenors, err = t.readColumn(rows, tenor, t.TimeUnit(tenor), "tenors")
	return expiries, tenors, err
}

func (t *table) readColumn(rows []tablefile.Row, column int, unit, what string) ([]float64, error) {
	times, err := t.Times(rows, column, cmp.Or(unit, heading.Years))
	if err != nil {
		return nil, err
	}
	return times.Years, t.doubtBare(times, unit, what)
}
