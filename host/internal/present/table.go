package present

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// Table aligns text in columns. A heading that starts with < aligns its column left; text/tabwriter
// cannot mix alignments.
type Table [][]string

// NewTable starts a table.
func NewTable(headings ...string) *Table { return &Table{headings} }

// Add appends a row, which may be short.
func (t *Table) Add(cells ...string) { *t = append(*t, cells) }

func (t *Table) String() string {
	headings := (*t)[0]
	cell := func(row, i int) string {
		if row == 0 {
			return Plain(strings.TrimPrefix(headings[i], "<"))
		}
		return Plain((*t)[row][i])
	}
	widths := make([]int, len(headings))
	for row := range *t {
		for i := range (*t)[row] {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell(row, i)))
		}
	}
	var out strings.Builder
	for row := range *t {
		var line string
		for i := range (*t)[row] {
			if strings.HasPrefix(headings[i], "<") {
				line += fmt.Sprintf("%-*s  ", widths[i], cell(row, i))
			} else {
				line += fmt.Sprintf("%*s  ", widths[i], cell(row, i))
			}
		}
		if line = strings.TrimRight(line, " "); line != "" {
			out.WriteString(line + "\n")
		}
	}
	return out.String()
}
