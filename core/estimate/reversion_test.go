package estimate_test

import (
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/afns"
	"github.com/tenor-rates/tenor/plugins/black"
	"github.com/tenor-rates/tenor/plugins/gaussian"
	"github.com/tenor-rates/tenor/plugins/vasicek"
)

func specAt(t *testing.T, model core.Model, r *estimate.Result) core.Spec {
	t.Helper()
	return testkit.Must(core.Admit(t.Context(), model, estimate.Values(r.Params), nil)).Spec
}

func TestUnitRootSurvivesSavingAndLeavesPricesAlone(t *testing.T) {
	for name, c := range map[string]struct {
		model core.Model
		held  []string
	}{
		"afns:0":       {variant(afns.Family(), "0"), []string{"kappa11", "theta1"}},
		"afns:0, full": {testkit.Must(afns.Family().Open("0", core.Options{"dynamics": "full"})), []string{"kappa11", "kappa12", "kappa13", "theta1"}},
		"vasicek:1":    {variant(vasicek.Family(), "1"), []string{"theta1"}}, // kappa1 still sets prices, and lambda1 can do theta1's work
		"black:1":      {variant(black.Family(), "1"), []string{"kappa1_p", "mu1_p"}},
	} {
		t.Run(name, func(t *testing.T) {
			panel, _ := monthly(t, c.model, 80, 0, 3)
			options := estimate.Options{MeanReversion: estimate.UnitRootOnly, Search: estimate.NoSearch, Noise: estimate.Common}
			r := testkit.Must(estimate.Fit(t.Context(), c.model, panel, options))
			var held []string
			for _, e := range r.Params {
				if e.Status == estimate.Fixed {
					held = append(held, e.Name)
				}
			}
			if r.LargestRoot != 1 || r.RandomWalk.State != "x1" || !r.Converged || says(r, "not identified") || !slices.Equal(held, c.held) {
				t.Errorf("root %g, walk %v, held %v, warnings %q", r.LargestRoot, r.RandomWalk, held, r.Warnings)
			}
			loaded := testkit.Must(estimate.WithRandomWalk(c.model, *r.RandomWalk))
			a := testkit.Must(estimate.Assess(t.Context(), loaded, estimate.Values(r.Params), estimate.Values(r.Noise), panel, estimate.Options{}))
			testkit.Near(t, "log-likelihood after loading", []float64{a.LogLik}, []float64{r.LogLik}, 0.02)

			spec, plain := specAt(t, loaded, r), specAt(t, c.model, r)
			if !spec.Q.Equal(&plain.Q) || !reflect.DeepEqual(spec.Rate, plain.Rate) || spec.P.Drift[0] != 0 || slices.Max(spec.P.Reversion[0]) != 0 {
				t.Errorf("got %+v from %+v", spec, plain)
			}
			if _, err := simulate.LongRunMean(loaded.Describe(), &spec); err == nil || !strings.Contains(err.Error(), "x1 is a random walk") {
				t.Errorf("the long-run mean: got %v", err)
			}
			options.Start, options.StartNoise = estimate.Values(r.Params), estimate.Values(r.Noise)
			again := testkit.Must(estimate.Fit(t.Context(), loaded, panel, options))
			if *again.RandomWalk != *r.RandomWalk || math.Abs(again.LogLik-r.LogLik) > 0.05 {
				t.Errorf("a refit goes from %g to %g, with the walk %v", r.LogLik, again.LogLik, again.RandomWalk)
			}
		})
	}
}

func TestUnitRootCorrectsTheOtherFactorsUnlessToldNotTo(t *testing.T) {
	model := variant(afns.Family(), "0")
	panel, _ := monthly(t, model, 300, 0, 3)
	options := estimate.Options{MeanReversion: estimate.UnitRootOnly, Search: estimate.NoSearch, Noise: estimate.Common}
	only := testkit.Must(estimate.Fit(t.Context(), model, panel, options))
	options.MeanReversion = estimate.UnitRoot
	r := testkit.Must(estimate.Fit(t.Context(), model, panel, options))
	if only.Corrected != nil || !slices.Equal(r.Corrected, []string{"kappa22", "kappa33"}) || r.LargestRoot != 1 || !r.Cov.Equal(only.Cov) {
		t.Errorf("corrected %v and %v, with the root %g", only.Corrected, r.Corrected, r.LargestRoot)
	}
	// Over 25 years, a reversion's bias is about 4/25 a year.
	testkit.Near(t, "kappa33", estimate.Values(r.Params[3:4]), []float64{only.Params[3].Value - 0.17}, 0.04)

	options.Start, options.StartNoise = estimate.Values(r.Params), estimate.Values(r.Noise)
	again := testkit.Must(estimate.Fit(t.Context(), testkit.Must(estimate.WithRandomWalk(model, *r.RandomWalk)), panel, options))
	testkit.Near(t, "after resuming", estimate.Values(again.Params), options.Start, 0.005)
}

