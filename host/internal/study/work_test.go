package study

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/black"
	"github.com/tenor-rates/tenor/plugins/cir"
	"github.com/tenor-rates/tenor/plugins/macro"
	"github.com/tenor-rates/tenor/plugins/vasicek"
)

// regular is a panel of zeros whose dates lie some months apart.
func regular(dates, months int, maturities ...float64) *core.Panel {
	p := &core.Panel{Maturities: maturities, Yields: core.NewMatrix(dates, len(maturities)), Steps: slices.Repeat([]float64{float64(months) / 12}, dates-1)}
	for t := range dates {
		p.Dates = append(p.Dates, time.Date(1980, time.Month(1+t*months), 1, 0, 0, 0, 0, time.UTC))
	}
	return p
}

func tenBP(panel *core.Panel) []float64 {
	return slices.Repeat([]float64{0.001}, len(panel.Maturities))
}

func fromTruth(params []float64, like *core.Panel) estimate.Options {
	return estimate.Options{Start: params, StartNoise: tenBP(like), Search: estimate.NoSearch}
}

func TestStudyRecoversWhatIsIdentified(t *testing.T) {
	const replications = 60
	model, like := testkit.Must(vasicek.Family().Open("2", nil)), regular(240, 1, 0.25, 1, 3, 5, 10)
	// The faster factor comes first, and both have a mean.
	params := []float64{1.5, 0.01, 0.02, -0.5, 0.4, 0.04, 0.01, -0.2}
	design := &Design{Truth: testkit.Must(Identified(model, params, tenBP(like), like.Maturities))}
	f := testkit.Must(Create(t.TempDir(), Settings{Study: design}, like, replications))
	mustRun(t, f, testkit.Must(NewStudy(t.Context(), model, like, fromTruth(params, like), design, 1)), whole)
	tally := testkit.Must(f.Tally())
	if _, compared := tally.Params["theta2"]; compared || tally.Converged != replications {
		t.Errorf("got %+v of %v", tally.Health, tally.Names)
	}
	for name, want := range map[string]float64{"kappa1": 0.4, "kappa2": 1.5, "theta1": 0.05, "sigma1": 0.01, "lambda2": -0.5, "noise_3Y": 0.001} {
		p := tally.Params[name]
		testkit.Near(t, name+": truth", []float64{float64(p.True)}, []float64{want}, 1e-15)
		testkit.Near(t, name+": mean", []float64{float64(p.Mean)}, []float64{want}, 4*float64(p.SD)/math.Sqrt(replications))
		testkit.Near(t, name+": sd over s.e.", []float64{float64(p.SD / p.MeanSE)}, []float64{1}, 4/math.Sqrt(2*replications))
	}
}

// failing is a model that starts to answer with an error on demand.
type failing struct {
	core.Model
	with atomic.Pointer[error]
}

func (m *failing) EvaluateBatch(_ context.Context, batch core.Batch) ([]core.Evaluation, error) {
	if err := m.with.Load(); err != nil {
		return nil, *err
	}
	return batch.Answer(m.Model), nil
}

func TestOnlyTheDataCanFailAReplication(t *testing.T) {
	for cause, stops := range map[error]bool{
		errors.New("plugin crashed"):              true,
		core.Invalidf("%w", core.Faultf("a NaN")): true,
		core.Invalidf("out of range"):             false,
	} {
		model, like := &failing{Model: testkit.Must(vasicek.Family().Open("1", nil))}, regular(30, 1, 1, 5)
		work := testkit.Must(NewStudy(t.Context(), model, like, fromTruth(model.Describe().Defaults(), like), &Design{}, 1))
		model.with.Store(&cause)
		f := newStudyFolder(t, 2)
		if err := f.Run(t.Context(), work, whole, quiet); stops != errors.Is(err, cause) || stops != (len(f.Pending(whole)) == 2) {
			t.Errorf("%v: got the error %v with %v pending", cause, err, f.Pending(whole))
		} else if !stops && len(testkit.Must(f.Tally()).Failed) != 2 {
			t.Errorf("%v: the failures are not counted", cause)
		}
	}
}

func drawn(t *testing.T, model core.Model, params []float64, like *core.Panel) *core.Panel {
	source := testkit.Must(simulate.NewPanelSource(t.Context(), model, params, tenBP(like), like, pricing.Settings{}))
	panel, _, err := source.Draw(t.Context(), simulate.Stream(5, 0), nil)
	return testkit.Must(panel, err)
}

func backtested(t *testing.T, model core.Model, panel *core.Panel, options estimate.Options, plan *Schedule) *Scorecard {
	plan.RefitSearch, plan.Interval, plan.Paths = estimate.NoSearch, 0.9, 100
	f := testkit.Must(Create(t.TempDir(), Settings{Backtest: plan}, panel, plan.Refits(panel)))
	mustRun(t, f, testkit.Must(NewBacktest(t.Context(), model, panel, options, plan, 1)), whole)
	return testkit.Must(f.Scorecard())
}

