package plugins_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/core/filter/filtertest"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/afns"
	"github.com/tenor-rates/tenor/plugins/cir"
	"github.com/tenor-rates/tenor/plugins/macro"
	"github.com/tenor-rates/tenor/plugins/quadratic"
	"github.com/tenor-rates/tenor/plugins/vasicek"
)

// drawParams spans six orders of magnitude in each positive parameter, up to a few times its default.
func drawParams(t *rapid.T, d core.Description) []float64 {
	params := d.Defaults()
	for i, p := range d.Params {
		switch size := max(math.Abs(p.Default), p.Scale); p.Domain {
		case core.Positive:
			params[i] = size * math.Pow(10, rapid.Float64Range(-5, 1).Draw(t, p.Name))
		case core.Correlation:
			params[i] = rapid.Float64Range(-0.45, 0.45).Draw(t, p.Name)
		default:
			params[i] = size * rapid.Float64Range(-1, 1).Draw(t, p.Name)
		}
	}
	return params
}

func TestClosedFormsMatchTheRiccatiSolver(t *testing.T) {
	maturities := []float64{0.01, 0.25, 2, 30}
	for _, model := range []core.Model{testkit.Must(vasicek.Family().Open("3", core.Options{"correlated": true})),
		testkit.Must(cir.Family().Open("2", nil)), testkit.Must(afns.Family().Open("0", core.Options{"dynamics": "full"}))} {
		testkit.Check(t, func(r *rapid.T) {
			e := testkit.Must(core.Admit(t.Context(), model, drawParams(r, model.Describe()), maturities))
			want := testkit.Must(pricing.Loadings(&e.Spec, maturities))
			if !floats.EqualApprox(e.Loadings.Intercept, want.Intercept, 1e-11) || !floats.EqualApprox(e.Loadings.Slope.Flat(), want.Slope.Flat(), 1e-11) {
				r.Fatalf("got %v, want %v", e.Loadings, want)
			}
		})
	}
}

// With kappa + lambda far below zero the Q dynamics explode, and the closed form takes another branch.
func TestExplosiveCIRMatchesTheRiccatiSolver(t *testing.T) {
	model, maturities := testkit.Must(cir.Family().Open("1", nil)), []float64{0.1, 1, 5, 30, 100}
	for _, sigma := range []float64{0.01, 0.1, 0.6} {
		for _, lambda := range []float64{-0.1, -0.3, -2} {
			e := testkit.Must(core.Admit(t.Context(), model, []float64{0.02, 0.05, sigma, lambda}, maturities))
			want := testkit.Must(pricing.Loadings(&e.Spec, maturities))
			if !floats.EqualApprox(e.Loadings.Intercept, want.Intercept, 1e-10) || !floats.EqualApprox(e.Loadings.Slope.Flat(), want.Slope.Flat(), 1e-10) {
				t.Errorf("sigma %g, lambda %g: got %v, want %v", sigma, lambda, e.Loadings, want)
			}
		}
	}
}

func TestNormalizingKeepsTheLikelihood(t *testing.T) {
	noise := []float64{1e-3, 1e-3, 1e-3, 1e-3}
	models := []core.Model{testkit.Must(vasicek.Family().Open("3", core.Options{"correlated": true})), testkit.Must(cir.Family().Open("3", nil))}
	for _, v := range quadratic.Family().Variants {
		models = append(models, testkit.Must(quadratic.Family().Open(v.Name, nil)))
	}
	for _, model := range models {
		d := model.Describe()
		source := testkit.Must(simulate.NewPanelSource(t.Context(), model, d.Defaults(), noise, filtertest.Blank(3, 1, []float64{1, 3, 10, 20}), pricing.Settings{}))
		panel, _, _ := source.Draw(t.Context(), simulate.Stream(1, 1), nil)
		testkit.Check(t, func(r *rapid.T) {
			params := drawParams(r, d)
			for i, p := range d.Params {
				if p.Domain == core.Positive {
					params[i] = p.Scale/2 + p.Default/2 + params[i]/10
				}
			}
			normal := testkit.Must(model.(core.Normalizer).Normalize(params))
			got, want := testkit.Must(estimate.Assess(t.Context(), model, normal, noise, panel, estimate.Options{})), testkit.Must(estimate.Assess(t.Context(), model, params, noise, panel, estimate.Options{}))
			if math.Abs(got.LogLik-want.LogLik) > 1e-7*(1+math.Abs(want.LogLik)) {
				r.Fatalf("%v gives %v, but %v gives %v", params, want.LogLik, normal, got.LogLik)
			}
			if spec := testkit.Must(model.Specify(normal)); spec.Rate.Quadratic != nil && floats.Min(spec.Q.Drift) < 0 {
				r.Fatalf("the drift is %v", spec.Q.Drift)
			}
		})
	}
}

