package host_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/black"
)

func TestASavedFitMeansTheSame(t *testing.T) {
	for name, options := range map[string]host.FitOptions{
		"plain":         {},
		"fixed":         {Fix: map[string]float64{"lambda": 0.7308}, Noise: estimate.Common},
		"inversion":     {FilterOptions: host.FilterOptions{Exact: []float64{1, 5, 10}}},
		"least squares": {Method: host.LeastSquares, FilterOptions: host.FilterOptions{Exact: []float64{0.25, 5, 7}}},
		"persistent":    {Errors: estimate.PersistentErrors, MinNoiseBP: 1},
		"unit root":     {MeanReversion: estimate.UnitRoot},
	} {
		t.Run(name, func(t *testing.T) {
			d, ctx := newDesk(t), t.Context()
			data := d.data(d.simulated("afns:0", monthly(90), core.Month, 3))
			options.Out = d.at("run")
			fit := testkit.Must(d.model("afns:0").Fit(ctx, data, quick(options)))
			today := testkit.Must(d.model(d.at("run")).Filter(ctx, data, host.FilterOptions{}))
			testkit.Must(0, today.Save(d.at("today")))
			if gap := float64(today.LogLik - fit.LogLik); math.Abs(gap) > 1e-5 || math.IsNaN(gap) != (options.Method == host.LeastSquares) {
				t.Errorf("got a log-likelihood of %v, want %v", today.LogLik, fit.LogLik)
			}
			ahead := func(m *host.Model) (values []float64) {
				for _, law := range slices.Concat(testkit.Must(m.Forecast(ctx, host.ForecastOptions{Horizons: []float64{0.1, 30}})).Yields...) {
					values = append(values, law.Mean, law.SD)
				}
				return append(values, testkit.Must(m.Curve(ctx, host.CurveOptions{})).Yields...)
			}
			testkit.Near(t, "forecasts and the curve", ahead(d.model(d.at("today"))), ahead(fit.Model), 1e-8)

			resumed := testkit.Must(d.model(d.at("today")).Fit(ctx, data, host.FitOptions{Resume: true}))
			if resumed.Free != fit.Free || math.Abs(resumed.Result.LogLik-fit.Result.LogLik) > 0.1 || !slices.Equal(resumed.Settings.Flags, fit.Settings.Flags) {
				t.Errorf("resumed with %v: %d parameters and %v; want %v: %d and %v", resumed.Settings.Flags, resumed.Free, resumed.Result.LogLik, fit.Settings.Flags, fit.Free, fit.Result.LogLik)
			}
			d.said("refit drops", false)
			afresh := testkit.Must(d.model(d.at("today")).Fit(ctx, data, quick(host.FitOptions{})))
			if d.said("warning: .*refit drops; add --resume", name != "plain" && name != "inversion"); name != "inversion" && (afresh.Free != 16 || afresh.RandomWalk != nil) {
				t.Errorf("a refit has %d parameters and the random walk %v, want 16 and none", afresh.Free, afresh.RandomWalk)
			}
		})
	}
}

func TestEveryUseOfPlaceholderDynamicsWarns(t *testing.T) {
	d, ctx := newDesk(t), t.Context()
	data := d.data(d.simulated("afns:0", monthly(60), core.Month, 0))
	m := testkit.Must(d.model("afns:0").Fit(ctx, data, quick(host.FitOptions{Method: host.LeastSquares, Out: d.at("run")}))).Model
	few := host.Start{Paths: 128}
	for _, use := range []func(){
		func() { testkit.Must(m.Premia(ctx, host.PremiaOptions{Data: data})) },
		func() { testkit.Must(m.Distribution(ctx, host.DistributionOptions{})) },
		func() { testkit.Must(m.Forecast(ctx, host.ForecastOptions{})) },
		func() { testkit.Must(m.Simulate(ctx, host.ScenarioOptions{Start: few, Horizon: 1})) },
		func() { testkit.Must(m.SimulatePanel(ctx, data, host.PanelOptions{})) },
		func() { testkit.Must(m.Filter(ctx, data, host.FilterOptions{Filter: "kalman"})) },
	} {
		use()
		d.said("warning: .*placeholders", true)
	}
	testkit.Must(m.Simulate(ctx, host.ScenarioOptions{Start: few, Horizon: 1, UnderQ: true}))
	testkit.Must(m.Curve(ctx, host.CurveOptions{}))
	d.said("placeholders", false)
	if got := strings.Count(d.text("run/report.html"), "placeholders"); got != 3 {
		t.Errorf("the report withholds %d sections, want volatility, premia and the forecast", got)
	}
}

func TestASteepPowerWarns(t *testing.T) {
	d := newDesk(t, black.Family())
	for _, power := range []string{"10", "40"} {
		m := d.written("format = 1\nmodel = 'black:1'\n[params]\nalpha = 0\nkappa1 = 0.2\nmu1 = 0.8\nsigma1 = 0.01\nkappa1_p = 0.2\nmu1_p = 0.8\nq1 = " + power)
		testkit.Must(m.Curve(t.Context(), host.CurveOptions{}))
		d.said("warning: x1 enters the short rate to the power "+power, power == "40")
	}
}

func TestAComparisonKnowsWhatAModelHasSeen(t *testing.T) {
	d, dates := newDesk(t), monthly(90)
	data := d.data(d.simulated("vasicek:1", dates, core.Month, 0))
	testkit.Must(d.model("vasicek:1").Fit(t.Context(), data, quick(host.FitOptions{Out: d.at("all")})))
	testkit.Must(d.model("vasicek:1").Fit(t.Context(), data, quick(host.FitOptions{Out: d.at("early"), TestFrom: dates[60]})))
	lineup := host.Lineup{Models: []string{d.at("all"), d.at("early"), "vasicek:1"}, Fit: quick(host.FitOptions{TestFrom: dates[60]})}
	for _, e := range testkit.Must(d.Compare(t.Context(), lineup, data, "")).Entries {
		if warned := strings.Contains(strings.Join(e.Warnings, ""), "includes test dates"); warned != (e.Label == d.at("all")) {
			t.Errorf("%s has the warnings %q", e.Label, e.Warnings)
		}
	}
}

func TestConstantPremiaAreNamed(t *testing.T) {
	d := newDesk(t)
	for name, want := range map[string]bool{"vasicek:2": true, "afns:0": false} {
		premium := func(level float64) (float64, bool) {
			state := slices.Repeat([]float64{level}, len(d.model(name).Describe().States))
			p := testkit.Must(d.model(name).Premia(t.Context(), host.PremiaOptions{State: state, Maturities: []float64{10}}))
			return p.Premia[0][0], p.Constant
		}
		low, got := premium(0)
		if high, _ := premium(0.05); got != want || (math.Abs(high-low) < 1e-9) != want {
			t.Errorf("%s: constant is %v, with premia of %g and %g", name, got, low, high)
		}
		d.said("constant by construction", want)
	}
}

func TestHugeErrorsWarn(t *testing.T) {
	d := newDesk(t)
	data := d.data(d.simulated("vasicek:1", monthly(90), core.Month, 0))
	for want, fix := range map[bool]map[string]float64{false: nil, true: {"theta1": 0.5, "kappa1": 1, "lambda1": 0, "sigma1": 0.01}} {
		fit := testkit.Must(d.model("vasicek:1").Fit(t.Context(), data, quick(host.FitOptions{Fix: fix})))
		if strings.Contains(strings.Join(fit.Warnings, ""), "errors are huge") != want {
			t.Errorf("with %v fixed, got the warnings %q", fix, fit.Warnings)
		}
	}
}
