package study

import (
	"bufio"
	"encoding/json"
	"io"
	"iter"
	"math"
	"strconv"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/dataio"
)

// Number is a float that survives JSON exactly, with null for what is undefined.
type Number float64

// MarshalJSON implements [json.Marshaler].
func (n Number) MarshalJSON() ([]byte, error) {
	if core.Real.Contains(float64(n)) {
		return strconv.AppendFloat(nil, float64(n), 'g', -1, 64), nil
	}
	return json.Marshal(nil)
}

// UnmarshalJSON implements [json.Unmarshaler].
func (n *Number) UnmarshalJSON(text []byte) error {
	if string(text) == "null" {
		*n = Number(math.NaN())
		return nil
	}
	value, err := strconv.ParseFloat(string(text), 64)
	*n = Number(value)
	return err
}

func convert[To, From ~float64](values []From) []To {
	out := make([]To, len(values))
	for i, v := range values {
		out[i] = To(v)
	}
	return out
}

// Cells writes numbers for CSV, where what is undefined is empty.
func Cells(values ...Number) []string {
	cells := make([]string, len(values))
	for i, v := range values {
		if core.Real.Contains(float64(v)) {
			cells[i] = strconv.FormatFloat(float64(v), 'g', 12, 64)
		}
	}
	return cells
}

// WriteCSV writes records. Names come from a plugin, so whatever is not a number stays text in a spreadsheet.
func WriteCSV(w io.Writer, records iter.Seq[[]string]) error {
	out := bufio.NewWriter(w) // which keeps its first error for the flush
	for record := range records {
		for i, cell := range record {
			if v, err := strconv.ParseFloat(cell, 64); err != nil || !core.Real.Contains(v) {
				cell = dataio.TextCell(cell)
			}
			if i > 0 {
				_ = out.WriteByte(',')
			}
			_, _ = out.WriteString(cell)
		}
		_ = out.WriteByte('\n')
	}
	return out.Flush()
}
