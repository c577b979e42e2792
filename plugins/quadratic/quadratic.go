// Package quadratic is the family of discrete-time quadratic Gaussian models of Realdon (2015),
// "Gaussian Models for Euro High Grade Government Yields". The short rate is a floor, alpha, plus
// the squares of some factors.
package quadratic

import (
	"fmt"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/version"
	"github.com/tenor-rates/tenor/plugins/internal/cascade"
	"github.com/tenor-rates/tenor/plugins/internal/factor"
)

// Family returns the family.
func Family() core.Family {
	family := core.Family{Name: "quadratic", Version: version.Number}
	add := func(name, summary string, m model) {
		family.Variants = append(family.Variants, core.Variant{Name: name, Summary: summary, Options: cascade.Options(),
			New: func(o core.Options) (_ core.Model, err error) {
				opened := m
				opened.period, err = factor.Period(o)
				return opened, err
			}})
	}
	for shape := range cascade.Shape(3) {
		add(fmt.Sprint("Q3.1.", int(shape)), "quadratic, r = alpha + x3^2; "+shape.String(), oneSquare(shape))
	}
	add("Q3.2", "quadratic, r = alpha + x2^2 + x3^2; x2 reverts to x1", triangular(2))
	add("Q3.3", "quadratic, r = alpha + x1^2 + x2^2 + x3^2", triangular(3))
	return family
}
