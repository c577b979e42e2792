package tablefile

import (
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
)

// The roles other than a series of yields or a curve parameter.
const (
	SkipRole     = "-"
	DateRole     = "date"
	MaturityRole = "maturity"
	YieldRole    = "yield"
	YearRole     = "year"
	QuarterRole  = "quarter"
	MonthRole    = "month"
	DayRole      = "day"
)

// Role is what --columns says that a column holds: one of the words above, or else a series.
type Role struct {
	Key  string // the heading, when columns are named by heading
	Word string
	heading.Meaning
}

// Naming is the value of --columns. With no roles, the headings speak for themselves.
type Naming struct {
	Roles   []Role
	ByPlace bool
	// Fixed says that the roles come with the kind of file, and not from --columns.
	Fixed bool
}

func parseRole(text string) (Role, bool) {
	word := cell.Fold(text)
	if slices.Contains([]string{SkipRole, DateRole, MaturityRole, YieldRole, YearRole, QuarterRole, MonthRole,
		DayRole}, word) {
		return Role{Word: word}, true
	}
	m := heading.Read(text)
	return Role{Meaning: m}, m.Rank == heading.Bare || m.Rank == heading.Label || m.Kind == heading.Parameter
}

// ParseNaming reads the value of --columns.
func ParseNaming(text string) (*Naming, error) {
	n := &Naming{ByPlace: text != "" && !strings.Contains(text, "=")}
	if text == "" {
		return n, nil
	}
	// A heading may itself hold commas and equals signs, so an entry ends only with a role.
	pending, fault := "", ""
	for piece := range strings.SplitSeq(text, ",") {
		pending += piece
		split := strings.LastIndex(pending, "=")
		r, ok := parseRole(pending[split+1:])
		if fault = strings.TrimSpace(pending[split+1:]); ok && (n.ByPlace || split > 0) {
			r.Key = strings.TrimSpace(pending[:max(0, split)])
			n.Roles, pending = append(n.Roles, r), ""
			continue
		}
		if pending += ","; n.ByPlace || fault == "?" {
			break
		}
	}
	switch {
	case pending != "" && fault == "?":
		return nil, core.Invalidf("--columns: put a maturity such as 3M or 10Y in place of each ?, " +
			"or - to skip that column")
	case pending != "":
		return nil, core.Invalidf(`--columns: cannot make out %q; name all columns by place, as in date,3M,-,10Y, or all by heading, as in "GT2=2Y,GT10=10Y"`,
			cell.Clip(strings.TrimSuffix(pending, ",")))
	case n.ByPlace && !n.HasDates() && !n.Has(MaturityRole):
		return nil, ErrNoDatesNamed
	case n.ByPlace && n.Has(MaturityRole) != n.Has(YieldRole):
		return nil, core.Invalidf("--columns needs both maturity and yield for a table with one yield a row, " +
			"as in date,maturity,yield")
	}
	return n, nil
}

// Has reports whether any column has a role.
func (n *Naming) Has(word string) bool {
	return slices.ContainsFunc(n.Roles, func(r Role) bool { return r.Word == word })
}

// ErrNoDatesNamed refuses a list by place that lacks the dates.
var ErrNoDatesNamed = core.Invalidf("--columns names no column of dates; " +
	"write date in its place, as in date,3M,10Y, or year,month,3M,10Y")

// HasDates reports whether any column is said to hold dates.
func (n *Naming) HasDates() bool { return n.Has(DateRole) || n.Has(YearRole) }

// NamesSeries reports whether any column is given a maturity or a curve parameter.
func (n *Naming) NamesSeries() bool { return n.Has("") }

func sameHeading(a, b string) bool {
	return slices.Equal(strings.Fields(cell.Fold(a)), strings.Fields(cell.Fold(b)))
}

// ByHeading returns the role given to any of these texts.
func (n *Naming) ByHeading(texts ...string) (Role, bool) {
	for _, r := range n.Roles {
		if !n.ByPlace && slices.ContainsFunc(texts, func(text string) bool { return sameHeading(text, r.Key) }) {
			return r, true
		}
	}
	return Role{}, false
}

// ColumnsOf finds the columns that have a role other than a series, among the top rows of a grid.
func (n *Naming) ColumnsOf(word string, top [][]string) (columns []int) {
	for place, r := range n.Roles {
		if r.Word != word {
			continue
		}
		if n.ByPlace {
			columns = append(columns, place)
			continue
		}
		for _, cells := range top {
			for c, text := range cells {
				if sameHeading(text, r.Key) {
					columns = append(columns, c)
				}
			}
		}
	}
	slices.Sort(columns)
	return slices.Compact(columns)
}
