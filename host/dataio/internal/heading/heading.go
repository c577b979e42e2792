// Package heading works out what a column holds from the text above it: a maturity as people
// write it, a publisher's code, or a description.
package heading

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tenor-rates/tenor/host/dataio/internal/cell"
)

// Kind is what a column holds.
type Kind int

// The kinds. Unstated is a yield, if the column has a maturity.
const (
	Unstated Kind = iota
	Zero
	Par
	Forward
	Parameter // of a Svensson curve
	Other     // known not to be a yield
)

// Rank says how firmly a heading names its maturity.
type Rank int

// The ranks, from weakest to strongest.
const (
	None   Rank = iota
	Bare        // a number with no unit: 120
	Phrase      // a maturity among other words: libor_3m
	Label       // a maturity and little else: 3 Mo, yield_10y
	Code        // a publisher's: DGS10
)

// Convention is what a file says of its numbers. Empty fields are unstated.
type Convention struct {
	Kind               Kind
	Compounding, Units string
}

// Meaning is what a heading says.
type Meaning struct {
	Convention
	Rank Rank
	// Maturity is in years, or in a unit yet to be settled if Unitless. It is 0 if there is none.
	Maturity float64
	Unitless bool
	// Parameter is the place in [Parameters], for that Kind.
	Parameter int
}

// Parameters are the names of Svensson's parameters.
var Parameters = []string{"beta0", "beta1", "beta2", "beta3", "tau1", "tau2"}

// MaxYears is the longest length of time.
const MaxYears = 1000

// perYear is how many of a unit make a year, or 0 if the word is no unit.
func perYear(word string) float64 {
	switch word {
	case "y", "yr", "yrs", "year", "years", "j", "jahr", "jahre", "jahren", "an", "ans", "年":
		return 1
	case "q", "quarter", "quarters":
		return 4
	case "m", "mo", "mos", "mth", "mths", "month", "months", "monat", "monate", "mois", "ヶ月", "か月", "カ月":
		return 12
	case "w", "wk", "wks", "week", "weeks":
		return 52
	case "d", "day", "days":
		return 365.25
	case "bd":
		return 261
	}
	return 0
}

// Length reads a number and a unit, such as 3M, 10 Yr or 1.5-month, in years. With no unit it
// returns the number itself. It returns 0 for anything else.
func Length(text string) (length float64, hasUnit bool) {
	text = cell.Fold(text)
	end := strings.LastIndexAny(text, "0123456789.") + 1
	v, err := strconv.ParseFloat(strings.Replace(text[:end], ",", ".", 1), 64)
	if unit := strings.TrimLeft(text[end:], " -_"); unit != "" {
		v, hasUnit = v/perYear(unit), true
	}
	if err != nil || !(v > 0 && v <= MaxYears) {
		return 0, false
	}
	return v, hasUnit
}

// Snap undoes the rounding of a maturity written in years, such as 0.0833 for a month.
func Snap(years float64) float64 {
	for _, unit := range []struct{ perYear, tolerance float64 }{{52, 1e-8}, {365.25, 1e-8}, {12, 4e-4}} {
		if near := math.Round(years*unit.perYear) / unit.perYear; near > 0 && math.Abs(near-years) < unit.tolerance {
			return near
		}
	}
	return years
}

// Read interprets one heading.
func Read(text string) Meaning {
	const longest = 1000
	if text == "" || len(text) > longest {
		return Meaning{}
	}
	if length, hasUnit := Length(text); hasUnit {
		return Meaning{Rank: Label, Maturity: Snap(length)}
	} else if length > 0 {
		return Meaning{Rank: Bare, Maturity: length, Unitless: true}
	}
	text = cell.Fold(text)
	if !strings.ContainsAny(text, "0123456789") {
		return Meaning{}
	}
	if m, ok := readCode(text); ok {
		return m
	}
	return readPhrase(cell.Words(text, true))
}

func readPhrase(words []string) Meaning {
	if len(words) == 2 && cell.StartsWithDigit(words[1]) {
		// y10 is ten years, unless the other columns show that y stands for yield.
		switch n, _ := Length(words[1]); {
		case n > 0 && words[0] == "y":
			return Meaning{Rank: Label, Maturity: n, Unitless: true}
		case n > 0 && perYear(words[0]) == 12:
			return Meaning{Rank: Phrase, Maturity: n / 12} // weakly, since m3 is also a money stock
		case n > 0 && perYear(words[0]) == 1:
			return Meaning{Rank: Label, Maturity: n}
		case n > 0 && isFiller(words[0]):
			return Meaning{Rank: Bare, Maturity: n, Unitless: true}
		}
	}
	m := Meaning{Rank: Label, Convention: Convention{Kind: kindOf(words)}}
	for i := 0; i < len(words); i++ {
		if i+1 < len(words) && cell.StartsWithDigit(words[i]) && perYear(words[i+1]) > 0 {
			length, _ := Length(words[i] + words[i+1])
			yearsAndMonths := i >= 2 && perYear(words[i-1]) == 1 && perYear(words[i+1]) == 12 && length < 1 && len(words) == 4
			if m.Maturity > 0 && !yearsAndMonths {
				m.Kind = Other // 10Y-2Y, 5y5y
			}
			if yearsAndMonths {
				length += m.Maturity
			}
			m.Maturity = Snap(length)
			i++
		} else if !isFiller(words[i]) {
			m.Rank = Phrase
		}
	}
	if m.Maturity == 0 {
		return Meaning{}
	}
	if slices.ContainsFunc(words, isOtherQuantity) {
		m.Kind = Other
	}
	return m
}

func isFiller(word string) bool {
	switch word {
	case "y", "x", "r", "z", "yield", "yields", "yld", "rate", "zero", "coupon", "zc", "spot", "par", "maturity", "tenor",
		"in", "percent", "pct", "bp", "bps", "decimal":
		return true
	}
	return false
}

func isOtherQuantity(word string) bool {
	switch word {
	case "spread", "minus", "premium", "premia", "tp", "inflation", "breakeven", "cpi", "real", "tips", "indexed", "price", "discount",
		"vol", "volatility", "volume", "change", "chg", "return", "error", "resid", "residuals", "se", "sd", "flag", "flags", "status":
		return true
	}
	return false
}
