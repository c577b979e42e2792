package dataio

import (
	"fmt"
	"slices"
)

// warnOfIdleOptions names the options that say something of which no file has any.
func (d *Data) warnOfIdleOptions(tables []*table, o Options) {
	for _, option := range []struct {
		flag    string
		given   bool
		applies func(*table) bool
		reason  string
	}{
		{"--bare-maturities", o.BareMaturities != "", func(t *table) bool { return t.hasBareMaturities },
			"no maturity is a bare number"},
		{"--units", o.Units != "", func(t *table) bool { return t.source.Quote != "discount" },
			"discount factors have no units"},
		{"--compounding", o.Compounding != "", func(t *table) bool { return t.source.Compounding != "none" },
			"discount factors and bills on a discount basis have none"},
		{"--date-format", o.DateFormat != "", func(t *table) bool { return t.isDated() || t.hasPillars },
			"no dates are read"},
		{"--to", !o.To.IsZero(), (*table).isDated, "the yields have no date"},
		{"--curve-date", !o.CurveDate.IsZero(), func(t *table) bool { return t.hasPillars },
			"the maturities do not come from dates"},
	} {
		if option.given && !slices.ContainsFunc(tables, option.applies) {
			d.Warnings = append(d.Warnings, fmt.Sprintf("%s: %s has no effect, since %s; leave it out",
				tables[0].source.Name, option.flag, option.reason))
		}
	}
}

func (t *table) isDated() bool { return !t.rows[0].Date.IsZero() }
