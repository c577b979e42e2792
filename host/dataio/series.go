package dataio

import (
	"math"
	"slices"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/grid"
	"github.com/tenor-rates/tenor/internal/spell"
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
	var r tablefile.Remarks
	file, err := readSeries(grids, options, &r)
	if err != nil {
		return nil, tablefile.Within(name, err)
	}
	file.Notes, file.Warnings = r.Signed(name)
	return file, nil
}

func readSeries(grids []*grid.Grid, o Options, r *tablefile.Remarks) (*SeriesFile, error) {
	l, err := onlyLayout(grids, o.dateOrder())
	if err != nil {
		return nil, err
	}
	fields, err := layout{l}.seriesFields(r)
	if err != nil {
		return nil, err
	}
	rows, _, err := l.ScanByDate(fields, r)
	if err != nil {
		return nil, err
	}
	file := &SeriesFile{Series: make([]core.Series, len(fields))}
	for _, next := range rows {
		if o.covers(next.Date) {
			file.Dates = append(file.Dates, next.Date)
			for i, f := range fields {
				file.Series[i] = core.Series{Name: f.Name, Values: append(file.Series[i].Values, next.Values[i])}
			}
		}
	}
	if file.Dates == nil {
		return nil, noDatesLeft(rows)
	}
	return file, nil
}

// onlyLayout finds the one sheet that has a table of dates.
func onlyLayout(grids []*grid.Grid, order cell.Order) (found *tablefile.Layout, err error) {
	for _, g := range grids {
		var l *tablefile.Layout
		if l, err = tablefile.FindDated(g, order, nil); err == nil && found != nil && l.Headings != nil && found.Headings != nil {
			return nil, core.Invalidf("both %q and %q hold dated series; choose one with --sheet", found.Grid.Sheet, g.Sheet)
		} else if err == nil && (found == nil || l.Headings != nil) {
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
func (l layout) seriesFields(r *tablefile.Remarks) (fields []tablefile.Field, err error) {
	numbers, texts := make([]bool, l.Width), make([]bool, l.Width)
	var cells, ignored []string
	for origin := l.First; origin < l.Grid.Len(); origin++ {
		if cells = l.Grid.Row(origin, cells); !l.IsDataRow(cells) {
			continue
		}
		for c, text := range cells[:min(len(cells), l.Width)] {
			n, ok := cell.ParseNumber(text)
			numbers[c], texts[c] = numbers[c] || ok && !math.IsNaN(n.Value), texts[c] || !ok
		}
	}
	for c := range l.Width {
		switch name := l.Name(c); {
		case l.IsKey(c) || l.Above(c) == nil:
		case texts[c] && !numbers[c]:
			ignored = append(ignored, name)
		case len(fields) == maxMaturities:
			return nil, core.Invalidf("it has more than the limit of %d series; remove some", maxMaturities)
		case slices.ContainsFunc(fields, func(f tablefile.Field) bool { return f.Name == name }):
			return nil, core.Invalidf("it has two columns headed %q; rename one", cell.Clip(name))
		default:
			fields = append(fields, l.Field(c, &cell.Style{}))
		}
	}
	if fields == nil {
		return nil, core.Invalidf("it has no column of numbers with a heading; add a line such as date,cpi")
	}
	if ignored != nil {
		r.Notef("ignored %s of text: %s", spell.Count(len(ignored), "column"), cell.List(ignored))
	}
	return fields, nil
}
