package dataio

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/host/internal/tablefile"
)

// A workbook stores a cell of 4.8% as 0.048. Series are read as shown, but release 0.1 read them as
// stored, and the bindings that were written for it must keep their meaning.

// storedValues reads the sheet again as it is stored, and returns the series that differ from those shown.
func (t *seriesTable) storedValues(shown *SeriesFile, o Options) (map[string][]float64, error) {
	if !slices.ContainsFunc(t.fields, func(f tablefile.Field) bool { return f.Style.Fractions > 0 }) {
		return nil, nil
	}
	again := &seriesTable{sheet: t.sheet}
	if err := again.read(o); err != nil {
		return nil, err
	}
	stored := map[string][]float64{}
	for i, s := range again.within(o).Series {
		if !floats.Same(s.Values, shown.Series[i].Values) {
			stored[strings.ToLower(s.Name)] = s.Values
		}
	}
	return stored, nil
}

// scale is the product of the binding's factors.
func (b Binding) scale() float64 {
	product := 1.0
	for _, name := range b.Transforms {
		if digits, ok := strings.CutPrefix(name, "*"); ok {
			factor, _ := strconv.ParseFloat(digits, 64) // a faulty one is refused when it is applied
			product *= factor
		}
	}
	return product
}

// expectsDecimals reports whether the binding itself turns decimals into percent, or into gross rates.
func (b Binding) expectsDecimals() bool {
	if b.startsWith("*0.01") {
		return false
	}
	return math.Abs(b.scale()) >= 100 || b.startsWith("+1", "log") || b.startsWith("+1", "growth")
}

func (b Binding) startsWith(transforms ...string) bool {
	return len(b.Transforms) >= len(transforms) && slices.Equal(b.Transforms[:len(transforms)], transforms)
}

// ScaleRemarks tells how the bindings take the columns that a workbook formats as percentages.
func (j Join) ScaleRemarks(file *SeriesFile) (notes, warnings []string) {
	for _, b := range j.Bindings {
		switch {
		case file.stored[strings.ToLower(b.Column)] == nil:
		case b.expectsDecimals():
			notes = append(notes, fmt.Sprintf("series %s starts from the decimals that the workbook stores, "+
				"so a cell of 4.5%% is 0.045 before its transforms", b))
		case b.startsWith("growth") || b.startsWith("log", "diff"): // these are free of scale
		case b.startsWith("*1") || b.startsWith("*0.01"): // the remedies below
		default:
			warnings = append(warnings, fmt.Sprintf("series %s takes a cell of 4.5%% as 4.5, where tenor 0.1 took 0.045, "+
				"so a model that it fitted is on another scale; bind %s:*1 to confirm, or %[2]s:*0.01 for decimals",
				b, b.Column))
		}
	}
	return notes, warnings
}
