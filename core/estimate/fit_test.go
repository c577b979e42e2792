package estimate

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate/internal/likelihood"
	"github.com/tenor-rates/tenor/core/filter"
	"github.com/tenor-rates/tenor/core/filter/filtertest"
	"github.com/tenor-rates/tenor/core/internal/optimize"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/afns"
	"github.com/tenor-rates/tenor/plugins/black"
	"github.com/tenor-rates/tenor/plugins/cir"
	"github.com/tenor-rates/tenor/plugins/macro"
	"github.com/tenor-rates/tenor/plugins/quadratic"
	"github.com/tenor-rates/tenor/plugins/vasicek"
)

var maturities = []float64{0.25, 1, 2, 5, 10, 20}

// draw simulates a panel with errors of 5 bp.
func draw(t *testing.T, model core.Model, params []float64, dates, monthsApart int) *core.Panel {
	t.Helper()
	like := filtertest.Blank(dates, monthsApart, maturities)
	source := testkit.Must(simulate.NewPanelSource(t.Context(), model, params, slices.Repeat([]float64{5e-4}, len(maturities)), like, pricing.Settings{}))
	panel, _, err := source.Draw(t.Context(), simulate.Stream(7, 0), nil)
	return testkit.Must(panel, err)
}

func open(family core.Family, variant string, options core.Options) core.Model {
	return testkit.Must(family.Open(variant, options))
}

func noted(r *Result, text string) bool {
	return slices.ContainsFunc(r.Notes, func(note string) bool { return strings.Contains(note, text) })
}

func warned(r *Result, text string) bool {
	return slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, text) })
}

// farMean starts the filter beyond the reach of any grid that suits the data.
type farMean struct{ core.Model }

func (m farMean) BlockRates(params []float64, block int, states core.Matrix) ([]float64, error) {
	return m.Model.(core.RateFunction).BlockRates(params, block, states)
}

func (m farMean) Specify(params []float64) (core.Spec, error) {
	spec, err := m.Model.Specify(params)
	spec.P.Reversion[0][0] /= 100
	return spec, err
}

func TestGradientMatchesDifferencesOfTheLikelihood(t *testing.T) {
	for name, c := range map[string]struct {
		model   core.Model
		options Options
	}{
		"afns:0":             {model: open(afns.Family(), "0", core.Options{"dynamics": "full"})},
		"afns:2-SC":          {model: open(afns.Family(), "2-SC", nil)},
		"cir:6":              {model: open(cir.Family(), "6", nil)},
		"quadratic":          {model: open(quadratic.Family(), "Q3.3", nil)},
		"black:3":            {model: open(black.Family(), "3", nil)},
		"black:2, from afar": {model: farMean{open(black.Family(), "2", nil)}},
		"black:afns":         {model: open(black.Family(), "afns", nil)},
		"jumps, exactly":     {open(vasicek.Family(), "AJ3.1.0", nil), Options{Filter: filter.Inversion{Exact: []float64{1, 5, 20}}, Exact: []float64{1, 5, 20}}},
	} {
		params := c.model.Describe().Defaults()
		truth := c.model
		if far, ok := truth.(farMean); ok {
			truth = far.Model
		}
		p := testkit.Must(newProblem(c.model, draw(t, truth, params, 40, 1), c.options))
		full := p.Vector(params, nil)
		pt := testkit.Must(p.Final(t.Context(), full, likelihood.Grids{}))
		s := pt.Space
		for i, a := range s {
			formula := fd.Central
			if a.AtLimit(a.Get(full)) != 0 {
				formula = fd.Formula{Stencil: []fd.Point{{Loc: 0, Coeff: -1.5}, {Loc: 1, Coeff: 2}, {Loc: 2, Coeff: -0.5}}, Derivative: 1, Step: 1}
			}
			want := fd.Derivative(func(by float64) float64 {
				moved := slices.Clone(pt.X)
				a.Move(moved, by)
				return testkit.Must(p.At(t.Context(), s, moved, optimize.ValueOnly, pt.Grids)).Value
			}, 0, &fd.Settings{Formula: formula, Step: 2e-5})
			testkit.Near(t, name+" "+a.Name, pt.Gradient[i:i+1], []float64{want}, 1e-4+1e-5*math.Abs(want))
		}
	}
}

