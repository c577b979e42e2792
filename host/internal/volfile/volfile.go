// Package volfile reads quotes of at-the-money normal volatility, from a list with a quote a row
// (list.go) or from a grid of expiries and tenors (grid.go).
package volfile

import (
	"cmp"
	"fmt"
	"math"
	"path"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/grid"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
)

// Quote is a normal volatility, as a decimal, for an option that expires after Expiry years on rates
// that then run for Tenor years.
type Quote struct{ Expiry, Tenor, NormalVol float64 }

// File is a file's quotes, by expiry and then tenor, and the account of how it was read.
type File struct {
	Quotes          []Quote
	Notes, Warnings []string

	name string
	// assumed says that nothing states the units or the kind of the volatilities.
	assumed bool
	// labels are the texts that may say which instruments are quoted.
	labels string
}

var (
	expiryWords = heading.Words("expiry|expiries|expiration*|exp|expry|start|option*|opt|exercise|verfall*|échéance*")
	// swapWords name a tenor even beside "maturity". Tenor itself also serves expiries, as in "option tenor".
	swapWords  = heading.Words("swap|swaps|swp|underlying|und|tail|swaplaufzeit*")
	tenorWords = slices.Concat(swapWords, heading.Words("tenor|tenors|length"))
	termWords  = heading.Words("maturity|maturities|term|laufzeit*")
	volWords   = heading.Words("vol|vols|volatil*|nvol|bvol|bpvol|sigma|iv")
)

func headsTimes(text string) bool {
	return (expiryWords.In(text) || tenorWords.In(text) || termWords.In(text)) && !volWords.In(text)
}

// Read reads a file. Bare times are years, unless a heading names their unit. units is bp, percent or
// decimal; if it is empty, the file's own word holds, or else bp.
func Read(location, units string) (*File, error) {
	if units != "" && cell.PerUnit[units] == 0 {
		return nil, core.Invalidf("unknown --vol-units %q; choose from bp, percent, decimal", units)
	}
	f, err := tablefile.Open(location, "")
	if err != nil {
		return nil, err
	}
	t, err := tablefile.ReadOne(f, "normal volatilities", func(g *grid.Grid) (*table, error) {
		return readBlocks(g, f.Name, units)
	})
	if err != nil {
		return nil, err
	}
	slices.SortFunc(t.quotes, func(a, b Quote) int {
		return cmp.Or(cmp.Compare(a.Expiry, b.Expiry), cmp.Compare(a.Tenor, b.Tenor))
	})
	f.Include(t.Remarks)
	file := &File{Quotes: t.quotes, name: f.Name, assumed: t.assumed, labels: t.labels}
	file.Notes, file.Warnings = f.Signed(f.Name)
	return file, nil
}

// table is a sheet that is being read.
type table struct {
	*tablefile.Layout
	tablefile.Remarks
	style   cell.Style
	quotes  []Quote
	places  []string // of the quotes
	assumed bool
	labels  string
}

func read(g *grid.Grid, name, units string) (*table, error) {
	l, err := tablefile.FindTimed(g, cell.Detect, nil, headsTimes)
	if err != nil {
		return nil, fmt.Errorf("%w; %s", err, layouts)
	}
	t := &table{Layout: l}
	readQuotes := t.readList
	if columns := t.gridColumns(); columns != nil {
		readQuotes = func() (string, error) { return t.readGrid(columns) }
	}
	label, err := readQuotes()
	if err != nil {
		return nil, err
	}
	t.labels += "\n" + label + "\n" + t.Title + "\n" + path.Base(g.Sheet)
	return t, t.toDecimals(label, name, units)
}

const layouts = "give it the columns expiry, tenor and normal_vol_bp, or tenors across the top and a row for each expiry"

// add keeps a cell's quote, in the file's own units.
func (t *table) add(place string, q Quote) error {
	const mostQuotes = 5000
	switch {
	case math.IsNaN(q.NormalVol):
		return nil
	case len(t.quotes) == mostQuotes:
		return core.Invalidf("it has more than the limit of %d quotes", mostQuotes)
	case slices.ContainsFunc(t.quotes, func(other Quote) bool {
		return other.Expiry == q.Expiry && other.Tenor == q.Tenor
	}):
		return core.Invalidf("%s: %s x %s is quoted twice; keep one day's at-the-money quotes, each once",
			place, core.MaturityLabel(q.Expiry), core.MaturityLabel(q.Tenor))
	}
	t.quotes, t.places = append(t.quotes, q), append(t.places, place)
	return nil
}

// doubtBare judges times that were taken as years for want of a unit.
func (t *table) doubtBare(times tablefile.Times, unit, what string) error {
	if unit != "" {
		return nil
	}
	return times.Doubt(what, "write them as 3M or 10Y, or name their unit in the heading", &t.Remarks)
}
