package estimate

import (
	"strings"
	"testing"

	"github.com/tenor-rates/tenor/core"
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
