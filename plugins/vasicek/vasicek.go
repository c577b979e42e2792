// Package vasicek is the family of Gaussian affine models whose short rate is a sum of factors.
// The continuous-time ones follow Bolder (2001), "Affine Term-Structure Models: Theory and
// Implementation".
package vasicek

import (
	"strconv"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/version"
	"github.com/tenor-rates/tenor/plugins/internal/factor"
	"github.com/tenor-rates/tenor/plugins/internal/stepwise"
)

// Family returns the family.
func Family() core.Family {
	family := core.Family{Name: "vasicek", Version: version.Number}
	for n := 1; n <= factor.Most; n++ {
		family.Variants = append(family.Variants, core.Variant{
			Name: strconv.Itoa(n), Summary: "Gaussian factors that sum to the short rate",
			Options: []core.Option{{Name: "correlated", Meaning: "let the factors' shocks be correlated", Default: false}},
			New: func(o core.Options) (core.Model, error) {
				return continuous{n: n, correlated: o.Bool("correlated")}, nil
			}})
	}
	family.Variants = append(family.Variants, cascadingVariants()...)
	family.Variants = append(family.Variants, stepwise.Latent(false))
	family.Variants = append(family.Variants, shiftedVariants()...)
	return family
}
