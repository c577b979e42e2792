package host_test

import (
	"math"
	"slices"
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/derivative"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/internal/testkit"
)

func (d *desk) fitted(name string, source host.Source, options host.FitOptions) *host.Fit {
	return testkit.Must(d.model(name).Fit(d.t.Context(), d.Read(source), options))
}

func (d *desk) drawn(f *host.Fit) (model core.Model, draws analysis.Draws) {
	model, params := f.Model.Core()
	states := f.Result.Assessment.States
	return model, testkit.Must(analysis.Draw(d.t.Context(), analysis.DrawPlan{Model: model, Cov: f.Result.Cov, Count: 50, Seed: 1,
		Estimate: core.Point{Params: params, State: states[len(states)-1]}, Maturities: f.Panel.Maturities}))
}

func TestEveryDrawKeepsAUnitRootWithNoTrend(t *testing.T) {
	d := newDesk(t, otherFamilies...)
	source := host.Source{Files: []string{d.simulated("afns:0", monthly(240), core.Month, 0)}}
	for _, name := range []string{"gaussian:jsz", "black:wu-xia"} {
		model, draws := d.drawn(d.fitted(name, source, quick(host.FitOptions{MeanReversion: estimate.UnitRootOnly})))
		for _, at := range draws.Origins {
			spec := testkit.Must(core.Admit(t.Context(), model, at.Params, nil)).Spec
			testkit.Near(t, name+": largest root", []float64{estimate.LargestRoot(model.Describe(), &spec)}, []float64{1}, 1e-7)
		}
	}
	// With a trend the mean would move on for ever, by the same amount in each century.
	f := d.fitted("gaussian:jsz", source, host.FitOptions{MeanReversion: estimate.UnitRootOnly})
	far := testkit.Must(f.Model.Forecast(t.Context(), host.ForecastOptions{Start: host.Start{UncertainParams: true}, Horizons: []float64{100}, Maturities: []float64{10}}))
	known := testkit.Must(f.Model.Forecast(t.Context(), host.ForecastOptions{Horizons: []float64{100}, Maturities: []float64{10}}))
	testkit.Near(t, "mean in a century", []float64{far.Yields[0][0].Mean}, []float64{known.Yields[0][0].Mean}, 0.005)
	testkit.Near(t, "ratio of the deviations", []float64{far.Yields[0][0].SD / known.Yields[0][0].SD}, []float64{1}, 0.15)
}

func TestDrawsKeepABiasCorrectionThatStopsAtAUnitRoot(t *testing.T) {
	d := newDesk(t, otherFamilies...)
	f := d.fitted("afns:0", host.Source{Files: []string{newMarket(t).yields}}, host.FitOptions{MeanReversion: estimate.BiasCorrected})
	if f.LargestRoot < 0.9999 {
		t.Fatalf("the correction stops at a root of %g, so this panel does not test it", f.LargestRoot)
	}
	var laws []analysis.Distribution
	for _, uncertain := range []bool{false, true} {
		options := host.ForecastOptions{Start: host.Start{UncertainParams: uncertain}, Horizons: []float64{30}, Maturities: []float64{1}}
		laws = append(laws, testkit.Must(f.Model.Forecast(t.Context(), options)).Yields[0][0])
		d.said("warning: .*just short of a unit root", uncertain)
	}
	if math.Abs(laws[1].Mean-laws[0].Mean) > 0.1*laws[0].SD || laws[1].SD < 0.97*laws[0].SD {
		t.Errorf("the draws take the forecast from %v to %v", laws[0], laws[1])
	}
}

// handMade is a model file whose long-run mean, or whose speed, is uncertain by a given variance.
func handMade(name, variance string) string {
	return "format = 1\nmodel = \"vasicek:1\"\nparams = { kappa1 = 0.02, theta1 = 0.04, sigma1 = 0.01, lambda1 = 0 }\nnoise = { 1Y = 0.001 }\n" +
		"state = { values = [0.04] }\ncovariance = { names = [\"" + name + "\"], matrix = [[" + variance + "]] }\n"
}

func TestDrawsThatAreCutOffOrFewSaySo(t *testing.T) {
	d := newDesk(t)
	for _, c := range []struct {
		file    string
		paths   int
		warning string
	}{
		{handMade("theta1", "1e-4"), 0, ""},
		{handMade("kappa1", "0.04"), 0, "kappa1 averages .* the estimate is 0.02.* do not represent the fit"},
		{handMade("theta1", "1e-4"), 500, "only 4 draws of the parameters"},
	} {
		testkit.Must(d.written(c.file).Forecast(t.Context(), host.ForecastOptions{Start: host.Start{UncertainParams: true, Paths: c.paths}}))
		d.said("warning: .*"+c.warning, c.warning != "")
	}
}

// Feller's condition is a curved surface, which a normal draw along its tangent leaves.
func TestDrawsStayOnARestrictionThatBinds(t *testing.T) {
	d := newDesk(t, otherFamilies...)
	model, _ := testkit.Must(d.model("cir:1").With(core.Options{"feller": true})).Core()
	const kappa, theta = 0.2, 0.05
	cov := core.NewMatrix(4, 4)
	cov[0][0], cov[1][1], cov[0][1], cov[1][0] = 0.02*0.02, 0.005*0.005, -0.02*0.005, -0.02*0.005
	draws := testkit.Must(analysis.Draw(t.Context(), analysis.DrawPlan{Model: model, Cov: cov, Count: 100, Maturities: []float64{1},
		Estimate: core.Point{Params: []float64{kappa, theta, math.Sqrt(2 * kappa * theta), 0}, State: []float64{theta}}}))
	var spread float64
	for _, at := range draws.Origins {
		testkit.Near(t, "speed times mean", []float64{at.Params[0] * at.Params[1]}, []float64{kappa * theta}, 1e-9)
		spread += math.Abs(at.Params[0]-kappa) / 100
	}
	if draws.Tries > 105 || spread < 0.01 {
		t.Errorf("%d tries, whose speeds are off by %g on average", draws.Tries, spread)
	}
}

