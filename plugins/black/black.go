// Package black is the family of models whose short rate has a floor: the extended Black model of
// Realdon (2015), "Gaussian Models for Euro High Grade Government Yields", a shadow-rate AFNS,
// and the model of Wu and Xia (2016).
package black

import (
	"strconv"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/version"
)

// Family returns the family.
func Family() core.Family {
	family := core.Family{Name: "black", Version: version.Number}
	for n := 1; n <= 3; n++ {
		family.Variants = append(family.Variants, core.Variant{Name: strconv.Itoa(n),
			Summary: "r = alpha + the sum of max(x, 0)^q over Gaussian shadow factors",
			New:     func(core.Options) (core.Model, error) { return extended{n}, nil }})
	}
	family.Variants = append(family.Variants, shadowVariant(), wuXiaVariant())
	return family
}
