package host_test

import (
	"fmt"
	"math"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/derivative"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/internal/testkit"
)

func TestEveryUseWellBeyondTheDataWarns(t *testing.T) {
	d, ctx := newDesk(t), t.Context()
	m := d.fitted("afns:0", host.Source{Files: []string{d.simulated("afns:0", monthly(120), core.Month, 0)}}, quick(host.FitOptions{})).Model
	// An older file does not record its longest maturity.
	older := d.written(regexp.MustCompile(`longest_maturity.*\n`).ReplaceAllString(string(testkit.Must(m.Encode())), ""))
	for _, years := range []float64{12, 30} {
		at, few := []float64{years}, host.Start{Paths: 10_000}
		strategies := fmt.Sprintf("format = 1\ndebt = 1\nissues_per_year = 1\n[[strategy]]\nname = \"s\"\nmix = { %gY = 1 }\n", years)
		testkit.Must(0, os.WriteFile(d.at("s.toml"), []byte(strategies), 0o600))
		for _, use := range []func() (any, error){
			func() (any, error) { return older.Curve(ctx, host.CurveOptions{Maturities: at}) },
			func() (any, error) { return m.Forecast(ctx, host.ForecastOptions{Maturities: at}) },
			func() (any, error) { return m.Premia(ctx, host.PremiaOptions{Maturities: at}) },
			func() (any, error) {
				return m.Simulate(ctx, host.ScenarioOptions{Start: few, Horizon: 1, Maturities: at})
			},
			func() (any, error) {
				return m.Simulate(ctx, host.ScenarioOptions{Start: few, Horizon: years, Step: years, UnderQ: true})
			},
			func() (any, error) {
				return m.Debt(ctx, host.DebtOptions{Start: few, Strategies: d.at("s.toml"), Horizon: 1})
			},
			func() (any, error) {
				return m.Risk(ctx, host.RiskOptions{Start: few, Bonds: []analysis.Bond{{Face: 1, Maturity: years}}})
			},
			func() (any, error) {
				return m.Price(ctx, host.PriceOptions{Instruments: []derivative.Instrument{{Kind: derivative.Bond, Face: 1, Maturity: years}}})
			},
		} {
			testkit.Must(use())
			d.said(`warning: .*fitted to maturities up to 10Y, and this result needs yields out to 30Y`, years == 30)
		}
	}
}

func TestAShiftThatLetsPositiveRatesGoNegativeWarns(t *testing.T) {
	d := newDesk(t, otherFamilies...)
	floorlet := []derivative.Instrument{{Kind: derivative.Floor, Face: 1, Expiry: 2, Tenor: 1, Frequency: 1}}
	for name, positive := range map[string]bool{"cir:1": true, "lognormal:1": true, "vasicek:1": false} {
		for _, level := range []float64{0.002, 0.15} {
			m := testkit.Must(d.model(name).Shifted(&host.MarketCurve{Maturities: []float64{1, 30}, Yields: []float64{level, level}}))
			want := positive && level < 0.01
			p := testkit.Must(m.Price(t.Context(), host.PriceOptions{Instruments: floorlet, PricesOnly: true}))
			d.said("warning: .*never negative, but the shift", want)
			if positive && (p.Total.Price > 1e-6) != want {
				t.Errorf("%s on a curve at %g: a floor struck at zero is worth %g", name, level, p.Total.Price)
			}
			testkit.Must(m.Simulate(t.Context(), host.ScenarioOptions{Start: host.Start{Paths: 100}, UnderQ: true, Horizon: 1, Maturities: []float64{1}}))
			d.said("warning: .*never negative, but the shift", want)
		}
	}
}

func TestADiscreteModelRefusesBondsBetweenItsPeriods(t *testing.T) {
	d := newDesk(t)
	m := testkit.Must(d.model("vasicek:discrete").With(core.Options{core.PeriodOption: 4}))
	for months, refused := range map[float64]bool{2: true, 3: false, 4: true} {
		_, riskErr := m.Risk(t.Context(), host.RiskOptions{Bonds: []analysis.Bond{{Face: 1, Maturity: months / 12}}})
		_, priceErr := m.Price(t.Context(), host.PriceOptions{Instruments: []derivative.Instrument{{Kind: derivative.Bond, Face: 1, Maturity: months / 12}}})
		for _, err := range []error{riskErr, priceErr} {
			if refused {
				d.refused(err, "between the model's periods")
			} else if err != nil {
				t.Error(err)
			}
		}
	}
}

