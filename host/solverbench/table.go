package solverbench

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"
)

// significant prints a number, and nothing for NaN.
func significant(v float64, digits int) string {
	if math.IsNaN(v) {
		return ""
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64) // our own digits always parse
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

// WriteTable writes results as aligned text.
func WriteTable(w io.Writer, results []Result) error {
	var text strings.Builder
	text.WriteString("problem\tsolver\tsize\ttime (ms)\tallocated (MB)\terror (bp)\n")
	for _, r := range results {
		outcome := significant(r.ErrorBP, 2)
		if r.Failure != "" {
			outcome = "failed: " + r.Failure
		}
		fmt.Fprintf(&text, "%s\t%s\t%s\t%s\t%.1f\t%s\n",
			r.Problem, r.Solver, r.Size, significant(1e3*r.Time.Seconds(), 3), float64(r.Bytes)/1e6, outcome)
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if _, err := io.WriteString(table, text.String()); err != nil {
		return err
	}
	return table.Flush()
}

// WriteCSV writes results with a header.
func WriteCSV(w io.Writer, results []Result) error {
	records := [][]string{{"problem", "solver", "size", "seconds", "bytes", "error_bp", "failure"}}
	for _, r := range results {
		records = append(records, []string{
			r.Problem, r.Solver, r.Size, significant(r.Time.Seconds(), 6), strconv.FormatUint(r.Bytes, 10), significant(r.ErrorBP, 6), r.Failure,
		})
	}
	return csv.NewWriter(w).WriteAll(records)
}
