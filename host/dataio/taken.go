package dataio

import (
	"strings"

	"github.com/tenor-rates/tenor/host/internal/tablefile"
)

// assume records that a part of the account is tenor's guess: units, quote, compounding or maturities.
func (t *table) assume(part string) { t.source.Assumed = tablefile.AddOnce(t.source.Assumed, part) }

// Taken says in a line how the data were taken, and which parts of that were assumed.
func (d *Data) Taken() string {
	if d.clock == "" {
		return "continuously compounded zero yields, as given in memory"
	}
	var ways []string
	for _, s := range d.Sources {
		ways = tablefile.AddOnce(ways, s.Taken())
	}
	return strings.Join(append(ways, d.Frequency+", "+d.clock), "; ")
}

// Taken says what the file was taken to hold, and which parts of that were assumed.
func (s Source) Taken() string {
	units := " in " + strings.Replace(s.Units, "decimal", "decimals", 1)
	text := s.Quote + " yields" + units + ", " + s.Compounding + " compounding"
	switch s.Quote {
	case "discount":
		text = "discount factors"
	case "bill":
		text = "bills on a discount basis" + units
	}
	if s.hasBills {
		text += ", with bills on a discount basis"
	}
	if s.computed {
		text += ", computed from Svensson parameters"
	}
	if s.Quote != "zero" || s.Compounding != "continuous" || s.hasBills {
		text += ", converted to continuous zero yields"
	}
	if len(s.Assumed) > 0 {
		text += " (assumed: " + strings.Join(s.Assumed, ", ") + ")"
	}
	return text
}
