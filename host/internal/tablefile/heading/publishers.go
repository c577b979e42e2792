package heading

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// code is a family of publishers' column codes. In its pattern, # is the number, of which perYear make
// a year unless the group u gives a unit. The group k adds months, and the group c is the market.
type code struct {
	// mark is text that every such code holds, which spares compiling most patterns.
	mark    string
	pattern func() *regexp.Regexp
	perYear float64
	Convention
}

func newCode(mark, pattern string, perYear float64, c Convention) code {
	return code{mark, sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(?:^|[^a-z0-9])` + strings.Replace(pattern, "#", `(?P<n>\d{1,2})`, 1) + `(?:$|[^a-z0-9])`)
	}), perYear, c}
}

func stated(kind Kind, compounding, market string) Convention {
	return Convention{Kind: kind, Compounding: compounding, Units: "percent", Curve: Curve{Market: market, Sector: Government}}
}

func swaps(compounding, market string) Convention {
	c := stated(Par, compounding, market)
	c.Sector = Swap
	return c
}

func indexed(c Convention) Convention {
	c.Real = true
	return c
}

// codes are tried in order. Par yields with no compounding take that of their market.
var codes = sync.OnceValue(func() []code {
	const unit = `(?P<u>m|mo|y|yr)?`
	var (
		fed, treasury, bill       = stated(Zero, "continuous", "us"), stated(Par, "semiannual", "us"), stated(Bill, "", "us")
		bond, zero                = stated(Par, "", ""), Convention{Kind: Zero, Units: "percent"}
		forward, inflation, other = Convention{Kind: Forward}, Convention{Kind: Inflation}, Convention{Kind: Other}
	)
	list := []code{
		newCode("flags", `flags$`, 0, other), // Bundesbank

		newCode("sveny", `sveny#`, 1, fed), // Federal Reserve Board, fitted curves
		newCode("svenpy", `svenpy#`, 1, treasury),
		newCode("sven", `sven1?f\d\d`, 0, forward),
		newCode("tipsy", `tipsy#`, 1, indexed(fed)),
		newCode("tipspy", `tipspy#`, 1, indexed(treasury)),
		newCode("tips", `tips\d?f\d+`, 0, forward),
		newCode("bkeven", `bkeven\w+`, 0, inflation),
		newCode("acm", `acmy#`, 1, fed), // Adrian-Crump-Moench
		newCode("acm", `acm(?:tp|rny)\d+`, 0, other),
		newCode("threef", `threefy(?P<n>\d{4})`, 100, fed), // Kim-Wright
		newCode("threef", `threefy#`, 1, fed),
		newCode("threef", `threef[yf]tp\d+`, 0, other),
		newCode("threef", `threeff\d+`, 0, forward),

		newCode("rif", `riflgfcm#`, 12, treasury), // H.15
		newCode("rif", `riflgfcy#_n`, 1, treasury),
		newCode("rif", `riflgfcy#_xii`, 1, indexed(treasury)),
		newCode("rif", `rifsgfs(?P<u>[wmy])#`, 0, bill),
		newCode("rif", `rifldiy#`, 1, swaps("semiannual", "us")),
		newCode("gs", `[dw]?gs#`+unit, 1, treasury), // FRED
		newCode("fii", `[dw]?fii#`, 1, indexed(treasury)),
		newCode("tb", `dtb#`, 12, bill),
		newCode("tb", `w?tb#ms`, 12, bill),
		newCode("tb", `[dw]?tb#(?P<u>wk|yr)`, 0, bill),
		newCode("swp", `[dwm]swp#`, 1, swaps("semiannual", "us")),
		newCode("yi", `t\d+yi(?:em?|fr)`, 0, inflation),
		newCode("t", `t\d+y(?:\d+[ym]|ff)m?`, 0, other),
		newCode("hqmcb", `hqmcb#yr`, 1, Convention{Kind: Zero, Compounding: "semiannual", Units: "percent"}),
		newCode("bc_", `bc_#(?P<u>month|year)`, 0, treasury), // US Treasury

		newCode("sr_", `sr_#(?P<u>[ym])(?:(?P<k>\d+)m)?`, 0, stated(Zero, "continuous", "eu")), // ECB
		newCode("py_", `py_#(?P<u>[ym])(?:(?P<k>\d+)m)?`, 0, stated(Par, "continuous", "eu")),
		newCode("if_", `if_\d+[ym](?:\d+m)?`, 0, forward),
		newCode(".zst.", `zst\.zi\..*\.r#xx`, 1, stated(Zero, "annual", "de")), // Bundesbank
		newCode(".zst.", `zst\.zi\..*\.r(?P<n>\d{3})x`, 10, stated(Zero, "annual", "de")),
		newCode(".zar.", `zar\..*\.r#xx`, 1, stated(Par, "annual", "de")),
		newCode(".zar.", `zar\..*\.r(?P<n>\d{3})x`, 10, stated(Par, "annual", "de")),
		newCode("zc", `zc(?P<n>\d{3,4})yr`, 100, Convention{Kind: Zero, Compounding: "continuous", Units: "decimal", Curve: Curve{Market: "ca"}}), // Bank of Canada
		newCode("cdn", `bd\.cdn\.#yr`, 1, stated(Par, "", "ca")),
		newCode("fzc", `fzcy(?P<n>\d{1,4})d`, 100, stated(Zero, "", "au")), // Reserve Bank of Australia
		newCode("fzc", `fzcf\d+d`, 0, forward),
		newCode("fcmy", `fcmygbag#d?`, 1, stated(Par, "", "au")),
		newCode("segvb", `segvb#yc?`, 1, stated(Par, "", "se")), // Riksbank
		newCode("setb", `setb#mbenchc?`, 12, stated(Par, "", "se")),
		newCode("tec", `tec ?#`, 1, stated(Par, "", "fr")), // Banque de France
		newCode("j0", `#j0`, 1, Convention{}),              // Swiss National Bank

		newCode("usgg", `usgg#`+unit, 1, treasury), // Bloomberg
		newCode("usgg", `usggt#y`, 1, indexed(treasury)),
		newCode("ggbe", `[a-z]{2}ggbe\d+`, 0, inflation),
		newCode("h15t", `h15t#(?P<u>[ym])`, 0, treasury),
		newCode("govt", `[cg]t# govt`, 1, treasury),
		newCode("gt", `gt(?P<c>[a-z]{3})#(?P<u>yr?|mo?)`, 0, bond),
		newCode("gt", `gt(?P<c>[a-z]{3})ii#(?P<u>yr?)`, 0, indexed(bond)),
		newCode(" index", `[fi]\d{3}#(?P<u>[ym]) index`, 0, zero),
		newCode(" index", `c\d{3}#(?P<u>[ym]) index`, 0, bond),
		newCode("0", `(?P<c>us|eur)00?(?P<n>\d\d)(?P<u>[wm]) index`, 0, swaps("", "")),
		newCode("ussw", `ussw(?:ap)?#`, 1, swaps("semiannual", "us")),
		newCode("us", `us(?:osfr|so)#`, 1, swaps("annual", "us")),
		newCode("s", `(?:eusa|e[eu]swe)#`, 1, swaps("annual", "eu")),
		newCode("bpsw", `bpsw#`, 1, swaps("semiannual", "gb")),
		newCode("bpsw", `bpsws#`, 1, swaps("annual", "gb")),
		newCode("jysw", `jysw#`, 1, swaps("semiannual", "jp")),

		newCode("t=", `(?P<c>[a-z]{2})#(?P<u>[ym])t=[a-z]*`, 0, bond), // Refinitiv
		newCode("ip=", `(?P<c>[a-z]{2})#yip=[a-z]*`, 1, indexed(bond)),
		newCode("z=r", `(?P<c>[a-z]{2,3}?)(?:gov)?#(?P<u>[ymw])z=r`, 0, zero),
		newCode("y=", `(?P<c>[a-z]{3})a[bm]\d[a-z]#y=[a-z]*`, 1, swaps("annual", "")),
		newCode("y=", `(?P<c>[a-z]{3})s[bm]\d[a-z]#y=[a-z]*`, 1, swaps("semiannual", "")),
		newCode("=", `(?P<c>[a-z]{3})#(?P<u>[ymw])(?:ois|d)=[a-z]*`, 0, swaps("annual", "")),
	}
	for ticker, market := range map[string]string{"gdbr": "de", "gukg": "gb", "gfrn": "fr", "gbtpgr": "it", "gspg": "es", "gnth": "nl", "gecu": "eu", "gswiss": "ch",
		"gsgb": "se", "gjgb": "jp", "gcan": "ca", "gacgb": "au", "gnzgb": "nz", "gcny": "cn", "gind": "in", "gvsk": "kr"} { // Bloomberg's generic bonds
		list = append(list, newCode(ticker, ticker+"#"+unit, 1, stated(Par, "", market)))
	}
	return list
})

