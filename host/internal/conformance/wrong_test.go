package conformance_test

import (
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/conformance"
	"github.com/tenor-rates/tenor/host/sdk"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/afns"
	"github.com/tenor-rates/tenor/plugins/cir"
	"github.com/tenor-rates/tenor/plugins/macro"
	"github.com/tenor-rates/tenor/plugins/quadratic"
	"github.com/tenor-rates/tenor/plugins/vasicek"
)

// spoiled is a built-in model with some of its answers altered. Nil functions alter nothing.
type spoiled struct {
	core.Model
	describe  func(*core.Description)
	start     func(core.Summary, []float64)
	spec      func(params []float64, spec *core.Spec)
	loadings  func(params []float64, l *core.Loadings) // if set, the closed form is kept
	tangent   func(core.Point, *core.Loadings)
	normalize func([]float64)
}

func (m spoiled) Describe() core.Description {
	d := m.Model.Describe()
	if d.Params = slices.Clone(d.Params); m.describe != nil {
		m.describe(&d)
	}
	return d
}

func (m spoiled) Starts(data core.Summary) ([][]float64, error) {
	starts, err := m.Model.Starts(data)
	for i := 0; m.start != nil && i < len(starts); i++ {
		m.start(data, starts[i])
	}
	return starts, err
}

func (m spoiled) Sides(params []float64) []core.Sides {
	if r, ok := m.Model.(core.Restricted); ok {
		return r.Sides(params)
	}
	return nil
}

func (m spoiled) Specify(params []float64) (core.Spec, error) {
	spec, err := m.Model.Specify(params)
	if m.spec != nil {
		m.spec(params, &spec)
	}
	return spec, err
}

func (m spoiled) Normalize(params []float64) ([]float64, error) {
	if m.normalize != nil {
		m.normalize(params)
	}
	return params, nil
}

func (m spoiled) Yields(points []core.Point, maturities []float64) ([]core.Loadings, error) {
	tangents, err := m.Model.(core.YieldFunction).Yields(points, maturities)
	for i := 0; m.tangent != nil && i < len(tangents); i++ {
		m.tangent(points[i], &tangents[i])
	}
	return tangents, err
}

// selfPriced prices itself by its closed form.
type selfPriced struct{ spoiled }

func (m selfPriced) Specify(params []float64) (core.Spec, error) {
	spec, err := m.Model.Specify(params)
	spec.OwnYields = true
	return spec, err
}

func (m selfPriced) Yields(points []core.Point, maturities []float64) (tangents []core.Loadings, err error) {
	for _, p := range points {
		tangents = append(tangents, m.Model.(core.ClosedForm).Loadings(p.Params, maturities))
	}
	return tangents, nil
}

type withClosedForm struct{ spoiled }

func (m withClosedForm) Loadings(params, maturities []float64) core.Loadings {
	l := m.Model.(core.ClosedForm).Loadings(params, maturities)
	m.loadings(params, &l)
	return l
}

