package dataio

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/grid"
	"github.com/tenor-rates/tenor/internal/spell"
)

// tidySeries undoes the habits of statistical offices. It returns the same grid if it finds none.
func tidySeries(g *grid.Grid, r *tablefile.Remarks) *grid.Grid {
	for _, tidy := range []func(*grid.Grid, *tablefile.Remarks) *grid.Grid{
		fromYearsAcross, withoutFlags, withPeriodsJoined, withDecimalYearsRead, withOneFrequency,
	} {
		g = tidy(g, r)
	}
	return g
}

// anyRow reports whether some row passes a test.
func anyRow(g *grid.Grid, test func(cells []string) bool) bool {
	var cells []string
	for row := range g.Len() {
		if cells = g.Row(row, cells); len(cells) > 0 && test(cells) {
			return true
		}
	}
	return false
}

// yearIn reads 2020, or the World Bank's "2020 [YR2020]", and otherwise gives 0.
func yearIn(text string) int {
	text, _, _ = strings.Cut(text, " [YR")
	n, _ := cell.ParseNumber(text)
	if date, ok := cell.ParseDate(text, cell.Detect); ok && date.Certainty() == 1 {
		return int(n.Value)
	}
	return 0
}

// fromYearsAcross starts the grid at a row of years in a run, which titles would hide.
func fromYearsAcross(g *grid.Grid, _ *tablefile.Remarks) *grid.Grid {
	const fewest = 3
	for row, cells := range tablefile.TopRows(g) {
		first := slices.IndexFunc(cells, func(text string) bool { return yearIn(text) > 0 })
		isRun := first > 0 && first+fewest <= len(cells)
		for k := 1; isRun && k < fewest; k++ {
			isRun = yearIn(cells[first+k]) == yearIn(cells[first])+k
		}
		if isRun {
			return g.Part(row, g.Len()).Rewritten(func(cells []string) {
				for c, text := range cells {
					cells[c], _, _ = strings.Cut(text, " [YR")
				}
			})
		}
	}
	return g
}

// flagged is a number, or Eurostat's colon for none, with letters such as p for provisional.
var flagged = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(-?\d[\d.,]*|:)(?: [bcdefiprsuz]{1,3}| ?\([eprEPR]\))$`)
})

func withoutFlags(g *grid.Grid, r *tablefile.Remarks) *grid.Grid {
	if !anyRow(g, func(cells []string) bool { return slices.ContainsFunc(cells, flagged().MatchString) }) {
		return g
	}
	r.Notef("ignored the flags after numbers, such as p for provisional")
	return g.Rewritten(func(cells []string) {
		for c, text := range cells {
			if parts := flagged().FindStringSubmatch(text); parts != nil {
				cells[c] = parts[1]
			}
		}
	})
}

// withPeriodsJoined joins a year and the name of a month or quarter beside it, which need no headings.
func withPeriodsJoined(g *grid.Grid, _ *tablefile.Remarks) *grid.Grid {
	isParted := func(cells []string) bool {
		if len(cells) < 2 || yearIn(cells[0]) == 0 || cell.IsNumber(cells[1]) {
			return false
		}
		date, ok := cell.ParseDate(cells[0]+" "+cells[1], cell.Detect)
		return ok && date.IsPeriod() && date.Certainty() > 1
	}
	if !anyRow(g, isParted) {
		return g
	}
	return g.Rewritten(func(cells []string) {
		if isParted(cells) {
			cells[0], cells[1] = cells[0]+" "+cells[1], ""
		}
	})
}

// monthCounts are the ways in which a year's decimals name a month, which they count from 0: Shiller's
// 1871.01 to 1871.12, quarters from 1959.1 to 1959.4, and true fractions that may have been rounded.
var monthCounts = []func(decimals float64) float64{
	func(decimals float64) float64 { return math.Round(100*decimals) - 1 },
	func(decimals float64) float64 { return 3 * (math.Round(100*decimals)/10 - 1) },
	func(decimals float64) float64 { return math.Floor(12*decimals + 0.05) },
}

// decimalYears gives the period for each such year in the first column, if some reading makes them a
// run of months or of quarters.
func decimalYears(g *grid.Grid) map[string]string {
	const fewest = 5
	var texts []string
	var years []float64
	for row := range g.Len() {
		text := cell.At(g.Row(row, nil), 0)
		if n, ok := cell.ParseNumber(text); ok && n.Value >= 1700 && n.Value < 2200 {
			texts, years = append(texts, text), append(years, n.Value)
		}
	}
	if len(years) < fewest {
		return nil
	}
	for _, count := range monthCounts {
		if labels := periodsInRun(years, count); labels != nil {
			periods := map[string]string{}
			for i, text := range texts {
				periods[text] = labels[i]
			}
			return periods
		}
	}
	return nil
}

func periodsInRun(years []float64, count func(decimals float64) float64) (labels []string) {
	var previous, step int
	for i, value := range years {
		year, decimals := math.Modf(value)
		month := count(decimals)
		number := 12*int(year) + int(month)
		if i == 1 {
			step = number - previous
		}
		if month < 0 || month > 11 || month != math.Floor(month) || i > 1 && number-previous != step {
			return nil
		}
		previous = number
	}
	for _, value := range years {
		year, decimals := math.Modf(value)
		switch month := int(count(decimals)); step {
		case 1, -1:
			labels = append(labels, fmt.Sprintf("%.0f-%02d", year, month+1))
		case 3, -3:
			labels = append(labels, fmt.Sprintf("%.0fQ%d", year, month/3+1))
		}
	}
	return labels
}

func withDecimalYearsRead(g *grid.Grid, r *tablefile.Remarks) *grid.Grid {
	periods := decimalYears(g)
	if periods == nil {
		return g
	}
	r.Notef("took the decimals of the years in its first column for months or quarters")
	return g.Rewritten(func(cells []string) {
		if period, ok := periods[cell.At(cells, 0)]; ok {
			cells[0] = period
		}
	})
}

// withOneFrequency keeps the last block of a series that is listed by year, then by quarter, then by month.
func withOneFrequency(g *grid.Grid, r *tablefile.Remarks) *grid.Grid {
	var blocks []cell.Date // the first date of each
	var sizes []int
	for row := range g.Len() {
		date, ok := cell.ParseDate(cell.At(g.Row(row, nil), 0), cell.Detect)
		switch last := len(blocks) - 1; {
		case !ok:
		case !date.IsPeriod():
			return g
		case last >= 0 && date.WrittenLike(blocks[last]):
			sizes[last]++
		case slices.ContainsFunc(blocks, date.WrittenLike):
			return g // a stray date, which is a fault
		default:
			blocks, sizes = append(blocks, date), append(sizes, 1)
		}
	}
	last := len(blocks) - 1
	if last < 1 || sizes[last] <= slices.Max(sizes[:last]) {
		return g
	}
	others := 0
	for _, size := range sizes[:last] {
		others += size
	}
	r.Warnf("read its last %s, and left out %d before them at another frequency; keep one frequency in the file",
		spell.Count(sizes[last], "period"), others)
	return g.Rewritten(func(cells []string) {
		if date, ok := cell.ParseDate(cell.At(cells, 0), cell.Detect); ok && !date.WrittenLike(blocks[last]) {
			clear(cells)
		}
	})
}
