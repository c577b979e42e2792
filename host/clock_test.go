package host_test

import (
	"math"
	"os"
	"strings"
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/internal/testkit"
)

func TestThePeriodFollowsTheData(t *testing.T) {
	d, ctx := newDesk(t), t.Context()
	daily := d.data(d.simulated("vasicek:1", weekdays(1000), 1.0/261, 0))
	spread := func(name string) float64 {
		fit := testkit.Must(d.model(name).Fit(ctx, daily, host.FitOptions{Noise: "common", Out: d.at("run")}))
		return testkit.Must(fit.Model.Forecast(ctx, host.ForecastOptions{Horizons: []float64{1}, Maturities: []float64{1}})).Yields[0][0].SD
	}
	// The continuous model is the limit of the discrete one, and knows nothing of periods.
	want := spread("vasicek:1")
	testkit.Near(t, "a year's sd", []float64{spread("vasicek:discrete")}, []float64{want}, want/50)
	d.said("periods_per_year = 261", true)

	_, err := testkit.Must(d.model("vasicek:discrete").With(core.Options{core.PeriodOption: 12})).Fit(ctx, daily, host.FitOptions{})
	d.refused(err, "--set periods_per_year=261")

	// A file from a fit that counted each day as a month keeps its period, and warns at every use.
	stale := strings.Replace(d.text("run/model.toml"), "periods_per_year = 261.0", "periods_per_year = 12.0", 1)
	testkit.Must(0, os.WriteFile(d.at("stale.toml"), []byte(stale), 0o600))
	testkit.Must(d.model(d.at("stale.toml")).Curve(ctx, host.CurveOptions{}))
	d.said("warning: .*period of 1M, but was fitted on dates 1.4 days apart", true)
}

func TestParametersInYearsKeepTheirPeriod(t *testing.T) {
	d := newDesk(t)
	fit := testkit.Must(d.model("vasicek:A3.1.1").Fit(t.Context(), d.data(d.simulated("afns:0", monthly(60), core.Month, 0)), quick(host.FitOptions{MaxIterations: 1})))
	if got := fit.Options[core.PeriodOption]; got != 261.0 {
		t.Errorf("got %v periods a year, want 261", got)
	}
}

func TestRoundedTimesAreReportedAsRounded(t *testing.T) {
	d, ctx, start := newDesk(t), t.Context(), host.Start{State: []float64{2, 2}, Paths: 256}
	quarterly := d.model("macro:constant")
	forecast := testkit.Must(quarterly.Forecast(ctx, host.ForecastOptions{Start: start, Horizons: []float64{1.0 / 12, 4.0 / 12, 5.0 / 12}}))
	testkit.Near(t, "horizons", forecast.Horizons, []float64{0.25, 0.5}, 0)
	d.said("horizon 4M is rounded to 3M", true)
	scenarios := testkit.Must(quarterly.Simulate(ctx, host.ScenarioOptions{Start: start, Horizon: 1, Step: 4.0 / 12}))
	testkit.Near(t, "times", scenarios.Times, []float64{0, 0.25, 0.75, 1}, 0)
	risk := testkit.Must(quarterly.Risk(ctx, host.RiskOptions{Start: start, Horizon: 4.0 / 12, Bonds: []analysis.Bond{{Face: 1, Maturity: 5}}}))
	testkit.Near(t, "risk's horizon", []float64{risk.Horizon}, []float64{0.25}, 0)
}

func TestAFittedModelKeepsItsStep(t *testing.T) {
	d, ctx := newDesk(t), t.Context()
	path := d.simulated("vasicek:1", weekdays(300), 1.0/261, 0)
	fit := testkit.Must(d.model("vasicek:1").Fit(ctx, d.Read(host.Source{Files: []string{path}, Options: dataio.Options{Step: "1/200"}}), quick(host.FitOptions{Out: d.at("run")})))
	saved := d.model(d.at("run"))
	if again := testkit.Must(saved.Filter(ctx, d.data(path), host.FilterOptions{})); math.Abs(float64(again.LogLik-fit.LogLik)) > 1e-6 || !saved.OnWeekdays() {
		t.Errorf("got a log-likelihood of %v, want %v; on weekdays: %v", again.LogLik, fit.LogLik, saved.OnWeekdays())
	}
	months := testkit.Must(saved.Filter(ctx, d.data(d.simulated("vasicek:1", monthly(30), core.Month, 0)), host.FilterOptions{}))
	testkit.Near(t, "the step of other data", months.Panel.Steps[:1], []float64{core.Month}, 1e-12)
}
