package dataio

import (
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/tenor-rates/tenor/core"
)

// WriteCSV writes a row for each date: the date, then that row of each matrix. NaN is an empty cell.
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
					line = strconv.AppendFloat(line, v, 'g', 12, 64)
				}
			}
		}
	}
}

// TextCell quotes text for CSV, and keeps a spreadsheet from running it as a formula.
func TextCell(text string) string {
	if text != "" && strings.ContainsRune("=+-@\t\r", rune(text[0])) {
		text = "'" + text
	}
	if strings.ContainsAny(text, ",;\"\r\n") {
		text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return text
}
