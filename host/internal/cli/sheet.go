package cli

import (
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/host/internal/present"
)

// sheet is one set of rows in three forms: a table for people, and CSV and JSON in decimals and years.
type sheet struct {
	columns []column
	rows    [][]any // strings and float64s
}

type column struct {
	key, heading string
	format       func(float64) string // nil for text
}

func textColumn(key string) column { return column{key, "<" + key, nil} }

func timeColumn(key string) column {
	return column{key, key, present.Time}
}

func numberColumn(key, heading string, scale float64, decimals int) column {
	return column{key, heading, func(v float64) string { return present.Fixed(scale*v, decimals) }}
}

func rateColumn(key, heading string) column { return numberColumn(key, heading, 100, 3) }

func quantileColumns(levels []float64) []column {
	return mapped(levels, func(p float64) column { return rateColumn("q"+present.Digits(100*p, 6), present.Digits(100*p, 6)+"%") })
}

func boxed(values []float64) []any { return mapped(values, func(v float64) any { return v }) }

func (s *sheet) add(cells ...any) { s.rows = append(s.rows, cells) }

func (s *sheet) table() *present.Table {
	t := present.NewTable(mapped(s.columns, func(c column) string { return c.heading })...)
	for _, row := range s.rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			if v, ok := cell.(float64); ok {
				cells[i] = s.columns[i].format(v)
			} else {
				cells[i] = cell.(string)
			}
		}
		t.Add(cells...)
	}
	return t
}

func (s *sheet) records() []map[string]any {
	return mapped(s.rows, func(row []any) map[string]any {
		record := map[string]any{}
		for i, cell := range row {
			if v, ok := cell.(float64); ok {
				cell = host.Number(v)
			}
			record[s.columns[i].key] = cell
		}
		return record
	})
}

func (s *sheet) writeCSV(w io.Writer) error {
	lines := []string{strings.Join(mapped(s.columns, func(c column) string { return dataio.TextCell(c.key) }), ",")}
	for _, row := range s.rows {
		lines = append(lines, strings.Join(mapped(row, func(cell any) string {
			if v, ok := cell.(float64); ok {
				return present.When(!math.IsNaN(v), strconv.FormatFloat(v, 'g', 12, 64))
			}
			return dataio.TextCell(cell.(string))
		}), ","))
	}
	_, err := io.WriteString(w, strings.Join(lines, "\n")+"\n")
	return err
}

// addCSVFlag offers a command's main table as CSV.
func (a *app) addCSVFlag(command *cobra.Command) {
	command.Flags().BoolVar(&a.csv, "csv", false, "print CSV, with rates as decimals")
}

// emitSheet is emit for a result that has a CSV form.
func (a *app) emitSheet(result any, s *sheet, text func()) error {
	if a.csv {
		a.bar.stop()
		return s.writeCSV(a.out)
	}
	return a.emit(result, text)
}
