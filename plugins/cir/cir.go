// Package cir is the family of Cox-Ingersoll-Ross models: independent square-root factors that sum
// to the short rate, as in Bolder (2001), "Affine Term-Structure Models: Theory and Implementation".
package cir

import (
	"strconv"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/version"
	"github.com/tenor-rates/tenor/plugins/internal/factor"
	"github.com/tenor-rates/tenor/plugins/internal/stepwise"
)

// Family returns the family.
func Family() core.Family {
	family := core.Family{Name: "cir", Version: version.Number}
	for n := 1; n <= factor.Most; n++ {
		family.Variants = append(family.Variants, core.Variant{
			Name: strconv.Itoa(n), Summary: "square-root factors that sum to the short rate",
			Options: []core.Option{{Name: "feller", Meaning: "impose 2 kappa theta >= sigma^2, which keeps each factor off zero", Default: false}},
			New: func(o core.Options) (core.Model, error) {
				return continuous{n: n, feller: o.Bool("feller")}, nil
			}})
	}
	family.Variants = append(family.Variants, stepwise.Latent(true))
	return family
}
