// Package afns is the family of arbitrage-free Nelson-Siegel models, with constant or stochastic
// volatility, as in Christensen, Lopez and Rudebusch's study of spanned volatility.
//
// The states are level, slope and curvature, and the short rate is level plus slope. A variant
// says which of them are square-root factors; all else follows from that.
package afns

import (
	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/version"
)

// Family returns the family.
func Family() core.Family {
	family := core.Family{Name: "afns", Version: version.Number}
	for _, v := range []struct {
		name, summary string
		root          [3]bool
	}{
		{"0", "arbitrage-free Nelson-Siegel with constant volatility", [3]bool{}},
		{"1-L", "AFNS whose level drives volatility", [3]bool{true, false, false}},
		{"1-C", "AFNS whose curvature drives volatility", [3]bool{false, false, true}},
		{"2-SC", "AFNS whose slope and curvature drive volatility", [3]bool{false, true, true}},
		{"2-LC", "AFNS whose level and curvature drive volatility", [3]bool{true, false, true}},
		{"3", "AFNS in which all three factors drive volatility", [3]bool{true, true, true}},
	} {
		family.Variants = append(family.Variants, core.Variant{Name: v.name, Summary: v.summary,
			Options: []core.Option{{Name: "dynamics", Meaning: "whether kappa and sigma have entries off the diagonal",
				Default: "diagonal", Choices: []string{"diagonal", "full"}}},
			New: func(o core.Options) (core.Model, error) {
				m := newModel(v.root, o.Text("dynamics") == "full")
				if m.gaussian() {
					return gaussian{m}, nil
				}
				return m, nil
			}})
	}
	family.Variants = append(family.Variants, dynamicVariant())
	return family
}
