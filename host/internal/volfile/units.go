package volfile

import (
	"cmp"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
)

var (
	normalWords = heading.Words("normal|normalised|normalized|bachelier|nvol|bpvol|norm|absolute")
	blackWords  = heading.Words("black|lognormal|lognorm|log|shifted|sln|ln|displaced")
	// derivedWords lead from what the numbers are to what they are not, as in "normal, converted from Black".
	derivedWords = heading.Words("from|not|source|equivalent to")
	shiftWords   = heading.Words("shift|displacement")
	dailyWords   = heading.Words("per day|bp day|bps day|daily bp|daily bps|daily vol*")
	// otherWords name what else a broker lays out by expiry and tenor.
	otherWords = heading.Words("premium|premiums|premia|prices|strikes|forwards|forward rates|swap rates|" +
		"shifts|weights|vega|vegas|changes")
)

// bvolWords may stand for Black volatility, or for Bloomberg's source of quotes of any kind.
var bvolWords = heading.Words("bvol")

func isBlack(text string) bool {
	return blackWords.In(text) || bvolWords.In(text) && !normalWords.In(text)
}

// toDecimals settles what the numbers are, and divides by their unit. label is the text that heads
// them. The unit is never guessed, since Black volatilities in decimals look just like normal ones in percent.
func (t *table) toDecimals(label, fileName, given string) error {
	title := strings.Join(t.Grid.Comments, "\n") + "\n" + t.Title
	isNormal, err := statedKind(label, title, path.Base(t.Grid.Sheet))
	if err != nil {
		return err
	}
	if len(t.quotes) == 0 {
		return tablefile.Absentf("it has headings, but every value is missing")
	}
	stated := cmp.Or(t.style.Units(), t.Grid.DeclaredUnits(), heading.DescribeColumn(label).Units,
		heading.Describe(t.Title).Units)
	units := cmp.Or(given, stated, "bp")
	t.assumed = !isNormal && given == "" && stated == ""
	for i := range t.quotes {
		t.quotes[i].NormalVol /= cell.PerUnit[units]
	}
	median := medianBP(t.quotes)
	if dailyWords.In(label+"\n"+title) && median < 30 {
		return core.Invalidf("its headings speak of volatilities a day; give them a year, about 15.9 times as large")
	}
	if err := t.checkSizes(median, units); err != nil {
		return err
	}
	const highestUsual = 300 // bp
	hint := t.hintOfBlack(fileName)
	doubt := fmt.Sprintf("read in %s, its volatilities are about %.0f bp, which is the size of Black (lognormal) ones",
		units, median)
	switch {
	case median > highestUsual && !isNormal && units != "bp" && given == "":
		return core.Invalidf("%s; give normal volatilities, and say normal in the heading if these are", doubt)
	case median > highestUsual && units != "bp":
		t.Warnf("%s; check that they are normal volatilities", doubt)
	case !isNormal && hint != "":
		t.Warnf("read as normal volatilities, though %s speaks of Black ones; say normal in the heading if they are", hint)
	case stated != "" && stated != units:
		t.Warnf("read in %s as --vol-units says, though the file says %s; leave --vol-units out to follow the file",
			units, stated)
	}
	if t.style.Percents+t.style.Fractions > 0 && t.style.Others > 0 {
		t.Warnf("only some values are percentages, and all were read in %s; check that they share one unit", units)
	}
	return nil
}

// hintOfBlack names a sign of Black volatilities that is too loose to refuse them by, or is "".
func (t *table) hintOfBlack(fileName string) string {
	switch {
	case isBlack(filepath.Base(fileName)):
		return "its name"
	case isBlack(t.Footer()):
		return "a note below them"
	case t.Headed(shiftWords.Is) != nil:
		return "a column of shifts"
	}
	return ""
}

// statedKind reports whether the texts call the numbers normal volatilities, and refuses those that
// they call something else. The first text that names a kind decides.
func statedKind(texts ...string) (isNormal bool, err error) {
	all := strings.Join(texts, "\n")
	for _, text := range texts {
		if own, _, found := derivedWords.Cut(text); found && normalWords.In(own) && !isBlack(own) {
			return true, nil
		}
		switch {
		case isBlack(text):
			return false, tablefile.Absentf("its headings speak of Black (lognormal) volatilities; " +
				"give normal ones, in basis points")
		case normalWords.In(text):
			return true, nil
		case otherWords.In(text) && !volWords.In(all) && !normalWords.In(all):
			return false, tablefile.Absentf("its headings speak of other numbers, such as prices or rates; " +
				"say normal volatility in the heading if that is what they are")
		}
	}
	return false, nil
}

func medianBP(quotes []Quote) float64 {
	sizes := make([]float64, len(quotes))
	for i, q := range quotes {
		sizes[i] = 1e4 * q.NormalVol
	}
	slices.Sort(sizes)
	return sizes[len(sizes)/2]
}

func (t *table) checkSizes(median float64, units string) error {
	for i, q := range t.quotes {
		if size := 1e4 * q.NormalVol; !(size >= max(1, median/30) && size <= min(1500, 30*median) && median >= 5) {
			return core.Invalidf("%s: read in %s, the volatility is %.4g bp, which is implausible; "+
				"give normal (not Black) volatilities in basis points, such as 65, "+
				"or name their units with --vol-units", t.places[i], units, size)
		}
	}
	return nil
}

// DoubtKind warns if bare numbers, which were taken for basis points, would also pass for Black
// volatilities in percent when rates are at a level, given as a decimal.
func (f *File) DoubtKind(rate float64) []string {
	const lowestUsual, highestUsual = 40, 150 // normal volatilities, in bp
	median := medianBP(f.Quotes)
	asBlack := 100 * median * rate
	if !f.assumed || median >= highestUsual || median >= lowestUsual && asBlack >= highestUsual {
		return nil
	}
	return []string{fmt.Sprintf("%s: took its numbers, of about %.0f, for normal volatilities in basis points; "+
		"with rates at %.2g%% "+
		"they could be Black volatilities in percent, which would make the model far too calm; "+
		"give --vol-units bp if they are normal ones", f.name, median, 100*rate)}
}
