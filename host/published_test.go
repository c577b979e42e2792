package host

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/afns"
	"github.com/tenor-rates/tenor/plugins/black"
	"github.com/tenor-rates/tenor/plugins/gaussian"
)

// publishedHost runs the published models in this process, and keeps its messages.
type publishedHost struct {
	*Host
	t    *testing.T
	said strings.Builder
}

func newPublishedHost(t *testing.T) *publishedHost {
	h := &publishedHost{t: t}
	h.Host = New(t.Context(), Config{Families: []core.Family{gaussian.Family(), black.Family(), afns.Family()},
		Notify: func(m Message) { fmt.Fprintln(&h.said, m) }})
	t.Cleanup(h.Close)
	return h
}

func (h *publishedHost) fit(name string, options core.Options, source Source, how FitOptions) *Fit {
	model := testkit.Must(testkit.Must(h.Open(name)).With(options))
	return testkit.Must(model.Fit(h.t.Context(), h.Read(source), how))
}

// madeUpCurves writes ten years of made-up Svensson parameters on weekdays, with a listed yield that
// is always missing, and a made-up monthly series.
func madeUpCurves(t *testing.T) (curves, series string) {
	rng, x := rand.New(rand.NewPCG(5, 5)), make([]float64, 5)
	daily, monthly := []string{"Date,BETA0,BETA1,BETA2,BETA3,SVENY10,TAU1,TAU2"}, []string{"date,policy,prices"}
	for day := time.Date(2001, 1, 1, 0, 0, 0, 0, time.UTC); day.Year() < 2011; day = day.AddDate(0, 0, 1) {
		if day.Day() == 1 {
			monthly = append(monthly, fmt.Sprintf("%s,%.3f,%.3f", day.Format(time.DateOnly), 4+x[0]+x[1], 2+x[4]+0.3*rng.NormFloat64()))
		}
		if day.Weekday() == time.Saturday || day.Weekday() == time.Sunday {
			continue
		}
		for i := range x {
			x[i] = 0.995*x[i] + 0.05*rng.NormFloat64()
		}
		daily = append(daily, fmt.Sprintf("%s,%.6f,%.6f,%.6f,%.6f,NA,%.6f,9", day.Format(time.DateOnly), 6+x[0], -2+x[1], x[2], x[3], 1.5+0.1*x[4]))
	}
	curves, series = filepath.Join(t.TempDir(), "curves.csv"), filepath.Join(t.TempDir(), "series.csv")
	testkit.Must(0, os.WriteFile(curves, []byte(strings.Join(daily, "\n")), 0o600))
	testkit.Must(0, os.WriteFile(series, []byte(strings.Join(monthly, "\n")), 0o600))
	return curves, series
}

func TestMonthlyPortfolioFitsGiveDailyPremiaOnceSaved(t *testing.T) {
	curves, series := madeUpCurves(t)
	for name, c := range map[string]struct {
		options core.Options
		source  Source
	}{
		"gaussian:acm": {core.Options{"splice_before": 2003, "factors": 4}, Source{Macro: series, Series: []string{"policy"}}},
		"gaussian:jsz": {nil, Source{Options: dataio.Options{Every: "month", Maturities: []float64{0.5, 1, 2, 4, 6, 8}}}},
	} {
		h, dir := newPublishedHost(t), t.TempDir()
		c.source.Files = []string{curves}
		fit := h.fit(name, c.options, c.source, FitOptions{Out: dir})
		if len(fit.Panel.Dates) != 120 {
			t.Fatalf("%s is fitted on %d dates, want the 120 month ends", name, len(fit.Panel.Dates))
		}
		// Another stretch of dates has other principal components, so only the saved ones give these yields.
		source := Source{Files: []string{curves}, Options: dataio.Options{From: fit.Panel.Dates[99], To: fit.Panel.Dates[100], Maturities: c.source.Options.Maturities}}
		daily := testkit.Must(testkit.Must(h.Open(dir)).Premia(t.Context(), PremiaOptions{Data: h.Read(source), Maturities: []float64{2}}))
		at, fitted := core.FindMaturity(fit.Panel.Maturities, 2), fit.Result.Assessment.Fitted
		if len(daily.Dates) < 20 {
			t.Fatalf("%s gives %d dates in a month", name, len(daily.Dates))
		}
		testkit.Near(t, name, []float64{daily.Yields[0][0], daily.Yields[len(daily.Dates)-1][0]}, []float64{fitted[99][at], fitted[100][at]}, 1e-12)
		if spliced := strings.Contains(h.said.String(), "replaced the 1M yield before 2003"); spliced != (c.source.Macro != "") || strings.Contains(h.said.String(), "least squares") {
			t.Errorf("%s says %s", name, &h.said)
		}
	}
}

