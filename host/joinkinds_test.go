package host_test

import (
	"fmt"
	"maps"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/sdk"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/black"
	"github.com/tenor-rates/tenor/plugins/cir"
	"github.com/tenor-rates/tenor/plugins/gaussian"
	"github.com/tenor-rates/tenor/plugins/quadratic"
)

// otherFamilies are those that a desk lacks, with two that stand for a team's own.
var otherFamilies = []core.Family{black.Family(), cir.Family(), gaussian.Family(), quadratic.Family(),
	sdk.Single("lognormal", "1", "a rate function", lognormal{}), sdk.Single("ownyields", "1", "a yield function", ownYields{})}

// oneFactor reverts to one mean under P and to another under Q.
type oneFactor struct{}

func (oneFactor) describe(mean, sigma float64) core.Description {
	return core.Description{States: []core.State{{Name: "x"}}, Params: []core.Param{
		{Name: "kappa", Domain: core.Positive, Default: 0.2}, {Name: "sigma", Domain: core.Positive, Default: sigma},
		{Name: "mean", Default: mean, Physical: true}, {Name: "mean_q", Default: mean}}}
}

func (oneFactor) Starts(core.Summary) ([][]float64, error) { return nil, nil }

func (oneFactor) specify(p []float64, rate core.ShortRate) core.Spec {
	return core.Spec{P: sdk.MeanReverting(p[0], p[2], p[1]), Q: sdk.MeanReverting(p[0], p[3], p[1]), Rate: rate}
}

// lognormal is Black and Karasinski's model.
type lognormal struct{ oneFactor }

func (m lognormal) Describe() core.Description { return m.describe(math.Log(0.03), 0.3) }

func (m lognormal) Specify(params []float64) (core.Spec, error) {
	return m.specify(params, core.ShortRate{Blocks: []core.Block{{States: []int{0}}}}), nil
}

func (lognormal) BlockRates(_ []float64, _ int, states core.Matrix) (rates []float64, _ error) {
	for _, x := range states {
		rates = append(rates, math.Exp(x[0]))
	}
	return rates, nil
}

// ownYields is Vasicek's model, which prices itself.
type ownYields struct{ oneFactor }

func (m ownYields) Describe() core.Description { return m.describe(0.03, 0.01) }

func (m ownYields) Specify(params []float64) (core.Spec, error) {
	spec := m.specify(params, core.ShortRate{Linear: []float64{1}})
	spec.OwnYields = true
	return spec, nil
}

func (ownYields) Yields(points []core.Point, maturities []float64) ([]core.Loadings, error) {
	out := make([]core.Loadings, len(points))
	for i, at := range points {
		kappa, sigma, mean := at.Params[0], at.Params[1], at.Params[3]
		for _, years := range maturities {
			slope := -math.Expm1(-kappa*years) / (kappa * years)
			intercept := (mean-sigma*sigma/(2*kappa*kappa))*(1-slope) + sigma*sigma*slope*slope*years/(4*kappa)
			out[i].Intercept, out[i].Slope = append(out[i].Intercept, intercept), append(out[i].Slope, []float64{slope})
		}
	}
	return out, nil
}

// market names files of made-up data.
type market struct{ yields, macro, surveys string }

