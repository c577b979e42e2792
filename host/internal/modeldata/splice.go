package modeldata

import (
	"math"
	"slices"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/ols"
)

// leastOverlap is the fewest months on which a splice's regression may rest.
const leastOverlap = 24

// Splice replaces the shortest yield before a year by its regression on a monthly series, which has a
// value for each of the given dates.
func (p *Prepared) Splice(splice core.Splice, dates []time.Time, values []float64) error {
	panel, name := *p.Panel, splice.Series.Name
	byMonth := map[int]float64{}
	for t, date := range dates {
		byMonth[monthNumber(date)] = values[t]
	}
	series, yields := make([]float64, len(panel.Dates)), make([]float64, len(panel.Dates))
	var early, overlap int
	for t, date := range panel.Dates {
		value, ok := byMonth[monthNumber(date)]
		if !ok {
			value = math.NaN()
		}
		switch series[t], yields[t] = value, panel.Yields[t][0]; {
		case date.Year() < splice.Before && math.IsNaN(value):
			return core.Invalidf("the series %s has no value for %s, which is before the splice in %d; start later with --from", name, date.Format("2006-01"), splice.Before)
		case date.Year() < splice.Before:
			early++
		case !math.IsNaN(value):
			overlap++
		}
	}
	if early == 0 {
		p.notef("no date is before %d, so nothing is spliced", splice.Before)
		return nil
	}
	if overlap < leastOverlap {
		return core.Invalidf("only %d months from %d on have the series %s, where the splice needs %d; splice at an earlier year, or not at all", overlap, splice.Before, name, leastOverlap)
	}
	fit, err := ols.Fit(yields[early:], [][]float64{series[early:]})
	if err != nil {
		return core.Invalidf("regressing the shortest yield on %s: %w", name, err)
	}
	panel.Yields = slices.Clone(panel.Yields)
	for t := range early {
		panel.Yields[t] = slices.Clone(panel.Yields[t])
		panel.Yields[t][0] = fit.Coefficients[0] + fit.Coefficients[1]*series[t]
	}
	label := core.MaturityLabel(panel.Maturities[0])
	p.Panel = &panel
	p.notef("replaced the %s yield before %d by its regression on %s from then on (R² %.3f)", label, splice.Before, name, fit.R2)
	if fit.R2 < 0.8 {
		p.warnf("the series %s explains only %.0f%% of the %s yield, so the spliced values are poor; check that it is the policy rate", name, 100*fit.R2, label)
	}
	return nil
}