func TestWrongModelsFailWithAdvice(t *testing.T) {
	gaussian, root := testkit.Must(vasicek.Family().Open("1", nil)), testkit.Must(cir.Family().Open("1", nil))
	own, observed := selfPriced{spoiled{Model: testkit.Must(afns.Family().Open("0", nil))}}, testkit.Must(macro.Family().Open("observed-vasicek", nil))
	squares := testkit.Must(quadratic.Family().Open("Q3.2", nil))
	const kappa, theta, sigma, lambda = 0, 1, 2, 3
	var calls atomic.Int64
	for name, c := range map[string]struct {
		model         spoiled
		check, advice string
	}{
		"default out of range": {spoiled{Model: gaussian, describe: func(d *core.Description) { d.Params[sigma].Default = -1 }},
			"description", "the default must be above 0"},
		"wrong size": {spoiled{Model: gaussian, spec: func(_ []float64, s *core.Spec) { s.Q.Drift = nil }},
			"specs", "Q.Drift has 0 entries, want 1"},
		"NaN in part of the domain": {spoiled{Model: gaussian, spec: func(p []float64, s *core.Spec) { s.Rate.Constant = math.Sqrt(p[theta]) / 100 }},
			"specs", "narrow the parameter's Domain"},
		"explosive": {spoiled{Model: gaussian, spec: func(p []float64, s *core.Spec) { s.P.Reversion = core.Diagonal(-p[kappa]) }},
			"specs", "the sign of P.Reversion"},
		"writes to its argument": {spoiled{Model: gaussian, spec: func(p []float64, _ *core.Spec) { p[sigma] *= 2 }},
			"specs", "work on a copy"},
		"keeps state": {spoiled{Model: gaussian, spec: func(_ []float64, s *core.Spec) { s.Rate.Constant = 1e-15 * float64(calls.Add(1)) }},
			"determinism", "keep no state"},
		"start out of range": {spoiled{Model: root, start: func(data core.Summary, p []float64) { p[theta] = data.Mean[0] }},
			"starts", "on negative yields: start 1: parameter theta1"},
		"start panics": {spoiled{Model: gaussian, start: func(data core.Summary, p []float64) { p[theta] = data.Mean[1] }},
			"starts", "index out of range"},
		"closed form off by 0.01 bp": {spoiled{Model: root, loadings: func(_ []float64, l *core.Loadings) { l.Intercept[0] += 1e-6 }},
			"closed form", "mend Loadings"},
		"closed form right only at the defaults": {spoiled{Model: root, loadings: func(p []float64, l *core.Loadings) { l.Slope[0][0] *= p[lambda] / -0.1 }},
			"closed form", "mend Loadings"},
		"single precision": {spoiled{Model: gaussian, spec: func(p []float64, s *core.Spec) { s.P.Reversion = core.Diagonal(float64(float32(p[kappa]))) }},
			"derivatives", "the derivatives in kappa1"},
		"wrong tangent": {spoiled{Model: own, tangent: func(p core.Point, l *core.Loadings) {
			l.Slope[0][2], l.Intercept[0] = l.Slope[0][2]+0.01, l.Intercept[0]-0.01*p.State[2]
		}}, "derivatives", "make Slope the derivative"},
		"unused parameter": {spoiled{Model: observed, describe: func(d *core.Description) { d.Params = append(d.Params, core.Param{Name: "spare"}) }},
			"parameters", "spare changes nothing"},
		"wrongly physical": {spoiled{Model: gaussian, describe: func(d *core.Description) { d.Params[sigma].Physical = true }},
			"parameters", "sigma1 is marked Physical"},
		"normal form is another model": {spoiled{Model: gaussian, normalize: func(p []float64) { p[lambda] = math.Abs(p[lambda]) }},
			"normalize", "means the same model"},
		"own yields off by 10 bp": {spoiled{Model: own, tangent: func(_ core.Point, l *core.Loadings) { l.Intercept[0] += 1e-3 }},
			"monte carlo", "make Yields agree"},
		"risk price at odds with Q": {spoiled{Model: observed, spec: func(_ []float64, s *core.Spec) { s.RiskPrice[0] *= 1.05 }},
			"monte carlo", "make Spec.RiskPrice agree"},
		"Gaussian state marked square-root": {spoiled{Model: gaussian, describe: func(d *core.Description) { d.States[0].NonNegative = true }},
			"specs", "remove the mark"},
		"fit spoiled by its normal form": {spoiled{Model: gaussian, normalize: func(p []float64) { p[sigma] *= 2 }},
			"recovery", "points below them"},
		"state that the filter cannot see": {spoiled{Model: squares, describe: func(d *core.Description) {
			d.Params[testkit.Must(d.Index("phi32"))].Default, d.Params[testkit.Must(d.Index("phi32_p"))].Default = 0, 0
		}}, "recovery", "reject the true parameters"},
		"regression in the wrong units": {spoiled{Model: observed, start: func(_ core.Summary, p []float64) { p[4] *= math.Sqrt(12) }},
			"recovery", "sigma1 averages"},
	} {
		t.Run(name, func(t *testing.T) {
			var model core.Model = c.model
			if c.model.loadings != nil {
				model = withClosedForm{c.model}
			}
			variant := sdk.Single("wrong", "1", "", model).Variants[0]
			outcomes := testkit.Must(conformance.Cases("wrong", variant)[0].Run(t.Context(), light))
			o := outcomes[slices.IndexFunc(outcomes, func(o conformance.Outcome) bool { return o.Check == c.check })]
			if o.Status != conformance.Failed || !strings.Contains(o.Detail, c.advice) {
				t.Errorf("want %s to fail with %q, got %+v", c.check, c.advice, outcomes)
			}
		})
	}
}
