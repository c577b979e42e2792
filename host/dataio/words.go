package dataio

import (
	"strconv"
	"strings"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
)

// maxMaturity is the longest maturity or horizon, in years.
const maxMaturity = heading.MaxYears

// ParseMaturity reads a length of time such as 3M, 0.25Y, 10 Yr, 2W, 31D (calendar days) or 10BD (business
// days, 261 a year), in years. A bare number is years.
func ParseMaturity(text string) (float64, error) {
	years, _ := heading.Length(text)
	if years == 0 {
		return 0, core.Invalidf("%q is not a length of time; write one above 0 and up to %d years, as in 3M, 10Y, "+
			"30D or 10BD", text, maxMaturity)
	}
	return years, nil
}

// ParsePeriod reads a day, month or year (2011-06-30, 2011-06, 2011), and returns its first and last day.
func ParsePeriod(text string) (first, last time.Time, err error) {
	for _, form := range []struct {
		layout              string
		years, months, days int
	}{{time.DateOnly, 0, 0, 1}, {"2006-01", 0, 1, 0}, {"2006", 1, 0, 0}} {
		if first, err = time.Parse(form.layout, text); err == nil {
			return first, first.AddDate(form.years, form.months, form.days-1), nil
		}
	}
	return first, last, core.Invalidf("%q is not a date; write yyyy-mm-dd, yyyy-mm or yyyy", text)
}

// parseFraction reads 0.25 or 1/252.
func parseFraction(text string) (float64, bool) {
	top, bottom, isFraction := strings.Cut(text, "/")
	if !isFraction {
		bottom = "1"
	}
	a, errA := strconv.ParseFloat(top, 64)
	b, errB := strconv.ParseFloat(bottom, 64)
	return a / b, errA == nil && errB == nil && core.Positive.Contains(a/b)
}

func day(date time.Time) string { return date.Format(time.DateOnly) }

func listMaturities(maturities []float64) string { return cell.List(core.MaturityLabels(maturities)) }

// dated puts a word such as " on " before a date, and is empty for a curve that has none.
func dated(word string, date time.Time) string {
	if date.IsZero() {
		return ""
	}
	return word + day(date)
}
