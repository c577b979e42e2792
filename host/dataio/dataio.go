// Package dataio reads yield files into a [core.Panel] of continuously compounded zero yields in
// decimals, and says how it understood them.
//
// Package tablefile locates a file's table. The headings (columns.go) or the user (naming.go) decide
// which columns are yields (selection.go), and only those are read. Then the units are settled, and
// files are merged and converted to zero yields (quote.go). One day's curve takes the same path as
// a table of one date (curveday.go). No step guesses in silence: it adds a note, or refuses and names
// the option that would settle the matter.
package dataio

import (
	"io"
	"slices"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/internal/spell"
)

// Options select from the files and override what is detected. The zero value reads everything.
type Options struct {
	From, To   time.Time // inclusive; zero for no limit
	Maturities []float64 // nil for all
	Every      string    // week, month or quarter: keep the last date of each
	// ModelMaturities are those that a model needs. If Maturities is nil and the files hold Svensson
	// parameters, these are computed from the parameters on every date, in place of the listed yields.
	ModelMaturities []float64

	// These say what the files hold.
	Units          string // percent, decimal or bp
	Quote          string // zero, par, discount (factors) or bill (a bank-discount basis)
	Compounding    string // continuous, annual or semiannual
	Sheet          string // a workbook's sheet, by name or number from 1
	DateFormat     string // dmy, mdy, ymd or matlab, or a pattern such as dd/mm/yyyy
	BareMaturities string // months, years, days or business-days, for headings that are numbers alone
	// Columns names the columns by place, as in "date,3M,-,10Y", or by heading, as in "GT2=2Y,GT10=10Y".
	Columns string
	// CurveDate is the day from which a curve's maturities count, where [ReadCurve] finds them as dates.
	CurveDate time.Time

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
	Gaps      []Gap
	// Notes tell of assumptions and conversions; warnings, of values that look wrong.
	Notes, Warnings []string

	clock            string // Step, in short
	foundColumnBreak bool
}

// Source describes one file.
type Source struct {
	Name        string   `json:"name"`
	Layout      string   `json:"layout"`
	Dates       string   `json:"date_format"`
	Units       string   `json:"units"`
	Quote       string   `json:"quote"`
	Compounding string   `json:"compounding"`
	Ignored     []string `json:"ignored_columns"`
	// Assumed lists what neither the file nor an option states: units, quote, compounding, maturities.
	Assumed []string `json:"assumed"`

	hasBills, computed bool
}

// Read reads files and merges them by date. The path "-" is standard input.
func Read(paths []string, options Options) (*Data, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	if len(paths) == 0 {
		return nil, core.Invalidf("no file of yields was given")
	}
	var tables []*table
	for _, path := range paths {
		f, err := open(path, options)
		if err != nil {
			return nil, err
		}
		found, err := readTables(f, (*table).read, options)
		if err != nil {
			return nil, err
		}
		tables = append(tables, found...)
	}
	if err := checkMatched(options.naming(), tables); err != nil {
		return nil, err
	}
	return assemble(tables, options)
}

// Parse is [Read] for one file that is already open. Messages call it name.
func Parse(name string, r io.Reader, options Options) (*Data, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	f, err := tablefile.Parse(name, r, options.Sheet)
	if err != nil {
		return nil, err
	}
	f.HasSheetFlag = true
	tables, err := readTables(f, (*table).read, options)
	if err != nil {
		return nil, err
	}
	if err := checkMatched(options.naming(), tables); err != nil {
		return nil, err
	}
	return assemble(tables, options)
}

func assemble(tables []*table, options Options) (*Data, error) {
	data, err := toPanel(tables, options, options)
	if err != nil {
		return nil, err
	}
	data.checkGaps()
	data.checkValues()
	if err := data.setSteps(options.Step); err != nil {
		return nil, err
	}
	return data, nil
}

// toPanel converts and merges the tables, and keeps the dates and maturities that options select.
// given are the options as the user gave them.
func toPanel(tables []*table, given, options Options) (*Data, error) {
	data := &Data{}
	data.warnOfIdleOptions(tables, given)
	for _, t := range tables {
		t.doubtZeros(options)
		notes, warnings := t.Signed(t.source.Name)
		data.Sources = append(data.Sources, t.source)
		data.Notes, data.Warnings = append(data.Notes, notes...), append(data.Warnings, warnings...)
	}
	data.doubtCurves(tables)
	merged, err := data.toZeroYields(tables, options)
	if err != nil {
		return nil, err
	}
	if data.Panel, err = data.choose(merged, options); err != nil {
		return nil, err
	}
	return data, nil
}

func (o Options) covers(date time.Time) bool {
	return !date.Before(o.From) && (o.To.IsZero() || !date.After(o.To))
}

func (o Options) dateOrder() cell.Order {
	order, _ := cell.ParseOrder(o.DateFormat) // check has passed it
	return order
}

func (o Options) naming() *tablefile.Naming {
	n, _ := tablefile.ParseNaming(o.Columns) // check has passed it
	return n
}

func (o Options) check() error {
	for _, c := range []struct {
		flag, value string
		choices     []string
	}{
		{"every", o.Every, []string{"week", "month", "quarter"}},
		{"units", o.Units, []string{"percent", "decimal", "bp"}},
		{"quote", o.Quote, []string{"zero", "par", "discount", "bill"}},
		{"compounding", o.Compounding, []string{"continuous", "annual", "semiannual"}},
		{"bare-maturities", o.BareMaturities, []string{"months", "years", "days", "business-days"}},
	} {
		if c.value != "" && !slices.Contains(c.choices, c.value) {
			return core.Invalidf("unknown --%s %q; choose from %s", c.flag, c.value, spell.List(c.choices))
		}
	}
	if _, ok := cell.ParseOrder(o.DateFormat); !ok {
		return core.Invalidf("unknown --date-format %q; give dmy, mdy, ymd or matlab, or a pattern such as dd/mm/yyyy",
			o.DateFormat)
	}
	if _, err := tablefile.ParseNaming(o.Columns); err != nil {
		return err
	}
	if len(o.Maturities) > maxMaturities {
		return core.Invalidf("--maturities lists more than the limit of %d", maxMaturities)
	}
	if !o.To.IsZero() && o.To.Before(o.From) {
		return core.Invalidf("--from %s is after --to %s", o.From.Format(time.DateOnly), o.To.Format(time.DateOnly))
	}
	return nil
}
