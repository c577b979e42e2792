package estimate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/filter/filtertest"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/afns"
	"github.com/tenor-rates/tenor/plugins/black"
	"github.com/tenor-rates/tenor/plugins/cir"
	"github.com/tenor-rates/tenor/plugins/quadratic"
	"github.com/tenor-rates/tenor/plugins/vasicek"
)

// threeFactors is a panel with almost no errors of its own, which a smaller model must misfit somewhere.
func threeFactors(t *testing.T, dates int, maturities []float64) *core.Panel {
	model := open(afns.Family(), "0", nil)
	source := testkit.Must(simulate.NewPanelSource(t.Context(), model, model.Describe().Defaults(), slices.Repeat([]float64{1e-7}, len(maturities)),
		filtertest.Blank(dates, 1, maturities), pricing.Settings{}))
	panel, _, err := source.Draw(t.Context(), simulate.Stream(3, 0), nil)
	return testkit.Must(panel, err)
}

func TestTheSearchFindsTheBestExactMaturity(t *testing.T) {
	model, panel := open(vasicek.Family(), "1", nil), threeFactors(t, 120, []float64{0.25, 0.3, 0.35, 2, 5, 19, 20})
	r := testkit.Must(Fit(t.Context(), model, panel, Options{}))
	best := math.Inf(-1)
	for _, m := range panel.Maturities {
		best = max(best, testkit.Must(Fit(t.Context(), model, panel, Options{Exact: []float64{m}})).LogLik)
	}
	if r.LogLik < best-ConvergedGain || len(r.Peaks[0].Exact) != 1 {
		t.Errorf("got %v, where the best exact maturity gives %v; peaks %v", r.LogLik, best, r.Peaks)
	}
}

func TestAWideSearchBeginsWithTheStandardOne(t *testing.T) {
	model, panel := open(cir.Family(), "1", nil), threeFactors(t, 60, maturities)
	standard := testkit.Must(Fit(t.Context(), model, panel, Options{}))
	wide := testkit.Must(Fit(t.Context(), model, panel, Options{Search: WideSearch}))
	if wide.LogLik < standard.LogLik || wide.Climbs < 2*standard.Climbs {
		t.Errorf("wide: %v in %d climbs; standard: %v in %d", wide.LogLik, wide.Climbs, standard.LogLik, standard.Climbs)
	}
}

// forgetful proposes starts only once.
type forgetful struct {
	core.Model
	asked *atomic.Bool
}

func (m forgetful) Starts(data core.Summary) ([][]float64, error) {
	if m.asked.Swap(true) {
		return nil, core.Invalidf("no more starts")
	}
	return m.Model.Starts(data)
}

func TestAWideSearchKeepsWhatTheStandardOneFound(t *testing.T) {
	model := open(vasicek.Family(), "1", nil)
	panel := draw(t, model, model.Describe().Defaults(), 60, 1)
	standard := testkit.Must(Fit(t.Context(), forgetful{model, new(atomic.Bool)}, panel, Options{}))
	if wide := testkit.Must(Fit(t.Context(), forgetful{model, new(atomic.Bool)}, panel, Options{Search: WideSearch})); wide.LogLik != standard.LogLik {
		t.Errorf("wide: %v; standard: %v", wide.LogLik, standard.LogLik)
	}
}

func TestAPeakThatGivesUpTheCurveIsFlagged(t *testing.T) {
	model, panel := open(vasicek.Family(), "1", nil), threeFactors(t, 120, maturities)
	common := testkit.Must(Fit(t.Context(), model, panel, Options{Noise: Common})).Noise[0].Value
	p := testkit.Must(newProblem(model, panel, Options{}))
	m := testkit.Must(p.maximize(t.Context()))
	if got := testkit.Must(p.givenUpWarning(t.Context(), m)); got != nil {
		t.Errorf("errors of %v, and %v in common, got %q", m.top.At.X[p.Params:], common, got)
	}
	copy(m.top.At.X[p.Params:], []float64{0.03, 0.02, 0.01, 0, 0, 0})
	var quoted float64
	_, after, _ := strings.Cut(strings.Join(testkit.Must(p.givenUpWarning(t.Context(), m)), ""), "is 100.0 bp, with 300 bp at 3M, where a fit with a common error has about")
	testkit.Must(fmt.Sscan(after, &quoted))
	testkit.Near(t, "the common error, in bp", []float64{quoted}, []float64{1e4 * common}, 0.01*quoted)
}

func TestNelderMeadRenewsItsGridsOnALongClimb(t *testing.T) {
	model := open(black.Family(), "1", nil)
	truth := model.Describe().Defaults()
	panel, start := draw(t, model, truth, 60, 1), slices.Clone(truth)
	start[3] /= 8
	options := Options{Search: NoSearch, Noise: Common, Start: start, StartNoise: slices.Repeat([]float64{2e-3}, len(maturities)), Fix: map[string]float64{"q1": 1}}
	want := testkit.Must(Fit(t.Context(), model, panel, options))
	options.Optimizer = NelderMead
	if got := testkit.Must(Fit(t.Context(), model, panel, options)); !got.Converged || got.LogLik < want.LogLik-0.05 {
		t.Errorf("got %v, converged %v; want %v", got.LogLik, got.Converged, want.LogLik)
	}
}

