package dataio

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
)

var perUnit = map[string]float64{"decimal": 1, "percent": 100, "bp": 1e4}

// magnitude describes a file's raw numbers.
type magnitude struct {
	least, most, meanAbs float64
	volatility           float64 // of changes, a year; NaN with too few dates
}

func (t *table) magnitude() magnitude {
	m := magnitude{least: math.Inf(1), most: math.Inf(-1)}
	var cells, changes, squares, years float64
	for r, row := range t.rows {
		var gap float64
		if r > 0 {
			gap = row.date.Sub(t.rows[r-1].date).Hours() / 24 / daysAYear
		}
		for i, v := range row.values {
			if math.IsNaN(v) {
				continue
			}
			cells++
			m.least, m.most, m.meanAbs = min(m.least, v), max(m.most, v), m.meanAbs+math.Abs(v)
			if change := v - t.rows[max(0, r-1)].values[i]; r > 0 && !math.IsNaN(change) {
				changes, squares, years = changes+1, squares+change*change, years+gap
			}
		}
	}
	m.meanAbs, m.volatility = m.meanAbs/cells, math.Sqrt(squares/years)
	if changes < 20 {
		m.volatility = math.NaN()
	}
	return m
}

// objection says why the numbers cannot be yields in these units, or is empty. Level alone cannot
// tell near-zero percent from decimals, but the size of the moves can.
func (m magnitude) objection(units string) string {
	percent := 100 / perUnit[units]
	switch {
	case m.meanAbs*percent > 60 || m.most*percent > 300:
		return fmt.Sprintf("yields would average %.4g%% and reach %.4g%%", m.meanAbs*percent, m.most*percent)
	case m.least*percent < -5:
		return fmt.Sprintf("yields would fall to %.4g%%", m.least*percent)
	case units != "decimal" && m.most*percent < 0.25 && m.least*percent > -0.02 && m.volatility*percent < 0.03:
		return fmt.Sprintf("yields would never pass %.2g%% and barely move", m.most*percent)
	}
	return ""
}

func (m magnitude) units() (string, error) {
	possible := slices.DeleteFunc([]string{"decimal", "percent", "bp"}, func(u string) bool { return m.objection(u) != "" })
	if len(possible) > 1 && possible[0] == "decimal" && (m.most > 0.3 || m.least < -0.02 || m.volatility > 0.05) {
		possible = possible[1:]
	}
	if len(possible) == 0 || len(possible) > 1 && possible[0] == "decimal" && m.volatility > 0.03 {
		return "", core.Invalidf("cannot tell the units of values from %g to %g; check them, and give --units percent, decimal or bp", m.least, m.most)
	}
	return possible[0], nil
}

// normalize turns the file's values into continuously compounded zero yields in decimals.
func (t *table) normalize(o Options) error {
	m := t.magnitude()
	if math.IsNaN(m.meanAbs) {
		return core.Invalidf("it holds no yields")
	}
	units := o.Units
	if units == "" {
		var err error
		if units, err = m.units(); err != nil {
			return err
		}
	} else if objection := m.objection(units); objection != "" {
		return core.Invalidf("--units %s contradicts the data: %s; leave --units out to have them detected", units, objection)
	}
	if o.Quote == "par" {
		return core.Invalidf("this version of tenor reads zero-coupon yields only")
	}
	t.source.Units, t.source.Quote, t.source.Compounding = units, "zero", cmp.Or(o.Compounding, "continuous")
	divisor, payments := perUnit[units], map[string]float64{"annual": 1, "semiannual": 2}[o.Compounding]
	for _, row := range t.rows {
		for i := range row.values {
			if row.values[i] /= divisor; payments > 0 {
				row.values[i] = payments * math.Log1p(row.values[i]/payments)
			}
		}
	}
	return nil
}
