package estimate_test

import (
	"math"
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/internal/testkit"
)

// forecasts are halfLife's own, in closed form, made every third month some days before a date of the panel.
func forecasts(panel *core.Panel, states core.Matrix, name string, from, to float64, daysBefore int, noise float64) estimate.Survey {
	const kappa, kappaQ, sigma, tenor = math.Ln2 / 0.7, 0.1, 0.01, 0.25
	slope := -math.Expm1(-kappaQ*tenor) / (kappaQ * tenor)
	intercept := (0.005/kappaQ-sigma*sigma/(2*kappaQ*kappaQ))*(1-slope) + sigma*sigma*slope*slope*tenor/(4*kappaQ)
	lasting := (math.Exp(-kappa*from) - math.Exp(-kappa*to)) / (kappa * (to - from))
	wait, rng := float64(daysBefore)/365.25, simulate.Stream(9, uint64(daysBefore))
	s := estimate.Survey{Name: name, From: from + wait, To: to + wait, Tenor: tenor}
	for d := 1; d < len(states); d += 3 {
		expected := 0.04/kappa + lasting*(states[d][0]-0.04/kappa)
		s.Dates, s.Values = append(s.Dates, panel.Dates[d].AddDate(0, 0, -daysBefore)), append(s.Values, intercept+slope*expected+noise*rng.NormFloat64())
	}
	return s
}

func TestSurveysAddTheirOwnDensity(t *testing.T) {
	panel, states := monthly(t, halfLife{}, 30, 0, 1)
	params := halfLife{}.Describe().Defaults()
	// With exact yields the state is known, so exact forecasts each add the peak of their error's density.
	for d, row := range testkit.Must(testkit.Must(estimate.Assess(t.Context(), halfLife{}, params, fiveBP, panel, estimate.Options{})).YieldsAt(states)) {
		panel.Yields[d][0] = row[0]
	}
	s := forecasts(panel, states, "ours", 0.5, 2, 12, 0)
	s.Noise = 1e-4
	// These lie outside the sample, and must not count.
	s.Dates, s.Values = append(s.Dates, panel.Dates[0].AddDate(0, -2, 0), panel.Dates[29].AddDate(0, 0, 1)), append(s.Values, 0.5, 0.5)
	for _, decay := range []float64{0, 2} {
		options := estimate.Options{Exact: []float64{0.25}, Decay: decay}
		without := testkit.Must(estimate.Assess(t.Context(), halfLife{}, params, fiveBP, panel, options))
		options.Surveys = []estimate.Survey{s}
		with := testkit.Must(estimate.Assess(t.Context(), halfLife{}, params, fiveBP, panel, options))
		testkit.Near(t, "the surveys' part", []float64{with.LogLik - without.LogLik}, []float64{-10 * math.Log(s.Noise*math.Sqrt(2*math.Pi))}, 1e-5)
	}
}

func TestSurveysPinDownTheMeanReversion(t *testing.T) {
	panel, states := monthly(t, halfLife{}, 120, 0, 2)
	options := estimate.Options{Search: estimate.NoSearch, Noise: estimate.Common}
	plain := testkit.Must(estimate.Fit(t.Context(), halfLife{}, panel, options))
	options.Surveys = []estimate.Survey{forecasts(panel, states, "near", 0.5, 1, 0, 5e-4), forecasts(panel, states, "far", 0, 10, 10, 20e-4)}
	options.Surveys[1].Noise = 20e-4
	r := testkit.Must(estimate.Fit(t.Context(), halfLife{}, panel, options))
	if got := r.Params[0]; !r.Converged || math.Abs(got.Value-0.7) > 3*got.SE || got.SE > plain.Params[0].SE/5 {
		t.Errorf("got %v with surveys and %v without", got, plain.Params[0])
	}
	near, far := r.SurveyNoise[0], r.SurveyNoise[1]
	if near.Name != "noise_near" || !(math.Abs(near.Value-5e-4) < 3*near.SE) || far.Value != 20e-4 || far.Status != estimate.Fixed {
		t.Errorf("got the errors %v", r.SurveyNoise)
	}
}
