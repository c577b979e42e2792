package dataio

import (
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/dataio/internal/cell"
	"github.com/tenor-rates/tenor/host/dataio/internal/heading"
)

// The roles other than a series of yields or a curve parameter.
const (
	skipRole, dateRole, maturityRole, yieldRole = "-", "date", "maturity", "yield"
	yearRole, quarterRole, monthRole, dayRole   = "year", "quarter", "month", "day"
)

// role is what --columns says that a column holds: one of the words above, or else a series.
type role struct {
	key  string // the heading, when columns are named by heading
	word string
	heading.Meaning
}

// naming is the value of --columns. With no roles, the headings speak for themselves.
type naming struct {
	roles   []role
	byPlace bool
}

func parseRole(text string) (role, bool) {
	word := cell.Fold(text)
	if slices.Contains([]string{skipRole, dateRole, maturityRole, yieldRole, yearRole, quarterRole, monthRole, dayRole}, word) {
		return role{word: word}, true
	}
	m := heading.Read(text)
	return role{Meaning: m}, m.Rank == heading.Bare || m.Rank == heading.Label || m.Kind == heading.Parameter
}

func parseNaming(text string) (*naming, error) {
	n := &naming{byPlace: text != "" && !strings.Contains(text, "=")}
	if text == "" {
		return n, nil
	}
	// A heading may itself hold commas and equals signs, so an entry ends only with a role.
	pending, fault := "", ""
	for piece := range strings.SplitSeq(text, ",") {
		pending += piece
		split := strings.LastIndex(pending, "=")
		r, ok := parseRole(pending[split+1:])
		if fault = strings.TrimSpace(pending[split+1:]); ok && (n.byPlace || split > 0) {
			r.key = strings.TrimSpace(pending[:max(0, split)])
			n.roles, pending = append(n.roles, r), ""
			continue
		}
		if pending += ","; n.byPlace || fault == "?" {
			break
		}
	}
	switch {
	case pending != "" && fault == "?":
		return nil, core.Invalidf("--columns: put a maturity such as 3M or 10Y in place of each ?, or - to skip that column")
	case pending != "":
		return nil, core.Invalidf(`--columns: cannot make out %q; name all columns by place, as in date,3M,-,10Y, or all by heading, as in "GT2=2Y,GT10=10Y"`,
			cell.Clip(strings.TrimSuffix(pending, ",")))
	case n.byPlace && !n.has(dateRole) && !n.has(yearRole):
		return nil, core.Invalidf("--columns names no column of dates; write date in its place, as in date,3M,10Y, or year,month,3M,10Y")
	case n.byPlace && n.has(maturityRole) != n.has(yieldRole):
		return nil, core.Invalidf("--columns needs both maturity and yield for a table with one yield a row, as in date,maturity,yield")
	}
	return n, nil
}

func (n *naming) has(word string) bool {
	return slices.ContainsFunc(n.roles, func(r role) bool { return r.word == word })
}

func (n *naming) namesSeries() bool { return n.has("") }

func sameHeading(a, b string) bool {
	return slices.Equal(strings.Fields(cell.Fold(a)), strings.Fields(cell.Fold(b)))
}

// byHeading returns the role given to any of these texts.
func (n *naming) byHeading(texts ...string) (role, bool) {
	for _, r := range n.roles {
		if !n.byPlace && slices.ContainsFunc(texts, func(text string) bool { return sameHeading(text, r.key) }) {
			return r, true
		}
	}
	return role{}, false
}

// columnsOf finds the columns that have a role other than a series, among the top rows of a grid.
func (n *naming) columnsOf(word string, top [][]string) (columns []int) {
	for place, r := range n.roles {
		if r.word != word {
			continue
		}
		if n.byPlace {
			columns = append(columns, place)
			continue
		}
		for _, cells := range top {
			for c, text := range cells {
				if sameHeading(text, r.key) {
					columns = append(columns, c)
				}
			}
		}
	}
	slices.Sort(columns)
	return slices.Compact(columns)
}

// applyNaming gives columns their roles, and skips all others if any series is named by heading.
// texts are the headings of a column. It reports whether it named a series.
func (t *table) applyNaming(n *naming, columns []column, texts func(column) []string) (found bool) {
	for i := range columns {
		c := &columns[i]
		r, ok := n.byHeading(texts(*c)...)
		if n.byPlace && c.index < len(n.roles) {
			r, ok = n.roles[c.index], true
		}
		if c.skipped = ok && r.word != "" || !ok && !n.byPlace && n.namesSeries(); ok {
			t.matched = append(t.matched, r.key)
		}
		if ok && r.word == "" {
			c.give(r)
			found = true
		}
	}
	return found
}

// give sets a column's maturity, and keeps what its heading says of the quotes.
func (c *column) give(r role) {
	if c.Maturity, c.Unitless, c.Unit, c.Parameter, c.named = r.Maturity, r.Unitless, "", r.Parameter, true; r.Kind != heading.Unstated {
		c.Kind = r.Kind
	} else if c.Kind == heading.Parameter {
		c.Kind = heading.Other
	}
}

// ownNames are those of the sheet and of the file, with and without folder and extension.
func (t *table) ownNames() (names []string) {
	for _, name := range []string{t.grid.Sheet, t.source.Name} {
		if base := path.Base(filepath.ToSlash(name)); name != "" {
			names = append(names, withoutExtension(base), base, name)
		}
	}
	return names
}

func withoutExtension(name string) string {
	for slices.Contains([]string{".csv", ".tsv", ".txt", ".dat", ".xlsx", ".gz", ".zip"}, strings.ToLower(path.Ext(name))) {
		name = strings.TrimSuffix(name, path.Ext(name))
	}
	return name
}

// checkMatched refuses a heading that no file has, since a typo would lose its maturity in silence.
func (n *naming) checkMatched(tables []*table) error {
	for _, r := range n.roles {
		if !n.byPlace && r.word == "" && !slices.ContainsFunc(tables, func(t *table) bool { return slices.Contains(t.matched, r.key) }) {
			return core.Invalidf("--columns: no column is headed %q; the others in %s are %s", cell.Clip(r.key), tables[0].source.Name, listSome(tables[0].source.Ignored))
		}
	}
	return nil
}
