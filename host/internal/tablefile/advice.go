package tablefile

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
)

// MostShown is how many columns a suggested --columns lists.
const MostShown = 40

// WithAdvice ends a refusal about headings with the flag that settles it.
func WithAdvice(err error, flag string) error {
	if err == nil || flag == "" {
		return err
	}
	return fmt.Errorf("%w, or name the columns: %s", err, flag)
}

// ColumnsFlag writes --columns as a shell needs it.
func ColumnsFlag(entries []string) string {
	value, rest := strings.Join(entries[:min(len(entries), MostShown)], ","), ""
	if strings.ContainsAny(value, "\"$`\\!") {
		value = "'" + strings.ReplaceAll(value, "'", `'\''`) + "'"
	} else {
		value = `"` + value + `"`
	}
	if slices.ContainsFunc(entries, func(entry string) bool { return strings.HasSuffix(entry, "?") }) {
		rest = " with a maturity such as 3M or 10Y for each ?"
	}
	if len(entries) > MostShown {
		rest += fmt.Sprintf(" (%d more columns follow)", len(entries)-MostShown)
	}
	return "--columns " + value + rest
}

// BlankAdvice suggests --columns by place, for a table whose headings cannot be trusted.
func (l *Layout) BlankAdvice() string {
	return l.PlaceFlag(func(c int) string {
		if len(l.SampleValues(c)) == 0 {
			return SkipRole
		}
		return "?"
	})
}

// PlaceFlag suggests --columns by place, with the dates filled in. It is empty for a kind of file
// that the flag does not reach.
func (l *Layout) PlaceFlag(label func(column int) string) string {
	if !l.takesFlags() {
		return ""
	}
	entries := make([]string, l.DataWidth)
	for c := range entries {
		switch {
		case l.DateParts[c] != "":
			entries[c] = l.DateParts[c]
		case l.IsKey(c) && l.Timed:
			entries[c] = MaturityRole
		case l.IsKey(c):
			entries[c] = DateRole
		case c <= MostShown:
			entries[c] = label(c)
		}
	}
	if year := l.Key; l.DateParts == nil && year+1 < len(entries) && l.LooksLikeYearAndMonth() {
		entries[year], entries[year+1] = YearRole, MonthRole
	}
	for len(entries) > 0 && entries[len(entries)-1] == SkipRole {
		entries = entries[:len(entries)-1]
	}
	return ColumnsFlag(entries)
}

// LooksLikeYearAndMonth reports whether the key holds years, and the next column their months.
func (l *Layout) LooksLikeYearAndMonth() bool {
	if len(l.Sample()) == 0 {
		return false
	}
	date, _ := cell.ParseDate(cell.At(l.Sample()[0], l.Key), l.order)
	months := l.SampleValues(l.Key + 1)
	return date.Certainty() == 1 && len(months) > 1 && !slices.ContainsFunc(months, func(v float64) bool {
		return v != math.Round(v) || v < 1 || v > 12
	})
}

// takesFlags reports whether the flags for reading yields reach this kind of file.
func (l *Layout) takesFlags() bool { return l.Names != nil && !l.Names.Fixed }

const rewriteDates = "; write the dates as yyyy-mm-dd"

// withReachableRemedy takes a finding about dates and its remedy, and replaces a flag that cannot be given.
func (l *Layout) withReachableRemedy(fault, instead string) string {
	finding, remedy, _ := strings.Cut(fault, "; ")
	if l.takesFlags() || !strings.Contains(remedy, "--") {
		return fault
	}
	return finding + instead
}
