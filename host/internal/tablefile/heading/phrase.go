package heading

import (
	"slices"
	"strings"
)

// readPhrase finds a maturity among words. Digits inside a code that it does not know are none.
func readPhrase(list []token) Meaning {
	if m, ok := readPrefixed(list); ok {
		return m
	}
	var spans []span
	var rest []token
	for i := 0; i < len(list); i++ {
		if s, ok := spanAt(list, i); ok {
			spans, i = append(spans, s), s.end-1
		} else {
			rest = append(rest, list[i])
		}
	}
	text := proseOf(rest)
	m := Meaning{Convention: Convention{Kind: kindOf(proseOf(list))}}
	switch {
	case m.Kind == Inflation || strings.HasPrefix(string(text), " bei "):
		m.Kind = Inflation
	case m.Kind == Unstated && text == " f ":
		m.Kind = Forward
	case m.Kind == Unstated && strings.Contains(string(text), " df "):
		m.Kind = Discount
	case isOtherQuantity(text, m.Kind), len(spans) == 2 && spans[0].end == spans[1].start: // 10Y-2Y, 5y5y
		m.Kind = Other
	}
	if len(spans) == 1 && spans[0].years == 0 || text == " 0 " { // the overnight rate
		m.Kind = Other
	}
	if len(spans) != 1 || !(spans[0].years > 0 && spans[0].years <= MaxYears) {
		return m
	}
	s := spans[0]
	if s.isInCode(list) {
		if s.start == 0 || !list[s.start-1].isNumber() {
			m.Guess = s.years
		}
		return m
	}
	m.Rank, m.Maturity, m.Unit, m.Family = Label, Snap(s.years), list[s.start+1].text, string(text)
	if unitOf(m.Unit) == "" || slices.ContainsFunc(rest, func(t token) bool { return !isFiller(t.text) }) {
		m.Rank = Phrase
	}
	m.Market = marketOf(rest)
	return m
}

// readPrefixed reads a unit or a filler before a number: month_3, y10, X120.
func readPrefixed(list []token) (Meaning, bool) {
	if len(list) != 2 || !list[1].isNumber() {
		return Meaning{}, false
	}
	n, _ := splitLength(list[1].text)
	word := list[0].text
	switch unit := unitOf(word); {
	case n == 0 || n > MaxYears && (!isFiller(word) || n > 20*MaxYears):
	case word == "y": // y10 is ten years, unless the other columns show that y stands for yield
		return Meaning{Rank: Label, Maturity: n, Unitless: true}, true
	case word == "m": // weakly, since m3 is also a money stock
		return Meaning{Rank: Phrase, Maturity: n / 12}, true
	case len(word) > 1 && unit != "" && unit != Quarters && unit != BusinessDays:
		return Meaning{Rank: Label, Maturity: n / PerYear(unit)}, true
	case isFiller(word):
		return Meaning{Rank: Bare, Maturity: n, Unitless: true}, true
	}
	return Meaning{}, false
}

// span is the tokens that give one length of time.
type span struct {
	start, end int
	years      float64
}

func spanAt(list []token, i int) (span, bool) {
	if !list[i].isNumber() || i+1 == len(list) || strings.Trim(list[i+1].gap, " -_.") != "" {
		return span{}, false
	}
	s, word := span{start: i, end: i + 2}, list[i+1].text
	unit := leadingUnit(word)
	if len(list) > i+2 {
		pair := proseOf(list[i+1 : i+3])
		if businessWords.in(pair) && (unit == Days || unitOf(list[i+2].text) == Days) {
			unit, s.end = BusinessDays, i+3
		}
	}
	if unit == "" || word == "a" && list[i+1].gap != "" { // a is more often a word
		return span{}, false
	}
	number, _ := splitLength(list[i].text)
	s.years = number / PerYear(unit)
	// 1Y6M is one length, but 10Y-3M is a spread and 6年1月 a date.
	if unit == Years && len(list) > i+3 && strings.TrimSpace(list[i+2].gap) == "" && list[i+3].text != "月" && unitOf(list[i+3].text) == Months {
		if months, _ := splitLength(list[i+2].text); months > 0 && months < 12 {
			s.years, s.end = s.years+months/12, i+4
		}
	}
	return s, true
}

// isInCode tells FZCY1000D and F08203M from US10Y and yield3m.
func (s span) isInCode(list []token) bool {
	digits, unit := list[s.start].text, leadingUnit(list[s.start+1].text)
	whole, _, _ := strings.Cut(strings.ReplaceAll(digits, ",", "."), ".")
	padded := len(whole) > 2 && whole[0] == '0' && (unit != Months || len(whole) > 3)
	if padded || s.end < len(list) && list[s.end].gap == "" && list[s.end].isNumber() {
		return true
	}
	if s.start == 0 {
		return false
	}
	before, gap := list[s.start-1], list[s.start].gap
	switch {
	case before.isNumber():
		return len(before.text) < 3 && strings.ContainsAny(gap, "-/") // a bucket such as 7-10Y, or 1/2 year
	case gap != "" || startsUnspaced(before.text):
		return false
	}
	return len(whole) > 3 || len(whole) == 3 && unit == Years || len(before.text) > 1 && !isKnownPrefix(before.text, 3)
}

// isKnownPrefix reports whether letters are up to so many known words run together, as in usdswap.
func isKnownPrefix(letters string, most int) bool {
	for end := 2; end <= len(letters) && most > 0; end++ {
		word := prose(" " + letters[:end] + " ")
		known := isFiller(letters[:end]) || marketOf([]token{{text: letters[:end]}}) != "" || governmentWords.is(word) || swapWords.is(word) || prefixWords.is(word)
		if known && (end == len(letters) || isKnownPrefix(letters[end:], most-1)) {
			return true
		}
	}
	return false
}

func isFiller(word string) bool {
	switch word {
	case "y", "x", "r", "z", "yield", "yields", "yld", "rate", "zero", "coupon", "zc", "spot", "par", "maturity", "tenor",
		"in", "percent", "pct", "bp", "bps", "decimal":
		return true
	}
	return false
}

// isOtherQuantity spares the words that a stated kind explains, as in "bank discount".
func isOtherQuantity(text prose, kind Kind) bool {
	return otherWords.in(text) || kind != Bill && kind != Discount && priceWords.in(text) && !quoteWords.in(text) ||
		strings.Contains(string(text), " inflation ") && !realWords.in(text)
}
