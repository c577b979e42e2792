package dataio

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
)

// maxMaturities is the most that one panel may have.
const maxMaturities = 2000

// column is a series in a file: a column of a wide table, or a key of a long one.
type column struct {
	index int
	name  string
	heading.Meaning
	unheaded bool
	// named and skipped are by --columns, or else by the choice of a table's one series.
	named, skipped bool
}

// wideColumns interprets the headings. unit is what they say that bare maturities are in.
func (l layout) wideColumns() (columns []column, unit string) {
	labelRow := -1
	for c := range l.Width {
		if l.IsKey(c) || l.Above(c) == nil && l.SampleValues(c) == nil && !l.IsPlaced() {
			continue
		}
		best := column{index: c, name: l.Name(c), unheaded: l.Above(c) == nil}
		for i, h := range l.Headings {
			if m := heading.Read(cell.At(h.Cells, c)); m.Rank > heading.Bare && m.Rank >= best.Rank {
				if best.name, best.Meaning = h.Cells[c], m; m.Rank == heading.Label {
					labelRow = i
				}
			} else if best.Rank == heading.None && m.Rank == heading.None &&
				(cell.At(h.Cells, c) == best.name || m.Guess > 0) {
				best.Meaning = m
			}
		}
		columns = append(columns, best)
	}
	bareRow := labelRow
	if !slices.ContainsFunc(columns, func(c column) bool { return c.Rank > heading.Phrase }) {
		bareRow = l.bareRow()
	}
	for i := range columns {
		c := &columns[i]
		if c.Rank == heading.None && bareRow >= 0 {
			text := cell.At(l.Headings[bareRow].Cells, c.index)
			if m := heading.Read(text); m.Rank == heading.Bare && (bareRow != labelRow || cell.IsNumber(text)) {
				c.name, c.Meaning = text, m
			}
		}
		if c.Rank != heading.Code || c.Kind == heading.Parameter {
			c.describe(heading.Describe(strings.Join(l.Above(c.index), "\n")))
		}
	}
	if bareRow >= 0 {
		unit = heading.StatedUnit(cell.At(l.Headings[bareRow].Cells, l.Key))
	}
	if unit == "" && (bareRow >= 0 || l.Names.NamesSeries()) {
		unit = heading.TitleUnit(l.Title + l.banners(bareRow))
	}
	return columns, unit
}

// banners is the text of the rows of headings but one, a line for each cell.
func (l layout) banners(except int) string {
	var lines []string
	for i, h := range l.Headings {
		if i != except {
			lines = append(lines, h.Cells[:min(len(h.Cells), tablefile.SearchColumns)]...)
		}
	}
	return strings.Join(lines, "\n")
}

// bareRow finds the heading row of bare maturities, or gives -1. A lone number counts only beside a
// heading for the dates, since it could be a multiplier or a count of decimals.
func (l layout) bareRow() int {
	return slices.IndexFunc(l.Headings, func(h tablefile.HeadingRow) bool {
		distinct := map[float64]bool{}
		for c, text := range h.Cells {
			if m := heading.Read(text); !l.IsKey(c) && m.Rank == heading.Bare {
				distinct[m.Maturity] = true
			}
		}
		label := cell.At(h.Cells, l.Key)
		if heading.IsDate(label) || heading.StatedUnit(label) != "" {
			return len(distinct) > 0
		}
		return len(distinct) > 1 && !cell.StartsWithDigit(label) && 2*len(distinct) >= l.Count(h.Cells, func(text string) bool {
			return text != ""
		})
	})
}

// orElse fills what a leaves unstated from b.
func orElse(a, b heading.Convention) heading.Convention {
	return heading.Convention{Kind: cmp.Or(a.Kind, b.Kind), Compounding: cmp.Or(a.Compounding, b.Compounding),
		Units: cmp.Or(a.Units, b.Units), Traded: a.Traded || b.Traded,
		Curve: heading.Curve{Market: cmp.Or(a.Market, b.Market), Sector: cmp.Or(a.Sector, b.Sector),
			Real: a.Real || b.Real}}
}

// describe adds what prose says of a column, unless a publisher's code has said it all.
func (c *column) describe(prose heading.Convention) {
	if c.Rank != heading.Code || c.Kind == heading.Parameter {
		c.Convention = orElse(c.Convention, prose)
	}
}

// nameLoneSeries looks for the maturity of a table's one series in its title, or in the name of
// its sheet or file. Of a price history it takes the close. It reports whether it found one.
func (t *table) nameLoneSeries(l layout, columns []column) bool {
	lone := l.loneSeries(columns)
	if lone == nil {
		return false
	}
	if r, ok := l.Names.ByHeading(t.ownNames()...); ok && r.Word == "" {
		lone.Meaning = heading.ReadName(t.ownNames()[0])
		lone.give(r)
		t.matched = append(t.matched, r.Key)
	} else if l.Names.NamesSeries() || !t.findMaturityInNames(l, lone) {
		return false
	}
	for i := range columns {
		columns[i].skipped = columns[i].index != lone.index
	}
	return true
}

func (t *table) findMaturityInNames(l layout, lone *column) bool {
	names := slices.Collect(strings.Lines(l.Title))
	for own := range slices.Chunk(t.ownNames(), 3) {
		names = append(names, own[0])
	}
	names = slices.DeleteFunc(names, func(name string) bool { return heading.ReadName(name).Rank == heading.None })
	if len(names) == 0 || lone.Maturity > 0 {
		return false
	}
	m, own := heading.ReadName(names[0]), lone.Convention
	if slices.ContainsFunc(names, func(name string) bool { return heading.ReadName(name).Maturity != m.Maturity }) {
		return false
	}
	if lone.Meaning = m; !own.Kind.GivesYields() {
		own.Kind = heading.Unstated // the heading of a price history's close
	}
	lone.describe(own)
	lone.describe(heading.Describe(names[0]))
	if m.Rank != heading.Code && m.Kind.GivesYields() {
		t.assume("maturities")
		t.Notef("took the maturity of column %s to be %s, from %q; --columns overrides this",
			cell.Clip(lone.name), core.MaturityLabel(m.Maturity), cell.Clip(strings.TrimSpace(names[0])))
	}
	return true
}

func (l layout) loneSeries(columns []column) *column {
	for _, test := range []func(*column) bool{
		func(c *column) bool { return heading.IsClose(c.name) },
		func(c *column) bool { return c.Kind.GivesYields() },
		func(c *column) bool { return c.Kind.GivesYields() && heading.IsValue(c.name) },
	} {
		var passed []*column
		for i := range columns[:min(len(columns), tablefile.SearchColumns)] {
			if c := &columns[i]; test(c) && l.SampleValues(c.index) != nil {
				passed = append(passed, c)
			}
		}
		if len(passed) == 1 {
			return passed[0]
		}
	}
	return nil
}
