package dataio

import (
	"encoding/csv"
	"errors"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/textfile"
)

// table is one file's yields. Its rows ascend by date and its columns by maturity.
type table struct {
	source     Source
	maturities []float64
	rows       []row
	notes      []string
}

type row struct {
	date   time.Time
	line   int
	values []float64
}

func readFile(path string) (*table, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, textfile.OpenError(path, err)
	}
	defer file.Close()
	return parse(path, file)
}

// parse reads plain CSV: a header of maturities, and then a date and its yields on each line.
func parse(name string, r io.Reader) (*table, error) {
	raw, err := io.ReadAll(r)
	if err != nil {
		return nil, textfile.OpenError(name, err)
	}
	reader := csv.NewReader(strings.NewReader(textfile.Decode(raw)))
	reader.Comment, reader.ReuseRecord = '#', true
	header, err := reader.Read()
	if err != nil {
		return nil, core.Invalidf("%s has no header line such as date,3M,1Y,10Y", name)
	}
	header = slices.Clone(header)
	t := &table{source: Source{Name: name, Layout: "CSV with a row for each date"}}
	columns, err := t.readHeader(header)
	if err != nil {
		return nil, err
	}
	for {
		record, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return t, t.sortRows()
		} else if err != nil {
			return nil, core.Invalidf("%s: %w", name, err)
		}
		next := row{values: make([]float64, len(columns))}
		next.line, _ = reader.FieldPos(0)
		if next.date, err = time.Parse(time.DateOnly, strings.TrimSpace(record[0])); err != nil {
			return nil, core.Invalidf("%s, line %d: %q is not a date; write yyyy-mm-dd", name, next.line, record[0])
		}
		for i, column := range columns {
			if next.values[i], err = parseCell(record[column]); err != nil {
				return nil, core.Invalidf("%s, line %d, column %s: %q is not a number; correct it or leave the cell empty", name, next.line, header[column], record[column])
			}
		}
		t.rows = append(t.rows, next)
	}
}

// readHeader sets the maturities and returns the column of each.
func (t *table) readHeader(header []string) ([]int, error) {
	var columns []int
	for column, label := range header[1:] {
		maturity, err := ParseMaturity(label)
		if _, bare := strconv.ParseFloat(strings.TrimSpace(label), 64); err != nil || bare == nil {
			t.source.Ignored = append(t.source.Ignored, label)
			continue
		}
		at, repeated := slices.BinarySearch(t.maturities, maturity)
		if repeated {
			return nil, core.Invalidf("%s has two columns for maturity %s; remove one", t.source.Name, core.MaturityLabel(maturity))
		}
		t.maturities, columns = slices.Insert(t.maturities, at, maturity), slices.Insert(columns, at, column+1)
	}
	if columns == nil {
		return nil, core.Invalidf("%s has no maturities in its first line; it needs a header such as date,3M,1Y,10Y", t.source.Name)
	}
	if t.source.Ignored != nil {
		t.notes = append(t.notes, t.source.Name+": ignored columns that are not maturities: "+strings.Join(t.source.Ignored, ", "))
	}
	return columns, nil
}

func parseCell(cell string) (float64, error) {
	if cell = strings.TrimSpace(cell); cell == "" || cell == "NA" || cell == "NaN" {
		return math.NaN(), nil
	}
	v, err := strconv.ParseFloat(cell, 64)
	if err == nil && !core.Real.Contains(v) {
		err = strconv.ErrRange
	}
	return v, err
}

func (t *table) sortRows() error {
	slices.SortStableFunc(t.rows, func(a, b row) int { return a.date.Compare(b.date) })
	for i := 1; i < len(t.rows); i++ {
		if a, b := t.rows[i-1], t.rows[i]; a.date.Equal(b.date) {
			return core.Invalidf("%s: duplicate date %s, on lines %d and %d; remove one", t.source.Name, a.date.Format(time.DateOnly), a.line, b.line)
		}
	}
	return nil
}
