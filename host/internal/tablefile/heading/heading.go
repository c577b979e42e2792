// Package heading works out what a column holds from the text above it: a maturity as people
// write it, a publisher's code, or a description.
package heading

import (
	"math"
	"strconv"
	"strings"

	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
)

// Kind is what a column holds.
type Kind int

// The kinds. Unstated is a yield, if the column has a maturity.
const (
	Unstated Kind = iota
	Zero
	Par
	Bill     // on a bank-discount basis
	Discount // factors
	Forward
	Inflation // break-even
	Parameter // of a Svensson curve
	Other     // known not to be a yield
)

// GivesYields reports whether zero yields can be worked out from such a column.
func (k Kind) GivesYields() bool { return k <= Discount }

func (k Kind) String() string {
	return [...]string{"yields", "zero yields", "par yields", "bills on a discount basis", "discount factors", "forward rates",
		"break-even inflation rates", "curve parameters", "something other than yields"}[k]
}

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
	Curve
	// Traded says that the text names bonds or bills, whose quotes are seldom zero yields.
	Traded bool
}

// Curve tells one yield curve from another.
type Curve struct {
	Market string // a country or currency
	Sector string // Government or Swap
	Real   bool   // the yields are indexed to inflation
}

// The sectors. Interbank rates count as the short end of the swap curve.
const (
	Government = "government"
	Swap       = "swap"
)

// Meaning is what a heading says.
type Meaning struct {
	Convention
	Rank Rank
	// Maturity is in years, or in a unit yet to be settled if Unitless. It is 0 if there is none.
	Maturity float64
	Unitless bool
	Unit     string // as written
	// Guess is what the digits of an unknown code might mean, in years. It is only ever suggested.
	Guess float64
	// Family is the heading's words without its maturity.
	Family string
	// Parameter is the place in [Parameters], for that Kind.
	Parameter int
}

// Parameters are the names of Svensson's parameters.
var Parameters = []string{"beta0", "beta1", "beta2", "beta3", "tau1", "tau2"}

// MaxYears is the longest length of time.
const MaxYears = 1000

// splitLength reads a positive number and the text that follows it.
func splitLength(folded string) (number float64, unit string) {
	folded = strings.TrimSuffix(folded, ".")
	end := strings.LastIndexAny(folded, "0123456789.") + 1
	number, err := strconv.ParseFloat(strings.Replace(folded[:end], ",", ".", 1), 64)
	if err != nil || number < 0 {
		return 0, ""
	}
	return number, plain(strings.TrimLeft(folded[end:], " -_"))
}

// Length reads a number and a unit, such as 3M, 10 Yr or 1.5-month, in years of 365.25 days or 261
// business days. With no unit it returns the number itself. It returns 0 for anything else.
func Length(text string) (length float64, hasUnit bool) {
	length, word := splitLength(cell.Fold(text))
	switch unit := unitOf(word); {
	case unit == Days:
		length /= 365.25
	case unit == BusinessDays:
		length /= 261
	case word != "":
		length /= PerYear(unit)
	}
	if !(length > 0 && length <= MaxYears) {
		return 0, false
	}
	return length, word != ""
}

// Snap undoes the rounding of a maturity written in years, such as 0.0833 for a month.
func Snap(years float64) float64 {
	for _, unit := range []struct{ perYear, tolerance float64 }{{52, 1e-8}, {365.25, 1e-8}, {365, 1e-8}, {12, 4e-4}} {
		if near := math.Round(years*unit.perYear) / unit.perYear; near > 0 && math.Abs(near-years) < unit.tolerance {
			return near
		}
	}
	return years
}

// Read interprets one heading.
func Read(text string) Meaning {
	const longest, mostDays = 1000, 36525
	if text == "" || len(text) > longest {
		return Meaning{}
	}
	text = withoutGrouping(withDigits(cell.Fold(text)))
	switch number, word := splitLength(text); {
	case number == 0:
	case word == "" && (number <= MaxYears || number <= mostDays && number == math.Trunc(number)):
		return Meaning{Rank: Bare, Maturity: number, Unitless: true}
	case number/PerYear(unitOf(word)) <= MaxYears:
		return Meaning{Rank: Label, Maturity: Snap(number / PerYear(unitOf(word))), Unit: word}
	}
	if m, ok := readCode(text); ok {
		return m
	}
	return readPhrase(tokens(text))
}
