// Package grid turns the bytes of a file into rows of text cells. It knows formats (delimited
// text, xlsx, gzip, zip) and limits, and nothing of yields.
package grid

import (
	"fmt"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
)

// Limits, far above any real file of yields.
const (
	MaxBytes         = 512 << 20 // of a file, and of what gzip unpacks to
	MaxWorkbookBytes = 256 << 20 // of an unpacked workbook
	MaxRows          = 5_000_000
	MaxColumns       = 100_000
	MaxCells         = 50_000_000 // held in memory at once
	maxLineBytes     = 4 << 20
)

// Grid is one table: a text file or a sheet. Blank lines and comments are left out of its rows.
type Grid struct {
	Format   string // in words
	Sheet    string // or the file in a zip archive; otherwise empty
	Comments []string
	// Unread are the files beside it in a zip archive whose format is not one of tables.
	Unread   []string
	From1904 bool // the workbook's serial dates count from 1904

	// Text is kept as lines and split on demand, since cells would take several times the memory.
	delimiter byte
	lines     []string
	cells     [][]string
	// numbers holds the line of each row or, after Transpose, of each column.
	numbers    []int
	transposed bool
	rewrite    func(cells []string)
}

// Len is the number of rows.
func (g *Grid) Len() int { return max(len(g.lines), len(g.cells)) }

// Row returns a row's trimmed cells. It reuses buffer, which may be nil.
func (g *Grid) Row(row int, buffer []string) []string {
	if g.lines == nil {
		buffer = append(buffer[:0], g.cells[row]...)
	} else {
		buffer = split(g.lines[row], g.delimiter, buffer[:0])
	}
	if g.rewrite != nil {
		g.rewrite(buffer)
	}
	return buffer
}

// Rewritten returns the grid with a change made to each row as it is read.
func (g *Grid) Rewritten(change func(cells []string)) *Grid {
	out := *g
	out.rewrite = func(cells []string) {
		if g.rewrite != nil {
			g.rewrite(cells)
		}
		change(cells)
	}
	return &out
}

// Part returns the rows from one up to another. The grid must not have been transposed.
func (g *Grid) Part(from, to int) *Grid {
	out := *g
	out.numbers = g.numbers[from:to]
	if g.lines != nil {
		out.lines = g.lines[from:to]
	} else {
		out.cells = g.cells[from:to]
	}
	return &out
}

// Delimited reports whether rows are lines of text, in which a short one has lost cells.
func (g *Grid) Delimited() bool { return g.lines != nil }

// InArchive reports whether it is a file in a zip archive, or a sheet of one.
func (g *Grid) InArchive() bool { return strings.HasPrefix(g.Format, archiveFormat) }

// Spaced reports whether spaces separate the cells, so that an empty one leaves no trace.
func (g *Grid) Spaced() bool { return g.delimiter == ' ' }

// CommaSeparated reports whether commas separate the cells, so that decimal commas are unlikely.
func (g *Grid) CommaSeparated() bool { return g.delimiter == ',' }

// Place says where a row is in the file.
func (g *Grid) Place(row int) string {
	if g.transposed {
		return fmt.Sprintf("column %d", row+1)
	}
	return g.line(row)
}

// CellPlace says where a cell is in the file. heading names its column.
func (g *Grid) CellPlace(row, column int, heading string) string {
	if g.transposed {
		return fmt.Sprintf("%s (%s), column %d", g.line(column), heading, row+1)
	}
	return g.line(row) + ", column " + heading
}

func (g *Grid) line(index int) string {
	if strings.HasSuffix(g.Format, workbookFormat) {
		return fmt.Sprintf("row %d", g.numbers[index])
	}
	return fmt.Sprintf("line %d", g.numbers[index])
}

// Transpose returns the rows from top down, turned into columns.
func (g *Grid) Transpose(top int) (*Grid, error) {
	height, width := g.Len()-top, len(g.Row(top, nil))
	if height > MaxColumns || height*width > MaxCells {
		return nil, core.Invalidf("with dates across the top, the limit is %d rows and %d cells; split the file", MaxColumns, MaxCells)
	}
	out := &Grid{Format: g.Format, Sheet: g.Sheet, Comments: g.Comments, From1904: g.From1904,
		cells: make([][]string, width), numbers: g.numbers[top:], transposed: true}
	for i := range out.cells {
		out.cells[i] = make([]string, height)
	}
	var row []string
	for r := range height {
		row = g.Row(top+r, row)
		if n := len(row); n > 1 && isValue(row[n-1]) && (n > width || n < width && g.Spaced()) {
			return nil, core.Invalidf("%s has %d cells and the line of dates has %d; give each date one value, or NA", g.line(top+r), n, width)
		}
		for c, text := range row[:min(len(row), width)] {
			out.cells[c][r] = text
		}
	}
	return out, nil
}

// UnitsMark starts the comment in which a file declares its units.
const UnitsMark = "units:"

// DeclaredUnits are those of a comment such as "# units: decimal", or "".
func (g *Grid) DeclaredUnits() string {
	for _, comment := range g.Comments {
		rest, ok := strings.CutPrefix(strings.ToLower(comment), UnitsMark)
		// A spreadsheet that saves the file again pads the line with delimiters.
		if units := strings.Trim(rest, " ,;\t"); ok && cell.PerUnit[units] > 0 {
			return units
		}
	}
	return ""
}
