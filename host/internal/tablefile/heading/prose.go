package heading

import (
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
)

var (
	continuousWords = Words("continuously compounded|continuous compounding|compounding continuous|" +
		"compounded continuously|nacc|" +
		"cont comp*|stetige verzinsung|连续复利|連続複利")
	semiannualWords = Words("semiannually compounded|semi annually compounded|semiannual compounding|" +
		"semi annual compounding|compounding semiannual|" +
		"compounding semi annual|compounded semi*|nacs|bond equivalent|coupon equivalent|半年複利")
	annualWords = Words("annually compounded|annual compounding|compounding annual|effective annual|annual effective|" +
		"compounded annually|naca")
	quarterlyWords = Words("quarterly compounded|compounded quarterly|quarterly compounding|compounding quarterly|nacq")
	monthlyWords   = Words("monthly compounded|compounded monthly|monthly compounding|compounding monthly|nacm")
	percentWords   = Words("percent|per cent|pct|prozent|procent|pour cent|por ciento|porcentaje")
	bpWords        = Words("bp|bps|basis points|basispunkte*|points de base|puntos básicos")
	decimalWords   = Words("in decimals|in decimal|as decimals|units decimal")
)

// Describe finds the conventions that titles or column descriptions state.
func Describe(text string) Convention {
	text = cell.Fold(text)
	if _, word := splitLength(text); text == "" || unitOf(word) != "" {
		return Convention{}
	}
	for _, title := range titles {
		if !slices.ContainsFunc(title.marks, func(mark string) bool { return !strings.Contains(text, mark) }) {
			return title.Convention
		}
	}
	p := proseOf(tokens(text))
	c := Convention{Kind: kindOf(p), Curve: Curve{Real: realWords.in(p)}}
	if swapWords.in(p) {
		c.Sector = Swap
	} else if governmentWords.in(p) {
		c.Sector = Government
	}
	c.Traded = c.Sector != "" || bondWords.in(p)
	switch {
	case continuousWords.in(p):
		c.Compounding = "continuous"
	case semiannualWords.in(p):
		c.Compounding = "semiannual"
	case annualWords.in(p):
		c.Compounding = "annual"
	case quarterlyWords.in(p):
		c.Compounding = "quarterly"
	case monthlyWords.in(p):
		c.Compounding = "monthly"
	}
	percent, bp, decimal := strings.Contains(text, "%") || percentWords.in(p), bpWords.in(p), decimalWords.in(p)
	switch {
	case percent && !bp && !decimal:
		c.Units = "percent"
	case bp && !percent && !decimal:
		c.Units = "bp"
	case decimal && !percent && !bp:
		c.Units = "decimal"
	}
	return c
}

// DescribeColumn is [Describe] for the heading of a curve's rates, such as ZeroRate or Par.
func DescribeColumn(text string) Convention {
	c := Describe(splitCamelCase(text))
	if c.Kind == Unstated && strings.HasSuffix(string(readProse(text)), " par ") {
		c.Kind = Par
	}
	return c
}

var filledForward = strings.NewReplacer(" forward filled ", " ", " forward fill ", " ", " carried forward ", " ")

// kindOf goes by the first mention, as in "zero yields from par yields".
func kindOf(text prose) Kind {
	if inflationWords.in(text) {
		return Inflation
	}
	text = prose(filledForward.Replace(string(text)))
	if zeroWords.in(text) {
		text = prose(strings.ReplaceAll(string(text), " constant maturity ", " "))
	}
	kind, first := Unstated, len(text)
	for k, v := range [...]Vocabulary{Zero: zeroWords, Par: parWords, Bill: billWords, Discount: factorWords,
		Forward: forwardWords} {
		if at := v.first(text); at >= 0 && at < first {
			kind, first = Kind(k), at
		}
	}
	_, afterPar, saysPar := strings.Cut(string(text[:min(len(text), first+1)]), " par ")
	if next, _, _ := strings.Cut(afterPar, " "); saysPar &&
		(next == "" || isFiller(next) || cell.StartsWithDigit(next)) || kind == Unstated && quotedWords.in(text) {
		return Par
	}
	return kind
}
