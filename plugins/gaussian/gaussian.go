// Package gaussian is the family of discrete Gaussian models whose factors are portfolios of yields,
// in the forms that central banks publish.
package gaussian

import (
	"math"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/version"
)

// Family returns the family.
func Family() core.Family {
	return core.Family{Name: "gaussian", Version: version.Number, Variants: []core.Variant{acmVariant(), jszVariant()}}
}

// whole reads an option that must be a whole number in a range.
func whole(o core.Options, name string, least, most int) (int, error) {
	v := o.Number(name)
	if v < float64(least) || v > float64(most) || v != math.Floor(v) {
		return 0, core.Invalidf("option %s = %g must be a whole number from %d to %d", name, v, least, most)
	}
	return int(v), nil
}
