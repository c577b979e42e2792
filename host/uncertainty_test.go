package host_test

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/internal/testkit"
)

func TestAForecastStartsFromTheObservedCurve(t *testing.T) {
	d, ctx := newDesk(t), t.Context()
	fit := testkit.Must(d.model("afns:0").Fit(ctx, d.data(d.simulated("afns:0", monthly(120), core.Month, 2)), quick(host.FitOptions{Errors: estimate.PersistentErrors})))
	forecast := func(start host.Start) *host.Forecast {
		return testkit.Must(fit.Model.Forecast(ctx, host.ForecastOptions{Start: start, Horizons: []float64{0, 0.5}, Observed: true}))
	}
	data, model := forecast(host.Start{}), forecast(host.Start{Anchor: host.AnchorModel})
	scenarios := testkit.Must(fit.Model.Simulate(ctx, host.ScenarioOptions{Start: host.Start{Anchor: host.AnchorData, Paths: 128}, Horizon: 1}))
	for i, today := range fit.Panel.Yields[119] {
		gap := (today - model.Yields[0][i].Mean) * math.Exp(-0.5*float64(fit.Errors.Decay.Value))
		testkit.Near(t, "now, its sd, the gap later, and a scenario's start",
			[]float64{data.Yields[0][i].Mean, data.Yields[0][i].SD, data.Yields[1][i].Mean - model.Yields[1][i].Mean, scenarios.Yields[0][i].Mean}, []float64{today, 0, gap, today}, 1e-12)
	}
	if given := forecast(host.Start{State: model.State}); given.Anchor != host.AnchorModel {
		t.Errorf("a given state starts from the %s", given.Anchor)
	}
	d.refused(errorOf(fit.Model.Forecast(ctx, host.ForecastOptions{Start: host.Start{State: model.State, Anchor: host.AnchorData}})), "give one of them")
	d.refused(errorOf(fit.Model.Simulate(ctx, host.ScenarioOptions{Start: host.Start{Anchor: host.AnchorData}, UnderQ: true})), "--curve")
}

// With theta1 alone uncertain, a Vasicek forecast and premium are linear in it, so their spreads have closed forms.
func TestUncertainParametersWidenForecastsAndPremia(t *testing.T) {
	d, ctx := newDesk(t), t.Context()
	const kappa, se, years = 0.3, 0.01, 10.0
	m := d.written(`format = 1
model = "vasicek:1"
params = { kappa1 = 0.3, theta1 = 0.05, sigma1 = 0.01, lambda1 = 0 }
noise = { "0.001Y" = 0.001 }
covariance = { names = ["theta1"], matrix = [[1e-4]] }`)
	spread := func(uncertain bool) (float64, float64) {
		start := host.Start{State: []float64{0.03}, UncertainParams: uncertain, Paths: 51_200, Seed: 1}
		law := testkit.Must(m.Forecast(ctx, host.ForecastOptions{Start: start, Horizons: []float64{years}})).Yields[0][0]
		return law.SD, (law.Quantile(0.95) - law.Quantile(0.05)) / 2 / 1.6449
	}
	known, _ := spread(false)
	sd, fromQuantiles := spread(true)
	want := math.Hypot(known, se*-math.Expm1(-kappa*years))
	testkit.Near(t, "sd", []float64{sd, fromQuantiles}, []float64{want, want}, want/15)

	p := testkit.Must(m.Premia(ctx, host.PremiaOptions{State: []float64{0.03}, Maturities: []float64{years}, UncertainParams: true, Seed: 1}))
	half := 1.6449 * se * (1 + math.Expm1(-kappa*years)/(kappa*years))
	testkit.Near(t, "band", []float64{p.Lower[0][0], p.Upper[0][0]}, []float64{p.Premia[0][0] - half, p.Premia[0][0] + half}, half/6)
}

func TestTheBootstrapAllowsForLastingErrors(t *testing.T) {
	d, ctx := newDesk(t), t.Context()
	ratio := func(decay float64, out string) (float64, *host.Data, *host.Fit) {
		data := d.data(d.simulated("afns:0", monthly(120+int(decay)), core.Month, decay))
		plain := testkit.Must(d.model("afns:0").Fit(ctx, data, quick(host.FitOptions{Noise: estimate.Common})))
		fit := testkit.Must(d.model("afns:0").Fit(ctx, data, quick(host.FitOptions{Noise: estimate.Common, StandardErrors: host.Bootstrap, Replications: 30, Out: out})))
		if plain.SETooSmall != (decay > 0) || fit.SETooSmall || strings.Contains(strings.Join(fit.Warnings, ""), "--se bootstrap") {
			t.Errorf("decay %g: too small is %v, and after the bootstrap %v, with %q", decay, plain.SETooSmall, fit.SETooSmall, fit.Warnings)
		}
		return float64(fit.Params["lambda"].SE / plain.Params["lambda"].SE), data, fit
	}
	if got, _, _ := ratio(0, ""); got < 0.6 || got > 1.5 {
		t.Errorf("with independent errors the bootstrap's error is %.2f times the plain one, want about 1", got)
	}
	got, data, whole := ratio(2, d.at("whole"))
	if got < 1.7 {
		t.Errorf("with lasting errors the bootstrap's error is only %.2f times the plain one", got)
	}
	if saved := d.model(d.at("whole")); saved.Record().StandardErrors != "bootstrap" {
		t.Errorf("the model file records %s", saved.Record().StandardErrors)
	}

	options := quick(host.FitOptions{Noise: estimate.Common, StandardErrors: host.Bootstrap, Replications: 30, Out: d.at("parts"), Placement: host.Placement{Shard: "1/2"}})
	if part := testkit.Must(d.model("afns:0").Fit(ctx, data, options)); part.Replications != 0 || len(testkit.Must(filepath.Glob(d.at("parts/bootstrap-*/jobs/*")))) != 15 {
		t.Errorf("a shard must do half the refits and claim none: %q", part.Warnings)
	}
	options.Shard = ""
	if rest := testkit.Must(d.model("afns:0").Fit(ctx, data, options)); rest.Params["lambda"] != whole.Params["lambda"] {
		t.Errorf("in parts %v, and whole %v", rest.Params["lambda"], whole.Params["lambda"])
	}
	d.said("already has 15 of 30", true)
}