func TestDrawsOfAMacroModelMustKeepTodaysCurve(t *testing.T) {
	d := newDesk(t)
	model, params := d.model("macro:constant").Core()
	price := testkit.Must(model.Describe().Index("lambda1"))
	cov := core.NewMatrix(len(params), len(params))
	cov[price][price] = 4
	maturities, state := []float64{1, 2, 5, 10}, make([]float64, len(model.Describe().States))
	yields := func(at core.Point) []float64 {
		e := testkit.Must(core.Admit(t.Context(), model, at.Params, maturities))
		return testkit.Must(testkit.Must(pricing.New(t.Context(), model, &e, maturities, nil, pricing.Settings{})).Yields(core.Matrix{at.State}))[0]
	}
	plan := analysis.DrawPlan{Model: model, Cov: cov, Count: 50, Maturities: maturities, Estimate: core.Point{Params: params, State: state}}
	draws := testkit.Must(analysis.Draw(t.Context(), plan))
	for _, at := range draws.Origins {
		testkit.Near(t, "today's curve", yields(at), yields(plan.Estimate), 25*bp)
	}
	if draws.Tries < 60 {
		t.Errorf("only %d tries, so these draws are too close to test it", draws.Tries)
	}
}

// A draw has its own state for today's curve, but the options' volatilities are those of the estimate's.
func TestADrawsOtherStateIsNoGainToAnOption(t *testing.T) {
	model, _ := newDesk(t, otherFamilies...).model("cir:2").Core()
	slow, fast := []float64{0.1, 0.05, 0.04, 0}, []float64{0.8, 0.02, 0.15, 0}
	swaption := derivative.Instrument{Kind: derivative.Swaption, Side: derivative.Payer, Face: 1, Expiry: 2, Tenor: 5, Frequency: 1, AtTheMoney: true}
	plan := analysis.RiskPlan{Model: model, Options: []derivative.Instrument{swaption}, Horizon: core.Month, Level: 0.99, Run: simulate.Run{Paths: 4096},
		Origin: core.Point{Params: slices.Concat(slow, fast), State: []float64{0.05, 0.005}}}
	known := testkit.Must(analysis.MeasureRisk(t.Context(), plan))
	// This is the same model, with its factors the other way round.
	plan.Origins = []core.Point{{Params: slices.Concat(fast, slow), State: []float64{0.005, 0.05}}}
	drawn := testkit.Must(analysis.MeasureRisk(t.Context(), plan))
	testkit.Near(t, "mean gain", []float64{drawn.MeanGain}, []float64{known.MeanGain}, 0.02*known.SD)
}

func TestScenariosUnderQWithDrawsStartFromOneCurveWithoutArbitrage(t *testing.T) {
	d := newDesk(t, otherFamilies...)
	f := d.fitted("afns:0", host.Source{Files: []string{newMarket(t).yields}}, host.FitOptions{})
	options := host.ScenarioOptions{Start: host.Start{UncertainParams: true, Paths: 20_000}, UnderQ: true, Horizon: 2, Step: 1, Maturities: []float64{1, 8}}
	s := testkit.Must(f.Model.Simulate(t.Context(), options))
	want := testkit.Must(f.Model.Curve(t.Context(), host.CurveOptions{Maturities: options.Maturities})).Yields
	for i, today := range s.Yields[0] {
		testkit.Near(t, "today's yield and its spread", []float64{today.Mean, today.SD}, []float64{want[i], 0}, 1e-10)
		testkit.Near(t, "martingale gap", []float64{s.Martingales[i].GapBP}, []float64{0}, 4*s.Martingales[i].SEBP+0.02)
	}
}

func TestDrawsUnderQKeepBothTheFloorAndTodaysCurve(t *testing.T) {
	model, _ := newDesk(t, otherFamilies...).model("cir:1").Core()
	estimate := core.Point{Params: []float64{0.2, 0.01, 0.06, 0}, State: []float64{0.002}}
	higher := core.Point{Params: []float64{0.2, 0.02, 0.06, 0}, State: estimate.State}
	plan := analysis.ScenarioPlan{Model: model, Origins: []core.Point{estimate, higher}, Estimate: &estimate, Measure: simulate.Q,
		Times: []float64{0, 5}, Maturities: []float64{0.25, 2}, Run: simulate.Run{Paths: 2048}}
	scenarios := testkit.Must(analysis.NewScenarios(t.Context(), plan))
	yields := testkit.Must(scenarios.Distributions(t.Context(), []float64{0.001}))
	for i, today := range yields[0] {
		if lowest := yields[1][i].Quantiles[0]; today.SD > 1e-12 || lowest < 0 {
			t.Errorf("today's yield has a spread of %g, and a later one is %g", today.SD, lowest)
		}
	}
	if check := testkit.Must(scenarios.Martingales(t.Context()))[0]; check.GapBP < 4*check.SEBP {
		t.Errorf("the martingale check hides that the draws misprice the curve: %+v", check)
	}
}
