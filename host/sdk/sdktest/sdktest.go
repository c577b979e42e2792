// Package sdktest runs the checks of tenor plugin check under go test, in the test's own process:
//
//	func TestConformance(t *testing.T) { sdktest.Check(t, family) }
package sdktest

import (
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/conformance"
)

// Check tests every variant of a family against the contract, each in a subtest, with its default
// options and with each other choice of each option. With -v it logs what each check measured.
func Check(t *testing.T, family core.Family) {
	t.Helper()
	if len(family.Variants) == 0 {
		t.Fatalf("the family %q has no variants; add one", family.Name)
	}
	for _, variant := range family.Variants {
		for _, c := range conformance.Cases(family.Name, variant) {
			t.Run(c.Name, func(t *testing.T) {
				outcomes, err := c.Run(t.Context(), conformance.Standard)
				if err != nil {
					t.Fatal(err)
				}
				for _, o := range outcomes {
					report := t.Logf
					if o.Status == conformance.Failed {
						report = t.Errorf
					}
					report("%s: %s: %s", o.Status, o.Check, o.Detail)
				}
			})
		}
	}
}