// newMarket simulates ten years of months that end near a floor, with errors that last. No model fits
// them exactly, so the observed and the fitted curve differ.
func newMarket(t *testing.T) market {
	d := newDesk(t, otherFamilies...)
	truth := d.written(`format = 1
model = "black:afns"
errors = { decay = 2 }
noise = { 3M = 8e-4, 1Y = 4e-4, 2Y = 2e-4, 5Y = 3e-4, 7Y = 3e-4, 10Y = 6e-4 }
[params]
lambda = 0.5
kappa11 = 0.1
kappa22 = 0.3
kappa33 = 0.8
theta1 = 0.04
theta2 = -0.045
theta3 = -0.01
sigma11 = 0.005
sigma22 = 0.008
sigma33 = 0.015
bound = 0.003`)
	files := market{d.at("yields.csv"), d.at("macro.csv"), d.at("surveys.csv")}
	like := d.data(d.simulated("afns:0", monthly(120), core.Month, 0))
	options := host.PanelOptions{Start: host.Start{State: []float64{0.06, -0.01, 0}, Seed: 3}, Out: files.yields}
	panel := testkit.Must(truth.SimulatePanel(t.Context(), like, options)).Panel
	macro, surveys := "date,rate,inflation,activity\n", "date,from,to,tenor,percent\n"
	rng := simulate.Stream(1, 0)
	var cycle float64
	for date, yields := range panel.Yields {
		rate := 100 * yields[0]
		cycle = 0.9*cycle + 0.2*rng.NormFloat64()
		macro += fmt.Sprintf("%s,%.4f,%.4f,%.4f\n", panel.Date(date), rate, 1+rate/3+cycle+0.3*rng.NormFloat64(), 3+rate/2+cycle)
		if date%3 == 1 {
			surveys += fmt.Sprintf("%s,1Y,1Y,3M,%.4f\n", panel.Date(date), 100*yields[2]+0.2*rng.NormFloat64())
		}
	}
	testkit.Must(0, os.WriteFile(files.macro, []byte(macro), 0o600))
	testkit.Must(0, os.WriteFile(files.surveys, []byte(surveys), 0o600))
	return files
}

// traits marks every field under a value as set or not, by its path. It looks into the types of those that are not.
func traits(path string, v reflect.Value, set map[string]bool) {
	switch v.Kind() {
	case reflect.Pointer:
		if v.IsNil() {
			v = reflect.New(v.Type().Elem())
		}
		traits(path, v.Elem(), set)
	case reflect.Slice:
		traits(path, reflect.Zero(v.Type().Elem()), set)
		for i := range v.Len() {
			traits(path, v.Index(i), set)
		}
	case reflect.Struct:
		for field, value := range v.Fields() {
			name := path + "." + field.Name
			set[name] = set[name] || !value.IsZero()
			traits(name, value, set)
		}
	}
}

func traitsOf(t *testing.T, m *host.Model) (set map[string]bool, class string) {
	model, params := m.Core()
	d, spec := m.Describe(), testkit.Must(core.Admit(t.Context(), model, params, nil)).Spec
	set = map[string]bool{}
	traits("Description", reflect.ValueOf(d), set)
	traits("Spec", reflect.ValueOf(spec), set)
	return set, fmt.Sprint("discrete ", spec.Period > 0, ", Gaussian ", spec.Q.Gaussian(), ", affine ", spec.Rate.Affine(), ", floor ", pricing.HasFloor(&spec),
		", series ", d.Series != nil)
}

// untried are the declarations that no row makes, each with the reason that none need.
var untried = map[string]string{
	"Spec.Observations.Intercept":      "only a filter reads it, and package filter tests it",
	"Spec.Observations.Noise.Constant": "only a filter reads it, and package filter tests it",
}

// A new field of the contract, or a built-in model of a new class, needs a row among the kinds.
func TestEveryKindOfModelHasARow(t *testing.T) {
	d := newDesk(t, otherFamilies...)
	covered, classes := map[string]bool{}, map[string]bool{}
	for _, k := range kinds {
		set, class := traitsOf(t, testkit.Must(d.model(k.model).With(k.set)))
		classes[class] = true
		for name, isSet := range set {
			covered[name] = covered[name] || isSet
		}
	}
	for _, name := range slices.Sorted(maps.Keys(covered)) {
		if covered[name] == (untried[name] != "") {
			t.Errorf("%s must be set by one of the kinds, or else be listed as untried", name)
		}
	}
	for _, folder := range testkit.Must(os.ReadDir("../plugins")) {
		if _, err := os.Stat("../plugins/" + folder.Name() + "/cmd"); err != nil {
			continue
		}
		for _, v := range testkit.Must(d.Family(folder.Name())).Variants {
			name := strings.Join([]string{folder.Name(), v.Name}, ":")
			if _, class := traitsOf(t, d.model(name)); !classes[class] {
				t.Errorf("no kind is like %s: %s", name, class)
			}
		}
	}
}
