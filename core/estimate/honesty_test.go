package estimate

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/macro"
	"github.com/tenor-rates/tenor/plugins/vasicek"
)

// walled has no values below some mean reversion.
type walled struct {
	core.Model
	least float64
}

func (m walled) Specify(params []float64) (core.Spec, error) {
	spec, err := m.Model.Specify(params)
	if params[0] < m.least {
		spec.Rate.Constant = math.NaN()
	}
	return spec, err
}

func TestAFitStoppedByARejectedRegionSaysSo(t *testing.T) {
	model := open(vasicek.Family(), "1", nil)
	panel := draw(t, model, []float64{0.01, 0.04, 0.005, -0.2}, 200, 1)
	r := testkit.Must(Fit(t.Context(), walled{model, 0.015}, panel, Options{}))
	if r.Converged || !(r.PredictedGain > 1) || r.Cov != nil || !warned(r, "still rises as kappa1 falls") || r.Params[0].Status != AtBound {
		t.Errorf("converged %v, gain %g, covariance %v, estimates %v, warnings %q", r.Converged, r.PredictedGain, r.Cov, r.Params, r.Warnings)
	}
	for _, e := range slices.Concat(r.Params, r.Noise) {
		if !math.IsNaN(e.SE) {
			t.Errorf("%s has a standard error, %g", e.Name, e.SE)
		}
	}
	held := testkit.Must(Fit(t.Context(), model, panel, Options{Fix: map[string]float64{"kappa1": r.Params[0].Value}}))
	testkit.Near(t, "the best given the limit", []float64{r.LogLik, 1e3 * r.Params[0].Value}, []float64{held.LogLik, 15}, 0.05)
	if r := testkit.Must(Fit(t.Context(), walled{model, 0.008}, panel, Options{})); !r.Converged || r.Cov == nil {
		t.Errorf("with the peak on this side: converged %v, warnings %q", r.Converged, r.Warnings)
	}
}

// deaf estimates its parameters without regard to those that are fixed.
type deaf struct{ core.Model }

func (m deaf) Starts(data core.Summary) ([][]float64, error) {
	data.Fixed = nil
	return m.Model.Starts(data)
}

func (m deaf) Sides(params []float64) []core.Sides { return m.Model.(core.Restricted).Sides(params) }

func TestFixingACoefficientOfObservedFactorsReestimatesTheOthers(t *testing.T) {
	model := open(macro.Family(), "observed-vasicek", nil)
	panel := draw(t, model, model.Describe().Defaults(), 200, 1)
	options := Options{Fix: map[string]float64{"gamma1": 0.5}}
	r := testkit.Must(Fit(t.Context(), model, panel, options))
	rate, factor := core.SeriesValues(panel.Series, core.ShortRateRole), core.SeriesValues(panel.Series, "x1")
	testkit.Near(t, "gamma0 and gamma1", Values(r.Params[:2]), []float64{stat.Mean(rate, nil)/100 - 0.5*stat.Mean(factor, nil), 0.5}, 1e-12)
	const text = "no account of fixing gamma1"
	if old := testkit.Must(Fit(t.Context(), deaf{model}, panel, options)); warned(r, text) || !warned(old, text) {
		t.Errorf("got %q, and from a model that ignores it %q", r.Warnings, old.Warnings)
	}
}

func TestErrorsStayAboveTheirFloor(t *testing.T) {
	model := open(vasicek.Family(), "1", nil)
	panel := draw(t, model, model.Describe().Defaults(), 100, 1)
	r := testkit.Must(Fit(t.Context(), model, panel, Options{MinNoise: 8e-4, Fix: map[string]float64{"noise_20Y": 6e-4}}))
	testkit.Near(t, "errors", Values(r.Noise), []float64{8e-4, 8e-4, 8e-4, 8e-4, 8e-4, 6e-4}, 1e-12)
	if !r.Converged || r.Noise[0].Status != AtBound || !noted(r, "at the floor of 8 bp") {
		t.Errorf("converged %v with %v and %q", r.Converged, r.Noise, r.Warnings)
	}
	for _, floor := range []float64{-1e-4, math.NaN(), 2} {
		if _, err := Fit(t.Context(), model, panel, Options{MinNoise: floor}); !errors.Is(err, core.ErrInvalid) {
			t.Errorf("a floor of %g: got %v", floor, err)
		}
	}
}