// The plain simulation here has no control variate, and does not use put-call parity.
func TestAFloorOnApproximateYieldsIsItsPlainSimulation(t *testing.T) {
	d := newDesk(t, otherFamilies...)
	m, state := d.model("black:afns"), []float64{0.02, -0.04, -0.02}
	model, params := m.Core()
	const strike, paths = 0.02, 100_000
	plan := analysis.ScenarioPlan{Model: model, Origins: []core.Point{{Params: params, State: state}}, Measure: simulate.Q, PDE: pricing.Settings{},
		Times: []float64{3, 4, 5, 6}, Maturities: []float64{1}, Run: simulate.Run{Paths: paths, Seed: 5}}
	var total simulate.Mean
	testkit.Must(0, analysis.Stream(t.Context(), testkit.Must(analysis.NewScenarios(t.Context(), plan)), func(p *analysis.Paths) (simulate.Mean, error) {
		paid := make([]float64, p.Count)
		for range plan.Times {
			snap := testkit.Must(p.Next())
			for path, yields := range snap.Yields {
				paid[path] += snap.Discounts[path] * max((1+strike)*math.Exp(-yields[0])-1, 0)
			}
		}
		return simulate.PairMean(paid), nil
	}, func(part simulate.Mean) error { total.Add(part); return nil }))
	want, se := total.Estimate()
	floor := []derivative.Instrument{{Kind: derivative.Floor, Face: 1, Expiry: 3, Tenor: 4, Frequency: 1, Strike: strike}}
	p := testkit.Must(m.Price(t.Context(), host.PriceOptions{Start: host.Start{State: state}, Instruments: floor, PricesOnly: true}))
	testkit.Near(t, "price", []float64{p.Total.Price}, []float64{want}, 3*math.Hypot(se, p.Total.Error))

	r := testkit.Must(m.Risk(t.Context(), host.RiskOptions{Start: host.Start{State: state, Paths: 5000}, Options: floor, Horizon: 1e-8}))
	testkit.Near(t, "value in risk", []float64{r.Total.Value}, []float64{want}, 6*math.Hypot(se, p.Total.Error))
	testkit.Near(t, "gain over an instant", []float64{r.MeanGain}, []float64{0}, 0.01*bp)

	// On a curve, the same paths give a floor and its floorlets the same price.
	for k := range 4 {
		floor = append(floor, derivative.Instrument{Kind: derivative.Floor, Face: -1, Expiry: float64(3 + k), Tenor: 1, Frequency: 1, Strike: strike})
	}
	shifted := testkit.Must(m.Shifted(&host.MarketCurve{Maturities: []float64{1, 10}, Yields: []float64{0.005, 0.025}}))
	p = testkit.Must(shifted.Price(t.Context(), host.PriceOptions{Start: host.Start{State: state, Paths: 5000}, Instruments: floor, PricesOnly: true}))
	testkit.Near(t, "a floor less its floorlets", []float64{p.Total.Price}, []float64{0}, 1e-12)
}

// An affine model's mean is exact, and must still allow for the floor under a gap.
func TestAnAnchoredForecastsMeanAllowsForTheFloor(t *testing.T) {
	d := newDesk(t, otherFamilies...)
	m := d.written("format = 1\nmodel = \"cir:1\"\nparams = { kappa1 = 0.1, theta1 = 0.02, sigma1 = 0.06, lambda1 = 0 }\n" +
		"state = { values = [0.02], observed = { 3M = 0.001 }, decay = { 3M = 0.01 } }\n")
	start, short := host.Start{Anchor: host.AnchorData, Paths: 20_000}, []float64{0.25}
	law := testkit.Must(m.Forecast(t.Context(), host.ForecastOptions{Start: start, Horizons: []float64{2}, Maturities: short})).Yields[0][0]
	s := testkit.Must(m.Simulate(t.Context(), host.ScenarioOptions{Start: start, Horizon: 2, Step: 2, Maturities: short}))
	testkit.Near(t, "mean and chance of a negative yield", []float64{law.Mean, law.Below(0)}, []float64{s.Yields[1][0].Mean, 0}, 2*bp)
}