// A floor far below zero puts the factors far from their kinks, at prices too small for the coarsest
// grid. Fits to euro-area yields end at such values.
func TestAssessFindsStatesFarFromTheKinks(t *testing.T) {
	model := open(black.Family(), "2", nil)
	params := []float64{-0.27, 0.07, 0.26, 0.034, 1.16, 0.5, 0.2, 0.001, 9, 0.016, 1, 0.04, 0.036, 0.5, 1, 0.4}
	panel := draw(t, model, params, 30, 1)
	a := testkit.Must(Assess(t.Context(), model, params, slices.Repeat([]float64{5e-4}, len(maturities)), panel, Options{}))
	for i, e := range CompareYields(panel.Yields[2:], a.Fitted[2:]) {
		if !(e.RMSE < 8e-4) {
			t.Errorf("maturity %g: RMSE %g, with errors of 5e-4", maturities[i], e.RMSE)
		}
	}
}

func TestAShadowRateThatPartsFromAHighShortRateIsFlagged(t *testing.T) {
	model := open(black.Family(), "2", nil)
	e := testkit.Must(core.Admit(t.Context(), model, model.Describe().Defaults(), nil))
	if got := separateFloorsWarning(&e, core.Matrix{{0.03, 0.01}, {-0.05, -0.2}, {0.002, -0.2}, {0.03, -0.002}}); got != nil {
		t.Errorf("at the floor, got %q", got)
	}
	if got := separateFloorsWarning(&e, core.Matrix{{-0.05, -0.2}, {0.03, -0.15}}); len(got) != 1 || !strings.Contains(got[0], "up to 15.0 percentage points") {
		t.Errorf("got %q", got)
	}
}

func TestAssessFlagsAFactorUnderItsOwnFloor(t *testing.T) {
	model := open(black.Family(), "2", nil)
	params := []float64{0, 0.3, 0.05, 0.005, 1, 0.3, 0.05, 0.3, -0.02, 0.02, 1, 2, -0.05, 0, 0, 0}
	a := testkit.Must(Assess(t.Context(), model, params, slices.Repeat([]float64{5e-4}, len(maturities)), draw(t, model, params, 30, 1), Options{}))
	if !strings.Contains(strings.Join(a.Warnings, ""), "a floor of its own") {
		t.Errorf("got %q", a.Warnings)
	}
}

// Near its kink x^7 is flat, and the data lie a long way up.
func TestAssessFindsTheStatesOfAHighPower(t *testing.T) {
	model := open(black.Family(), "1", nil)
	params := []float64{-0.08, 0.01, 0.8, 0.009, 7, 0.5, 0.73}
	panel := draw(t, model, params, 30, 1)
	a := testkit.Must(Assess(t.Context(), model, params, slices.Repeat([]float64{5e-4}, len(maturities)), panel, Options{}))
	for i, e := range CompareYields(panel.Yields[2:], a.Fitted[2:]) {
		if !(e.RMSE < 8e-4) {
			t.Errorf("maturity %g: RMSE %g, with errors of 5e-4", maturities[i], e.RMSE)
		}
	}
}

func TestADateThatDominatesTheErrorsIsFlagged(t *testing.T) {
	model := open(black.Family(), "1", nil)
	panel := draw(t, model, model.Describe().Defaults(), 30, 1)
	p := testkit.Must(newProblem(model, panel, Options{}))
	a := testkit.Must(Assess(t.Context(), model, model.Describe().Defaults(), slices.Repeat([]float64{5e-4}, len(maturities)), panel, Options{}))
	for _, date := range []int{0, 9} {
		for gap, want := range map[float64]string{30e-4: "", 0.02: panel.Date(date) + " by up to 200 bp"} {
			a.Fitted[date][2] = panel.Yields[date][2] - gap
			if got := strings.Join(p.overshootWarning(a), ""); !strings.Contains(got, want) || want == "" && got != "" {
				t.Errorf("a gap of %g on date %d: got %q, want %q", gap, date, got, want)
			}
		}
		a.Fitted[date][2] = panel.Yields[date][2]
	}
}

// A climb from a common error ends 36 lower, with 6Y fitted best.
func TestAPDEFitTriesOtherExactMaturities(t *testing.T) {
	if testing.Short() {
		t.Skip("a fit on public data")
	}
	panel := testkit.Must(dataio.Read([]string{testkit.DataFile(t, "uk_wright_zero_monthly.csv")}, dataio.Options{})).Panel
	r := testkit.Must(Fit(t.Context(), open(black.Family(), "1", nil), panel, Options{}))
	if !r.Converged || r.LogLik < 19398 {
		t.Errorf("got %v, converged %v; want at least 19398", r.LogLik, r.Converged)
	}
}

