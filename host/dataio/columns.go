package dataio

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/dataio/internal/cell"
	"github.com/tenor-rates/tenor/host/dataio/internal/heading"
)

// maxMaturities is the most that one panel may have.
const maxMaturities = 2000

// column is a series in a file: a column of a wide table, or a key of a long one.
type column struct {
	index int
	name  string
	heading.Meaning
}

// selection is the columns to read: yields by ascending maturity, and any Svensson parameters.
type selection struct {
	yields, parameters []column
	ignored            []string
	convention         heading.Convention
}

func (s *selection) all() []column { return slices.Concat(s.yields, s.parameters) }

// wideColumns interprets the headings. unit is what they say that bare maturities are in.
func (l *layout) wideColumns() (columns []column, unit string) {
	labelRow, firstRow := -1, l.grid.Row(l.first, nil)
	for c := range l.width {
		if c == l.dateColumn || l.above(c) == nil && at(firstRow, c) == "" {
			continue
		}
		best := column{index: c, name: l.name(c)}
		for i, h := range l.headings {
			if m := heading.Read(at(h.cells, c)); m.Rank > heading.Bare && m.Rank >= best.Rank {
				if best.name, best.Meaning = h.cells[c], m; m.Rank == heading.Label {
					labelRow = i
				}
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
			text := at(l.headings[bareRow].cells, c.index)
			if m := heading.Read(text); m.Rank == heading.Bare && (bareRow != labelRow || cell.IsNumber(text)) {
				c.name, c.Meaning = text, m
			}
		}
		if c.Rank != heading.Code || c.Kind == heading.Parameter {
			c.Convention = orElse(c.Convention, heading.Describe(strings.Join(l.above(c.index), "\n")))
		}
	}
	if bareRow >= 0 {
		unit = heading.StatedUnit(at(l.headings[bareRow].cells, l.dateColumn))
	}
	return columns, unit
}

// bareRow finds the heading row of bare maturities, or gives -1. A lone number counts only beside a
// heading for the dates, since it could be a multiplier or a count of decimals.
func (l *layout) bareRow() int {
	return slices.IndexFunc(l.headings, func(h headingRow) bool {
		distinct := map[float64]bool{}
		for c, text := range h.cells {
			if m := heading.Read(text); c != l.dateColumn && m.Rank == heading.Bare {
				distinct[m.Maturity] = true
			}
		}
		label := at(h.cells, l.dateColumn)
		if isDateHeading(label) || heading.StatedUnit(label) != "" {
			return len(distinct) > 0
		}
		return len(distinct) > 1 && !cell.StartsWithDigit(label) && 2*len(distinct) >= l.count(h.cells, func(text string) bool { return text != "" })
	})
}

// orElse fills what a leaves unstated from b.
func orElse(a, b heading.Convention) heading.Convention {
	return heading.Convention{Kind: cmp.Or(a.Kind, b.Kind), Compounding: cmp.Or(a.Compounding, b.Compounding), Units: cmp.Or(a.Units, b.Units)}
}

// selectColumns keeps one family of yields: zero yields if there are any, unless --quote asks for par.
func (t *table) selectColumns(columns []column, title, bareUnit string, o Options) (*selection, error) {
	general := heading.Describe(title)
	firm := slices.ContainsFunc(columns, func(c column) bool {
		return c.Rank > heading.Phrase && c.Maturity > 0 && c.Kind <= heading.Par
	})
	var zeros, pars []column
	s := &selection{}
	for _, c := range columns {
		if c.Rank != heading.Code || c.Kind == heading.Parameter {
			c.Convention = orElse(c.Convention, general)
		}
		switch {
		case c.Kind == heading.Parameter:
			s.parameters = append(s.parameters, c)
		case c.Maturity == 0 || c.Rank == heading.Phrase && firm && !isMonthCount(c.name, columns):
		case c.Kind == heading.Par:
			pars = append(pars, c)
		case c.Kind <= heading.Zero:
			zeros = append(zeros, c)
		}
	}
	found := s.parameters
	if s.yields, s.parameters = zeros, completeParameters(found); pars != nil && (o.Quote == "par" || zeros == nil && s.parameters == nil) {
		s.yields, s.parameters = pars, nil
	}
	if s.yields == nil && s.parameters == nil {
		return nil, explainNoYields(columns, found, general)
	}
	if len(s.yields) > maxMaturities {
		return nil, core.Invalidf("it has %d maturities, over the limit of %d; remove some", len(s.yields), maxMaturities)
	}
	if err := t.settleMaturities(s.yields, bareUnit, o.BareMaturities); err != nil {
		return nil, err
	}
	used := map[int]bool{}
	for _, c := range s.all() {
		used[c.index] = true
	}
	for _, c := range columns {
		if !used[c.index] {
			s.ignored = append(s.ignored, cell.Clip(c.name))
		}
	}
	return s, t.settleConvention(s, o)
}

// isMonthCount accepts m3 as three months where y10 is ten years, and not as a money stock beside 10Y.
func isMonthCount(name string, columns []column) bool {
	words := cell.Words(cell.Fold(name), true)
	return len(words) == 2 && cell.StartsWithDigit(words[1]) &&
		slices.ContainsFunc(columns, func(c column) bool { return c.Rank == heading.Label && c.Unitless })
}

// completeParameters orders Nelson and Siegel's four parameters or Svensson's six, and gives nil for any other set.
func completeParameters(found []column) []column {
	slices.SortFunc(found, func(a, b column) int { return a.Parameter - b.Parameter })
	var places []int
	for _, c := range found {
		places = append(places, c.Parameter)
	}
	if slices.Equal(places, []int{0, 1, 2, 3, 4, 5}) || slices.Equal(places, []int{0, 1, 2, 4}) {
		return found
	}
	return nil
}

func explainNoYields(columns, parameters []column, general heading.Convention) error {
	var names []string
	for _, c := range parameters {
		names = append(names, heading.Parameters[c.Parameter])
	}
	if names != nil {
		return noYieldsf("it has only the Svensson curve parameter %s; download yields by maturity, or put all of %s in one file",
			listSome(names), strings.Join(heading.Parameters, ", "))
	}
	for _, c := range columns {
		if c.Kind == heading.Forward || c.Maturity > 0 && general.Kind == heading.Forward {
			return noYieldsf("its title or headings say that these are forward rates; use the spot or par curve, or correct the text")
		}
		names = append(names, c.name)
	}
	return noYieldsf("no heading (%s) names the maturity of a yield; write headings such as 3M, 1Y, 10Y", listSome(names))
}

// settleMaturities gives bare numbers their unit, and sorts the columns.
func (t *table) settleMaturities(yields []column, stated, given string) error {
	var numbers []float64
	var names []string
	prefixed := true // all are like y10
	for _, c := range yields {
		if c.Unitless {
			numbers, names, prefixed = append(numbers, c.Maturity), append(names, c.name), prefixed && c.Rank == heading.Label
		}
	}
	unit := cmp.Or(given, stated)
	if unit == "" && numbers != nil {
		if unit = heading.GuessUnit(numbers); unit == "" && prefixed && slices.Max(numbers) <= 50 {
			unit = "years"
		}
		if unit == "" {
			return core.Invalidf("the maturities %s could be months or years; give --bare-maturities months or years", listSome(names))
		}
		t.notef("took the maturities %s to be %s; --bare-maturities overrides this", listSome(names), unit)
	}
	for i := range yields {
		if c := &yields[i]; c.Unitless && unit == "months" {
			c.Maturity /= 12
		} else if c.Unitless {
			c.Maturity = heading.Snap(c.Maturity)
		}
	}
	slices.SortStableFunc(yields, func(a, b column) int { return cmp.Compare(a.Maturity, b.Maturity) })
	for i := 1; i < len(yields); i++ {
		if a, b := yields[i-1], yields[i]; b.Maturity-a.Maturity < sameMaturity {
			return core.Invalidf("it has two columns for maturity %s, %q and %q; remove one", core.MaturityLabel(a.Maturity), cell.Clip(a.name), cell.Clip(b.name))
		}
	}
	return nil
}

// settleConvention finds the one convention of the selected columns.
func (t *table) settleConvention(s *selection, o Options) error {
	var names []string
	for _, c := range s.yields {
		s.convention, names = orElse(s.convention, c.Convention), append(names, c.name)
		if merged := orElse(c.Convention, s.convention); merged != s.convention {
			return core.Invalidf("the heading %q states other units or compounding than %q; put them in separate files", cell.Clip(c.name), cell.Clip(s.yields[0].name))
		}
	}
	if s.yields == nil {
		s.convention = s.parameters[0].Convention
		s.convention.Kind = heading.Zero
	}
	if spelled, complete := heading.TreasuryStyle(names); s.convention.Kind == heading.Unstated && complete {
		s.convention.Kind = heading.Par
	} else if s.convention.Kind == heading.Unstated && spelled && o.Quote == "" {
		t.warnf("read as zero yields, though the headings are spelled like those of the US Treasury's par yields; give --quote par or --quote zero")
	}
	return nil
}
