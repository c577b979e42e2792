// Package dataio reads yield files into a [core.Panel] of continuously compounded zero yields in
// decimals, and says how it understood them.
package dataio

import (
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/spell"
)

// Options select from the files and override what is detected. The zero value reads everything.
type Options struct {
	From, To   time.Time // inclusive; zero for no limit
	Maturities []float64 // nil for all
	Every      string    // week, month or quarter: keep the last date of each

	// These say what the files hold.
	Units       string // percent, decimal or bp
	Quote       string // zero or par
	Compounding string // continuous, annual or semiannual

	// Step is the time between dates: a number or fraction of a year for equal steps, "calendar"
	// for actual days / 365.25, or empty for the data's own frequency.
	Step string
}

// Data is a panel and the account of how it was read.
type Data struct {
	Panel     *core.Panel
	Sources   []Source
	Frequency string // such as weekdays or monthly
	Step      string // the rule for time steps, in words
	// Notes tell of assumptions and conversions; warnings, of values that look wrong.
	Notes, Warnings []string
}

// Source describes one file.
type Source struct {
	Name        string   `json:"name"`
	Layout      string   `json:"layout"`
	Units       string   `json:"units"`
	Quote       string   `json:"quote"`
	Compounding string   `json:"compounding"`
	Ignored     []string `json:"ignored_columns"`
}

// Read reads files and merges them by date.
func Read(paths []string, options Options) (*Data, error) {
	var tables []*table
	for _, path := range paths {
		t, err := readFile(path)
		if err != nil {
			return nil, err
		}
		tables = append(tables, t)
	}
	return assemble(tables, options)
}

// Parse is [Read] for one file that is already open. Messages call it name.
func Parse(name string, r io.Reader, options Options) (*Data, error) {
	t, err := parse(name, r)
	if err != nil {
		return nil, err
	}
	return assemble([]*table{t}, options)
}

func assemble(tables []*table, options Options) (*Data, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	data := &Data{}
	for _, t := range tables {
		if err := t.normalize(options); err != nil {
			return nil, fmt.Errorf("%s: %w", t.source.Name, err)
		}
		data.Sources, data.Notes = append(data.Sources, t.source), append(data.Notes, t.notes...)
	}
	merged, err := merge(tables)
	if err != nil {
		return nil, err
	}
	if data.Panel, err = data.choose(merged, options); err != nil {
		return nil, err
	}
	return data, data.setSteps(options.Step)
}

func (o Options) check() error {
	for _, c := range []struct {
		flag, value string
		choices     []string
	}{
		{"every", o.Every, []string{"week", "month", "quarter"}},
		{"units", o.Units, []string{"percent", "decimal", "bp"}},
		{"quote", o.Quote, []string{"zero", "par"}},
		{"compounding", o.Compounding, []string{"continuous", "annual", "semiannual"}},
	} {
		if c.value != "" && !slices.Contains(c.choices, c.value) {
			return core.Invalidf("unknown --%s %q; choose from %s", c.flag, c.value, spell.List(c.choices))
		}
	}
	if !o.To.IsZero() && o.To.Before(o.From) {
		return core.Invalidf("--from %s is after --to %s", o.From.Format(time.DateOnly), o.To.Format(time.DateOnly))
	}
	return nil
}
