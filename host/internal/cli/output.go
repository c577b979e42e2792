package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/atomicfile"
)

// bp is the number of basis points in 1.
const bp = 1e4

// number is a float that JSON shows as null when it is undefined.
type number float64

var undefined = number(math.NaN())

func (n number) MarshalJSON() ([]byte, error) {
	if !core.Real.Contains(float64(n)) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

func mapped[A, B any](in []A, f func(A) B) []B {
	out := make([]B, len(in))
	for i, a := range in {
		out[i] = f(a)
	}
	return out
}

// scaled converts values for JSON, times a factor.
func scaled(values []float64, factor float64) []number {
	return mapped(values, func(v float64) number { return number(v * factor) })
}

// list keeps an empty list from showing as null.
func list[T any](items []T) []T { return append([]T{}, items...) }

func writeJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// emit prints a result as JSON if that was asked for, and otherwise as text.
func (a *app) emit(result any, text func()) error {
	if a.json {
		if err := writeJSON(a.out, result); err != nil {
			return err
		}
	} else {
		text()
	}
	// Warnings follow on stderr, and should come after the result on a terminal.
	return a.out.Flush()
}

// printf leaves a failed write for the flush to report.
func (a *app) printf(format string, args ...any) { _, _ = fmt.Fprintf(a.out, format, args...) }

func (a *app) note(messages ...string) { tell("note", messages) }
func (a *app) warn(messages ...string) { tell("warning", messages) }

func tell(kind string, messages []string) {
	for _, message := range messages {
		fmt.Fprintf(os.Stderr, "%s: %s\n", kind, message)
	}
}

// fixed formats with a number of decimals; what is undefined is a dash.
func fixed[T ~float64](v T, decimals int) string {
	if !core.Real.Contains(float64(v)) {
		return "-"
	}
	if math.Abs(float64(v)) < 0.5*math.Pow(10, -float64(decimals)) {
		v = 0
	}
	return strconv.FormatFloat(float64(v), 'f', decimals, 64)
}

// digits formats with a number of significant digits; what is undefined is a dash.
func digits[T ~float64](v T, count int) string {
	if !core.Real.Contains(float64(v)) {
		return "-"
	}
	return strconv.FormatFloat(float64(v), 'g', count, 64)
}

// table aligns text in columns. A heading that starts with < aligns its column left; text/tabwriter
// cannot mix alignments.
type table [][]string

func newTable(headings ...string) *table { return &table{headings} }

func (t *table) add(cells ...string) { *t = append(*t, cells) }

func (a *app) print(t *table) {
	rows := *t
	widths, left := make([]int, len(rows[0])), make([]bool, len(rows[0]))
	for i, heading := range rows[0] {
		rows[0][i], left[i] = strings.CutPrefix(heading, "<")
	}
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	for _, row := range rows {
		var line string
		for i, cell := range row {
			if left[i] {
				line += fmt.Sprintf("%-*s  ", widths[i], cell)
			} else {
				line += fmt.Sprintf("%*s  ", widths[i], cell)
			}
		}
		if line = strings.TrimRight(line, " "); line != "" {
			a.printf("%s\n", line)
		}
	}
}

// prepareDir fails before long work, not after it, if results cannot be saved.
func prepareDir(dir string) error {
	if dir == "" {
		return nil
	}
	err := os.MkdirAll(dir, 0o777)
	if err == nil {
		var probe *os.File
		if probe, err = os.CreateTemp(dir, ".probe"); err == nil {
			_, _ = probe.Close(), os.Remove(probe.Name()) // only its creation mattered
		}
	}
	if err != nil {
		return core.Invalidf("cannot write to the folder %s: %w", dir, err)
	}
	return nil
}

func saveJSON(dir, name string, value any) error {
	return atomicfile.Write(filepath.Join(dir, name), func(w io.Writer) error { return writeJSON(w, value) })
}
