// Package macro is the family of macro-finance models. Those of Spreij, Veerman and Vlaar have a
// latent real rate and expected inflation; those of Jakas (2012) have observed factors.
package macro

import (
	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/version"
)

// Family returns the family.
func Family() core.Family {
	return core.Family{Name: "macro", Version: version.Number, Variants: append(latentVariants(), observedVariants()...)}
}

var shortRate = core.Role{Name: core.ShortRateRole, Meaning: "the short rate, in percent a year"}