// fixedCodes do not show their maturity: Cboe's indices and the Bank of England's daily series.
var fixedCodes = map[string]struct {
	years float64
	Convention
}{
	"^irx": {0.25, stated(Bill, "", "us")}, "^fvx": {5, stated(Par, "", "us")}, "^tnx": {10, stated(Par, "", "us")}, "^tyx": {30, stated(Par, "", "us")},
	"iudsnzc": {5, stated(Zero, "continuous", "gb")}, "iudmnzc": {10, stated(Zero, "continuous", "gb")}, "iudlnzc": {20, stated(Zero, "continuous", "gb")},
	"iudsnpy": {5, stated(Par, "", "gb")}, "iudmnpy": {10, stated(Par, "", "gb")}, "iudlnpy": {20, stated(Par, "", "gb")},
}

var parameterPattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?:^|parameter |sv_c_ym\.)(beta|tau)[ _]?(\d)(?:$|[ )])`)
})

func readCode(folded string) (Meaning, bool) {
	if fixed, ok := fixedCodes[folded]; ok {
		return Meaning{Convention: fixed.Convention, Rank: Code, Maturity: fixed.years}, true
	}
	if !strings.ContainsAny(folded, "0123456789") {
		return Meaning{}, false
	}
	if groups := parameterPattern().FindStringSubmatch(folded); groups != nil {
		if i := slices.Index(Parameters, groups[1]+groups[2]); i >= 0 {
			return Meaning{Convention: Convention{Kind: Parameter}, Rank: Code, Parameter: i}, true
		}
	}
	for _, c := range codes() {
		if !strings.Contains(folded, c.mark) {
			continue
		}
		if groups := c.pattern().FindStringSubmatch(folded); groups != nil {
			return c.meaning(folded, groups), true
		}
	}
	return Meaning{}, false
}

func (c code) meaning(folded string, groups []string) Meaning {
	group := func(name string) string {
		if i := c.pattern().SubexpIndex(name); i >= 0 {
			return groups[i]
		}
		return ""
	}
	m := Meaning{Convention: c.Convention, Rank: Code}
	if !c.Kind.GivesYields() {
		return m
	}
	if unit := group("u"); unit != "" {
		c.perYear = PerYear(unitOf(unit))
	}
	n, _ := strconv.Atoi(group("n"))
	months, _ := strconv.Atoi(group("k"))
	if m.Maturity = float64(n) / c.perYear; months > 0 && months < 12 {
		m.Maturity = float64(12*n+months) / 12
	}
	if market := group("c"); market != "" {
		if m.Market = marketOf([]token{{text: market}}); m.Market == "" {
			m.Market = market
		}
	}
	if strings.Contains(folded, ".g_n_c.") {
		m.Market = "eu, all ratings"
	}
	// FRED names a transformed series by a suffix, as in DGS10_CHG.
	if n == 0 || slices.ContainsFunc([]string{"_chg", "_ch1", "_pch", "_pc1", "_pca", "_cch", "_cca", "_log"},
		func(suffix string) bool { return strings.HasSuffix(folded, suffix) }) {
		m.Kind = Other
	}
	// A code may be one term of a spread, as in DGS10-DGS2.
	if rest := strings.Replace(folded, groups[0], " ", 1); len(rest) < 20 && (otherWords.in(readProse(rest)) || c.pattern().MatchString(rest)) {
		m.Kind = Other
	}
	return m
}

// titles identify publishers whose columns have plain headings. All of the marks must appear.
var titles = []struct {
	marks []string
	Convention
}{
	{[]string{"国債金利情報"}, stated(Par, "semiannual", "jp")}, // Japan's Ministry of Finance
	{[]string{"interest rate", "(unit : %)"}, stated(Par, "semiannual", "jp")},
	{[]string{"listed federal securities", "annual coupon"}, stated(Par, "annual", "de")}, // Bundesbank
	{[]string{"bundeswertpapiere", "kuponzahlung"}, stated(Par, "annual", "de")},
	{[]string{"term structure", "listed federal securities"}, stated(Zero, "annual", "de")},
	{[]string{"zinsstruktur", "bundeswertpapiere"}, stated(Zero, "annual", "de")},
	{[]string{"llp", "ufr", "alpha"}, stated(Zero, "annual", "")},         // EIOPA's risk-free rates, under their parameters
	{[]string{"uk nominal spot curve"}, stated(Zero, "continuous", "gb")}, // Bank of England
	{[]string{"uk implied real spot curve"}, indexed(stated(Zero, "continuous", "gb"))},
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