func TestSeriesBecomeUnspannedFactors(t *testing.T) {
	curves, series := madeUpCurves(t)
	h := newPublishedHost(t)
	source := Source{Files: []string{curves}, Options: dataio.Options{Maturities: []float64{0.5, 1, 2, 4, 8}}, Macro: series, Series: []string{"prices"}}
	model := h.fit("gaussian:jsz", nil, source, FitOptions{}).Model
	at := func(prices float64) *Premia {
		return testkit.Must(model.Premia(t.Context(), PremiaOptions{State: []float64{0.04, 0.01, 0, prices}, Maturities: []float64{2}}))
	}
	if low, high := at(1), at(3); low.Yields[0][0] != high.Yields[0][0] || math.Abs(low.Expected[0][0]-high.Expected[0][0]) < 1e-6 {
		t.Errorf("the series moves the yield from %v to %v, and the expected rate from %v to %v", low.Yields, high.Yields, low.Expected, high.Expected)
	}
	if h.fit("gaussian:acm", core.Options{"factors": 3}, Source{Files: source.Files, Macro: series}, FitOptions{}); !strings.Contains(h.said.String(), "warning: --macro has no effect") {
		t.Errorf("an unused file of series gets no warning: %s", &h.said)
	}
}

func TestForwardRateResidualsAreMeasuredAsTheyAreDrawn(t *testing.T) {
	curves, _ := madeUpCurves(t)
	h := newPublishedHost(t)
	fit := h.fit("black:wu-xia", core.Options{"longest": 3}, Source{Files: []string{curves}}, FitOptions{Search: estimate.NoSearch, MaxIterations: 1})
	y, fitted := fit.Panel.Yields[7], fit.Result.Assessment.Fitted[7]
	forward := func(y []float64) float64 { return 13*y[5] - 12*y[4] }
	drawn := fit.run.fittedAsDrawn()[7]
	testkit.Near(t, "residuals at 12 and 13 months", []float64{y[4] - drawn[4], y[5] - drawn[5]}, []float64{y[4] - fitted[4], forward(y) - forward(fitted)}, 1e-14)
}