// With its own parameters known, a filter's one-step errors have the variance of its innovations.
func TestOneStepScoresPredictPersistentErrors(t *testing.T) {
	d := newDesk(t)
	// The factor hardly moves, so nearly all that is new on a date is the error's own shock.
	const size, decay = 50e-4, 1.2
	m := d.written(fmt.Sprintf("format = 1\nmodel = \"vasicek:1\"\nparams = { kappa1 = 1, theta1 = 0.04, sigma1 = 1e-6, lambda1 = 0 }\n"+
		"errors = { decay = %g }\nnoise = { 3M = %[2]g, 1Y = %[2]g, 2Y = %[2]g, 5Y = %[2]g, 7Y = %[2]g, 10Y = %[2]g }\n", decay, size))
	like := d.data(d.simulated("afns:0", monthly(600), core.Month, 0))
	testkit.Must(m.SimulatePanel(t.Context(), like, host.PanelOptions{Out: d.at("panel.csv")}))
	lineup := host.Lineup{Models: []string{d.at("written.toml")}, Fit: host.FitOptions{TestFrom: monthly(600)[300]}}
	e := testkit.Must(d.Compare(t.Context(), lineup, d.data(d.at("panel.csv")), "")).Entries[0]
	want := size / bp * math.Sqrt(1-math.Exp(-2*decay/12))
	testkit.Near(t, "errors in and out of sample", []float64{float64(e.In), float64(e.Out)}, []float64{want, want}, 0.05*want)
}

func TestCompareCountsOnlyTheParametersOfItsLikelihood(t *testing.T) {
	d, files := newDesk(t), newMarket(t)
	plain, surveyed := host.Source{Files: []string{files.yields}}, host.Source{Files: []string{files.yields}, Surveys: files.surveys}
	fewer := plain
	fewer.Options.Maturities = []float64{1, 2, 5, 10}
	d.fitted("afns:0", surveyed, quick(host.FitOptions{Out: d.at("run"), Fix: map[string]float64{"lambda": 0.5}}))
	const own = 9
	for want, source := range map[int]host.Source{own + 6 + 1: surveyed, own + 6: plain, own + 4: fewer} {
		if got := testkit.Must(d.Compare(t.Context(), host.Lineup{Models: []string{d.at("run")}}, d.Read(source), "")).Entries[0].Free; got != want {
			t.Errorf("got %d parameters, want %d", got, want)
		}
	}
}

func TestRegressionsOnFlatCurvesHaveNoSlope(t *testing.T) {
	d, text := newDesk(t), "date,1Y,2Y,3Y,4Y,5Y\n"
	for k, date := range monthly(120) {
		text += date.Format("2006-01-02") + strings.Repeat(fmt.Sprintf(",%.1f", 3+float64(7*k%13)/10), 5) + "\n"
	}
	testkit.Must(0, os.WriteFile(d.at("flat.csv"), []byte(text), 0o600))
	r := testkit.Must(d.Expectations(t.Context(), d.data(d.at("flat.csv")), host.ExpectationsOptions{}))
	d.said("warning: .*never changes", true)
	for _, slope := range append(r.CampbellShiller.Slope, r.FamaBliss.Slope...) {
		if !math.IsNaN(float64(slope)) {
			t.Errorf("got a slope of %g", slope)
		}
	}
}

func TestAFitNamesALargeMissAndOnlyNotesWhatIsUsual(t *testing.T) {
	d := newDesk(t)
	source := host.Source{Files: []string{d.simulated("afns:0", monthly(240), core.Month, 2)}}
	for name, want := range map[string]string{"afns:0": "", "vasicek:1": "the fit misses (3M|10Y) by \\d+ bp"} {
		f := d.fitted(name, source, host.FitOptions{Errors: estimate.PersistentErrors, Fix: map[string]float64{estimate.DecayName: 2}})
		warnings := strings.Join(f.Warnings, "\n")
		if !regexp.MustCompile(want).MatchString(warnings) || want == "" && warnings != "" || strings.Contains(warnings, "usual") {
			t.Errorf("%s has the warnings %q and the notes %q", name, f.Warnings, f.Notes)
		}
	}
}

