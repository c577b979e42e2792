package estimate_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/core/filter"
	"github.com/tenor-rates/tenor/core/filter/filtertest"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/afns"
	"github.com/tenor-rates/tenor/plugins/black"
	"github.com/tenor-rates/tenor/plugins/cir"
	"github.com/tenor-rates/tenor/plugins/gaussian"
	"github.com/tenor-rates/tenor/plugins/macro"
	"github.com/tenor-rates/tenor/plugins/quadratic"
	"github.com/tenor-rates/tenor/plugins/vasicek"
)

var (
	sixMaturities = []float64{0.25, 1, 2, 5, 10, 20}
	fiveBP        = slices.Repeat([]float64{5e-4}, len(sixMaturities))
)

func variant(family core.Family, name string) core.Model { return testkit.Must(family.Open(name, nil)) }

// monthly simulates a model at its defaults, with errors of 5 bp and the given autocorrelation.
func monthly(t *testing.T, model core.Model, dates int, autocorrelation float64, seed uint64) (*core.Panel, core.Matrix) {
	t.Helper()
	rng, errs := simulate.Stream(seed, 0), make([]float64, len(sixMaturities))
	source := testkit.Must(simulate.NewPanelSource(t.Context(), model, model.Describe().Defaults(), slices.Clone(errs), filtertest.Blank(dates, 1, sixMaturities), pricing.Settings{}))
	panel, states, err := source.Draw(t.Context(), rng, nil)
	kept := 0.0
	for _, row := range testkit.Must(panel, err).Yields {
		for i, size := range fiveBP {
			errs[i] = kept*errs[i] + size*math.Sqrt(1-kept*kept)*rng.NormFloat64()
			row[i] += errs[i]
		}
		kept = autocorrelation
	}
	return panel, states
}

func says(r *estimate.Result, text string) bool {
	return slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, text) })
}

func TestPersistentErrorsAreRecoveredAndOtherwiseWarnedOf(t *testing.T) {
	model := variant(afns.Family(), "0")
	panel, _ := monthly(t, model, 200, 0.85, 1)
	options := estimate.Options{Search: estimate.NoSearch}
	if r := testkit.Must(estimate.Fit(t.Context(), model, panel, options)); !r.SETooSmall || r.Decay != nil || !says(r, "--errors persistent") || !says(r, "--se bootstrap") {
		t.Errorf("at an autocorrelation of %.2f, got %q", r.Autocorrelation, r.Warnings)
	}
	options.Errors = estimate.PersistentErrors
	r := testkit.Must(estimate.Fit(t.Context(), model, panel, options))
	if want := -12 * math.Log(0.85); !r.Converged || r.SETooSmall || !(math.Abs(r.Decay.Value-want) < 3*r.Decay.SE) || r.Decay.SE > 0.4 {
		t.Errorf("got the decay %v, want %.3g; warnings %q", r.Decay, want, r.Warnings)
	}
	if own := len(model.Describe().Params); len(r.Params) != own || len(r.Cov) != own || len(r.Cov[0]) != own || len(r.Peaks[0].Params) != own || r.Free != own+7 {
		t.Errorf("the result has %d parameters and %d free values", len(r.Params), r.Free)
	}
	a := testkit.Must(estimate.Assess(t.Context(), model, estimate.Values(r.Params), estimate.Values(r.Noise), panel, estimate.Options{Decay: r.Decay.Value}))
	testkit.Near(t, "log-likelihood of the saved values", []float64{a.LogLik}, []float64{r.LogLik}, 1e-7)
	for i, y := range panel.Yields[199] {
		testkit.Near(t, "the last error", a.Errors[199][i:i+1], []float64{y - a.Fitted[199][i]}, 1e-14)
	}

	options.Fix = map[string]float64{estimate.DecayName: 3}
	if r := testkit.Must(estimate.Fit(t.Context(), model, panel, options)); r.Decay.Value != 3 || r.Decay.Status != estimate.Fixed {
		t.Errorf("got the fixed decay %v", r.Decay)
	}
}