func TestOnlyAPeakThatNoSecondStartReachesIsFlagged(t *testing.T) {
	model := open(black.Family(), "1", nil)
	p := testkit.Must(newProblem(model, draw(t, model, model.Describe().Defaults(), 80, 1), Options{}))
	m := testkit.Must(p.maximize(t.Context()))
	if got := p.unconfirmedWarning(m); got != nil {
		t.Errorf("on data from the model itself, got %q", got)
	}
	if m.Unconfirmed = true; !strings.Contains(strings.Join(p.unconfirmedWarning(m), ""), "--search wide") {
		t.Error("no remedy is given")
	}
}

func TestOneVeryLargeErrorCountsAsGivingUp(t *testing.T) {
	noise := slices.Repeat([]float64{4.5e-4}, 30)
	if noise[0] = 30e-4; givesUp(noise, 3.3e-4) {
		t.Error("nine times the common error is flagged")
	}
	if noise[0] = 50e-4; !givesUp(noise, 3.5e-4) {
		t.Error("fourteen times the common error is not flagged")
	}
}

func TestAPDEFitKeepsItsErrorsAboveItsToleranceAndEasesInAPoorStart(t *testing.T) {
	model := open(black.Family(), "1", nil)
	truth := model.Describe().Defaults()
	source := testkit.Must(simulate.NewPanelSource(t.Context(), model, truth, []float64{5e-4, 5e-4, 0, 5e-4, 5e-4, 5e-4}, filtertest.Blank(80, 1, maturities), pricing.Settings{}))
	panel, _, err := source.Draw(t.Context(), simulate.Stream(7, 0), nil)
	options := Options{Search: NoSearch, Start: truth, StartNoise: slices.Repeat([]float64{5e-4}, len(maturities)), PDE: pricing.Settings{ToleranceBP: 2}}
	want := testkit.Must(Fit(t.Context(), model, testkit.Must(panel, err), options))
	if testkit.Near(t, "the least error", []float64{slices.Min(Values(want.Noise))}, []float64{2e-4}, 1e-12); !noted(want, "floor of 2 bp that a PDE fit puts") {
		t.Errorf("got warnings %q", want.Warnings)
	}
	options.PDE.ToleranceBP, options.StartNoise = 0, slices.Repeat([]float64{1e-6}, len(maturities))
	if got := testkit.Must(Fit(t.Context(), model, panel, options)); !got.Converged || got.LogLik < want.LogLik || got.Climbs < 3 {
		t.Errorf("from tiny errors: %v in %d climbs, converged %v; want at least %v", got.LogLik, got.Climbs, got.Converged, want.LogLik)
	}
}

func TestAnInterruptedFitOfALongPanelReportsTheWholePanelsLikelihood(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	model := tiring{open(quadratic.Family(), "Q3.1.1", nil), new(atomic.Int64), cancel}
	panel := draw(t, model.Model, model.Describe().Defaults(), 1000, 1)
	model.left.Store(100)
	r, err := Fit(ctx, unrestricted{model}, panel, Options{})
	if !errors.Is(err, context.Canceled) || r == nil || !warned(r, "--resume") {
		t.Fatalf("got %v, %v", r, err)
	}
	again := testkit.Must(Assess(t.Context(), model.Model, Values(r.Params), Values(r.Noise), panel, Options{}))
	testkit.Near(t, "log-likelihood", []float64{r.LogLik}, []float64{again.LogLik}, 1e-6)
}

type unrestricted struct{ core.Model }

func (m unrestricted) Describe() core.Description {
	d := m.Model.Describe()
	d.Restrictions = nil
	return d
}

func TestACommonErrorStartsFromUnequalOnes(t *testing.T) {
	model := open(vasicek.Family(), "1", nil)
	panel := draw(t, model, model.Describe().Defaults(), 80, 1)
	options := Options{Noise: Common, Search: NoSearch, Start: model.Describe().Defaults()}
	want := testkit.Must(Fit(t.Context(), model, panel, options))
	options.StartNoise = []float64{1e-7, 9e-4, 5e-4, 1e-7, 4e-4, 6e-4}
	got := testkit.Must(Fit(t.Context(), model, panel, options))
	testkit.Near(t, "errors", Values(got.Noise), Values(want.Noise), 1e-6)
	if testkit.Near(t, "log-likelihood", []float64{got.LogLik}, []float64{want.LogLik}, ConvergedGain); !got.Converged {
		t.Error("not converged")
	}
}
