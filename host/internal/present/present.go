// Package present formats numbers and tables, for the terminal and the report alike.
package present

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/tenor-rates/tenor/core"
)

// BP is the number of basis points in 1.
const BP = 1e4

// Fixed formats with a number of decimals; what is undefined is a dash.
func Fixed[T ~float64](v T, decimals int) string {
	if !core.Real.Contains(float64(v)) {
		return "-"
	}
	if math.Abs(float64(v)) < 0.5*math.Pow(10, -float64(decimals)) {
		v = 0
	}
	return strconv.FormatFloat(float64(v), 'f', decimals, 64)
}

// Digits formats with a number of significant digits; what is undefined is a dash.
func Digits[T ~float64](v T, count int) string {
	if !core.Real.Contains(float64(v)) {
		return "-"
	}
	return strconv.FormatFloat(float64(v), 'g', count, 64)
}

// Time writes a length of time as flags take it, in days or business days if it is no whole number of months.
func Time(years float64) string {
	whole := func(v float64) bool { return math.Abs(v-math.Round(v)) < 1e-7 && v > 0.5 }
	switch {
	case years == 0:
		return "now"
	case whole(24 * years):
	case whole(261 * years):
		return fmt.Sprintf("%.0fBD", 261*years)
	case whole(52 * years):
		return fmt.Sprintf("%.0fW", 52*years)
	case whole(365.25 * years):
		return fmt.Sprintf("%.0fD", 365.25*years)
	default:
		return Digits(years, 4) + "Y"
	}
	return core.MaturityLabel(years)
}

// When is the text if the condition holds, and otherwise nothing.
func When(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}

// Plain replaces control characters, so that a plugin's or a file's text cannot steer a terminal.
func Plain(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' {
			return ' '
		}
		return r
	}, text)
}

// Sample words a panel's size.
func Sample(panel *core.Panel) string {
	return fmt.Sprintf("%d dates from %s to %s, %d maturities", len(panel.Dates), panel.Date(0), panel.Date(len(panel.Dates)-1), len(panel.Maturities))
}

// JSON writes a value as every result is written.
func JSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// UsualMaturities are those shown when nothing names others.
var UsualMaturities = []float64{0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30}

// Few picks the places of the maturities worth showing: all, or of very many the usual ones.
func Few(maturities []float64) (places []int) {
	for i, m := range maturities {
		if len(maturities) <= 40 || i == 0 || i == len(maturities)-1 || core.FindMaturity(UsualMaturities, m) >= 0 {
			places = append(places, i)
		}
	}
	return places
}

// NoEffect words the warning for flags that were given in vain. Their names have no dashes.
func NoEffect(flags []string, reason string) string {
	verb := "has"
	if len(flags) > 1 {
		verb = "have"
	}
	return fmt.Sprintf("--%s %s no effect here, since %s", strings.Join(flags, ", --"), verb, reason)
}