func TestIndependentErrorsStayQuiet(t *testing.T) {
	model := variant(afns.Family(), "0")
	for seed, dates := range []int{30, 30, 30, 60, 60, 200} {
		panel, _ := monthly(t, model, dates, 0, uint64(seed))
		plain := testkit.Must(estimate.Fit(t.Context(), model, panel, estimate.Options{Search: estimate.NoSearch}))
		if plain.SETooSmall || says(plain, "autocorrelation") {
			t.Errorf("%d dates: got %q", dates, plain.Warnings)
		}
		if dates == 200 {
			r := testkit.Must(estimate.Fit(t.Context(), model, panel, estimate.Options{Search: estimate.NoSearch, Errors: estimate.PersistentErrors}))
			if gain := r.LogLik - plain.LogLik; gain < -0.01 || gain > 3 || !r.Converged {
				t.Errorf("persistence gains %g with the decay %v", gain, r.Decay)
			}
		}
	}
}

func TestErrorsThatStandInForMissingFactorsAreWarnedOf(t *testing.T) {
	panel, _ := monthly(t, halfLife{}, 100, 0.85, 1)
	options := estimate.Options{Search: estimate.NoSearch, Errors: estimate.PersistentErrors}
	if r := testkit.Must(estimate.Fit(t.Context(), halfLife{}, panel, options)); len(r.Warnings) > 0 {
		t.Errorf("the true model gets %q", r.Warnings)
	}
	for _, row := range panel.Yields {
		row[1], row[3] = row[1]+0.02, row[3]-0.02
	}
	if r := testkit.Must(estimate.Fit(t.Context(), halfLife{}, panel, options)); !says(r, "hardly decay") || says(r, "are sound") {
		t.Errorf("the decay %v gets %q", r.Decay, r.Warnings)
	}
}

func TestGradientInTheDecayForEveryKindOfModel(t *testing.T) {
	for name, model := range map[string]core.Model{"afns:2-SC": variant(afns.Family(), "2-SC"), "cir:6": variant(cir.Family(), "6"),
		"quadratic": variant(quadratic.Family(), "Q3.1.1"), "black:1": variant(black.Family(), "1"), "black:afns": variant(black.Family(), "afns")} {
		panel, _ := monthly(t, model, 24, 0.8, 2)
		panel.Yields[5][2], panel.Yields[6][2] = math.NaN(), math.NaN()
		params := model.Describe().Defaults()
		at := func(decay float64) *estimate.Likelihood {
			return testkit.Must(estimate.NewLikelihood(model, panel, estimate.Options{Decay: decay}))
		}
		got := testkit.Must(at(3).Gradient(t.Context(), params, fiveBP))[estimate.DecayName]
		want := (testkit.Must(at(3.01).At(t.Context(), params, fiveBP)) - testkit.Must(at(2.99).At(t.Context(), params, fiveBP))) / 0.02
		// A PDE's gradient is taken on finer grids than its values.
		if !(math.Abs(got-want) < 0.05*math.Abs(want)) || name != "black:1" && math.Abs(got-want) > 1e-3 {
			t.Errorf("%s: got %g, want %g", name, got, want)
		}
	}
}

// ownFilter knows nothing of the optional parts of a system.
type ownFilter struct{ core.Filter }

