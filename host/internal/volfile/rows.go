package volfile

import (
	"slices"
	"strings"
	"time"

	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
	"github.com/tenor-rates/tenor/internal/spell"
)

var (
	blackKinds = heading.Words("shifted black|shifted lognormal|log normal|black vol|black 76|lognormal vol")
	asOfWords  = heading.Words("date|as of|asof|as of date|trade date|quote date|valuation date")
)

func isBlackKind(text string) bool { return blackWords.Is(text) || blackKinds.Is(text) }

// normalRows leaves out the rows that a column calls Black, if it calls the others normal.
func (t *table) normalRows(rows []tablefile.Row) []tablefile.Row {
	for _, c := range t.Unread() {
		kept := slices.DeleteFunc(slices.Clone(rows), func(r tablefile.Row) bool { return isBlackKind(t.Cell(r, c)) })
		isOther := func(r tablefile.Row) bool { return !normalWords.In(t.Cell(r, c)) }
		if len(kept) > 0 && len(kept) < len(rows) && !slices.ContainsFunc(kept, isOther) {
			t.Notef("left out %s that column %s calls Black",
				spell.Count(len(rows)-len(kept), "quote"), cell.Clip(t.Name(c)))
			return kept
		}
	}
	return rows
}

// lastDay keeps the latest quotes of a list that repeats them for several dates.
func (t *table) lastDay(rows []tablefile.Row) ([]tablefile.Row, error) {
	columns := t.Headed(asOfWords.Is)
	if len(columns) != 1 || !t.HoldsDates(columns[0]) || !t.repeatsQuotes(rows, columns[0]) {
		return rows, nil
	}
	dates, err := t.Dates(rows, columns[0])
	if err != nil {
		return nil, err
	}
	last := slices.MaxFunc(dates.Times, time.Time.Compare)
	var kept []tablefile.Row
	for i, r := range rows {
		if dates.Times[i].Equal(last) {
			kept = append(kept, r)
		}
	}
	t.Warnf("read the quotes of %s, and left out %s of earlier dates; keep just the curve's date in the file",
		last.Format(time.DateOnly), spell.Count(len(rows)-len(kept), "row"))
	return kept, nil
}

// repeatsQuotes reports whether some expiry and tenor come with two dates.
func (t *table) repeatsQuotes(rows []tablefile.Row, dates int) bool {
	columns := append(t.Headed(headsTimes), t.Key)
	seen := map[string]string{}
	for _, r := range rows {
		key := ""
		for _, c := range columns {
			key += t.Cell(r, c) + "\n"
		}
		if date, ok := seen[key]; ok && date != t.Cell(r, dates) {
			return true
		}
		seen[key] = t.Cell(r, dates)
	}
	return false
}

// kindsNamed is what a column of text, such as the model or the units, says of the rows' volatilities.
func (t *table) kindsNamed(rows []tablefile.Row) (words string) {
	for _, c := range t.Unread() {
		if len(t.SampleTexts(c)) < len(t.Sample()) {
			continue
		}
		for _, r := range rows {
			text := t.Cell(r, c)
			isUnit := heading.Describe(text).Units != "" && !cell.IsNumber(text)
			isKind := isBlackKind(text) || normalWords.In(text) || isUnit
			if isKind && len(strings.Fields(text)) <= 2 && !strings.Contains(words, text) {
				words += "\n" + text
			}
		}
	}
	return words
}
