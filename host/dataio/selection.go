package dataio

import (
	"cmp"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
)

// selection is the columns to read: yields by ascending maturity, and any Svensson parameters.
type selection struct {
	yields, parameters []column
	ignored            []string
	convention         heading.Convention
	// doubtful columns are left out, though their headings do not rule out a yield that the others lack.
	doubtful []column
	// shortest is the least maturity that any heading names, or 0.
	shortest float64
	// values gives a sample of a column's numbers, and advice the --columns that would read them.
	values func(column) []float64
	advice func([]column) string
}

func (s *selection) all() []column { return slices.Concat(s.yields, s.parameters) }

func keep(columns []column, test func(column) bool) (kept []column) {
	for _, c := range columns {
		if test(c) {
			kept = append(kept, c)
		}
	}
	return kept
}

func sharesMaturity(c column, others []column) bool {
	return slices.ContainsFunc(others, func(other column) bool {
		return other.Maturity == c.Maturity && other.Unitless == c.Unitless
	})
}

// selectColumns keeps one family of yields, or those that --columns names.
func (t *table) selectColumns(columns []column, title, bareUnit string, o Options) (*selection, error) {
	general := heading.Describe(title)
	for i := range columns {
		c := &columns[i]
		isSwap := c.Sector == heading.Swap
		if c.describe(general); isSwap && c.Kind == heading.Unstated {
			c.Kind = heading.Par
		}
	}
	s := &selection{}
	offered := keep(columns, func(c column) bool { return !c.skipped })
	if named := keep(columns, func(c column) bool { return c.named }); named != nil {
		offered, s.yields = named, t.acceptNamed(named)
	}
	s.parameters = completeParameters(keep(offered, func(c column) bool { return c.Kind == heading.Parameter }))
	if !slices.ContainsFunc(offered, func(c column) bool { return c.named }) {
		s.chooseFamily(candidates(offered), o.Quote)
	}
	if s.yields == nil && s.parameters == nil {
		return nil, explainNoYields(offered)
	}
	if len(s.yields) > maxMaturities {
		return nil, core.Invalidf("it has %d maturities, over the limit of %d; remove some", len(s.yields), maxMaturities)
	}
	s.leaveOutRest(columns)
	if err := t.settleMaturities(s.yields, bareUnit, o.BareMaturities); err != nil {
		return nil, err
	}
	return s, t.settleConvention(s, o)
}

// acceptNamed takes the user's word that columns are yields, and warns where their headings differ.
func (t *table) acceptNamed(named []column) []column {
	yields := keep(named, func(c column) bool { return c.Kind != heading.Parameter })
	warned := false
	for i, c := range yields {
		if (c.Kind == heading.Forward || c.Kind == heading.Inflation) && !warned {
			t.Warnf("read %q as yields, as --columns says, though the file calls them %s; "+
				"a model of yields will not suit them", cell.Clip(c.name), c.Kind)
			warned = true
		}
		if !c.Kind.GivesYields() {
			yields[i].Kind = heading.Unstated
		}
	}
	return yields
}

// candidates are the columns that name a maturity. A mere phrase does not count beside firm headings,
// nor a real yield beside nominal ones.
func candidates(columns []column) []column {
	found := keep(columns, func(c column) bool { return c.Maturity > 0 && c.Kind.GivesYields() })
	if nominal := keep(found, func(c column) bool { return !c.Real }); nominal != nil {
		found = nominal
	}
	if !slices.ContainsFunc(found, func(c column) bool { return c.Rank > heading.Phrase }) {
		return found
	}
	// m3 is three months where y10 is ten years, and a money stock beside 10Y.
	prefixed := slices.ContainsFunc(found, func(c column) bool { return c.Rank == heading.Label && c.Unitless })
	return keep(found, func(c column) bool { return c.Rank != heading.Phrase || prefixed && c.Unit == "" })
}

