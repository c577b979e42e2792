package estimate

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/optimize"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/afns"
	"github.com/tenor-rates/tenor/plugins/cir"
	"github.com/tenor-rates/tenor/plugins/vasicek"
)

func TestTheLikelihoodsGradientIsInTheParametersOwnUnits(t *testing.T) {
	model := open(vasicek.Family(), "1", nil)
	params, noise := model.Describe().Defaults(), slices.Repeat([]float64{7e-4}, len(maturities))
	l := testkit.Must(NewLikelihood(model, draw(t, model, params, 40, 1), Options{}))
	gradient := testkit.Must(l.Gradient(t.Context(), params, noise))
	for name, value := range map[string]*float64{"kappa1": &params[0], "sigma1": &params[2], "noise_5Y": &noise[3]} {
		at := *value
		want := fd.Derivative(func(x float64) float64 {
			*value = x
			return testkit.Must(l.At(t.Context(), params, noise))
		}, at, &fd.Settings{Formula: fd.Central, Step: 1e-5 * at})
		*value = at
		testkit.Near(t, name, []float64{gradient[name]}, []float64{want}, 1e-5*math.Abs(want))
	}
}

// On the Feller condition, theta is a function of kappa and sigma. With the speed under Q in place of
// lambda, the rest are nearly uncorrelated, which plain differences need.
func TestTheHessianFollowsABindingRestriction(t *testing.T) {
	free, held := open(cir.Family(), "1", nil), open(cir.Family(), "1", core.Options{"feller": true})
	panel := draw(t, free, []float64{0.3, 0.03, 0.2, -0.1}, 200, 1)
	r := testkit.Must(Fit(t.Context(), held, panel, Options{Noise: Common, Covariance: Hessian, Search: NoSearch}))
	speedQ := Estimate{Value: r.Params[0].Value + r.Params[3].Value, SE: math.Sqrt(r.Cov[0][0] + 2*r.Cov[0][3] + r.Cov[3][3])}
	l, estimates := testkit.Must(NewLikelihood(free, panel, Options{})), []Estimate{r.Params[0], r.Params[2], speedQ, r.Noise[0]}
	var hessian mat.SymDense
	fd.Hessian(&hessian, func(z []float64) float64 {
		x := Values(estimates)
		for i := range x {
			x[i] += z[i] * estimates[i].SE
		}
		return -testkit.Must(l.At(t.Context(), []float64{x[0], x[1] * x[1] / (2 * x[0]), x[1], x[2] - x[0]}, slices.Repeat(x[3:], len(maturities))))
	}, make([]float64, 4), &fd.Settings{Formula: fd.Central, Step: 1e-3})
	var cov mat.Dense
	testkit.Must(0, cov.Inverse(&hessian))
	testkit.Near(t, "variances by differences, over ours", []float64{cov.At(0, 0), cov.At(1, 1), cov.At(2, 2), cov.At(3, 3)}, []float64{1, 1, 1, 1}, 0.02)
}

func TestARidgeIsNamedByWhereItLeads(t *testing.T) {
	positive, free := optimize.Axis{Domain: core.Positive, Scale: 1}, optimize.Axis{Scale: 1}
	got := []string{runsOffTo(positive, 1e-3, 5), runsOffTo(positive, 1e3, 5), runsOffTo(free, -1e3, 5), runsOffTo(positive, 1e3, 0.1), runsOffTo(positive, 2, 5)}
	if want := []string{"0", "infinity", "minus infinity", "", ""}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestCompareYieldsSkipsMissingCells(t *testing.T) {
	e := CompareYields(core.Matrix{{4}, {0}, {math.NaN()}, {-2}, {2}}, core.NewMatrix(5, 1))[0]
	// About their mean of 1, the consecutive pairs are (3, -1) and (-3, 1).
	testkit.Near(t, "count, mean, mean size, RMSE, largest and autocorrelation", []float64{float64(e.Count), e.Mean, e.MeanAbs, e.RMSE, e.MaxAbs, e.Autocorrelation},
		[]float64{4, 1, 2, math.Sqrt(6), 4, -1}, 1e-14)
}

func TestPricingOnlyHoldsThePDynamics(t *testing.T) {
	model := open(afns.Family(), "0", nil)
	d := model.Describe()
	r := testkit.Must(Fit(t.Context(), model, draw(t, model, d.Defaults(), 40, 1), Options{PricingOnly: true, Noise: Common, Search: NoSearch, Start: d.Defaults()}))
	for i, param := range d.Params {
		if e := r.Params[i]; (e.Status == Fixed && e.Value == param.Default) != param.Physical {
			t.Errorf("%s is %s at %g", e.Name, e.Status, e.Value)
		}
	}
}