func TestInversionOfAQuadraticModelReachesTheTruthsLikelihood(t *testing.T) {
	model, exact := open(quadratic.Family(), "Q3.1.1", nil), []float64{1, 5, 20}
	truth, noise := model.Describe().Defaults(), []float64{5e-4, 0, 5e-4, 0, 5e-4, 0}
	source := testkit.Must(simulate.NewPanelSource(t.Context(), model, truth, noise, filtertest.Blank(80, 1, maturities), pricing.Settings{}))
	panel, _, err := source.Draw(t.Context(), simulate.Stream(7, 0), nil)
	options := Options{Filter: filter.Inversion{Exact: exact}, Exact: exact, Noise: Common}
	got, want := testkit.Must(Fit(t.Context(), model, testkit.Must(panel, err), options)), testkit.Must(Assess(t.Context(), model, truth, noise, panel, options))
	if !got.Converged || got.LogLik < want.LogLik {
		t.Errorf("got %v, converged %v; the truth has %v", got.LogLik, got.Converged, want.LogLik)
	}
}

func TestNegativeYieldsAreFlaggedOnlyWhereOutOfReach(t *testing.T) {
	gaussian := open(vasicek.Family(), "1", nil)
	panel := draw(t, gaussian, []float64{0.3, 0.002, 0.01, -0.3}, 120, 1)
	for model, want := range map[core.Model]bool{gaussian: false, open(cir.Family(), "1", nil): true} {
		if r := testkit.Must(Fit(t.Context(), model, panel, Options{Noise: Common})); warned(r, "yields are negative") != want {
			t.Errorf("got warnings %q", r.Warnings)
		}
	}
}

