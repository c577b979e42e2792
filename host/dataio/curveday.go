package dataio

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
	"github.com/tenor-rates/tenor/internal/spell"
)

// curveLayout is a table with a row for each maturity of one day's curve.
type curveLayout struct {
	layout
	// dateColumns are the columns of dates other than the key. Among them, asOf dates the quotes and
	// pillars their ends. Each is -1 if there is none.
	dateColumns   []int
	asOf, pillars int
}

func newCurveLayout(found *tablefile.Layout) curveLayout {
	l := curveLayout{layout: layout{found}, asOf: -1, pillars: -1}
	if !l.Timed {
		l.pillars = l.Key
	}
	for _, c := range l.Unread() {
		if !l.HoldsDates(c) {
			continue
		}
		l.dateColumns = append(l.dateColumns, c)
		dates, name := l.SampleTexts(c), l.Name(c)
		repeats := 2*countDistinct(dates) <= len(dates) || len(l.Sample()) == 1
		switch {
		case repeats && (l.asOf < 0 || heading.IsOtherDate(l.Name(l.asOf)) || startWords.In(l.Name(l.asOf))):
			l.asOf = c
		case !repeats && l.Timed && !startWords.In(name) && (l.pillars < 0 || heading.HeadsPillars(name)):
			l.pillars = c
		}
	}
	return l
}

// readDay fills the table with a single date.
func (t *table) readDay(l curveLayout, o Options) error {
	t.grid, t.source.Layout = l.Grid, l.Describe("a row for each maturity")
	t.isOneDay = true
	rates, err := t.chooseRates(l, o)
	if err != nil {
		return err
	}
	var fields []tablefile.Field
	for _, c := range rates.columns {
		fields = append(fields, l.Field(c, &t.style))
	}
	rows, err := l.ScanCurve(fields, &t.Remarks)
	if err != nil {
		return err
	}
	rows, date, err := l.lastDay(rows, o)
	if err != nil {
		return err
	}
	if err := t.describeRates(l, rates, o); err != nil {
		return err
	}
	t.setQuote(o)
	maturities, timeColumn, err := t.readMaturities(l, rows, l.timeColumn(rates.columns[0]), o)
	if err != nil {
		return err
	}
	if rows, err = t.setNodes(l, rows, maturities, date); err != nil {
		return err
	}
	t.doubtRowAbove(l, rates.columns[0])
	t.markBills(o)
	t.reportIgnored(l, rates.columns, timeColumn)
	if err := t.toDecimals(o.Units); err != nil {
		return err
	}
	t.compareWithFactors(l, rows, rates.factors)
	return nil
}

// doubtRowAbove warns of a first line such as SOFR,4.31, which passes for a title where there are no headings.
func (t *table) doubtRowAbove(l curveLayout, rates int) {
	if l.First == 0 {
		return
	}
	cells := l.Grid.Row(l.First-1, nil)
	label, rate := cell.At(cells, l.Key), cell.At(cells, rates)
	isHeaded := slices.ContainsFunc(l.Above(rates), func(text string) bool { return !cell.IsNumber(text) })
	if label != "" && !headsMaturities(label) && !isHeaded && cell.IsNumber(rate) && !cell.IsInteger(rate) {
		t.Warnf("left out %s, which has a number but no length of time (%s); give it one if it is data",
			l.Grid.Place(l.First-1), cell.Clip(label))
	}
}

// reportIgnored names the other columns, and warns if one of them shows rows of several currencies.
func (t *table) reportIgnored(l curveLayout, rates []int, times int) {
	ignored := slices.DeleteFunc(l.Unread(append(slices.Clone(rates), times, l.asOf)...), l.HoldsUnits)
	for _, c := range ignored {
		t.source.Ignored = append(t.source.Ignored, cell.Clip(l.Name(c)))
		l.DoubtMarkets(c, &t.Remarks)
	}
	l.NoteIgnored(&t.Remarks, "the rates in "+l.List(rates), ignored)
}

// lastDay keeps the rows of the last date that the options allow. The date is zero if no column gives it.
func (l curveLayout) lastDay(rows []tablefile.Row, o Options) (kept []tablefile.Row, last time.Time, err error) {
	if l.asOf < 0 {
		return rows, last, nil
	}
	dates, err := l.Dates(rows, l.asOf)
	if err != nil && countDistinct(l.SampleTexts(l.asOf)) == 1 {
		return rows, last, nil // the one date need not be known
	} else if err != nil {
		return nil, last, err
	}
	for i, date := range dates.Times {
		if o.covers(date) && date.After(last) {
			kept, last = nil, date
		}
		if date.Equal(last) {
			kept = append(kept, rows[i])
		}
	}
	if kept == nil {
		return nil, last, core.Invalidf("its first date is %s, so no curve is left; check --to",
			day(slices.MinFunc(dates.Times, time.Time.Compare)))
	}
	return kept, last, nil
}

// setNodes puts the rates in order of maturity, and returns the row that each came from.
func (t *table) setNodes(l curveLayout, rows []tablefile.Row, maturities []float64, date time.Time) ([]tablefile.Row, error) {
	var values []float64
	var sources []tablefile.Row
	var empty, instant []string
	for k, r := range rows {
		value, label := stat.Mean(r.Values, nil), l.Cell(r, l.Key)
		switch {
		case maturities[k] == 0:
			instant = append(instant, label)
			continue
		case math.IsNaN(value):
			empty = append(empty, label)
			continue
		case core.FindMaturity(t.maturities, maturities[k]) >= 0:
			return nil, core.Invalidf("%s: maturity %s is given twice; remove one, or keep one curve in the file",
				l.Grid.Place(r.Origin), core.MaturityLabel(maturities[k]))
		case len(values) == maxMaturities:
			return nil, core.Invalidf("it has more than the limit of %d maturities; thin it out", maxMaturities)
		}
		own, _ := heading.ReadTime(label)
		i, _ := slices.BinarySearch(t.maturities, maturities[k])
		t.maturities, values = slices.Insert(t.maturities, i, maturities[k]), slices.Insert(values, i, value)
		t.series = slices.Insert(t.series, i, column{name: label, Meaning: heading.Meaning{Convention: own.Convention}})
		sources = slices.Insert(sources, i, r)
	}
	if countDistinct(instant) < len(instant) {
		t.Warnf("several rows have the same maturity of 0; if another column adds months or days, join the two, as in 1Y6M")
	}
	if instant != nil {
		t.Notef("left out %s with no time to run from today: %s", spell.Count(len(instant), "row"), cell.List(instant))
	}
	if empty != nil {
		t.Notef("left out %s with a missing rate: %s", spell.Count(len(empty), "row"), cell.List(empty))
	}
	t.rows = []tablefile.Row{{Date: date, Values: values}}
	return sources, nil
}
