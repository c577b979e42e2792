package dataio

import (
	"io"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile/grid"
)

// WriteCSV writes a row for each date: the date, then that row of each matrix. NaN is an empty cell,
// and numbers have the digits that it takes to read them back exactly.
func WriteCSV(w io.Writer, header []string, dates []time.Time, parts ...core.Matrix) error {
	line := []byte("date")
	for _, name := range header {
		line = append(append(line, ','), TextCell(name)...)
	}
	for t := 0; ; t++ {
		if _, err := w.Write(append(line, '\n')); err != nil || t == len(dates) {
			return err
		}
		line = dates[t].AppendFormat(line[:0], time.DateOnly)
		for _, part := range parts {
			for _, v := range part[t] {
				if line = append(line, ','); !math.IsNaN(v) {
					line = strconv.AppendFloat(line, v, 'g', -1, 64)
				}
			}
		}
	}
}

// WritePanel writes a panel's yields in decimals, under a line that declares those units, so that
// [Read] returns them exactly however near zero they are. Each line of comment follows a #.
func WritePanel(w io.Writer, panel *core.Panel, comment string) error {
	head := "# " + grid.UnitsMark + " decimal\n"
	for line := range strings.FieldsFuncSeq(comment, func(r rune) bool { return r == '\n' || r == '\r' }) {
		head += "# " + commentText(line) + "\n"
	}
	if _, err := io.WriteString(w, head); err != nil {
		return err
	}
	return WriteCSV(w, core.MaturityLabels(panel.Maturities), panel.Dates, panel.Yields)
}

// commentText guards a comment line, which a spreadsheet splits into cells like any other.
func commentText(line string) string {
	var guarded strings.Builder
	startsCell := false
	for _, r := range line {
		if unicode.IsControl(r) {
			r = ' '
		}
		if startsCell && strings.ContainsRune("=+-@\"", r) {
			guarded.WriteByte('\'')
		}
		guarded.WriteRune(r)
		startsCell = strings.ContainsRune(",;", r) || startsCell && r == ' '
	}
	return guarded.String()
}

// TextCell quotes text for CSV, and keeps a spreadsheet from running it as a formula.
func TextCell(text string) string {
	if text != "" && strings.ContainsRune("=+-@\t\r", rune(text[0])) {
		text = "'" + text
	}
	if strings.ContainsAny(text, ",;\t\"\r\n") {
		text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return text
}
