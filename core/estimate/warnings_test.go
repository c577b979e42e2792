package estimate

import (
	"strings"
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/plugins/afns"
	"github.com/tenor-rates/tenor/plugins/gaussian"
)

func TestStandardErrorsGetOneWarningThatAgreesWithItself(t *testing.T) {
	for want, r := range map[string]Result{
		"too small":          {SETooSmall: true},
		"much too large":     {collinear: true},
		"far off either way": {SETooSmall: true, collinear: true},
	} {
		r.judgeStandardErrors(true)
		if len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], want) || !strings.Contains(r.Warnings[0], "--se bootstrap") {
			t.Errorf("got %q, want one warning with %q", r.Warnings, want)
		}
	}
}

func TestBreachesWithTheSameAdviceShareAWarning(t *testing.T) {
	of := func(name, advice string) breach {
		return breach{Restriction: core.Restriction{Name: name, Advice: advice}}
	}
	got := breaches{of("first", "impose it"), of("second", "impose it"), of("third", "use fewer factors")}.warnings()
	if len(got) != 2 || strings.Count(got[0], "impose it") != 1 || !strings.Contains(got[0], "first") || !strings.Contains(got[0], "second") {
		t.Errorf("got %q", got)
	}
}

func TestALargeMissNamesOnlyRemediesThatApply(t *testing.T) {
	data := core.Summary{Maturities: []float64{1, 10}, SD: []float64{0.03, 0.03}}
	for model, wantsFlag := range map[core.Model]bool{open(afns.Family(), "0", nil): true, open(gaussian.Family(), "acm", nil): false} {
		r := &Result{Noise: []Estimate{{Value: 60e-4}, {Value: 5e-4}}}
		r.judgeMisses(model.Describe(), []Errors{{RMSE: 60e-4}, {RMSE: 5e-4}}, data)
		if len(r.Warnings) != 1 || strings.Contains(r.Warnings[0], "--noise common") != wantsFlag {
			t.Errorf("got the warnings %q", r.Warnings)
		}
	}
}
