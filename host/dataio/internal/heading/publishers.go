package heading

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// code is a family of publishers' column codes. The first group of its pattern is a number, of
// which perYear make a year; with perYear 0, the second group is the unit.
type code struct {
	pattern *regexp.Regexp
	perYear float64
	Convention
}

// codes are compiled on first use, which plain headings never reach. The first match counts.
var codes = sync.OnceValue(func() []code {
	var (
		zero     = Convention{Zero, "continuous", "percent"}
		treasury = Convention{Par, "semiannual", "percent"}
		forward  = Convention{Kind: Forward}
		other    = Convention{Kind: Other}
	)
	re := func(pattern string) *regexp.Regexp {
		return regexp.MustCompile(`(?:^|[^a-z0-9])` + pattern + `(?:$|[^a-z0-9])`)
	}
	return []code{
		{re(`flags$`), 0, other}, // Bundesbank

		{re(`sveny(\d\d)`), 1, zero}, // Federal Reserve Board, fitted curve
		{re(`svenpy(\d\d)`), 1, treasury},
		{re(`sven1?f\d\d`), 0, forward},
		{re(`riflgfcm(\d\d)`), 12, treasury}, // H.15
		{re(`riflgfcy(\d\d)_n`), 1, treasury},
		{re(`[dw]?gs(\d+)mo?`), 12, treasury}, // FRED
		{re(`[dw]?gs(\d+)(?:yr)?`), 1, treasury},
		{re(`bc_(\d+)(month|year)`), 0, treasury}, // US Treasury
		{re(`(?:acmy|threefy)(\d+)`), 1, zero},    // Adrian-Crump-Moench, Kim-Wright

		{re(`sr_(\d+)y(\d+)m`), 1, zero}, // ECB
		{re(`sr_(\d+)([ym])`), 0, zero},
		{re(`py_(\d+)y(\d+)m`), 1, Convention{Par, "continuous", "percent"}},
		{re(`py_(\d+)([ym])`), 0, Convention{Par, "continuous", "percent"}},
		{re(`if_\d+[ym](?:\d+m)?`), 0, forward},

		{re(`zc(\d{3,4})yr`), 100, Convention{Zero, "continuous", "decimal"}},    // Bank of Canada
		{re(`zst\.zi\..*\.r(\d\d)xx`), 1, Convention{Zero, "annual", "percent"}}, // Bundesbank
		{re(`zst\.zar\..*\.r(\d\d)xx`), 1, Convention{Par, "annual", "percent"}},
	}
})

var parameterPattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?:^|parameter |sv_c_ym\.)(beta|tau)[ _]?(\d)(?:$|[ )])`)
})

func readCode(folded string) (Meaning, bool) {
	if groups := parameterPattern().FindStringSubmatch(folded); groups != nil {
		if i := slices.Index(Parameters, groups[1]+groups[2]); i >= 0 {
			return Meaning{Convention: Convention{Kind: Parameter}, Rank: Code, Parameter: i}, true
		}
	}
	for _, c := range codes() {
		groups := c.pattern.FindStringSubmatch(folded)
		if groups == nil {
			continue
		}
		m := Meaning{Convention: c.Convention, Rank: Code}
		if len(groups) == 1 {
			return m, true
		}
		n, _ := strconv.ParseFloat(groups[1], 64) // digits; too many give an infinity, refused below
		switch {
		case c.perYear == 0:
			m.Maturity = n / perYear(groups[2])
		case len(groups) == 3: // years and months
			months, _ := strconv.ParseFloat(groups[2], 64)
			m.Maturity = (12*n + months) / 12
		default:
			m.Maturity = n / c.perYear
		}
		// FRED names a transformed series by a suffix, as in DGS10_CHG.
		if slices.ContainsFunc([]string{"_chg", "_ch1", "_pch", "_pc1", "_pca", "_cch", "_cca", "_log"},
			func(suffix string) bool { return strings.HasSuffix(folded, suffix) }) {
			m.Kind = Other
		}
		return m, m.Maturity > 0 && m.Maturity <= MaxYears
	}
	return Meaning{}, false
}

// titles identify publishers whose columns have plain headings. All of the marks must appear.
var titles = []struct {
	marks []string
	Convention
}{
	{[]string{"国債金利情報"}, Convention{Par, "semiannual", "percent"}}, // Japan's Ministry of Finance
	{[]string{"interest rate", "(unit : %)"}, Convention{Par, "semiannual", "percent"}},
	{[]string{"term structure", "listed federal securities"}, Convention{Zero, "annual", "percent"}}, // Bundesbank
	{[]string{"zinsstruktur", "bundeswertpapiere"}, Convention{Zero, "annual", "percent"}},
	{[]string{"uk nominal spot curve"}, Convention{Zero, "continuous", "percent"}}, // Bank of England
}

// TreasuryStyle looks at the headings of a file's yields. spelled says that they are written as
// the US Treasury writes its par yields (3 Mo, 10 Yr); complete, that they are also its maturities.
func TreasuryStyle(headings []string) (spelled, complete bool) {
	always := []string{"3 mo", "6 mo", "1 yr", "2 yr", "3 yr", "5 yr", "7 yr", "10 yr"}
	long := []string{"20 yr", "30 yr"}
	atTimes := []string{"1 mo", "1.5 month", "1.5 mo", "2 mo", "4 mo"}
	usual, hasLong := 0, false
	for _, text := range headings {
		switch text = strings.ToLower(text); {
		case slices.Contains(always, text):
			usual++
		case slices.Contains(long, text):
			hasLong = true
		case !slices.Contains(atTimes, text):
			return false, false
		}
	}
	return len(headings) > 0, usual == len(always) && hasLong
}
