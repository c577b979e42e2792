package host_test

import (
	"errors"
	"regexp"
	"strings"
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/internal/setting"
	"github.com/tenor-rates/tenor/internal/testkit"
)

// The test of joins takes a small fit of each kind of model through each setting and each use. A cell
// keeps its use's identities, or is refused for the reason that the table of refusals gives.

// kind is a model that differs from the others in what it declares.
type kind struct {
	model  string
	set    core.Options
	series []string
	// quarterly thins the data.
	quarterly bool
	// floor gives the least short rate, for a model that has one.
	floor func(params map[string]float64) float64
}

func (k kind) name() string {
	if k.series != nil && strings.HasPrefix(k.model, "gaussian") {
		return k.model + "+macro"
	}
	return k.model
}

func zero(map[string]float64) float64 { return 0 }

func param(name string) func(map[string]float64) float64 {
	return func(params map[string]float64) float64 { return params[name] }
}

var (
	latentSeries   = []string{"short_rate=rate", "inflation=inflation"}
	observedSeries = []string{"short_rate=rate", "activity"}
)

var kinds = []kind{
	{model: "afns:0"},
	{model: "afns:dns"},
	{model: "afns:1-L"},
	{model: "cir:2", floor: zero},
	{model: "cir:discrete"},
	{model: "vasicek:2"},
	{model: "vasicek:discrete", quarterly: true},
	{model: "vasicek:AJ3.1.0", set: core.Options{core.PeriodOption: 12}},
	{model: "quadratic:Q3.1.1", set: core.Options{core.PeriodOption: 12}, floor: param("alpha")},
	{model: "black:1", floor: param("alpha")},
	{model: "black:afns", floor: param("bound")},
	{model: "black:wu-xia", floor: param("bound")},
	{model: "gaussian:jsz"},
	{model: "gaussian:jsz", series: []string{"activity"}},
	{model: "gaussian:acm", set: core.Options{"factors": 3}},
	{model: "gaussian:acm", set: core.Options{"factors": 3, "splice_before": 2002}, series: []string{"policy_rate=rate"}},
	{model: "macro:constant", series: latentSeries},
	{model: "macro:proportional", series: latentSeries},
	{model: "macro:observed-vasicek", series: observedSeries},
	{model: "macro:observed-cir", series: observedSeries},
	{model: "vasicek:hull-white"},
	{model: "lognormal:1", floor: zero},
	{model: "ownyields:1"},
}

// fitSetting is a way to fit. Each but the first starts from the first's estimates.
type fitSetting struct {
	flags string
	// withOptions also takes it through the uses that hold options, which are slow.
	withOptions bool
}

var fitSettings = []fitSetting{
	{"", true},
	{"--errors=persistent", true},
	{"--mean-reversion=unit-root", true},
	{flags: "--mean-reversion=unit-root-only"},
	{flags: "--mean-reversion=bias-corrected"},
	{flags: "--surveys"},
	{flags: "--noise=common --se=sandwich"},
	{flags: "--min-noise=5 --test-from=2007"},
	{flags: "--method=sse"},
	{flags: "--filter=inversion"},
	{flags: "--filter=iterated"},
	{flags: "--filter=unscented"},
}

// refusals lists the cells that are refused, by a pattern of "kind/setting/use", with words from the reason.
var refusals = []struct{ cells, reason string }{
	{`^vasicek:hull-white/`, "only risk-neutral parameters"},
	{`^gaussian:.*/--(errors|surveys)`, "has no filter"},
	{`^gaussian:.*/--(method|filter)`, "reads its factors off portfolios"},
	{`^macro:observed.*/--(errors|surveys)`, "calibrated, with no likelihood"},
	{`^macro:.*/--surveys`, "estimate it jointly"},
	{`^macro:(constant|proportional)/--(method|filter=inversion)`, "for models of yields alone"},
	{`^(black|quadratic|lognormal|ownyields).*/--surveys`, "surveys need an affine model"},
	{`^(cir:.*|afns:1-L|macro:proportional|macro:observed-cir)/--mean-reversion=unit`, "it sets a variance"},
	{`^(vasicek:discrete|macro:.*)/--mean-reversion`, "cannot move alone"},
	{`^(cir:.*|vasicek:2|lognormal:1|ownyields:1)/--mean-reversion=bias`, "cannot move alone"},
	{`^afns:dns/.*/(price|option risk|scenarios under Q)`, "not free of arbitrage"},
	{`^(gaussian:acm|macro:observed).*/uncertain parameters`, "needs the [covariance]"},
}

