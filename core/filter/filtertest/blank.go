package filtertest

import (
	"slices"
	"time"

	"github.com/tenor-rates/tenor/core"
)

// Blank is a panel of zeros, with dates some months apart, for a simulation to fill.
func Blank(dates, monthsApart int, maturities []float64) *core.Panel {
	p := &core.Panel{Maturities: maturities, Yields: core.NewMatrix(dates, len(maturities)), Steps: slices.Repeat([]float64{float64(monthsApart) / 12}, dates-1)}
	for t := range dates {
		p.Dates = append(p.Dates, time.Date(1950, time.Month(1+t*monthsApart), 1, 0, 0, 0, 0, time.UTC))
	}
	return p
}
