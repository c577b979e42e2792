package estimate_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/core/filter"
	"github.com/tenor-rates/tenor/core/filter/filtertest"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/internal/ols"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/black"
	"github.com/tenor-rates/tenor/plugins/gaussian"
)

// monthsOf draws a monthly panel at a model's defaults, on the maturities that it declares if it does.
func monthsOf(t *testing.T, model core.Model, dates int, noise float64) (*core.Panel, core.Matrix) {
	t.Helper()
	d := model.Describe()
	maturities := d.Data.Needed()
	if maturities == nil {
		maturities = []float64{0.25, 0.5, 1, 2, 3, 5, 7, 10}
	}
	source := testkit.Must(simulate.NewPanelSource(t.Context(), model, d.Defaults(), slices.Repeat([]float64{noise}, len(maturities)),
		filtertest.Blank(dates, 1, maturities), pricing.Settings{}))
	panel, states, err := source.Draw(t.Context(), simulate.Stream(3, 1), nil)
	if err != nil {
		t.Fatal(err)
	}
	return panel, states
}

func portfolioModel(variant string, options core.Options) core.Model {
	return testkit.Must(gaussian.Family().Open(variant, options))
}

// Joslin, Singleton and Zhu's Proposition 3, which holds with unspanned series too.
func TestCanonicalFitForecastsAsLeastSquaresDoes(t *testing.T) {
	for _, macro := range []int{0, 1} {
		model := portfolioModel("jsz", core.Options{"macro": macro})
		panel, _ := monthsOf(t, model, 150, 5e-4)
		r := testkit.Must(estimate.Fit(t.Context(), model, panel, estimate.Options{}))
		if !r.Converged || len(r.Warnings) > 0 && !strings.Contains(r.Warnings[0], "lambda") {
			t.Errorf("converged is %v, with warnings %q", r.Converged, r.Warnings)
		}
		var portfolios, regressors [][]float64
		for _, weights := range r.Components.Weights {
			values := panel.Yields.Apply(weights)
			testkit.Near(t, "priced portfolio", r.Assessment.Fitted.Apply(weights), values, 1e-13)
			portfolios, regressors = append(portfolios, values), append(regressors, values[:149])
		}
		for _, s := range panel.Series {
			regressors = append(regressors, s.Values[:149])
		}
		predicted := testkit.Must(r.Assessment.YieldsAt(r.Assessment.Predicted[1:]))
		for k, values := range portfolios {
			fit := testkit.Must(ols.Fit(values[1:], regressors))
			want := slices.Repeat(fit.Coefficients[:1], 149)
			for j, x := range regressors {
				floats.AddScaled(want, fit.Coefficients[1+j], x)
			}
			testkit.Near(t, "predicted portfolio", predicted.Apply(r.Components.Weights[k]), want, 1e-6*fit.RMSE)
		}
	}
}

// The yields given the last state are normal, with errors that are zero along the portfolios. A gap
// leaves two steps between the dates that count.
func TestCanonicalLikelihoodIsTheYieldsDensity(t *testing.T) {
	const size = 7e-4
	model := portfolioModel("jsz", nil)
	panel, _ := monthsOf(t, model, 40, size)
	components := testkit.Must(estimate.Fit(t.Context(), model, panel, estimate.Options{})).Components
	w := mat.NewDense(3, 8, components.Weights.Flat())
	floats.AddScaled(components.Weights[0], 3, components.Weights[1]) // which spans the same
	panel.Yields[20][2] = math.NaN()
	a := testkit.Must(estimate.Assess(t.Context(), model, model.Describe().Defaults(), slices.Repeat([]float64{size}, 8), panel, estimate.Options{Components: components}))

	step, b := a.System.Transitions[0], mat.NewDense(8, 3, a.System.Design)
	f, q := mat.NewDense(3, 3, step.Matrix), mat.NewDense(3, 3, step.Cov)
	var want float64
	for date := 1; date < 40; date++ {
		var shocks, cov, along mat.Dense
		mean := floats.AddTo(make([]float64, 3), step.Intercept, core.MatrixOf(3, 3, step.Matrix).Apply(a.States[date-1]))
		if shocks.CloneFrom(q); date == 20 {
			continue
		} else if date == 21 {
			shocks.Product(f, q, f.T())
			shocks.Add(&shocks, q)
		}
		cov.Product(b, &shocks, b.T())
		along.Mul(w.T(), w)
		sym := mat.NewSymDense(8, nil)
		for i := range 8 {
			along.Set(i, i, along.At(i, i)-1)
			for j := range i + 1 {
				sym.SetSym(i, j, cov.At(i, j)-size*size*along.At(i, j))
			}
		}
		law, _ := distmv.NewNormal(testkit.Must(a.YieldsAt(core.Matrix{mean}))[0], sym, nil)
		want += law.LogProb(panel.Yields[date])
	}
	testkit.Near(t, "log-likelihood", []float64{a.LogLik}, []float64{want}, 1e-7)
}

