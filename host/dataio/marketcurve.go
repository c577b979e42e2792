package dataio

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/grid"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
)

// Curve is one day's continuously compounded zero yields, in decimals.
type Curve struct {
	Maturities, Yields []float64
	// Date is zero if the file does not date its yields.
	Date            time.Time
	Source          Source
	Notes, Warnings []string
}

// ReadCurve reads a table with a row or a column for each maturity, in which bare numbers are years,
// or else the last date of any file that [Read] takes.
func ReadCurve(path string, options Options) (*Curve, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	f, err := open(path, options)
	if err != nil {
		return nil, err
	}
	tables, err := readTables(f, (*table).readCurve, options)
	if err != nil {
		return nil, err
	}
	if err := checkMatched(options.naming(), tables); err != nil {
		return nil, err
	}
	data, err := toPanel(tables, options, options.nearLastDate(tables[0]))
	if err != nil {
		return nil, err
	}
	data.checkValues()
	return lastCurve(data, f.Name), nil
}

// nearLastDate narrows the dates to those that can show a fault in the last one.
func (o Options) nearLastDate(t *table) Options {
	const context = 12
	if !t.isDated() {
		o.From, o.To = time.Time{}, time.Time{}
	}
	count := 0
	for _, r := range slices.Backward(t.rows) {
		if o.covers(r.Date) && lastValue(r.Values) >= 0 {
			count++
		}
		if count == context && o.Maturities == nil {
			o.From = r.Date
			break
		}
	}
	return o
}

func lastCurve(data *Data, name string) *Curve {
	p := data.Panel
	last := len(p.Dates) - 1
	c := &Curve{Date: p.Dates[last], Source: data.Sources[0], Notes: data.Notes, Warnings: data.Warnings}
	for i, y := range p.Yields[last] {
		if !math.IsNaN(y) {
			c.Maturities, c.Yields = append(c.Maturities, p.Maturities[i]), append(c.Yields, y)
		}
	}
	if c.Date.IsZero() {
		return c
	}
	account := fmt.Sprintf("%s: the curve is that of %s, with %d of the file's %d maturities",
		name, day(c.Date), len(c.Yields), len(p.Maturities))
	switch {
	case len(c.Yields) == 1 && last > 0:
		c.Warnings = append(c.Warnings, account+", so it is flat; if the dates are those on which the rates end, "+
			"head them maturity, and otherwise give a file with more maturities")
	case 2*len(c.Yields) <= len(p.Maturities):
		c.Warnings = append(c.Warnings, account+", so much of it is interpolated; --to chooses an earlier date")
	default:
		c.Notes = append(c.Notes, account)
	}
	return c
}

func headsMaturities(text string) bool { return heading.HeadsTimes(text) || heading.HeadsPillars(text) }

// readCurve fills the table with one day's curve, or with a history of which the last date is the curve.
func (t *table) readCurve(g *grid.Grid, o Options) error {
	names := o.naming()
	if names.NamesSeries() || names.ByPlace && !names.Has(tablefile.MaturityRole) {
		return t.read(g, o)
	}
	down, err := tablefile.FindTimed(g, o.dateOrder(), names, headsMaturities)
	if errors.Is(err, tablefile.ErrNoTable) {
		return t.readHistoryOrRow(g, o)
	} else if err != nil {
		return err
	}
	l := newCurveLayout(down)
	switch {
	case !l.mayBeHistory(o):
		return t.readDay(l, o)
	case l.isWide():
		return t.readHistoryOrRow(g, o)
	}
	blank := *t
	asHistory := t.read(g, o)
	if asHistory == nil {
		return nil
	}
	// It may yet be a day's curve, in a shape that a history shares.
	*t = blank
	asDay := t.readDay(l, o)
	switch {
	case asDay == nil || foundNoDates(asHistory):
		return asDay
	case errors.Is(asDay, errNoCurveDate) && l.datesFanOut():
		return asDay
	case errors.Is(asDay, errNoCurveDate):
		return fmt.Errorf("%w; if the dates are those on which the rates end, give the curve's own with --curve-date",
			asHistory)
	}
	return asHistory
}

// readHistoryOrRow reads a table whose maturities run across the top, with dates or without.
func (t *table) readHistoryOrRow(g *grid.Grid, o Options) error {
	if err := t.read(g, o); !foundNoDates(err) {
		return err
	}
	across, err := tablefile.FindTimedAcross(g, o.dateOrder(), o.naming(), headsMaturities)
	if errors.Is(err, tablefile.ErrNoTable) {
		return tablefile.NoTablef("no row has a maturity or a date with a rate beside it; " +
			"a curve needs lines such as 10Y,3.5")
	} else if err != nil {
		return err
	}
	return t.readDay(newCurveLayout(across), o)
}

func foundNoDates(err error) bool {
	return errors.Is(err, tablefile.ErrNoTable) || errors.Is(err, tablefile.ErrNoDatesNamed)
}

// headedMaturities counts the columns that are headed as those of a yield for each maturity.
func (l layout) headedMaturities() int {
	columns, _ := l.wideColumns()
	return len(keep(columns, func(c column) bool {
		return c.Maturity > 0 && (c.Rank > heading.Phrase || c.Rank == heading.Bare && !l.Timed)
	}))
}

// isWide reports whether the maturities seem to run across the top.
func (l layout) isWide() bool {
	// Beside a column of maturities, a few such headings name curves, as 3M and 6M do those of Euribor.
	const mostCurves = 4
	switch {
	case !l.Timed:
		return l.headedMaturities() > 0
	case heading.HeadsPillars(l.Name(l.Key)) && len(l.Sample()) > 1:
		return l.headedMaturities() > mostCurves
	}
	return l.headedMaturities() > 1
}

// mayBeHistory reports whether the table is first to be tried as a panel of many dates.
func (l curveLayout) mayBeHistory(o Options) bool {
	if !l.Timed {
		if l.Names.Has(tablefile.MaturityRole) && !l.Names.HasDates() {
			return false
		}
		_, err := l.curveDate(o)
		return l.isWide() || l.Names.HasDates() || err != nil && !heading.HeadsPillars(l.Name(l.Key))
	}
	keys := l.SampleTexts(l.Key)
	isCode := func(text string) bool { return heading.Read(text).Rank == heading.Code }
	switch {
	case l.Headed(isDay) != nil: // dates across the top
		return true
	case countDistinct(keys) < len(keys) || slices.ContainsFunc(keys, isCode):
		return len(l.dateColumns) < 2
	}
	return l.isWide() && (len(keys) == 1 || cell.IsNumber(keys[0]))
}

func isDay(text string) bool {
	lines := strings.Split(text, "\n")
	date, ok := cell.ParseDate(lines[len(lines)-1], cell.Detect)
	return ok && date.Certainty() > 1
}

func countDistinct(texts []string) int {
	return len(slices.Compact(slices.Sorted(slices.Values(texts))))
}
