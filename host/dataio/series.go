package dataio

import (
	"slices"
	"strings"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/grid"
)

// SeriesFile holds series other than yields, such as prices or unemployment.
type SeriesFile struct {
	Dates []time.Time // ascending; a month or quarter written without a day is dated at its last
	// Series are named by their headings, and hold the numbers that the file shows, with NaN where missing.
	Series          []core.Series
	Notes, Warnings []string

	// stored has the decimals behind each series with cells formatted as percentages, by its name in lower case.
	stored map[string][]float64
}

// ReadSeries reads each column of a file that has a heading and holds numbers, or each series of a
// file with one observation a row. Of the options it uses From, To, Sheet and DateFormat.
func ReadSeries(path string, options Options) (*SeriesFile, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	f, err := tablefile.Open(path, options.Sheet)
	if err != nil {
		return nil, err
	}
	t, err := tablefile.ReadOne(f, "dated series", func(g *grid.Grid) (*seriesTable, error) {
		return readSeriesSheet(g, options)
	})
	if err != nil {
		return nil, err
	}
	t.doubtThousands()
	file := t.within(options)
	if file.Dates == nil {
		return nil, tablefile.Within(f.Name, noDatesLeft(t.rows))
	}
	if file.stored, err = t.storedValues(file, options); err != nil {
		return nil, tablefile.Within(f.Name, err)
	}
	f.Include(t.Remarks)
	file.Notes, file.Warnings = f.Signed(f.Name)
	return file, nil
}

// seriesTable is a sheet of series that is being read.
type seriesTable struct {
	table
	sheet   *grid.Grid
	asShown bool // as in [tablefile.Field]
	fields  []tablefile.Field
}

// readSeriesSheet reads a sheet as it is, or else with the habits of statistical offices undone.
func readSeriesSheet(g *grid.Grid, o Options) (*seriesTable, error) {
	t := &seriesTable{sheet: g, asShown: true}
	err := t.read(o)
	if err == nil && decimalYears(g) == nil {
		return t, nil
	}
	tidied := &seriesTable{asShown: true}
	if tidied.sheet = tidySeries(g, &tidied.Remarks); tidied.sheet == g {
		return t, err
	}
	return tidied, tidied.read(o)
}

// doubtThousands warns of a series such as 21,000 and 21,250, where the file does not show decimal commas.
func (t *seriesTable) doubtThousands() {
	for _, f := range t.fields {
		example := f.Style.MayBeThousands()
		isComma := strings.Contains(example, ",")
		speaksAgainst := func(other tablefile.Field) bool { return other.Style.HasOtherMark(f.Style) }
		if example != "" && (isComma && t.grid.CommaSeparated() || slices.ContainsFunc(t.fields, speaksAgainst)) {
			t.Warnf("took %q in column %s to have decimals; if those are thousands, save the numbers without separators",
				example, cell.Clip(f.Name))
		}
	}
}

// within gives the series on the dates that the options cover.
func (t *seriesTable) within(o Options) *SeriesFile {
	file := &SeriesFile{Series: make([]core.Series, len(t.series))}
	for _, next := range t.rows {
		if o.covers(next.Date) {
			file.Dates = append(file.Dates, next.Date)
			for i, c := range t.series {
				file.Series[i] = core.Series{Name: c.name, Values: append(file.Series[i].Values, next.Values[i])}
			}
		}
	}
	return file
}

// addField has a column read as numbers.
func (t *seriesTable) addField(column int, name string) {
	t.fields = append(t.fields, tablefile.Field{Column: column, Name: name, Style: &cell.Style{}, AsShown: t.asShown})
}

// read fills the table with the columns of numbers, whatever they mean.
func (t *seriesTable) read(o Options) error {
	found, err := tablefile.FindDated(t.sheet, o.dateOrder(), nil)
	if err != nil {
		return err
	}
	l := layout{found}
	t.grid = l.Grid
	if form, isLong := l.findLongSeries(); isLong {
		return t.readLong(l, form)
	}
	used := l.numberColumns()
	for _, c := range used {
		name := l.seriesName(c)
		switch {
		case len(t.series) == maxMaturities:
			return errTooManySeries
		case slices.ContainsFunc(t.series, func(other column) bool { return other.name == name }):
			return core.Invalidf("it has two columns headed %q; rename one", cell.Clip(name))
		}
		t.addField(c, name)
		t.series = append(t.series, column{name: name})
	}
	if t.series == nil {
		return tablefile.Absentf("no column of numbers has a heading; add a line such as date,cpi")
	}
	l.ReportUnread(&t.Remarks, used...)
	if t.rows, _, err = l.ScanByDate(t.fields, &t.Remarks); err != nil {
		return err
	}
	t.unfoldYears()
	return nil
}

var errTooManySeries = core.Invalidf("it has more than the limit of %d series; remove some", maxMaturities)

// numberColumns have a heading, and no more text than numbers. The text in them is a fault.
func (l layout) numberColumns() []int {
	numbers, texts := make([]int, l.Width), make([]int, l.Width)
	for _, cells := range l.DataRows() {
		for c, text := range cells[:min(len(cells), l.Width)] {
			if n, ok := cell.ParseNumber(text); !ok {
				texts[c]++
			} else if !n.Missing() {
				numbers[c]++
			}
		}
	}
	return slices.DeleteFunc(l.Unread(), func(c int) bool { return l.Above(c) == nil || texts[c] > numbers[c] })
}

// seriesName is a column's heading, or where others share that, one that is its own.
func (l layout) seriesName(column int) string {
	for _, name := range append([]string{l.Name(column)}, l.Above(column)...) {
		isShared := false
		for c := range min(l.Width, maxMaturities) {
			isShared = isShared || c != column && !l.IsKey(c) && slices.Contains(l.Above(c), name)
		}
		if !isShared {
			return name
		}
	}
	return l.Name(column)
}
