// Package surveyfile reads forecasters' expected interest rates.
//
// The plain layout has a forecast a row (plain.go). The other layout is that of the Philadelphia
// Fed's Survey of Professional Forecasters (philadelphia.go).
package surveyfile

import (
	"errors"
	"math"
	"slices"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/grid"
)

// File is a file's surveys, and the account of how it was read.
type File struct {
	Surveys         []estimate.Survey
	Notes, Warnings []string
}

// Read reads a file in either layout. Each sheet of a workbook may hold other forecasts.
func Read(path string) (*File, error) {
	f, err := tablefile.Open(path, "")
	if err != nil {
		return nil, err
	}
	tables, sheets, err := tablefile.ReadAll(f, "surveys", read)
	if err != nil {
		return nil, err
	}
	file := &File{}
	for _, t := range tables {
		for _, s := range t.surveys {
			if find(file.Surveys, s.Name) >= 0 {
				return nil, f.Tie("the forecast "+s.Name, sheets)
			}
			file.Surveys = append(file.Surveys, s)
		}
		f.Include(t.Remarks)
	}
	file.Notes, file.Warnings = f.Signed(f.Name)
	return file, nil
}

// table is a sheet that is being read.
type table struct {
	*tablefile.Layout
	tablefile.Remarks
	style   cell.Style
	surveys []estimate.Survey
}

const layouts = "it needs the columns date, from, to, tenor and percent, " +
	"or the Philadelphia Fed's: date (or YEAR and QUARTER) with TBILL3 to TBILL6 or BILL10"

// headedDate keeps other columns of dates, such as that of a deadline, from dating the forecasts.
var headedDate = &tablefile.Naming{Roles: []tablefile.Role{{Key: "date", Word: tablefile.DateRole}}, Fixed: true}

func read(g *grid.Grid) (*table, error) {
	l, err := tablefile.FindDated(g, cell.Detect, headedDate)
	if errors.Is(err, tablefile.ErrNoTable) {
		return nil, tablefile.NoTablef("no row has a date, such as 2024-02-15, and a number beside it; %s", layouts)
	} else if err != nil {
		return nil, err
	}
	t := &table{Layout: l}
	if columns, kinds := t.philadelphiaColumns(); columns != nil {
		err = t.readPhiladelphia(columns, kinds)
	} else {
		err = t.readPlain()
	}
	if err != nil {
		return nil, err
	}
	return t, t.checkSizes()
}

// scan reads columns of forecasts in percent, and others after them.
func (t *table) scan(forecasts []int, others ...tablefile.Field) ([]tablefile.Row, error) {
	var fields []tablefile.Field
	for _, c := range forecasts {
		fields = append(fields, tablefile.Field{Column: c, Name: t.Name(c), Style: &t.style, AsShown: true})
	}
	rows, _, err := t.Scan(append(fields, others...), &t.Remarks)
	if err != nil {
		return nil, err
	}
	for _, r := range rows {
		for i, c := range forecasts {
			if math.Abs(r.Values[i]) >= 100 {
				return nil, t.CellError(r, c, "is 100% or more; give rates in percent")
			}
		}
	}
	return rows, nil
}

func find(surveys []estimate.Survey, name string) int {
	return slices.IndexFunc(surveys, func(s estimate.Survey) bool { return s.Name == name })
}

// add puts a row's forecast, as a decimal, with the others of its kind.
func (t *table) add(r tablefile.Row, kind estimate.Survey, date time.Time, value float64) error {
	if math.IsNaN(value) {
		return nil
	}
	i := find(t.surveys, kind.Name)
	if i < 0 {
		i, t.surveys = len(t.surveys), append(t.surveys, kind)
	}
	s := &t.surveys[i]
	if slices.ContainsFunc(s.Dates, date.Equal) {
		return core.Invalidf("%s: the forecast %s appears twice for %s; give the forecasters' mean, once",
			t.Grid.Place(r.Origin), s.Name, date.Format(time.DateOnly))
	}
	if s.Noise != kind.Noise {
		return core.Invalidf("%s: noise_bp differs from that of earlier rows of %s; "+
			"give one value for each kind of forecast",
			t.Grid.Place(r.Origin), s.Name)
	}
	s.Dates, s.Values = append(s.Dates, date), append(s.Values, value)
	return nil
}

// checkSizes refuses a table with no forecast, or with what must be decimals.
func (t *table) checkSizes() error {
	if t.surveys == nil {
		return tablefile.Absentf("every forecast is missing")
	}
	for _, s := range t.surveys {
		if max(slices.Max(s.Values), -slices.Min(s.Values)) >= 0.002 || t.style.Units() != "" {
			return nil
		}
	}
	return core.Invalidf("every forecast is under 0.2%%, so they look like decimals; " +
		"give them in percent, with %% signs if they are that low")
}