// The counts are those of section 3 of Christensen, Lopez and Rudebusch.
func TestFullAFNSModelsHaveThePapersNumberOfParameters(t *testing.T) {
	for variant, want := range map[string]int{"0": 19, "1-L": 20, "1-C": 20, "2-SC": 20, "2-LC": 20, "3": 19} {
		if got := testkit.Must(afns.Family().Open(variant, core.Options{"dynamics": "full"})).Describe().Names(); len(got) != want {
			t.Errorf("afns:%s has %v, want %d", variant, got, want)
		}
	}
}

// The recursion of Jakas (2012), with its price of risk corrected to act on each factor alone.
func TestObservedFactorsFollowTheirRecursion(t *testing.T) {
	const gamma0, gamma1, phi, mean, sigma, lambda, base, slope, period = 0.01, 0.004, 0.05, 8.0, 0.3, -0.2, 0.4, 0.07, 1.0 / 12
	var a, b float64
	for range 120 {
		d := lambda*lambda - (lambda+sigma*b)*(lambda+sigma*b)
		a, b = gamma0*period+a+b*phi*mean+d*base/2, gamma1*period+(1-phi)*b+d*slope/2
	}
	spec := testkit.Must(testkit.Must(macro.Family().Open("observed-affine", nil)).Specify([]float64{gamma0, gamma1, phi, mean, sigma, lambda, base, slope}))
	l := testkit.Must(pricing.Loadings(&spec, []float64{10}))
	testkit.Near(t, "loadings", []float64{l.Intercept[0], l.Slope[0][0]}, []float64{a / 10, b / 10}, 1e-14)
}

// Table 2 of Spreij, Veerman and Vlaar was estimated under the Feller conditions, and Table 1 was not.
func TestPublishedEstimatesAndTheFellerConditions(t *testing.T) {
	for _, c := range []struct {
		variant string
		holds   bool
		params  []float64 // the means, f, alpha, beta and sigma
	}{
		{"proportional", false, []float64{2.36, 3.05, 0.926, 0.087, -0.002, 0.938, -0.377, 0.105, 0.23, -0.257, 0.639}},
		{"proportional", true, []float64{2.34, 3.04, 0.924, 0.083, 0.016, 0.925, -0.412, 0.108, 0.252, -0.292, 0.64}},
		{"dependent", true, []float64{2.36, 3.04, 0.933, 0.061, 0.021, 0.936, -0.098, -0.062, 0.028, 0.049, -1.62, 1.116, 0.915}},
		{"independent", false, []float64{2.33, 3.12, 0.946, 0.102, -0.006, 0.94, -0.377, -0.081, 0.117, 0.193, 0.015, 0.091, -0.526, 0.041}},
		{"independent", true, []float64{2.91, 2.83, 0.974, -0.009, 0, 0.958, 0.02, -0.108, 0.071, -0.044, 0, 0.1, 0.615, 0}},
	} {
		model := testkit.Must(macro.Family().Open(c.variant, core.Options{"feller": true}))
		params := model.Describe().Defaults()
		copy(params, c.params)
		if _, err := core.Admit(t.Context(), model, params, nil); (err == nil) != c.holds {
			t.Errorf("%s %v: got %v", c.variant, c.params, err)
		}
	}
}
