package promise_test

import (
	"regexp"
	"slices"
)

// corrections are the values in which today's tenor may differ from some releases, on some stored cases.
var corrections = []struct {
	releases, cases []string
	places          string // a pattern; see leeway
}{
	// A discrete model printed the times that were asked for, and not the whole periods that it used.
	{
		[]string{"82c97eb"}, []string{"discrete fit with jumps", "quadratic fit"},
		`^tenor (forecast|risk|simulate) .*\.(horizon|time|times)$`,
	},
	// A non-linear model's first state came from one linearisation at the long-run mean,
	// which spoilt the early states and the residuals.
	{
		[]string{"82c97eb", "8f6934c"},
		[]string{"quadratic fit", "fit by PDE", "fit that prices itself", "fit to forward rates"},
		`^again/(states|fitted)\.csv: |\.(\w+_bp|autocorrelation|shadow_rate\w*|state\.decay)$`,
	},
}

// formerDefaults are the flags that a release's command line needs today to go on in its folder, by release and case.
var formerDefaults = map[string]string{
	"82c97eb backtest": " --anchor model",
}

func corrected(r release, name string) (places []*regexp.Regexp) {
	for _, c := range corrections {
		if slices.Contains(c.releases, r.commit) && slices.Contains(c.cases, name) {
			places = append(places, regexp.MustCompile(c.places))
		}
	}
	return places
}
