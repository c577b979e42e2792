package conformance_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/conformance"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/afns"
	"github.com/tenor-rates/tenor/plugins/black"
	"github.com/tenor-rates/tenor/plugins/cir"
	"github.com/tenor-rates/tenor/plugins/gaussian"
	"github.com/tenor-rates/tenor/plugins/macro"
	"github.com/tenor-rates/tenor/plugins/quadratic"
	"github.com/tenor-rates/tenor/plugins/vasicek"
)

// light is also the effort at which the wrong models must fail, so it is known to have power.
var light = conformance.Effort{Paths: 2048, Dates: 240, Iterations: 8, Seed: 1}

func TestBuiltInModelsConform(t *testing.T) {
	for _, family := range []core.Family{vasicek.Family(), cir.Family(), afns.Family(), quadratic.Family(), black.Family(), macro.Family(), gaussian.Family()} {
		for _, variant := range family.Variants {
			for _, c := range conformance.Cases(family.Name, variant) {
				t.Run(c.Name, func(t *testing.T) {
					for _, o := range testkit.Must(c.Run(t.Context(), light)) {
						optional := slices.Contains([]string{"closed form", "normalize"}, o.Check) || strings.Contains(o.Detail, "never fitted")
						if o.Status == conformance.Failed || o.Status == conformance.Skipped && !optional {
							t.Errorf("%s: %s: %s", o.Status, o.Check, o.Detail)
						}
					}
				})
			}
		}
	}
}