// chooseFamily prefers what --quote names, and then whatever needs least conversion.
func (s *selection) chooseFamily(found []column, quote string) {
	of := func(kinds ...heading.Kind) []column {
		return keep(found, func(c column) bool { return slices.Contains(kinds, c.Kind) })
	}
	zeros, unstated, pars := of(heading.Unstated, heading.Zero), of(heading.Unstated), of(heading.Par)
	all := func(columns []column, test func(column) bool) bool { return len(keep(columns, test)) == len(columns) }
	isShort := func(c column) bool { return !c.Unitless && c.Maturity <= 1 }
	// Bills, deposits and bonds make one curve of quotes, though only some headings say so.
	if pars != nil && len(zeros) == len(unstated) && len(found) <= maxMaturities &&
		all(unstated, func(c column) bool { return !sharesMaturity(c, pars) }) &&
		(all(pars, isShort) || all(unstated, func(c column) bool { return isShort(c) || c.Traded })) {
		zeros, pars = nil, of(heading.Unstated, heading.Par)
	}
	asked := map[string][]column{"par": pars, "discount": of(heading.Discount), "bill": of(heading.Bill)}[quote]
	switch {
	case asked != nil:
		s.yields, s.parameters = asked, nil
	case zeros != nil || s.parameters != nil:
		s.yields = zeros
	case pars != nil:
		s.yields = pars
	default:
		s.yields = of(heading.Discount)
	}
	if s.parameters == nil && (s.yields == nil || s.yields[0].Kind <= heading.Par) {
		s.yields = append(s.yields, keep(of(heading.Bill),
			func(c column) bool { return !sharesMaturity(c, s.yields) })...)
	}
}

func (s *selection) leaveOutRest(columns []column) {
	used := map[int]bool{}
	for _, c := range s.all() {
		used[c.index] = true
	}
	for _, c := range columns {
		if c.Maturity > 0 && !c.Unitless && !c.skipped && (s.shortest == 0 || c.Maturity < s.shortest) {
			s.shortest = c.Maturity
		}
		if used[c.index] {
			continue
		}
		s.ignored = append(s.ignored, cell.Clip(c.name))
		isCovered := func() bool { return sharesMaturity(c, s.yields) || s.parameters != nil && c.Rank == heading.Code }
		if !c.skipped && c.Kind.GivesYields() && len(s.doubtful) < maxMaturities && !isCovered() {
			s.doubtful = append(s.doubtful, c)
		}
	}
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

// settleConvention finds the one convention of the selected columns. Bills may stand beside any other.
func (t *table) settleConvention(s *selection, o Options) error {
	var names []string
	others := keep(s.yields, func(c column) bool { return c.Kind != heading.Bill })
	if others == nil {
		others = s.yields
	}
	for _, c := range others {
		differ := func(a, b string) bool { return a != "" && b != "" && a != b }
		first := s.convention
		if differ(first.Units, c.Units) || differ(first.Compounding, c.Compounding) && o.Compounding == "" {
			return core.Invalidf("the heading %q states other units or compounding than %q; "+
				"put them in separate files", cell.Clip(c.name), cell.Clip(others[0].name))
		}
		if first.Kind != c.Kind && min(first.Kind, c.Kind) > heading.Unstated && o.Quote == "" {
			return core.Invalidf("%q holds %s, and the columns before it %s; give --quote, put them in separate files",
				cell.Clip(c.name), c.Kind, first.Kind)
		}
		s.convention, names = orElse(first, c.Convention), append(names, c.name)
	}
	if s.yields == nil {
		s.convention = s.parameters[0].Convention
		s.convention.Kind = heading.Zero
	}
	if spelled, complete := heading.TreasuryStyle(names); s.convention.Kind == heading.Unstated && complete {
		s.convention.Kind, s.convention.Compounding = heading.Par, cmp.Or(s.convention.Compounding, "semiannual")
	} else if s.convention.Kind == heading.Unstated && spelled && o.Quote == "" {
		t.Warnf("read as zero yields, though the headings are spelled like those of the US Treasury's par yields; " +
			"give --quote par or --quote zero")
		s.convention.Traded = false // one warning is enough
	}
	return nil
}
