package dataio

import (
	"cmp"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
)

// toDecimals settles the units and divides by them.
func (t *table) toDecimals(given string) error {
	m, ok := t.magnitude()
	if !ok {
		return tablefile.Absentf("all its values are missing; download another range of dates")
	}
	if t.source.Quote == "discount" {
		return t.fromFactors(m)
	}
	if slices.Contains(t.source.Assumed, "quote") && t.declaredUnits() == "" && t.looksLikeFactors(m) {
		const finding = "values from %g to %g fall with maturity as discount factors do; " +
			"give --quote discount, or --quote zero if they are yields"
		if len(t.maturities) > 2 && given == "" && t.stated.Units == "" {
			return core.Invalidf(finding, m.least, m.most)
		}
		t.Warnf("read as yields, though "+finding, m.least, m.most)
	}
	units, err := t.chooseUnits(m, given)
	if err != nil {
		return err
	}
	if t.style.Percents > 0 && t.style.Others > 0 {
		t.Warnf("only some values have a %% sign, and all were read in %s; check that they share one unit", units)
	}
	if t.style.Fractions > 0 && (t.style.Percents > 0 || units != "decimal") && t.style.Others+t.style.Percents > 0 {
		t.Warnf("only some cells are formatted as percentages, which hold decimals, and all were read in %s; "+
			"give them one format", units)
	}
	if t.source.Units = units; units == "decimal" {
		return nil
	}
	divisor := cell.PerUnit[units]
	for _, r := range t.rows {
		for i, v := range r.Values {
			// Scaling the digits rounds once, so that 1.07 percent is the very number that 0.0107 is.
			if digits := math.RoundToEven(v * 1e10); digits/1e10 == v && math.Abs(v) < 1e5 {
				r.Values[i] = digits / (1e10 * divisor)
			} else {
				r.Values[i] = v / divisor
			}
		}
	}
	return nil
}

// chooseUnits goes by the option, a declaration, % signs, the headings, and last the numbers' size.
func (t *table) chooseUnits(m magnitude, given string) (string, error) {
	declared := t.declaredUnits()
	switch {
	case given != "" && given != declared:
		if objection := m.objection(given); objection != "" {
			return "", core.Invalidf("--units %s contradicts the data: %s; leave --units out to have them detected",
				given, objection)
		}
		if declared != "" {
			t.Warnf("read in %s as --units says, though the file says %s; leave --units out to follow the file",
				given, declared)
		} else {
			t.doubtTiny(m, given, "--units says")
		}
		return given, nil
	case declared != "":
		if objection := m.objection(declared); objection != "" && t.style.Fractions > 0 {
			return "", core.Invalidf("its cells are formatted as percentages, and so %s; "+
				"correct the format, or give --units", objection)
		}
		return declared, nil
	case t.stated.Units != "" && m.objection(t.stated.Units) == "":
		t.doubtTiny(m, t.stated.Units, "its headings say")
		return t.stated.Units, nil
	}
	units := m.guess()
	t.assume("units")
	switch {
	case units == "" || m.objection(units) != "":
		return "", core.Invalidf("cannot tell the units of values from %g to %g; "+
			"check them, and give --units percent, decimal or bp", m.least, m.most)
	case t.stated.Units != "":
		t.Warnf("read in %s, though its headings say %s, in which %s; check the file, or give --units",
			units, t.stated.Units, m.objection(t.stated.Units))
	case units == "bp" && m.objection("percent") == "":
		t.Warnf("read in basis points, so yields are about %.3g%%; "+
			"give --units percent if they are %.0f%%, or --units bp", m.typical/100, m.typical)
	case units == "percent" && m.typical > 25:
		t.Warnf("read in percent, so yields are about %.0f%%; give --units bp if they are basis points", m.typical)
	case units != "percent" || m.high < 1:
		t.Notef("took the units to be %s, so yields run from %.3g%% to %.3g%%; --units overrides this",
			units, 100*m.least/cell.PerUnit[units], 100*m.most/cell.PerUnit[units])
	}
	return units, nil
}

func (t *table) doubtTiny(m magnitude, units, authority string) {
	if guess := m.guess(); m.isTiny(units) && guess != "" && guess != units {
		t.Warnf("read in %s as %s, so yields stay near %.2g%%; give --units %s if that is too low",
			units, authority, 100*m.typical/cell.PerUnit[units], guess)
	}
}

// declaredUnits are those of the values' % signs or format, or of a comment such as "# units: decimal".
func (t *table) declaredUnits() string { return cmp.Or(t.style.Units(), t.grid.DeclaredUnits()) }