func TestRefusalsGiveTheReason(t *testing.T) {
	afns0 := variant(afns.Family(), "0")
	panel, _ := monthly(t, afns0, 40, 0, 1)
	survey := estimate.Survey{Name: "ours", From: 1, To: 1, Tenor: 0.25, Dates: panel.Dates[3:4], Values: []float64{0.04}}
	late, percent := survey, survey
	late.Dates, percent.Values = []time.Time{panel.Dates[39].AddDate(0, 0, 1)}, []float64{4}
	surveys := func(list ...estimate.Survey) estimate.Options { return estimate.Options{Surveys: list} }
	persistent, unit, corrected := estimate.PersistentErrors, estimate.Options{MeanReversion: estimate.UnitRoot}, estimate.Options{MeanReversion: estimate.BiasCorrected}
	for _, c := range []struct {
		model   core.Model
		options estimate.Options
		want    string
	}{
		{afns0, estimate.Options{Errors: "lasting"}, "unknown form of the errors"},
		{afns0, estimate.Options{Errors: persistent, Decay: -1}, "must be above 0"},
		{afns0, estimate.Options{Errors: persistent, Filter: ownFilter{filter.Kalman{}}}, "does not say that it allows for persistent errors"},
		{afns0, estimate.Options{Errors: persistent, Filter: filter.Calibration{Exact: []float64{1, 5, 20}}}, "least squares"},
		{variant(gaussian.Family(), "jsz"), estimate.Options{Errors: persistent}, "has no filter"},
		{variant(macro.Family(), "observed-vasicek"), estimate.Options{Errors: persistent}, "is calibrated"},
		{afns0, estimate.Options{MeanReversion: "none"}, "unknown mean reversion"},
		{afns0, estimate.Options{MeanReversion: estimate.UnitRoot, PricingOnly: true}, "no dynamics under P"},
		{afns0, estimate.Options{MeanReversion: estimate.BiasCorrected, Surveys: []estimate.Survey{survey}}, "count twice"},
		{afns0, estimate.Options{MeanReversion: estimate.BiasCorrected, Fix: map[string]float64{"kappa11": 1, "kappa22": 1, "kappa33": 1}}, "cannot move alone"},
		{variant(vasicek.Family(), "2"), corrected, "moves prices too"},
		{variant(cir.Family(), "2"), corrected, "moves prices too"},
		{variant(cir.Family(), "2"), unit, "sets a variance"},
		{variant(afns.Family(), "1-L"), unit, "x1 cannot have a unit root"},
		{variant(quadratic.Family(), "Q3.1.1"), surveys(survey), "need an affine model"},
		{variant(black.Family(), "afns"), surveys(survey), "need an affine model"},
		{afns0, surveys(late), "no survey falls within"},
		{afns0, surveys(percent), "give rates as decimals"},
		{afns0, surveys(survey, survey), "is repeated"},
	} {
		if _, err := estimate.Fit(t.Context(), c.model, panel, c.options); !errors.Is(err, core.ErrInvalid) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
	for want, options := range map[string]estimate.Options{"must be above 0": {Errors: persistent}, "needs the size of its error": surveys(survey)} {
		if _, err := estimate.Assess(t.Context(), afns0, afns0.Describe().Defaults(), fiveBP, panel, options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// The log-likelihoods come from separate code: a textbook filter with the errors in the state.
func TestPersistentErrorsOnPublicData(t *testing.T) {
	afns0 := []float64{0.4667, 0.0237, 0.0947, 0.6257, 0.0872, -0.039, -0.0184, 0.0058, 0.0092, 0.0297}
	usNoise := []float64{0.002, 0.0009, 0.0004, 0.0003, 0.0001, 0.0003, 0.0002, 0.001}
	for _, c := range []struct {
		model             core.Model
		params, noise     []float64
		file, from, to    string
		step, decay, want float64
	}{
		{variant(afns.Family(), "0"), afns0, usNoise, "us_gsw_daily.csv", "1985-01-02", "2011-06-30", 1.0 / 252, 0.8, 349408.7530373566},
		{variant(afns.Family(), "0"), afns0, usNoise, "us_gsw_daily.csv", "1970-01-02", "1973-12-31", 0, 3, 22230.4684732442},
		{variant(cir.Family(), "1"), []float64{0.1, 0.06, 0.07, -0.05}, []float64{0.009, 0.007, 0.005, 0.002, 0.0005, 0.003, 0.0045, 0.006},
			"ca_boc_zero_monthly.csv", "1990-01-01", "2000-06-30", 1.0 / 12, 0.5, 4618.4040972373},
	} {
		panel := testkit.Must(dataio.Read([]string{testkit.DataFile(t, c.file)}, dataio.Options{Maturities: []float64{0.25, 0.5, 1, 2, 3, 5, 7, 10},
			From: testkit.Must(time.Parse(time.DateOnly, c.from)), To: testkit.Must(time.Parse(time.DateOnly, c.to))})).Panel
		for d := range panel.Steps {
			if panel.Steps[d] = c.step; c.step == 0 {
				panel.Steps[d] = panel.Dates[d+1].Sub(panel.Dates[d]).Hours() / 24 / 365.25
			}
		}
		a := testkit.Must(estimate.Assess(t.Context(), c.model, c.params, c.noise, panel, estimate.Options{Decay: c.decay}))
		testkit.Near(t, c.file+" from "+c.from, []float64{a.LogLik}, []float64{c.want}, 1e-3)
	}
}