func TestForecastsDoNotSeeTheFuture(t *testing.T) {
	const window = 60
	for name, model := range map[string]core.Model{
		"Gaussian":            testkit.Must(vasicek.Family().Open("1", nil)),
		"square-root":         testkit.Must(cir.Family().Open("1", nil)),
		"PDE":                 testkit.Must(black.Family().Open("1", nil)),
		"series with a lead ": testkit.Must(macro.Family().Open("constant", nil)),
	} {
		like, params := regular(window+7, 3, 1, 2, 5), model.Describe().Defaults()
		run := func(changedFrom int) [][][]forecast {
			panel, options := drawn(t, model, params, like), fromTruth(params, like)
			for date := changedFrom; date < len(panel.Dates); date++ {
				panel.Yields[date] = []float64{0.11, 0.12, 0.13}
				for _, s := range panel.Series {
					s.Values[date] += 3
				}
			}
			options.MaxIterations = 3
			return backtested(t, model, panel, options, &Schedule{Window: window, RefitEvery: 3, Horizons: []Horizon{{0.25, 1}, {0.5, 2}}}).forecasts
		}
		original := run(math.MaxInt)
		// The change starts just after the first fit's date, between fits, and just after a refit's.
		for _, unchanged := range []int{1, 2, 4} {
			changed := run(window - 1 + unchanged)
			if !reflect.DeepEqual(changed[:unchanged], original[:unchanged]) {
				t.Errorf("%s: one of the first %d forecasts depends on later data", name, unchanged)
			}
			if changed[unchanged] == nil || reflect.DeepEqual(changed[unchanged], original[unchanged]) {
				t.Errorf("%s: forecast %d ignores its own date", name, unchanged+1)
			}
		}
	}
}

func TestRollingWindowsForgetAndLeaveNoDateOut(t *testing.T) {
	panel := regular(20, 1, 1)
	for rolling, want := range map[bool][][3]int{true: {{0, 9, 12}, {4, 13, 16}, {8, 17, 17}}, false: {{0, 9, 12}, {0, 13, 16}, {0, 17, 17}}} {
		plan := &Schedule{Window: 10, Rolling: rolling, RefitEvery: 4, Horizons: []Horizon{{Dates: 2}}}
		var got [][3]int
		for job := range plan.Refits(panel) {
			first, origin, last := plan.span(panel, job+1)
			got = append(got, [3]int{first, origin, last})
		}
		if !slices.Equal(got, want) {
			t.Errorf("rolling %v: got %v, want %v", rolling, got, want)
		}
	}
}

func TestTrueModelBeatsARandomWalkAsTheoryHasIt(t *testing.T) {
	const kappa, sigma = 2, 0.03
	model, like, params := testkit.Must(vasicek.Family().Open("1", nil)), regular(4000, 1, 0.25, 2), []float64{kappa, 0.05, sigma, 0}
	card := backtested(t, model, drawn(t, model, params, like), fromTruth(params, like), &Schedule{Window: 1000, RefitEvery: 500, Horizons: []Horizon{{0.5, 6}}})
	s, decay := card.Scores[0], math.Exp(-kappa*0.5)
	// The forecasts overlap, so there are about 500 independent ones. The errors of 10 bp add under 1%.
	rmse := 1e4 * -math.Expm1(-kappa*0.25) / (kappa * 0.25) * sigma * math.Sqrt((1-decay*decay)/(2*kappa))
	testkit.Near(t, "RMSE", []float64{float64(s.RMSE) / rmse}, []float64{1}, 0.08)
	testkit.Near(t, "ratio and coverage", []float64{float64(s.Ratio), float64(s.Coverage)}, []float64{math.Sqrt((1 + decay) / 2), 0.9}, 0.035)
	if s.Count != 2995 || !(s.DM < -4) {
		t.Errorf("got %+v", s)
	}
}

func TestScoresSkipGapsAndFailedFits(t *testing.T) {
	panel := regular(8, 1, 1)
	for date, y := range []float64{0, 10, 13, math.NaN(), 20, 24, 30, 31} {
		panel.Yields[date][0] = y / 1e4
	}
	plan := &Schedule{Window: 2, RefitEvery: 4, Horizons: []Horizon{{1.0 / 12, 1}}, Interval: 0.9, Paths: 4}
	f := testkit.Must(Create(t.TempDir(), Settings{Backtest: plan}, panel, 2))
	mustRun(t, f, scripted(func(job int) (any, error) {
		if job == 2 {
			return outcome{Failure: "no luck"}, nil
		}
		return refit{Forecasts: slices.Repeat([][][]forecast{{{{12e-4, 0, 20e-4}}}}, 4)}, nil
	}), whole)
	// Only the outcomes 13 and 24 are scored.
	card := testkit.Must(f.Scorecard())
	s := card.Scores[0]
	testkit.Near(t, "score", convert[float64]([]Number{Number(s.Count), s.MeanError, s.RMSE, s.WalkRMSE, s.Coverage, Number(len(card.Failed))}),
		[]float64{2, 6.5, math.Sqrt(145.0 / 2), math.Sqrt(25.0 / 2), 0.5, 1}, 1e-9)
}