func TestCanonicalFitHoldsFixedValues(t *testing.T) {
	model := portfolioModel("jsz", core.Options{"factors": 2})
	panel, _ := monthsOf(t, model, 120, 5e-4)
	free := testkit.Must(estimate.Fit(t.Context(), model, panel, estimate.Options{}))
	held := testkit.Must(estimate.Fit(t.Context(), model, panel, estimate.Options{Fix: map[string]float64{"lambda1": -0.004, "phi12": 0}}))
	phi12 := held.Params[testkit.Must(model.Describe().Index("phi12"))]
	if !held.Converged || held.Params[1].Value != -0.004 || phi12.Value != 0 || held.Free != free.Free-2 || !(held.LogLik < free.LogLik) {
		t.Errorf("got %v and %v at %v, where the free fit has %v", held.Params[1], phi12, held.LogLik, free.LogLik)
	}
}

// With exact yields the regressions find the true Q, so they price maturities that they never saw, and the
// premium tends to the true one as the sample grows.
func TestRegressionsRecoverPricesAndPremia(t *testing.T) {
	model := portfolioModel("acm", core.Options{"factors": 3, "longest": 4})
	panel, states := monthsOf(t, model, 10_000, 0)
	r := testkit.Must(estimate.Fit(t.Context(), model, panel, estimate.Options{}))
	price := func(params []float64, states core.Matrix) (yields, neutral []float64) {
		e := testkit.Must(core.Admit(t.Context(), model, params, nil))
		curve := testkit.Must(pricing.New(t.Context(), model, &e, []float64{10}, nil, pricing.Settings{}))
		return testkit.Must(curve.Yields(states)).Flat(), testkit.Must(analysis.RiskNeutralYields(t.Context(), model, &e, []float64{1}, states, pricing.Settings{})).Flat()
	}
	yields, neutral := price(estimate.Values(r.Params), r.Assessment.States[:50])
	wantYields, wantNeutral := price(model.Describe().Defaults(), states[:50])
	testkit.Near(t, "10-year yield", yields, wantYields, 1e-4)
	testkit.Near(t, "risk-neutral yield", neutral, wantNeutral, 10e-4)
}

func TestSavedComponentsReadAnyDateAtAnyFrequency(t *testing.T) {
	for _, model := range []core.Model{portfolioModel("acm", core.Options{"factors": 3, "longest": 3}), portfolioModel("jsz", nil)} {
		panel, _ := monthsOf(t, model, 80, 1e-5)
		r := testkit.Must(estimate.Fit(t.Context(), model, panel, estimate.Options{}))
		daily := panel.Slice(60, 63)
		daily.Steps = []float64{1.0 / 261, 1.0 / 261}
		assess := func(c *core.Components) *estimate.Assessment {
			return testkit.Must(estimate.Assess(t.Context(), model, estimate.Values(r.Params), estimate.Values(r.Noise), daily, estimate.Options{Components: c}))
		}
		a := assess(r.Components)
		if testkit.Near(t, "states", a.States.Flat(), r.Assessment.States[60:63].Flat(), 1e-10); !math.IsNaN(a.LogLik) || a.Warnings != nil {
			t.Errorf("on daily dates the log-likelihood is %v, with warnings %q", a.LogLik, a.Warnings)
		}
		without := assess(nil)
		if testkit.Near(t, "yields without components", without.Fitted.Flat(), a.Fitted.Flat(), 1e-4); len(without.Warnings) != 1 {
			t.Errorf("without components the warnings are %q", without.Warnings)
		}
	}
}

