// Package surveyfile reads forecasters' expected interest rates from CSV files.
//
// The plain layout has a forecast a row, in columns date, from, to, tenor and percent, and optionally
// noise_bp. The other layout is that of the Philadelphia Fed's Survey of Professional Forecasters.
package surveyfile

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/host/internal/textfile"
)

// Read reads a file in either layout.
func Read(path string) ([]estimate.Survey, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	surveys, err := parse(text)
	if err != nil {
		return nil, core.Invalidf("%s: %w", path, err)
	}
	return surveys, nil
}

// row is one line's cells, by heading in lower case.
type row map[string]string

// forecast is one value, with the kind of survey that it belongs to.
type forecast struct {
	kind  estimate.Survey
	date  time.Time
	value float64
}

var errLayout = errors.New("this is not a file of surveys. It must be CSV, with columns date, from, to, tenor and percent, " +
	"or the Philadelphia Fed's: date (or YEAR and QUARTER) with TBILL3 to TBILL6 or BILL10")

// parse tries each separator that spreadsheets save with, until the headings are those of a layout.
func parse(text string) (surveys []estimate.Survey, err error) {
	for _, separator := range ",;\t" {
		if surveys, err = parseWith(text, separator); !errors.Is(err, errLayout) {
			break
		}
	}
	return surveys, err
}

func parseWith(text string, separator rune) (surveys []estimate.Survey, err error) {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.Comment = separator, '#'
	headings, err := reader.Read()
	if err != nil {
		return nil, errLayout
	}
	for i, heading := range headings {
		headings[i] = strings.ToLower(strings.TrimSpace(heading))
	}
	read, err := layoutOf(headings)
	if err != nil {
		return nil, err
	}
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return surveys, checkSizes(surveys)
		} else if cells != nil && strings.TrimSpace(strings.Join(cells, "")) == "" && (err == nil || errors.Is(err, csv.ErrFieldCount)) {
			continue
		} else if err != nil {
			return nil, err
		}
		r := row{}
		for i, cell := range cells {
			r[headings[i]] = strings.TrimSpace(cell)
		}
		forecasts, err := read(r)
		for i := 0; err == nil && i < len(forecasts); i++ {
			surveys, err = add(surveys, forecasts[i])
		}
		if line, _ := reader.FieldPos(0); err != nil {
			return nil, fmt.Errorf("line %d: %w", line, err)
		}
	}
}

func layoutOf(headings []string) (func(row) ([]forecast, error), error) {
	has := func(names ...string) bool {
		return !slices.ContainsFunc(names, func(name string) bool { return !slices.Contains(headings, name) })
	}
	plain := []string{"date", "from", "to", "tenor", "percent"}
	switch {
	case has(plain...):
		if i := slices.IndexFunc(headings, func(h string) bool { return h != "noise_bp" && !slices.Contains(plain, h) }); i >= 0 {
			return nil, fmt.Errorf("unknown column %q; the only optional one is noise_bp", headings[i])
		}
		return readPlain, nil
	case (has("date") || has("year", "quarter")) && slices.ContainsFunc(philadelphia, func(s estimate.Survey) bool { return has(strings.ToLower(s.Name)) }):
		return readPhiladelphia, nil
	}
	return nil, errLayout
}

func add(surveys []estimate.Survey, f forecast) ([]estimate.Survey, error) {
	if math.IsNaN(f.value) {
		return surveys, nil
	}
	if !(math.Abs(f.value) < 1) {
		return nil, fmt.Errorf("the forecast %s is 100%% or more; give rates in percent", f.kind.Name)
	}
	i := slices.IndexFunc(surveys, func(s estimate.Survey) bool { return s.Name == f.kind.Name })
	if i < 0 {
		i, surveys = len(surveys), append(surveys, f.kind)
	}
	s := &surveys[i]
	if slices.ContainsFunc(s.Dates, f.date.Equal) {
		return nil, fmt.Errorf("the forecast %s appears twice for %s; give the forecasters' mean, once", s.Name, f.date.Format(time.DateOnly))
	}
	if s.Noise != f.kind.Noise {
		return nil, fmt.Errorf("noise_bp differs from that of earlier rows of %s; give one value for each kind of forecast", s.Name)
	}
	s.Dates, s.Values = append(s.Dates, f.date), append(s.Values, f.value)
	return surveys, nil
}

// checkSizes refuses a file with no forecast, or with what must be decimals.
func checkSizes(surveys []estimate.Survey) error {
	if surveys == nil {
		return errors.New("it holds no forecast")
	}
	for _, s := range surveys {
		if max(slices.Max(s.Values), -slices.Min(s.Values)) >= 0.002 {
			return nil
		}
	}
	return errors.New("every forecast is under 0.2%, so they look like decimals; give them in percent")
}

// number reads a cell, as NaN if it is missing.
func (r row) number(heading string) (float64, error) {
	if slices.Contains([]string{"", "na", "n/a", "#n/a", "nan", "."}, strings.ToLower(r[heading])) {
		return math.NaN(), nil
	}
	value, err := strconv.ParseFloat(r[heading], 64)
	if err != nil || !core.Real.Contains(value) {
		return 0, fmt.Errorf("%s is %q, which is not a number", heading, r[heading])
	}
	return value, nil
}

// years reads a length of time, which may be zero.
func (r row) years(heading string) (float64, error) {
	if zero, err := strconv.ParseFloat(strings.TrimRight(r[heading], "DWMYdwmy"), 64); err == nil && zero == 0 {
		return 0, nil
	}
	years, err := dataio.ParseMaturity(r[heading])
	if err != nil {
		return 0, fmt.Errorf("%s: %w", heading, err)
	}
	return years, nil
}

func (r row) date() (time.Time, error) {
	date, err := time.Parse(time.DateOnly, r["date"])
	if err != nil {
		return date, fmt.Errorf("the date is %q; write it as yyyy-mm-dd", r["date"])
	}
	return date, nil
}

func readPlain(r row) ([]forecast, error) {
	date, dateErr := r.date()
	from, fromErr := r.years("from")
	to, toErr := r.years("to")
	tenor, tenorErr := r.years("tenor")
	percent, percentErr := r.number("percent")
	noise, noiseErr := r.number("noise_bp")
	if err := errors.Join(dateErr, fromErr, toErr, tenorErr, percentErr, noiseErr); err != nil {
		return nil, err
	}
	if to < from || tenor == 0 || noise <= 0 {
		return nil, errors.New("to must not come before from, and tenor and any noise_bp must be above 0")
	}
	labels := core.MaturityLabels([]float64{tenor, from, to})
	kind := estimate.Survey{Name: labels[0] + "_in_" + labels[1], From: from, To: to, Tenor: tenor}
	if to > from {
		kind.Name += "_to_" + labels[2]
	}
	if noise > 0 {
		kind.Noise = noise / 1e4
	}
	return []forecast{{kind, date, percent / 100}}, nil
}
