package cell

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

// Number is a cell's value and the way it was written.
type Number struct {
	Value   float64 // NaN if the cell is marked missing
	Percent bool    // it ends in %
	// Fraction says that a workbook shows it as a percentage, so that the value is a decimal.
	Fraction bool
	mark     byte // the decimal point or comma; 0 if there is none
	// groupLike says that the mark could also be separating thousands, as in 1,234.
	groupLike bool
}

// FractionMark follows the stored number of a workbook's cell that is formatted as a percentage.
const FractionMark = " (shown in %)"

// Missing reports whether the cell holds no value.
func (n Number) Missing() bool { return math.IsNaN(n.Value) }

// IsNumber reports whether the text is a number, and not a missing mark.
func IsNumber(text string) bool {
	n, ok := ParseNumber(text)
	return ok && !n.Missing()
}

// IsInteger reports whether the text is digits alone.
func IsInteger(text string) bool { return integer(text) >= 0 }

// ParseNumber reads a finite number with a decimal point or comma, or a missing mark.
func ParseNumber(text string) (Number, bool) {
	if n, ok := parsePlain(text); ok {
		return n, true
	}
	if text == "" || text == "NA" {
		return Number{Value: math.NaN()}, true
	}
	if stored, marked := strings.CutSuffix(text, FractionMark); marked {
		n, ok := parsePlain(stored)
		if !ok {
			n, ok = parseGeneral(strings.ToLower(stored))
		}
		n.Fraction = true
		return n, ok
	}
	if text = Fold(text); isMissingMark(text) {
		return Number{Value: math.NaN()}, true
	}
	text, percent := strings.CutSuffix(text, "%")
	text = strings.TrimSpace(text)
	if strings.HasPrefix(text, "(") && strings.HasSuffix(text, ")") {
		inner, innerPercent := strings.CutSuffix(text[1:len(text)-1], "%")
		text, percent = "-"+inner, percent || innerPercent
	}
	n, ok := parsePlain(text)
	if !ok {
		n, ok = parseGeneral(withoutSpacedGroups(text))
	}
	n.Percent = percent
	return n, ok
}

var spacedGroups = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([ '’]\d{3})+([.,]\d+)?$`)
})

// withoutSpacedGroups joins thousands that spaces or apostrophes part, as in 1 234,5.
func withoutSpacedGroups(text string) string {
	if !strings.ContainsAny(text, " '’") || !IsInteger(text[len(text)-1:]) || !spacedGroups().MatchString(text) {
		return text
	}
	return strings.NewReplacer(" ", "", "'", "", "’", "").Replace(text)
}

func isMissingMark(folded string) bool {
	switch folded {
	case "", ".", "..", "...", "…", "-", "--", "---", ":", "na", "n/a", "n.a.", "n.a", "<na>", "nan", "nd", "n.d.", "nc",
		"null", "none", "missing", "#n/a", "#n/a n/a", "#na", "#nv", "bank holiday", "n/e", "n/d", "s/d", "n.v.", "#n/d", "#н/д", "nat", "<nil>":
		return true
	}
	return false
}

// parsePlain reads the common case, up to 15 digits and one mark. Both the digits and the power
// of ten are then exact, so their quotient is what strconv would give.
func parsePlain(text string) (n Number, ok bool) {
	body, negative := strings.CutPrefix(text, "-")
	var mantissa uint64
	digits, whole := 0, 0
	for i := range len(body) {
		switch c := body[i]; {
		case isDigit(c):
			mantissa, digits = 10*mantissa+uint64(c-'0'), digits+1
		case isSeparator(c) && n.mark == 0:
			n.mark, whole = c, digits
		default:
			return Number{}, false
		}
	}
	if digits == 0 || digits > 15 {
		return Number{}, false
	}
	if n.Value = float64(mantissa); n.mark != 0 {
		n.Value /= math.Pow10(digits - whole)
		n.groupLike = digits-whole == 3 && whole >= 1 && whole <= 3 && body[0] != '0'
	}
	if negative {
		n.Value = -n.Value
	}
	return n, true
}

// parseGeneral reads long numbers, exponents and grouped thousands.
func parseGeneral(text string) (n Number, ok bool) {
	if strings.Trim(text, "0123456789.,+-e") != "" {
		return n, false
	}
	if first, last := strings.IndexAny(text, ".,"), strings.LastIndexAny(text, ".,"); first >= 0 {
		whole, fraction := text[:last], "."+text[last+1:]
		if n.mark = text[last]; first < last {
			if text[first] == n.mark {
				whole, fraction, n.mark = text, "", 0
			}
			groups := strings.Split(whole, text[first:first+1])
			for _, group := range groups[1:] {
				if len(group) != 3 || strings.Trim(groups[0], "+-0") == "" || fraction == "." {
					return n, false
				}
			}
			whole = strings.Join(groups, "")
		}
		text = whole + fraction
	}
	var err error
	n.Value, err = strconv.ParseFloat(text, 64)
	return n, err == nil
}

// Style gathers how the numbers of one quantity are written, to catch what a cell cannot show.
type Style struct {
	Percents, Fractions, Others int // numbers with a % sign, in a percentage format, and other than those and zero

	mark      byte
	example   string // the first number with a mark
	isDecimal bool   // some mark cannot be separating thousands
	hundreds  bool   // some number is from 100 to 999, with no mark
}

// Add notes a number, and fails if its decimal mark is not that of the others.
func (s *Style) Add(n Number, text string) error {
	if n.Percent {
		s.Percents++
	} else if n.Fraction {
		s.Fractions++
	} else if n.Value != 0 {
		s.Others++
	}
	switch {
	case n.mark == 0:
		s.hundreds = s.hundreds || n.Value >= 100 && n.Value < 1000
		return nil
	case s.mark == 0:
		s.mark, s.example = n.mark, text
	case s.mark != n.mark:
		return fmt.Errorf("%q and the earlier %q mix a comma with a point; use one decimal mark and no thousands separators", Clip(text), Clip(s.example))
	}
	s.isDecimal = s.isDecimal || !n.groupLike
	return nil
}

// Check fails if numbers such as 1,234 stand beside others such as 987, and could be thousands.
func (s *Style) Check() error {
	if s.mark != 0 && !s.isDecimal && s.hundreds {
		return fmt.Errorf("cannot tell whether %q has decimals or thousands; save the numbers without thousands separators", Clip(s.example))
	}
	return nil
}

// MayBeThousands gives a number such as 21,000 if every mark could be separating thousands, and otherwise "".
func (s *Style) MayBeThousands() string {
	if s.isDecimal {
		return ""
	}
	return s.example
}

// HasOtherMark reports whether the numbers surely have a decimal mark, and not that of the others.
func (s *Style) HasOtherMark(others *Style) bool { return s.isDecimal && s.mark != others.mark }

// PerUnit is how many of each unit of a rate make 1.
var PerUnit = map[string]float64{"decimal": 1, "percent": 100, "bp": 1e4}

// Units are those that most numbers show by a % sign or by their format, or "".
func (s *Style) Units() string {
	switch {
	case s.Percents > s.Others:
		return "percent"
	case s.Fractions > s.Others:
		return "decimal"
	}
	return ""
}
