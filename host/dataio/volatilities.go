package dataio

import (
	"cmp"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
)

// Volatility is a quote of normal volatility, as a decimal, for an option that expires after Expiry
// years on rates that then run for Tenor years.
type Volatility struct{ Expiry, Tenor, NormalVol float64 }

// ReadVolatilities reads the columns expiry, tenor and normal_vol_bp, or a grid with a row for each
// expiry and a column for each tenor. Bare times are years. units is bp, percent or decimal; if it is
// empty, the file's own word holds, or else bp. The quotes come back by expiry and then tenor.
func ReadVolatilities(path, units string) ([]Volatility, error) {
	if units != "" && perUnit[units] == 0 {
		return nil, core.Invalidf("unknown --vol-units %q; choose from bp, percent, decimal", units)
	}
	name, grids, err := openGrids(path, "")
	if err != nil {
		return nil, err
	}
	for _, g := range grids {
		v := &volatilities{table: table{grid: g}}
		if found, err := v.read(); err != nil {
			return nil, tablefile.Within(name, err)
		} else if found {
			return v.quotes, tablefile.Within(name, v.finish(units))
		}
	}
	return nil, core.Invalidf("%s holds no volatilities; give it the columns expiry, tenor and normal_vol_bp, or tenors across the top and a row for each expiry", name)
}

// volatilities is a file being read.
type volatilities struct {
	table
	quotes []Volatility
	places []string
	prose  string // the titles and the heading of the values
}

// read looks for the row of headings.
func (v *volatilities) read() (found bool, err error) {
	for top := range min(v.grid.Len(), 30) {
		headings := filled(v.grid, top)
		named := func(words ...string) []int { return columnsNamed(headings, words...) }
		expiry, tenor, vols := named("expiry", "expiration", "option"), named("tenor", "swap", "underlying"), named("vol", "vols", "volatility", "nvol")
		if len(expiry) == 1 && len(tenor) == 1 && len(vols) > 0 && expiry[0] != tenor[0] {
			vol := vols[max(0, slices.IndexFunc(vols, func(c int) bool { return slices.Contains(named("normal"), c) }))]
			if named("strike") != nil {
				return true, core.Invalidf("it has a column of strikes; only at-the-money quotes are read, so keep those and remove the column")
			}
			v.prose = proseAbove(v.grid, top) + "\n" + headings[vol]
			return true, v.readRows(top, expiry[0], len(headings), func(row int, cells []string, years float64) error {
				length, err := v.time(row, cells[tenor[0]], "tenor")
				return cmp.Or(err, v.add(v.grid.CellPlace(row, vol, headings[vol]), years, length, cells[vol]))
			})
		}
		if len(headings) > 1 && !slices.ContainsFunc(headings[1:], func(text string) bool { _, _, ok := parseTime(text); return !ok }) {
			return true, v.readGrid(top, headings)
		}
	}
	return false, nil
}

func (v *volatilities) readGrid(top int, headings []string) error {
	if _, _, isTime := parseTime(headings[0]); isTime {
		// Only spaces can hide an empty corner.
		if top+1 == v.grid.Len() || len(filled(v.grid, top+1)) != len(headings)+1 {
			return core.Invalidf("%s has no headings above it; add expiry, tenor and normal_vol_bp, or a row of tenors", v.grid.Place(top))
		}
		headings = slices.Insert(headings, 0, "")
	}
	if corner := cell.Words(cell.Fold(headings[0]), false); len(corner) > 0 && corner[0] == "tenor" && !mentions(corner, "expiry") {
		return core.Invalidf("%s: the first column is headed %q, but a grid needs a row for each expiry; transpose it, or correct the heading", v.grid.Place(top), headings[0])
	}
	v.prose = proseAbove(v.grid, top) + "\n" + headings[0]
	return v.readRows(top, 0, len(headings), func(row int, cells []string, years float64) error {
		for c := 1; c < len(headings); c++ {
			length, err := v.time(top, headings[c], "tenor")
			if err = cmp.Or(err, v.add(v.grid.CellPlace(row, c, headings[c]), years, length, cells[c])); err != nil {
				return err
			}
		}
		return nil
	})
}

// readRows visits the rows under the headings, but for footnotes.
func (v *volatilities) readRows(top, expiry, width int, visit func(row int, cells []string, years float64) error) error {
	for row := top + 1; row < v.grid.Len(); row++ {
		cells := filled(v.grid, row)
		if !slices.ContainsFunc(cells, cell.StartsWithDigit) {
			continue
		}
		if len(cells) > width || len(cells) < width && v.grid.Spaced() {
			return core.Invalidf("%s has %d cells and the headings have %d; give each column one value, or NA", v.grid.Place(row), len(cells), width)
		}
		cells = append(cells, make([]string, width-len(cells))...)
		years, err := v.time(row, cells[expiry], "expiry")
		if err == nil {
			err = visit(row, cells, years)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (v *volatilities) time(row int, text, what string) (float64, error) {
	years, _, ok := parseTime(text)
	if !ok {
		return 0, core.Invalidf("%s: the %s %q is not a length of time, such as 6M or 10", v.grid.Place(row), what, cell.Clip(text))
	}
	return heading.Snap(years), nil
}

const maxQuotes = 5000

func (v *volatilities) add(place string, expiry, tenor float64, text string) error {
	n, ok := cell.ParseNumber(text)
	switch {
	case !ok:
		return core.Invalidf("%s: %q is not a number", place, cell.Clip(text))
	case n.Missing():
		return nil
	case len(v.quotes) == maxQuotes:
		return core.Invalidf("it has more than the limit of %d quotes", maxQuotes)
	case slices.ContainsFunc(v.quotes, func(q Volatility) bool { return q.Expiry == expiry && q.Tenor == tenor }):
		return core.Invalidf("%s: %s x %s is quoted twice; remove one", place, core.MaturityLabel(expiry), core.MaturityLabel(tenor))
	}
	if err := v.style.Add(n, text); err != nil {
		return core.Invalidf("%s: %w", place, err)
	}
	v.quotes, v.places = append(v.quotes, Volatility{expiry, tenor, n.Value}), append(v.places, place)
	return nil
}

// finish converts the quotes to decimals. It never guesses a unit, since Black volatilities in
// decimals look just like normal ones in percent.
func (v *volatilities) finish(given string) error {
	if words := cell.Words(cell.Fold(v.prose), false); mentions(words, "black", "lognormal", "log", "shifted") {
		return core.Invalidf("its headings speak of Black (lognormal) volatilities; give normal ones, in basis points")
	}
	if len(v.quotes) == 0 {
		return core.Invalidf("it has headings but no volatilities")
	}
	units := cmp.Or(given, v.declaredUnits(), heading.Describe(v.prose).Units, "bp")
	var sizes []float64
	for i := range v.quotes {
		v.quotes[i].NormalVol /= perUnit[units]
		sizes = append(sizes, 1e4*v.quotes[i].NormalVol)
	}
	median := slices.Sorted(slices.Values(sizes))[len(sizes)/2]
	for i, size := range sizes {
		if !(size >= max(1, median/30) && size <= min(1500, 30*median) && median >= 5) {
			return core.Invalidf("%s: read in %s, the volatility is %.4g bp, which is implausible; give normal volatilities in basis points, such as 65, or name their units with --vol-units",
				v.places[i], units, size)
		}
	}
	slices.SortFunc(v.quotes, func(a, b Volatility) int {
		return cmp.Or(cmp.Compare(a.Expiry, b.Expiry), cmp.Compare(a.Tenor, b.Tenor))
	})
	return nil
}