func TestExplosiveEstimatesAreFlagged(t *testing.T) {
	model := portfolioModel("jsz", core.Options{"factors": 1})
	panel, _ := monthsOf(t, model, 60, 5e-4)
	for date, row := range panel.Yields {
		floats.AddConst(0.002*math.Exp(float64(date)/12), row)
	}
	r := testkit.Must(estimate.Fit(t.Context(), model, panel, estimate.Options{}))
	if !strings.Contains(strings.Join(r.Warnings, " "), "explosive") {
		t.Errorf("the warnings are %q", r.Warnings)
	}
	r = testkit.Must(estimate.Fit(t.Context(), model, panel, estimate.Options{MeanReversion: estimate.UnitRoot}))
	if strings.Contains(strings.Join(r.Warnings, " "), "explosive") || math.Abs(r.LargestRoot-1) > 1e-9 {
		t.Errorf("with the remedy the root is %v, and the warnings are %q", r.LargestRoot, r.Warnings)
	}
}

func TestPortfolioFitsRefuseWithARemedy(t *testing.T) {
	jsz, acm := portfolioModel("jsz", nil), portfolioModel("acm", core.Options{"factors": 3, "longest": 3})
	panel, _ := monthsOf(t, jsz, 60, 5e-4)
	full, _ := monthsOf(t, acm, 60, 1e-5)
	twoFactors, _ := monthsOf(t, portfolioModel("acm", core.Options{"factors": 2, "longest": 3}), 60, 0)
	daily := *panel
	daily.Steps = slices.Repeat([]float64{1.0 / 261}, 59)
	for want, c := range map[string]struct {
		model   core.Model
		panel   *core.Panel
		options estimate.Options
	}{
		"too few dates":         {acm, full.Slice(0, 12), estimate.Options{}},
		"too few maturities":    {jsz, filtertest.Blank(60, 1, []float64{1, 2, 3}), estimate.Options{}},
		"only 2 independent":    {acm, twoFactors, estimate.Options{}},
		"need the 1M yield":     {acm, panel, estimate.Options{}},
		"cannot hold":           {acm, full, estimate.Options{Fix: map[string]float64{"delta0": 0}}},
		"no other filter":       {jsz, panel, estimate.Options{Filter: filter.Unscented{}}},
		"ask for a common":      {jsz, panel, estimate.Options{Noise: estimate.PerMaturity}},
		"last date of each per": {jsz, &daily, estimate.Options{}},
	} {
		if _, err := estimate.Fit(t.Context(), c.model, c.panel, c.options); !errors.Is(err, core.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// Errors that leave each forward rate alone leave the likelihood alone, and the results are in yields.
func TestForwardRatesAreTheData(t *testing.T) {
	model := testkit.Must(black.Family().Open("wu-xia", nil))
	panel, states := monthsOf(t, model, 200, 5e-4)
	params, noise := model.Describe().Defaults(), slices.Repeat([]float64{5e-4}, 14)
	a := testkit.Must(estimate.Assess(t.Context(), model, params, noise, panel, estimate.Options{}))
	e := testkit.Must(core.Admit(t.Context(), model, params, nil))
	curve := testkit.Must(pricing.New(t.Context(), model, &e, panel.Maturities, states, pricing.Settings{}))
	testkit.Near(t, "fitted yields", a.Fitted.Flat(), testkit.Must(curve.Yields(a.States)).Flat(), 1e-14)
	testkit.Near(t, "yields at a state", testkit.Must(a.YieldsAt(states[:1]))[0], testkit.Must(curve.Yields(states[:1]))[0], 1e-14)

	if len(a.System.NoiseVar) != 14 {
		t.Errorf("the system has %d maturities, and the panel 14", len(a.System.NoiseVar))
	}

	for _, row := range panel.Yields {
		row[4], row[5] = row[4]+0.013, row[5]+0.012 // at 12 and 13 months
	}
	moved := testkit.Must(estimate.Assess(t.Context(), model, params, noise, panel, estimate.Options{}))
	testkit.Near(t, "log-likelihood", []float64{moved.LogLik}, []float64{a.LogLik}, 1e-6)

	fix := map[string]float64{}
	for i, name := range model.Describe().Names() {
		fix[name] = params[i]
	}
	r := testkit.Must(estimate.Fit(t.Context(), model, panel, estimate.Options{Fix: fix, Start: params, StartNoise: noise, Search: estimate.NoSearch}))
	testkit.Near(t, "error sizes", estimate.Values(r.Noise), noise, 0.4e-4)
}

// pricedByRisk is a one-factor model as someone else might write it: in yearly units, with a variance, and
// with Q given by prices of risk.
type pricedByRisk struct{ declare func(*core.Description) }

func (m pricedByRisk) Describe() core.Description {
	d := core.Description{States: []core.State{{Name: "x"}}, Params: []core.Param{
		{Name: "level", Default: 0.04}, {Name: "weight", Default: 0.02}, {Name: "speed", Default: 0.3}, {Name: "variance", Default: 0.6, Domain: core.Positive},
		{Name: "risk", Default: -0.2}, {Name: "risk_slope", Default: -0.25}}}
	m.declare(&d)
	return d
}

func (pricedByRisk) Starts(core.Summary) ([][]float64, error) { return nil, nil }

func (pricedByRisk) Specify(p []float64) (core.Spec, error) {
	size := math.Sqrt(p[3])
	return core.Spec{Period: core.Month, Rate: core.ShortRate{Constant: p[0], Linear: p[1:2]},
		P: core.Dynamics{Drift: []float64{0}, Reversion: core.Diagonal(p[2]), Volatility: core.Diagonal(size)},
		Q: core.Dynamics{Drift: []float64{-size * p[4]}, Reversion: core.Diagonal(p[2] + size*p[5]), Volatility: core.Diagonal(size)}}, nil
}

func TestAnyModelMayMakeTheDeclarations(t *testing.T) {
	builtIn := portfolioModel("acm", core.Options{"factors": 1, "longest": 3})
	own := pricedByRisk{func(d *core.Description) {
		d.Data, d.Portfolios = builtIn.Describe().Data, builtIn.Describe().Portfolios
	}}
	panel, _ := monthsOf(t, own, 200, 2e-4)
	fitted := func(model core.Model) *estimate.Result {
		return testkit.Must(estimate.Fit(t.Context(), model, panel, estimate.Options{}))
	}
	testkit.Near(t, "yields by regressions", fitted(own).Assessment.Fitted.Flat(), fitted(builtIn).Assessment.Fitted.Flat(), 1e-9)

	for name, declare := range map[string]func(*core.Description){
		"exact portfolios": func(d *core.Description) { d.Portfolios = &core.Portfolios{} },
		"forward rates": func(d *core.Description) {
			d.Data = core.DataForm{Monthly: true, Forwards: true, Maturities: []float64{0.25, 2, 5, 9}}
		},
	} {
		own = pricedByRisk{func(d *core.Description) {
			declare(d)
			d.CommonNoise, d.Params[1].Held = true, true
		}}
		panel, _ = monthsOf(t, own, 300, 5e-4)
		r := fitted(own)
		if !r.Converged {
			t.Errorf("with %s the fit does not converge: %q", name, r.Warnings)
		}
		got, want := testkit.Must(own.Specify(estimate.Values(r.Params))), testkit.Must(own.Specify(own.Describe().Defaults()))
		testkit.Near(t, "speed under Q, with "+name, got.Q.Reversion[0], want.Q.Reversion[0], 0.003)
		testkit.Near(t, "error size, with "+name, []float64{r.Noise[0].Value}, []float64{5e-4}, 0.4e-4)
	}
}