// Whether enough parameter draws are usable depends on how well ten years determine a model. These fits must have them.
var wellDetermined = regexp.MustCompile(`^(afns:0|gaussian:jsz|gaussian:jsz\+macro|black:afns|cir:2|macro:constant)/(|--mean-reversion.*)/`)

// join is one fit, and the data that it came from.
type join struct {
	*desk
	kind
	source host.Source
	fit    *host.Fit
	spec   core.Spec
}

func (d *desk) fitKind(k kind, files market, start *host.Model, flags string) (*join, error) {
	j := &join{desk: d, kind: k, source: host.Source{Files: []string{files.yields}, Series: k.series}}
	if k.series != nil {
		j.source.Macro = files.macro
	}
	if k.quarterly {
		j.source.Options.Every = "quarter"
	}
	if flags == "--surveys" {
		j.source.Surveys, flags = files.surveys, ""
	}
	var options host.FitOptions
	testkit.Must(0, options.SetFlags(setting.ParseFlags(strings.Fields(flags+" --search=none --max-iterations=60"))))
	var err error
	if j.fit, err = start.Fit(d.t.Context(), d.Read(j.source), options); err != nil {
		return nil, err
	}
	model, params := j.fit.Model.Core()
	j.spec = testkit.Must(core.Admit(d.t.Context(), model, params, nil)).Spec
	return j, nil
}

// judge reports whether a cell ran, and fails the test unless the table of refusals agrees.
func judge(t *testing.T, cell string, err error) bool {
	t.Helper()
	for _, r := range refusals {
		if regexp.MustCompile(r.cells).MatchString(cell) {
			if !errors.Is(err, core.ErrInvalid) || !strings.Contains(err.Error(), r.reason) {
				t.Errorf("%s: got %v, want a refusal with %q", cell, err, r.reason)
			}
			return false
		}
	}
	tooFewDraws := errors.Is(err, core.ErrInvalid) && strings.Contains(err.Error(), "parameter draws are usable")
	if err != nil && (!tooFewDraws || wellDetermined.MatchString(cell)) {
		t.Errorf("%s: %v", cell, err)
	}
	return err == nil
}

func TestJoins(t *testing.T) {
	files := newMarket(t)
	for i, k := range kinds {
		if testing.Short() && i > 0 {
			break
		}
		t.Run(k.name(), func(t *testing.T) {
			t.Parallel()
			start := newDesk(t, otherFamilies...).at("start")
			for _, s := range fitSettings {
				t.Run(s.flags, func(t *testing.T) { walk(t, k, s, files, start) })
			}
		})
	}
}

// walk fits a kind with a setting, and takes the fit through every use. start is the first setting's folder.
func walk(t *testing.T, k kind, s fitSetting, files market, start string) {
	d := newDesk(t, otherFamilies...)
	model, err := d.Open(start)
	if err != nil {
		model = testkit.Must(d.model(k.model).With(k.set))
	}
	cell := k.name() + "/" + s.flags + "/"
	j, err := d.fitKind(k, files, model, s.flags)
	if !judge(t, cell, err) {
		return
	}
	t.Logf("the fit has the log-likelihood %v, the parameters %v and the warnings %q", j.fit.LogLik, j.fit.Model.Params(), j.fit.Warnings)
	if s.flags == "" {
		testkit.Must(0, j.fit.Save(t.Context(), start))
	}
	for _, u := range uses {
		if u.holdsOptions && !s.withOptions {
			continue
		}
		t.Run(u.name, func(t *testing.T) {
			d.t, d.messages = t, nil
			if j.fit.SSE != nil && u.underP {
				j.warnsOfPlaceholders()
				return
			}
			judge(t, cell+u.name, u.check(j))
		})
	}
}
