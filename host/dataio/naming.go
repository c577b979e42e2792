package dataio

import (
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
)

// applyNaming gives columns their roles, and skips all others if any series is named by heading.
// texts are the headings of a column. It reports whether it named a series.
func (t *table) applyNaming(n *tablefile.Naming, columns []column, texts func(column) []string) (found bool) {
	for i := range columns {
		c := &columns[i]
		r, ok := n.ByHeading(texts(*c)...)
		if n.ByPlace && c.index < len(n.Roles) {
			r, ok = n.Roles[c.index], true
		}
		if c.skipped = ok && r.Word != "" || !ok && !n.ByPlace && n.NamesSeries(); ok {
			t.matched = append(t.matched, r.Key)
		}
		if ok && r.Word == "" {
			c.give(r)
			found = true
		}
	}
	return found
}

// give sets a column's maturity, and keeps what its heading says of the quotes.
func (c *column) give(r tablefile.Role) {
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
	for slices.Contains([]string{".csv", ".tsv", ".txt", ".dat", ".xlsx", ".gz", ".zip"},
		strings.ToLower(path.Ext(name))) {
		name = strings.TrimSuffix(name, path.Ext(name))
	}
	return name
}

// checkMatched refuses a heading that no file has, since a typo would lose its maturity in silence.
func checkMatched(n *tablefile.Naming, tables []*table) error {
	for _, r := range n.Roles {
		if !n.ByPlace && r.Word == "" && !slices.ContainsFunc(tables,
			func(t *table) bool { return slices.Contains(t.matched, r.Key) }) {
			return core.Invalidf("--columns: no column is headed %q; the others in %s are %s",
				cell.Clip(r.Key), tables[0].source.Name, cell.List(tables[0].source.Ignored))
		}
	}
	return nil
}