func TestFitRecoversParametersOnAnyNumberOfCores(t *testing.T) {
	model := open(vasicek.Family(), "2", core.Options{"correlated": true})
	truth := []float64{0.1, 0.05, 0.01, -0.3, 0.9, 0, 0.015, -0.1, -0.5}
	panel := draw(t, model, truth, 300, 1)
	r := testkit.Must(Fit(t.Context(), model, panel, Options{}))
	for i, e := range r.Params {
		if e.Status == Estimated {
			testkit.Near(t, e.Name, []float64{e.Value}, truth[i:i+1], 3.5*e.SE)
		} else if e.Name != "theta2" {
			t.Errorf("%s is %s", e.Name, e.Status)
		}
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	if again := testkit.Must(Fit(t.Context(), model, panel, Options{})); !r.Converged || again.LogLik != r.LogLik || !slices.Equal(Values(again.Params), Values(r.Params)) {
		t.Errorf("converged %v; one core gives %v, several %v", r.Converged, again.LogLik, r.LogLik)
	}
}

func TestStandardErrors(t *testing.T) {
	model := open(vasicek.Family(), "1", nil)
	panel := draw(t, model, []float64{0.3, 0.04, 0.01, -0.2}, 600, 1)
	fit := func(kind Covariance) *Result {
		return testkit.Must(Fit(t.Context(), model, panel, Options{Noise: Common, Covariance: kind, Search: NoSearch}))
	}
	r := fit(Hessian)
	estimates := append(r.Params, r.Noise[0])
	var hessian mat.SymDense
	fd.Hessian(&hessian, func(z []float64) float64 {
		x := Values(estimates)
		for i := range x {
			x[i] += z[i] * estimates[i].SE
		}
		return -testkit.Must(Assess(t.Context(), model, x[:4], slices.Repeat(x[4:], len(maturities)), panel, Options{})).LogLik
	}, make([]float64, 5), &fd.Settings{Formula: fd.Central, Step: 1e-3})
	var cov mat.Dense
	testkit.Must(0, cov.Inverse(&hessian))
	outer, sandwich := fit(OuterProduct), fit(Sandwich)
	for i := range 4 {
		testkit.Near(t, "variance by differences, over ours", []float64{cov.At(i, i)}, []float64{1}, 0.02)
		// The model is true, so the three kinds estimate the same thing.
		testkit.Near(t, "ratio to the Hessian's", []float64{outer.Params[i].SE / r.Params[i].SE, sandwich.Params[i].SE / r.Params[i].SE}, []float64{1, 1}, 0.2)
	}
	testkit.Near(t, "criteria", []float64{r.AIC, r.AICc, r.BIC}, []float64{10 - 2*r.LogLik, 10 - 2*r.LogLik + 60.0/594, 5*math.Log(600) - 2*r.LogLik}, 1e-9)
}

func TestNelderMeadReachesTheSamePeak(t *testing.T) {
	model := open(cir.Family(), "1", nil)
	panel := draw(t, model, model.Describe().Defaults(), 120, 1)
	want := testkit.Must(Fit(t.Context(), model, panel, Options{Search: NoSearch}))
	got := testkit.Must(Fit(t.Context(), model, panel, Options{Search: NoSearch, Optimizer: NelderMead}))
	if testkit.Near(t, "log-likelihood", []float64{got.LogLik}, []float64{want.LogLik}, ConvergedGain); !got.Converged {
		t.Error("not converged")
	}
}

// watchful is a filter that fails the test if it sees a CIR system that breaks the Feller condition.
type watchful struct {
	core.FilterPass
	t *testing.T
}

func (w watchful) Prepare(panel *core.Panel) (_ core.FilterPass, err error) {
	w.FilterPass, err = filter.Kalman{}.Prepare(panel)
	return w, err
}

func (w watchful) Run(s *core.System, want core.Want) (*core.Filtered, error) {
	// The stationary variance is θσ²/2κ. Only the tiny shifts for scores may cross.
	if ratio := s.InitialCov[0] / (s.InitialMean[0] * s.InitialMean[0]); ratio > 1+1e-4 || want.Gradient && ratio > 1+1e-9 {
		w.t.Errorf("filtered with sigma^2 / (2 kappa theta) = %v", ratio)
	}
	return w.FilterPass.Run(s, want)
}

func TestRestrictionsHoldAtEveryStepAndBind(t *testing.T) {
	free, held := open(cir.Family(), "1", nil), open(cir.Family(), "1", core.Options{"feller": true})
	panel := draw(t, free, []float64{0.3, 0.02, 0.2, -0.1}, 200, 1)
	r := testkit.Must(Fit(t.Context(), held, panel, Options{Filter: watchful{t: t}}))
	if _, err := core.Admit(t.Context(), held, Values(r.Params), nil); err != nil || !r.Converged || len(r.Binding) != 1 {
		t.Errorf("loads: %v; converged %v; binding %v", err, r.Converged, r.Binding)
	}
	if r := testkit.Must(Fit(t.Context(), free, panel, Options{})); !warned(r, "Feller condition, x1") {
		t.Errorf("no Feller warning in %q", r.Warnings)
	}
}

// loose frees the parameters that a fit would hold.
type loose struct{ core.Model }

func (l loose) Describe() core.Description {
	d := l.Model.Describe()
	for i := range d.Params {
		d.Params[i].Held = false
	}
	return d
}

func TestUnidentifiedParametersAreNamed(t *testing.T) {
	model := loose{open(vasicek.Family(), "2", nil)}
	r := testkit.Must(Fit(t.Context(), model, draw(t, model, model.Describe().Defaults(), 150, 1), Options{Search: NoSearch, Fix: map[string]float64{"kappa2": 0.8}}))
	if !warned(r, "theta1, theta2 are not identified") || !math.IsNaN(r.Params[1].SE) || r.Params[4].Value != 0.8 || r.Params[4].Status != Fixed {
		t.Errorf("got %v and %q", r.Params, r.Warnings)
	}
}

// tiring ends a context after some calls.
type tiring struct {
	core.Model
	left   *atomic.Int64
	cancel func()
}

func (m tiring) Specify(params []float64) (core.Spec, error) {
	if m.left.Add(-1) == 0 {
		m.cancel()
	}
	return m.Model.Specify(params)
}

func TestInterruptedFitKeepsItsBestPoint(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	model := tiring{open(vasicek.Family(), "1", nil), new(atomic.Int64), cancel}
	panel := draw(t, model.Model, model.Describe().Defaults(), 100, 1)
	model.left.Store(200)
	r, err := Fit(ctx, model, panel, Options{})
	if !errors.Is(err, context.Canceled) || r == nil || r.Converged {
		t.Fatalf("got %v, %v", r, err)
	}
	again := testkit.Must(Assess(t.Context(), model.Model, Values(r.Params), Values(r.Noise), panel, Options{}))
	testkit.Near(t, "log-likelihood", []float64{again.LogLik}, []float64{r.LogLik}, 1e-8)
}

func TestFilteringWithAPDEFitGivesItsLikelihood(t *testing.T) {
	model := open(black.Family(), "1", nil)
	panel := draw(t, model, model.Describe().Defaults(), 150, 1)
	r := testkit.Must(Fit(t.Context(), model, panel, Options{Noise: Common}))
	again := testkit.Must(Assess(t.Context(), model, Values(r.Params), Values(r.Noise), panel, Options{}))
	own := testkit.Must(testkit.Must(NewLikelihood(model, panel, Options{})).At(t.Context(), Values(r.Params), Values(r.Noise)))
	if testkit.Near(t, "log-likelihood", []float64{again.LogLik, own, r.Peaks[0].LogLik}, slices.Repeat([]float64{r.LogLik}, 3), 1e-8); !r.Converged {
		t.Error("not converged")
	}
}

func TestAFactorThatDoesNotRevertIsExplainedOnce(t *testing.T) {
	model := open(black.Family(), "1", nil)
	truth := []float64{0, 2e-7, 0.002 / 2e-7, 0.008, 1, 0.3, 0.04}
	panel := draw(t, model, truth, 150, 1)
	for _, row := range panel.Yields {
		row[len(row)-1] += 0.1 * (row[0] - 0.04) // so that the data would take less than no reversion
	}
	r := testkit.Must(Fit(t.Context(), model, panel, Options{Noise: Common, Fix: map[string]float64{"q1": 1}}))
	speed, mean := r.Params[1], r.Params[2]
	if testkit.Near(t, "the drift", []float64{speed.Value * mean.Value}, []float64{0.002}, 2e-4); !r.Converged || speed.Status != AtBound || !(mean.SE < mean.Value/10) {
		t.Errorf("got %+v and %+v, converged %v", speed, mean, r.Converged)
	}
	if !warned(r, "only kappa1·mu1 = 0.00") || warned(r, "mu1 = 1") {
		t.Errorf("got warnings %q", r.Warnings)
	}
}

func TestTwoStepsRecoverParametersAndWidenTheSecondStepsErrors(t *testing.T) {
	model := open(macro.Family(), "proportional", nil)
	truth := model.Describe().Defaults()
	panel := draw(t, model, truth, 400, 3)
	r := testkit.Must(Fit(t.Context(), model, panel, Options{Search: NoSearch}))
	firstStep := map[string]float64{}
	for i, e := range r.Params {
		if e.Status == Estimated {
			testkit.Near(t, e.Name, []float64{e.Value}, truth[i:i+1], 3.5*e.SE)
		}
		if model.Describe().Params[i].Stage == 0 {
			firstStep[e.Name] = e.Value
		}
	}
	naive, lambda := testkit.Must(Fit(t.Context(), model, panel, Options{Search: NoSearch, Fix: firstStep})), testkit.Must(model.Describe().Index("lambda1"))
	if !r.Converged || r.Stages != 2 || !(r.Params[lambda].SE > 2*naive.Params[lambda].SE) {
		t.Errorf("converged %v in %d steps; errors %v, and %v given the first step", r.Converged, r.Stages, r.Params[lambda].SE, naive.Params[lambda].SE)
	}
}

func TestCalibrationMatchesItsMaturities(t *testing.T) {
	for _, variant := range []string{"observed-vasicek", "observed-cir", "observed-affine"} {
		model := open(macro.Family(), variant, core.Options{"factors": 2})
		d := model.Describe()
		truth := d.Defaults()
		truth[testkit.Must(d.Index("phi2"))] = 0.2
		r := testkit.Must(Fit(t.Context(), model, draw(t, model, truth, 3000, 1), Options{Match: []float64{2, 10}}))
		for _, c := range r.Calibration.Cases {
			testkit.Near(t, variant+" "+c.Name, []float64{c.Fitted[2], c.Fitted[4]}, []float64{c.Observed[2], c.Observed[4]}, 1e-9)
		}
		for name, share := range map[string]float64{"gamma1": 1e-9, "gamma2": 1e-9, "phi2": 0.2, "sigma1": 0.05, "mean2": 0.1} {
			i := testkit.Must(d.Index(name))
			testkit.Near(t, variant+" "+name, []float64{r.Params[i].Value}, truth[i:i+1], share*truth[i])
		}
	}
}