// halfLife is a user's model of one factor, whose reversion under P is not linear in its parameter.
type halfLife struct{}

func (halfLife) Describe() core.Description {
	return core.Description{States: []core.State{{Name: "r"}}, Params: []core.Param{{Name: "half_life", Domain: core.Positive, Default: 0.7},
		{Name: "drift", Default: 0.04}, {Name: "sigma", Domain: core.Positive, Default: 0.01}, {Name: "kappa_q", Domain: core.Positive, Default: 0.1}}}
}

func (halfLife) Starts(core.Summary) ([][]float64, error) { return nil, nil }

func (halfLife) Specify(p []float64) (core.Spec, error) {
	return core.Spec{Rate: core.ShortRate{Linear: []float64{1}},
		P: core.Dynamics{Drift: p[1:2], Reversion: core.Diagonal(math.Ln2 / p[0]), Volatility: core.Diagonal(p[2])},
		Q: core.Dynamics{Drift: []float64{0.005}, Reversion: core.Diagonal(p[3]), Volatility: core.Diagonal(p[2])}}, nil
}

// An autoregression's coefficient ρ is too low by (1 + 3ρ)/T on average (Kendall, 1954).
func TestBiasCorrectionMeetsKendallsFormula(t *testing.T) {
	const dates = 600
	panel, _ := monthly(t, halfLife{}, dates, 0, 4)
	options := estimate.Options{Search: estimate.NoSearch, Noise: estimate.Common}
	plain := testkit.Must(estimate.Fit(t.Context(), halfLife{}, panel, options))
	options.MeanReversion = estimate.BiasCorrected
	r := testkit.Must(estimate.Fit(t.Context(), halfLife{}, panel, options))
	testkit.Near(t, "correction", []float64{r.LargestRoot - plain.LargestRoot}, []float64{(1 + 3*r.LargestRoot) / dates}, 6e-4)

	before, after := specAt(t, halfLife{}, plain), specAt(t, halfLife{}, r)
	testkit.Near(t, "long-run mean", []float64{after.P.Drift[0] / after.P.Reversion[0][0]}, []float64{before.P.Drift[0] / before.P.Reversion[0][0]}, 1e-10)
	a := testkit.Must(estimate.Assess(t.Context(), halfLife{}, estimate.Values(r.Params), estimate.Values(r.Noise), panel, estimate.Options{}))
	if !after.Q.Equal(&before.Q) || a.LogLik != r.LogLik || r.LogLik >= plain.LogLik || says(r, "bias correction") {
		t.Errorf("log-likelihoods %g, %g and %g; Q %v from %v; %q", plain.LogLik, r.LogLik, a.LogLik, after.Q, before.Q, r.Warnings)
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	if alone := testkit.Must(estimate.Fit(t.Context(), halfLife{}, panel, options)); alone.LargestRoot != r.LargestRoot {
		t.Errorf("on one core the root is %g, not %g", alone.LargestRoot, r.LargestRoot)
	}
}

func TestBiasCorrectionRemovesTheBias(t *testing.T) {
	if testing.Short() {
		t.Skip("fits many panels")
	}
	var plain, corrected []float64
	for seed := range uint64(30) {
		panel, _ := monthly(t, halfLife{}, 120, 0, seed)
		options := estimate.Options{Search: estimate.NoSearch, Noise: estimate.Common}
		plain = append(plain, testkit.Must(estimate.Fit(t.Context(), halfLife{}, panel, options)).LargestRoot)
		options.MeanReversion = estimate.BiasCorrected
		corrected = append(corrected, testkit.Must(estimate.Fit(t.Context(), halfLife{}, panel, options)).LargestRoot)
	}
	truth, spread := math.Exp(-math.Ln2/0.7/12), stat.StdDev(corrected, nil)/math.Sqrt(30)
	if before, after := stat.Mean(plain, nil)-truth, stat.Mean(corrected, nil)-truth; before > -2*spread || math.Abs(after) > 2*spread {
		t.Errorf("the bias goes from %.4f to %.4f, with a standard error of %.4f", before, after, spread)
	}
}

func TestACorrectionStopsShortOfAUnitRootFactorByFactor(t *testing.T) {
	model := variant(afns.Family(), "0")
	panel, _ := monthly(t, model, 200, 0, 5)
	for d, row := range panel.Yields {
		for i := range row {
			row[i] += 3e-4 * float64(d)
		}
	}
	options := estimate.Options{Search: estimate.NoSearch, Noise: estimate.Common}
	plain := specAt(t, model, testkit.Must(estimate.Fit(t.Context(), model, panel, options))).P.Reversion
	options.MeanReversion = estimate.BiasCorrected
	r := testkit.Must(estimate.Fit(t.Context(), model, panel, options))
	got := specAt(t, model, r).P.Reversion
	if !says(r, "of it is made for x1. ") || r.LargestRoot >= 1 || r.LargestRoot < 0.9999 || plain[2][2]-got[2][2] < 0.2 {
		t.Errorf("the reversion goes from %v to %v, with %q", plain, got, r.Warnings)
	}
}

// bounded keeps halfLife's half-life under 0.7 years.
type bounded struct{ halfLife }

func (m bounded) Describe() core.Description {
	d := m.halfLife.Describe()
	d.Restrictions = []core.Restriction{{Name: "short life", Formula: "0.7 >= half_life"}}
	return d
}

func (bounded) Sides(p []float64) []core.Sides { return []core.Sides{{Left: 0.7, Right: p[0]}} }

func TestACorrectionKeepsRestrictions(t *testing.T) {
	panel, _ := monthly(t, halfLife{}, 40, 0, 1)
	r := testkit.Must(estimate.Fit(t.Context(), bounded{}, panel, estimate.Options{Search: estimate.NoSearch, Noise: estimate.Common, MeanReversion: estimate.BiasCorrected}))
	if !says(r, "restriction short life would fail") || math.Abs(r.Params[0].Value-0.7) > 1e-4 {
		t.Errorf("got %v and %q", r.Params[0], r.Warnings)
	}
}

func TestPortfolioModelsTakeTheChangeInTheirOwnParameters(t *testing.T) {
	model := variant(gaussian.Family(), "jsz")
	panel, _ := monthly(t, variant(afns.Family(), "0"), 150, 0, 6)
	plain := testkit.Must(estimate.Fit(t.Context(), model, panel, estimate.Options{}))
	r := testkit.Must(estimate.Fit(t.Context(), model, panel, estimate.Options{MeanReversion: estimate.UnitRoot}))
	before, after := specAt(t, model, plain), specAt(t, model, r)
	if loss := plain.LogLik - r.LogLik; math.Abs(r.LargestRoot-1) > 1e-12 || r.RandomWalk != nil || !after.Q.Equal(&before.Q) || loss < 0 || loss > 8 {
		t.Errorf("the root is %g, at a loss of %g", r.LargestRoot, loss)
	}
	if _, err := simulate.LongRunMean(model.Describe(), &after); err == nil || !strings.Contains(err.Error(), "unit root") {
		t.Errorf("the long-run mean: got %v", err)
	}
}

// Separate code, written from Bauer, Rudebusch and Wu's recipe, takes the root from 0.968 to about 0.999.
func TestBiasCorrectionOnJoslinSingletonAndZhusData(t *testing.T) {
	panel := testkit.Must(dataio.Read([]string{testkit.DataFile(t, "us_jsz_zero_monthly.csv")}, dataio.Options{})).Panel
	r := testkit.Must(estimate.Fit(t.Context(), variant(gaussian.Family(), "jsz"), panel, estimate.Options{MeanReversion: estimate.BiasCorrected}))
	testkit.Near(t, "largest root", []float64{r.LargestRoot}, []float64{0.9991}, 0.0009)
}

// On these dates, the free estimate of the slope and curvature explodes once its tie to the level is cut.
func TestUnitRootWithFullDynamicsOnUSMonths(t *testing.T) {
	panel := testkit.Must(dataio.Read([]string{testkit.DataFile(t, "us_gsw_daily.csv")}, dataio.Options{Every: "month",
		From: time.Date(1985, 1, 1, 0, 0, 0, 0, time.UTC)})).Panel.Slice(0, 225)
	model := testkit.Must(afns.Family().Open("0", core.Options{"dynamics": "full"}))
	if r := testkit.Must(estimate.Fit(t.Context(), model, panel, estimate.Options{MeanReversion: estimate.UnitRoot})); !r.Converged || r.LargestRoot != 1 {
		t.Errorf("got the root %g, with %q", r.LargestRoot, r.Warnings)
	}
}