// The figures are the New York Fed's, Wu and Xia's, and those of separate code written from the papers.
func TestPublishedEstimates(t *testing.T) {
	h := newPublishedHost(t)
	file := func(name string, from, to int, maturities ...float64) Source {
		return Source{Files: []string{testkit.DataFile(t, name)}, Options: dataio.Options{Maturities: maturities,
			From: time.Date(from, 1, 1, 0, 0, 0, 0, time.UTC), To: time.Date(to, 12, 31, 0, 0, 0, 0, time.UTC)}}
	}
	published := func(name, column string, count int) []float64 {
		values := core.SeriesValues(testkit.Must(dataio.ReadSeries(testkit.DataFile(t, name), dataio.Options{})).Series, column)
		return mapped(values[:count], func(percent float64) float64 { return percent / 100 })
	}
	value := func(f *Fit, name string) float64 { return float64(f.Params[name].Value) }

	svensson := file("us_gsw_params_monthly.csv", 1961, 2025)
	spliced := svensson
	spliced.Macro, spliced.Series = testkit.DataFile(t, "us_fedfunds_monthly.csv"), []string{"policy_rate=fedfunds"}
	acm := h.fit("gaussian:acm", core.Options{"splice_before": 1982}, spliced, FitOptions{}).Model
	premia := testkit.Must(acm.Premia(t.Context(), PremiaOptions{Data: h.Read(svensson), Maturities: []float64{10}, Convexity: "expectations"}))
	testkit.Near(t, "term premium", premia.Premia.Flat(), published("ref_acm_monthly.csv", "ACMTP10", 773), 1e-5)

	zeros := file("us_jsz_zero_monthly.csv", 1990, 2007)
	jsz := h.fit("gaussian:jsz", nil, zeros, FitOptions{})
	testkit.Near(t, "canonical likelihood", []float64{float64(jsz.LogLik)}, []float64{8254.29856}, 1e-4)
	testkit.Near(t, "roots", []float64{value(jsz, "lambda1"), value(jsz, "lambda2"), value(jsz, "lambda3"), float64(jsz.LargestRoot)},
		[]float64{-0.002403, -0.048132, -0.071269, 0.96783}, 1e-5)

	wuXia := h.fit("black:wu-xia", nil, file("us_gsw_params_monthly.csv", 1990, 2013), FitOptions{})
	testkit.Near(t, "Wu and Xia's likelihood", []float64{float64(wuXia.LogLik) - 288*7*math.Log(100)}, []float64{855.5743}, 1e-3)
	filtered := testkit.Must(wuXia.Model.Filter(t.Context(), h.Read(file("us_gsw_params_monthly.csv", 1990, 2021)), FilterOptions{}))
	testkit.Near(t, "shadow rate", filtered.Rate, published("ref_wu_xia_shadow_monthly.csv", "us", 384), 1e-4)

	months := mapped([]float64{3, 6, 9, 12, 15, 18, 21, 24, 30, 36, 48, 60, 72, 84, 96, 108, 120}, func(m float64) float64 { return m / 12 })
	dns := h.fit("afns:dns", nil, file("downloads/FBFitted.txt", 1972, 2000, months...), FitOptions{})
	if testkit.Near(t, "Nelson-Siegel decay", []float64{value(dns, "lambda")}, []float64{0.93486}, 0.002); dns.LogLik < 30425.44 {
		t.Errorf("the dynamic Nelson-Siegel likelihood is %v", dns.LogLik)
	}

	r := testkit.Must(h.Expectations(t.Context(), h.Read(file("downloads/FBFitted.txt", 1970, 2000)), ExpectationsOptions{}))
	got := mapped(append(append(r.CampbellShiller.Slope, r.FamaBliss.Slope...), r.ReturnFactor.R2), func(n Number) float64 { return float64(n) })
	testkit.Near(t, "return regressions", got, []float64{-0.949791, -1.318923, -1.651764, -1.632821, 0.974896, 1.227050, 1.478288, 1.164511, 0.371482}, 1e-6)
}

func TestExpectationsSetsAModelBesideTheData(t *testing.T) {
	curves, _ := madeUpCurves(t)
	h := newPublishedHost(t)
	data := h.Read(Source{Files: []string{curves}})
	model := h.fit("gaussian:acm", core.Options{"factors": 4}, Source{Files: []string{curves}}, FitOptions{}).Model
	r := testkit.Must(h.Expectations(t.Context(), data, ExpectationsOptions{Maturities: []float64{1, 2, 8}, Model: model, Paths: 200, Seed: 1}))
	if r.Observations != 108 || len(r.Maturities) != 2 || r.ReturnFactor == nil || r.ReturnFactor.Model == nil {
		t.Fatalf("got %+v", r)
	}
	// At two years the two regressions are one and the same, with slopes related by an identity.
	cs, fb := r.CampbellShiller, r.FamaBliss
	testkit.Near(t, "Fama-Bliss from Campbell-Shiller", []float64{float64(fb.Slope[0]), float64(fb.Model[0].Mean), float64(fb.Model[0].Below)},
		[]float64{float64(1-cs.Slope[0]) / 2, float64(1-cs.Model[0].Mean) / 2, float64(1 - cs.Model[0].Below)}, 1e-9)
	if m := cs.Model[1]; !(m.Low < cs.Slope[1] && cs.Slope[1] < m.High) {
		t.Errorf("a model fitted to the data gives slopes of %+v, and the data %v", m, cs.Slope[1])
	}
	if _, err := h.Expectations(t.Context(), data, ExpectationsOptions{Maturities: []float64{0.5}}); err == nil || !strings.Contains(err.Error(), "above 1Y") {
		t.Errorf("with no bond beyond a year, got %v", err)
	}
}