func TestFilteringNamesTheDateOfACurveThatIsLost(t *testing.T) {
	d := newDesk(t)
	path := d.simulated("afns:0", monthly(60), core.Month, 0)
	m := d.fitted("afns:0", host.Source{Files: []string{path}}, quick(host.FitOptions{Noise: estimate.Common})).Model
	sound := testkit.Must(m.Filter(t.Context(), d.data(path), host.FilterOptions{}))
	sound.Panel.Yields[30][2] += 0.03
	var text strings.Builder
	testkit.Must(0, dataio.WritePanel(&text, sound.Panel, ""))
	testkit.Must(0, os.WriteFile(path, []byte(text.String()), 0o600))
	lost := testkit.Must(m.Filter(t.Context(), d.data(path), host.FilterOptions{}))
	if len(sound.Warnings) > 0 || !strings.Contains(strings.Join(lost.Warnings, ""), " on "+sound.Panel.Date(30)) {
		t.Errorf("the warnings are %q for sound data, and %q with one wild yield", sound.Warnings, lost.Warnings)
	}
}

func TestEveryLookAheadFromAnUnconvergedFitWarns(t *testing.T) {
	d := newDesk(t)
	source := host.Source{Files: []string{d.simulated("afns:0", monthly(120), core.Month, 0)}}
	for _, iterations := range []int{0, 1} {
		m := d.fitted("afns:0", source, quick(host.FitOptions{MaxIterations: iterations})).Model
		testkit.Must(m.Forecast(t.Context(), host.ForecastOptions{}))
		d.said("warning: .*comes from a fit that did not converge", iterations == 1)
	}
}

// These parameters come from later Japanese yields, and no pass of the extended filter follows the earlier ones.
func TestTheFirstCurveHoldsWhenTheFilterLosesLaterOnes(t *testing.T) {
	d := newDesk(t, otherFamilies...)
	m := d.written(`format = 1
model = "black:2"
noise = { 3M = 2e-4, 1Y = 1e-5, 2Y = 1.5e-4, 5Y = 1.8e-4, 7Y = 1e-5, 10Y = 3.9e-4 }
[params]
` + strings.ReplaceAll("alpha=-0.00029 kappa1=0.1197 mu1=0.0948 sigma1=0.1512 q1=2.755 kappa1_p=3.713 mu1_p=-0.1322 kappa2=0.3177 mu2=-0.0592 "+
		"sigma2=0.07695 q2=2.142 kappa2_p=1.898 mu2_p=0.0036 p=-1.658 p_p=1.168 rho=0.4806", " ", "\n"))
	sample := dataio.Options{Maturities: []float64{0.25, 1, 2, 5, 7, 10},
		From: time.Date(1995, 11, 1, 0, 0, 0, 0, time.UTC), To: time.Date(1995, 12, 31, 0, 0, 0, 0, time.UTC)}
	data := d.Read(host.Source{Files: []string{testkit.DataFile(t, "jp_wright_zero_monthly.csv")}, Options: sample})
	f := testkit.Must(m.Filter(t.Context(), data, host.FilterOptions{}))
	testkit.Near(t, "first curve", f.Assessment.Fitted[0], f.Panel.Yields[0], 50*bp)
}

func TestAnInversionRecoversFromAFitWithAnotherExactMaturity(t *testing.T) {
	d, files, k := newDesk(t), newMarket(t), kind{model: "afns:dns"}
	plain := testkit.Must(d.fitKind(k, files, d.model(k.model), "")).fit
	want := testkit.Must(d.fitKind(k, files, d.model(k.model), "--filter=inversion")).fit
	got := testkit.Must(d.fitKind(k, files, plain.Model, "--filter=inversion")).fit
	testkit.Near(t, "log-likelihood", []float64{float64(got.LogLik)}, []float64{float64(want.LogLik)}, 0.1)
}
