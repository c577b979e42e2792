package dataio

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
)

var asOfWords = heading.Words("as of|asof|as at|valuation|curve date|reference date|trade date|pricing date|" +
	"value date|close of business|cob|today|stichtag|bewertungs*|date de valeur")

var errNoCurveDate = errors.New("it does not give the curve's own date")

// curveDate is the day from which pillar dates count: as the options say, or a column, a first
// discount factor of 1, a title, or factors beside zero rates.
func (l curveLayout) curveDate(o Options) (time.Time, error) {
	var texts []string
	switch {
	case !o.CurveDate.IsZero():
		return o.CurveDate, nil
	case l.asOf >= 0:
		texts = slices.Compact(l.SampleTexts(l.asOf))
	case l.pillars >= 0 && l.startsAtPar():
		texts = l.SampleTexts(l.pillars)[:1]
	default:
		texts = l.titleDates()
	}
	if len(texts) != 1 || l.pillars < 0 {
		if date, ok := l.impliedDate(); ok {
			return date, nil
		}
		return time.Time{}, core.Invalidf("its dates are taken for maturities, but %w; give it with --curve-date",
			errNoCurveDate)
	}
	// The pillars may show whether the day or the month comes first.
	date, _ := cell.ParseDate(texts[0], o.dateOrder())
	column := []cell.Date{date}
	for _, text := range l.SampleTexts(l.pillars) {
		if pillar, ok := cell.ParseDate(text, o.dateOrder()); ok && pillar.WrittenLike(date) {
			column = append(column, pillar)
		}
	}
	dates, err := cell.Resolve(column, cmp.Or(o.dateOrder(), cell.YearLast), l.Grid.From1904)
	if err != nil {
		return time.Time{}, core.Invalidf("the curve's date %q %w", cell.Clip(texts[0]), err)
	}
	return dates.Times[0], nil
}

// impliedDate counts back from each early pillar by −ln(factor) / zero rate, and holds if they all agree.
func (l curveLayout) impliedDate() (time.Time, bool) {
	const fewest, longest, slack = 3, 3 * 365, 1.5 // days
	zeros, factors := l.firstOfKind(heading.Zero), l.firstOfKind(heading.Discount)
	if l.pillars < 0 || zeros < 0 || factors < 0 {
		return time.Time{}, false
	}
	rows := l.firstRows()
	dates, err := l.pillarDates(rows, time.Time{})
	if err != nil {
		return time.Time{}, false
	}
	for _, perUnit := range []float64{100, 1} {
		var before []float64 // days from the curve's date to the first pillar
		for i, r := range rows {
			zero, _ := cell.ParseNumber(l.Cell(r, zeros))
			factor, _ := cell.ParseNumber(l.Cell(r, factors))
			if length := -365 * perUnit * math.Log(factor.Value) / zero.Value; length > 0 && length < longest {
				before = append(before, length-float64(days(dates[0], dates[i])))
			}
		}
		if len(before) >= fewest && slices.Max(before)-slices.Min(before) < slack {
			return dates[0].AddDate(0, 0, -int(math.Round(before[len(before)-1]))), true
		}
	}
	return time.Time{}, false
}

// firstRows are the rows of data, as far as a curve could have them.
func (l curveLayout) firstRows() (rows []tablefile.Row) {
	for origin := range l.DataRows() {
		if origin >= l.First+maxMaturities {
			break
		}
		rows = append(rows, tablefile.Row{Origin: origin})
	}
	return rows
}

func (l curveLayout) startsAtPar() bool {
	return slices.ContainsFunc(l.Headed(factorWords.In), func(c int) bool {
		first, _ := cell.ParseNumber(cell.At(l.Sample()[0], c))
		return first.Value == 1
	})
}

// titleDates are the days that the text above the table gives as the curve's. Over dates that are
// headed or spaced as maturities, any day will do.
func (l curveLayout) titleDates() []string {
	var said, others []string
	for _, line := range slices.Concat(l.Preamble(), []string{l.Grid.Sheet}) {
		if asOfWords.In(line) {
			said = append(said, cell.DaysIn(line)...)
		} else {
			others = append(others, cell.DaysIn(line)...)
		}
	}
	if said == nil && l.pillars >= 0 && (heading.HeadsPillars(l.Name(l.pillars)) || l.datesFanOut()) {
		said = others
	}
	return slices.Compact(said)
}

// datesFanOut reports whether the dates lie ever further apart, as a curve's do and a history's do not.
func (l curveLayout) datesFanOut() bool {
	const fewest, leastGrowth = 5, 4
	if l.pillars < 0 || len(l.Sample()) < fewest || l.isWide() {
		return false
	}
	dates, err := l.pillarDates(l.firstRows(), time.Time{})
	if err != nil || len(dates) < fewest || !slices.IsSortedFunc(dates, time.Time.Compare) {
		return false
	}
	last := len(dates) - 1
	lastGaps := min(days(dates[last-2], dates[last-1]), days(dates[last-1], dates[last]))
	return lastGaps > 300 && lastGaps > leastGrowth*days(dates[0], dates[1])
}
