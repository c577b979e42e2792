package heading

import (
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/host/dataio/internal/cell"
)

// Describe finds the conventions that titles or column descriptions state.
func Describe(prose string) Convention {
	prose = cell.Fold(prose)
	for _, title := range titles {
		if !slices.ContainsFunc(title.marks, func(mark string) bool { return !strings.Contains(prose, mark) }) {
			return title.Convention
		}
	}
	words := cell.Words(prose, false)
	joined := " " + strings.Join(words, " ") + " "
	mentions := func(phrases ...string) bool {
		return slices.ContainsFunc(phrases, func(phrase string) bool { return strings.Contains(joined, " "+phrase+" ") })
	}
	c := Convention{Kind: kindOf(words)}
	switch {
	case mentions("continuously compounded", "continuous compounding", "compounding continuous"):
		c.Compounding = "continuous"
	case mentions("semiannually compounded", "semi annually compounded", "semiannual compounding", "semi annual compounding",
		"compounding semiannual", "bond equivalent", "coupon equivalent"):
		c.Compounding = "semiannual"
	case mentions("annually compounded", "annual compounding", "compounding annual"):
		c.Compounding = "annual"
	}
	percent := strings.Contains(prose, "%") || mentions("percent", "per cent", "pct", "prozent")
	bp, decimal := mentions("bp", "bps", "basis points"), mentions("in decimals", "in decimal", "as decimals", "units decimal")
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

// kindOf goes by the first mention, as in "zero yields from par yields".
func kindOf(words []string) Kind {
	for i, word := range words {
		next := ""
		if i+1 < len(words) {
			next = words[i+1]
		}
		switch {
		case word == "zero" || word == "spot":
			return Zero
		case word == "forward" && next != "filled" || word == "forwards" || word == "fwd" || word == "fwds":
			return Forward
		case word == "constant" && next == "maturity" && !slices.Contains(words, "zero"), word == "cmt":
			return Par
		// In French, par is also "by".
		case word == "par" && (next == "" || next == "par" || next == "curve" || next == "rates" || isFiller(next) || cell.StartsWithDigit(next)):
			return Par
		}
	}
	return Unstated
}

// StatedUnit returns months or years if the text names just one of them as a unit. The singular
// does not count, since it heads columns of dates.
func StatedUnit(text string) string {
	words := cell.Words(cell.Fold(text), false)
	months, years := slices.Contains(words, "months"), slices.Contains(words, "years")
	switch {
	case months == years || slices.ContainsFunc(words, cell.StartsWithDigit):
		return ""
	case months:
		return "months"
	}
	return "years"
}

// GuessUnit returns months or years if only one is plausible for these maturities, or else "".
func GuessUnit(numbers []float64) string {
	multiple := func(v, of float64) bool { return v/of == float64(int(v/of)) }
	longest := slices.Max(numbers)
	quarters := !slices.ContainsFunc(numbers, func(v float64) bool { return v > 4 && !multiple(v, 3) })
	fractions := slices.ContainsFunc(numbers, func(v float64) bool { return !multiple(v, 1) })
	halves := !slices.ContainsFunc(numbers, func(v float64) bool { return !multiple(v, 0.5) })
	switch {
	case fractions && !halves && longest <= 100:
		return "years"
	case longest > 50 && multiple(longest, 6) && (quarters || longest > 60), quarters && slices.Contains(numbers, 12) && slices.Contains(numbers, 24):
		return "months"
	case longest > 50:
		return ""
	case fractions && !quarters, longest >= 10 && multiple(longest, 5) && slices.Contains(numbers, 10):
		return "years"
	}
	return ""
}
