package heading

import (
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
)

// Time is a length of time in a cell.
type Time struct {
	// Length is in years, unless the cell is a bare number.
	Length float64
	Bare   bool
	// Convention is what a ticker or the words around the length say of the quote.
	Convention
}

var (
	overnightWords = Words("on|o n|overnight|over night")
	spotWeekWords  = Words("sw|s w")
	// Tomorrow-next and spot-next do not run from today, so they are no points of a zero curve.
	noLengthWords = Words("spot|today|tn|t n|sn|s n|tom next|spot next")
)

// ReadTime reads a cell in a column of maturities or expiries, such as 0.5, 6M, ON or USGG10YR.
// The length may be zero.
func ReadTime(text string) (Time, bool) {
	const longestPhrase, mostDays = 24, 100_000
	if n, ok := cell.ParseNumber(text); ok {
		return Time{Length: n.Value, Bare: true}, n.Value >= 0 && n.Value < mostDays && !n.Percent && !n.Fraction
	}
	if years, _ := Length(text); years > 0 {
		return Time{Length: Snap(years)}, true
	}
	if len(text) > 2*longestPhrase || strings.HasPrefix(text, "-") {
		return Time{}, false
	}
	list := tokens(cell.Fold(text))
	isZero := len(list) == 2 && strings.Trim(list[0].text, "0.,") == "" && unitOf(list[1].text) != ""
	switch p := proseOf(list); {
	case isZero || noLengthWords.is(p):
		return Time{}, true
	case overnightWords.is(p):
		return Time{Length: 1 / 365.25}, true
	case spotWeekWords.is(p):
		return Time{Length: 1.0 / 52}, true
	}
	m := Read(text)
	if m.Rank == Code {
		return Time{Length: m.Maturity, Convention: m.Convention}, m.Maturity > 0
	}
	isShort := len(text) <= longestPhrase && !strings.ContainsAny(m.Family, "0123456789")
	return Time{m.Maturity, m.Unitless, Describe(text)}, m.Maturity > 0 && isShort
}

// ReadTimePair reads two lengths in one cell, such as 1Yx5Y, 6M10Y or 1Y into 5Y, in years.
func ReadTimePair(text string) (first, second float64, ok bool) {
	list := slices.DeleteFunc(tokens(cell.Fold(text)), func(t token) bool { return t.text == "x" || t.text == "into" })
	if len(list) != 4 {
		return 0, 0, false
	}
	first, _ = Length(list[0].text + strings.TrimSuffix(list[1].text, "x"))
	second, _ = Length(list[2].text + list[3].text)
	return first, second, first > 0 && second > 0 && !list[1].isNumber() && !list[3].isNumber()
}

// TimeUnit is the unit that the heading of a column of times names, as in expiry_months or
// "Term (M)", or "" if it names none or several.
func TimeUnit(text string) (unit string) {
	list := tokens(cell.Fold(splitCamelCase(text)))
	for i, t := range list {
		own := unitOf(t.text)
		// Elsewhere, a short word such as "a" or "du" is seldom a unit.
		isSetApart := strings.ContainsAny(t.gap, "([_") || i == len(list)-1
		if own == "" || len(t.text) < 3 && !isSetApart || i > 0 && list[i-1].isNumber() {
			continue
		}
		if unit != "" && unit != own {
			return ""
		}
		unit = own
	}
	if unit == Days && businessWords.in(proseOf(list)) {
		return BusinessDays
	}
	return unit
}

var (
	timeWords    = Words("time|yearfrac|year frac*|pillar*|node|vertex|horizon|expiry|period|stützstelle*|fälligkeit*")
	pillarWords  = Words("pillar*|node|end|expiry|pay|payment|fälligkeit*")
	notTimeWords = Words("short|long|structure|curve|per|df|discount|month end|quarter end|year end|end of|period end")
)

// HeadsTimes reports whether the text heads the maturities of one day's curve, as lengths of time.
func HeadsTimes(text string) bool {
	p := readProse(splitCamelCase(text))
	if !mayHeadMaturities(text, p) || strings.Contains(string(p), " date ") {
		return false
	}
	list := strings.Fields(string(p))
	isUnitAlone := len(list) <= 2 && slices.ContainsFunc(list, func(word string) bool {
		return len(word) > 2 && unitOf(word) != ""
	})
	return maturityWords.in(p) || timeWords.in(p) || p == " t " || p == " t y " || isUnitAlone
}

// HeadsPillars reports whether the text, over dates, says that they are those on which rates end.
func HeadsPillars(text string) bool {
	p := readProse(splitCamelCase(text))
	return mayHeadMaturities(text, p) && (maturityWords.in(p) || pillarWords.in(p))
}

func mayHeadMaturities(text string, p prose) bool {
	return !valueWords.in(p) && kindOf(p) == Unstated && !otherWords.in(p) && !notTimeWords.in(p) &&
		!strings.Contains(text, "%") && Read(text).Rank == None
}
