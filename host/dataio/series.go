package dataio

import (
	"math"
	"slices"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/dataio/internal/cell"
	"github.com/tenor-rates/tenor/host/dataio/internal/grid"
)

// SeriesFile holds series other than yields, such as prices or unemployment.
type SeriesFile struct {
	Dates []time.Time // ascending; a month or quarter written without a day is dated at its last
	// Series are named by their headings, and hold the file's own numbers, with NaN where missing.
	Series          []core.Series
	Notes, Warnings []string
}

// ReadSeries reads each column of a file that has a heading and holds numbers. Of the options it
// uses From, To, Sheet and DateFormat.
func ReadSeries(path string, options Options) (*SeriesFile, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	name, grids, err := openGrids(path, options.Sheet)
	if err != nil {
		return nil, err
	}
	var r remarks
	file, err := readSeries(grids, options, &r)
	if err != nil {
		return nil, within(name, err)
	}
	file.Notes, file.Warnings = r.signed(name)
	return file, nil
}

func readSeries(grids []*grid.Grid, o Options, r *remarks) (*SeriesFile, error) {
	l, err := onlyLayout(grids, o.dateOrder())
	if err != nil {
		return nil, err
	}
	fields, err := l.seriesFields(r)
	if err != nil {
		return nil, err
	}
	rows, _, err := l.scanByDate(fields, r)
	if err != nil {
		return nil, err
	}
	file := &SeriesFile{Series: make([]core.Series, len(fields))}
	for _, next := range rows {
		if o.covers(next.date) {
			file.Dates = append(file.Dates, next.date)
			for i, f := range fields {
				file.Series[i] = core.Series{Name: f.name, Values: append(file.Series[i].Values, next.values[i])}
			}
		}
	}
	if file.Dates == nil {
		return nil, noDatesLeft(rows)
	}
	return file, nil
}

// onlyLayout finds the one sheet that has a table of dates.
func onlyLayout(grids []*grid.Grid, order cell.Order) (found *layout, err error) {
	for _, g := range grids {
		var l *layout
		if l, err = findLayout(g, order, nil); err == nil && found != nil && l.headings != nil && found.headings != nil {
			return nil, core.Invalidf("both %s and %s hold dated series; choose one with --sheet", sheetName(found.grid), sheetName(g))
		} else if err == nil && (found == nil || l.headings != nil) {
			found = l
		}
	}
	if found == nil {
		return nil, err
	}
	return found, nil
}

// seriesFields leaves out columns of text, such as flags. One with any number is a series, whose
// other cells must be numbers too.
func (l *layout) seriesFields(r *remarks) (fields []field, err error) {
	numbers, texts := make([]bool, l.width), make([]bool, l.width)
	var cells, ignored []string
	for origin := l.first; origin < l.grid.Len(); origin++ {
		if cells = l.grid.Row(origin, cells); !l.isDataRow(cells) {
			continue
		}
		for c, text := range cells[:min(len(cells), l.width)] {
			n, ok := cell.ParseNumber(text)
			numbers[c], texts[c] = numbers[c] || ok && !math.IsNaN(n.Value), texts[c] || !ok
		}
	}
	for c := range l.width {
		switch name := l.name(c); {
		case l.isDateColumn(c) || l.above(c) == nil:
		case texts[c] && !numbers[c]:
			ignored = append(ignored, name)
		case len(fields) == maxMaturities:
			return nil, core.Invalidf("it has more than the limit of %d series; remove some", maxMaturities)
		case slices.ContainsFunc(fields, func(f field) bool { return f.name == name }):
			return nil, core.Invalidf("it has two columns headed %q; rename one", cell.Clip(name))
		default:
			fields = append(fields, field{c, name, &cell.Style{}})
		}
	}
	if fields == nil {
		return nil, core.Invalidf("it has no column of numbers with a heading; add a line such as date,cpi")
	}
	if ignored != nil {
		r.notef("ignored %s of text: %s", counted(len(ignored), "column"), listSome(ignored))
	}
	return fields, nil
}
