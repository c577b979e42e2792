package analysis_test

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/black"
	"github.com/tenor-rates/tenor/plugins/cir"
	"github.com/tenor-rates/tenor/plugins/macro"
	"github.com/tenor-rates/tenor/plugins/quadratic"
	"github.com/tenor-rates/tenor/plugins/vasicek"
)

// ou is the one-factor Vasicek model with no price of risk, and its textbook formulas.
type ou struct{ kappa, theta, sigma float64 }

var vasicek1 = testkit.Must(vasicek.Family().Open("1", nil))

func (m ou) params() []float64            { return []float64{m.kappa, m.theta, m.sigma, 0} }
func (m ou) duration(tau float64) float64 { return (1 - math.Exp(-m.kappa*tau)) / m.kappa }
func (m ou) mean(r, t float64) float64    { return m.theta + (r-m.theta)*math.Exp(-m.kappa*t) }

func (m ou) sd(t float64) float64 {
	return m.sigma * math.Sqrt((1-math.Exp(-2*m.kappa*t))/(2*m.kappa))
}

func (m ou) price(r, tau float64) float64 {
	b, spread := m.duration(tau), m.sigma*m.sigma/m.kappa
	return math.Exp((m.theta-spread/m.kappa/2)*(b-tau) - spread*b*b/4 - b*r)
}

func admit(t *testing.T, model core.Model, params []float64) *core.Evaluation {
	t.Helper()
	return new(testkit.Must(core.Admit(t.Context(), model, params, nil)))
}

func TestZeroBondRiskMatchesTheClosedForm(t *testing.T) {
	m, normal := ou{0.3, 0.05, 0.015}, distuv.UnitNormal
	r := testkit.Must(analysis.MeasureRisk(t.Context(), analysis.RiskPlan{Model: vasicek1, Origin: core.Point{Params: m.params(), State: []float64{0.03}},
		Bonds: []analysis.Bond{{Face: 100, Maturity: 10}}, Horizon: 1, Level: 0.99, Run: simulate.Run{Paths: 400_000, Seed: 1}}))
	today, z, spread := 100*m.price(0.03, 10), normal.Quantile(0.99), m.duration(9)*m.sd(1)
	median := 100 * m.price(m.mean(0.03, 1), 9)
	testkit.Near(t, "exposure", []float64{r.Total.Value, r.Total.DV01, r.Total.Deltas[0]}, []float64{today, -today * 10e-4, -today * m.duration(10)}, 1e-10)
	// The quantile's standard error is 0.015.
	testkit.Near(t, "tail", []float64{r.VaR, r.ExpectedShortfall},
		[]float64{today - median*math.Exp(-spread*z), today - median*math.Exp(spread*spread/2)*normal.CDF(-z-spread)/0.01}, 0.05)
}

func TestCouponsAreValuedAndPaid(t *testing.T) {
	m := ou{0.3, 0.04, 1e-9}
	r := testkit.Must(analysis.MeasureRisk(t.Context(), analysis.RiskPlan{Model: vasicek1, Origin: core.Point{Params: m.params(), State: []float64{0.04}},
		Bonds: []analysis.Bond{{Face: 100, Maturity: 1.25, Coupon: 0.06, Frequency: 2}}, Horizon: 0.5, Level: 0.9, Run: simulate.Run{Paths: 100}}))
	at := func(years float64) float64 { return math.Exp(-0.04 * years) }
	today := 3*at(0.25) + 3*at(0.75) + 103*at(1.25)
	testkit.Near(t, "value and gain", []float64{r.Total.Value, r.MeanGain}, []float64{today, 3 + 3*at(0.25) + 103*at(0.75) - today}, 1e-7)
}

func TestDebtChargesWithoutVolatility(t *testing.T) {
	m, start := ou{0.5, 0.06, 1e-12}, 0.02
	charges := testkit.Must(analysis.SimulateDebt(t.Context(), analysis.DebtPlan{Model: vasicek1, Origins: []core.Point{{Params: m.params(), State: []float64{start}}},
		Debt: 100, StepsAYear: 1, Years: 3, Level: 0.95, Run: simulate.Run{Paths: 10},
		Strategies: []analysis.Strategy{{Maturities: []float64{2}, Shares: []float64{1}}, {Maturities: []float64{1, 2}, Shares: []float64{0.25, 0.75}}}}))
	bill := func(year float64) float64 { return 100 * (1/m.price(m.mean(start, year), 1) - 1) }
	bond := func(year float64) float64 {
		r := m.mean(start, year)
		return 100 * (1 - m.price(r, 2)) / (m.price(r, 1) + m.price(r, 2))
	}
	for year, ladder := range []float64{bond(0), (bond(0) + bond(1)) / 2, (bond(1) + bond(2)) / 2} {
		first, second := charges[0].ByYear[year], charges[1].ByYear[year]
		testkit.Near(t, "charges", []float64{first.Mean, first.CostAtRisk, first.SD, second.Mean}, []float64{ladder, ladder, 0, bill(float64(year))/4 + 0.75*ladder}, 1e-8)
	}
}

func TestPremiumIsConvexityAloneWhenPIsQ(t *testing.T) {
	m, maturities, states := ou{0.2, 0.05, 0.02}, []float64{1, 30}, core.Matrix{{0.01}}
	e := admit(t, vasicek1, m.params())
	expected := testkit.Must(analysis.ExpectedRates(t.Context(), vasicek1, e, maturities, states))[0]
	neutral := testkit.Must(analysis.RiskNeutralYields(t.Context(), vasicek1, e, maturities, states, pricing.Settings{}))[0]
	for i, tau := range maturities {
		testkit.Near(t, "parts", []float64{expected[i], neutral[i]}, []float64{m.theta + (0.01-m.theta)*m.duration(tau)/tau, -math.Log(m.price(0.01, tau)) / tau}, 1e-10)
	}
}

func TestExpectedRatesAtAFloorMatchTheCallFormula(t *testing.T) {
	m, model := ou{0.2, 0.02, 0.02}, testkit.Must(black.Family().Open("1", nil))
	e := admit(t, model, []float64{-0.005, 0.5, 0.07, m.sigma, 1, m.kappa, m.theta})
	for _, tau := range []float64{1, 10} {
		want := quad.Fixed(func(root float64) float64 {
			mean, sd := m.mean(-0.01, root*root), m.sd(root*root)
			return 2 * root * (mean*distuv.UnitNormal.CDF(mean/sd) + sd*distuv.UnitNormal.Prob(mean/sd))
		}, 0, math.Sqrt(tau), 50, nil, 0)/tau - 0.005
		testkit.Near(t, "expected rate", testkit.Must(analysis.ExpectedRates(t.Context(), model, e, []float64{tau}, core.Matrix{{-0.01}}))[0], []float64{want}, 3e-5)
	}
}

func TestScenariosUnderQAreMartingalesOnAnyNumberOfCores(t *testing.T) {
	for _, c := range []struct {
		family  core.Family
		variant string
		state   []float64
	}{{cir.Family(), "2", []float64{0.01, 0.03}}, {quadratic.Family(), "Q3.1.1", []float64{0.1, 0.1, 0.1}}, {black.Family(), "2", []float64{0, 0.01}}} {
		model := testkit.Must(c.family.Open(c.variant, nil))
		s := testkit.Must(analysis.NewScenarios(t.Context(), analysis.ScenarioPlan{Model: model, Origins: []core.Point{{Params: model.Describe().Defaults(), State: c.state}},
			Measure: simulate.Q, Times: []float64{0, 1, 3}, Maturities: []float64{0.5, 10}, Run: simulate.Run{Paths: 6000, Seed: 2}}))
		checks := testkit.Must(s.Martingales(t.Context()))
		for _, m := range checks {
			testkit.Near(t, c.family.Name+" gap in bp", []float64{m.GapBP}, []float64{0}, 4*m.SEBP+0.1)
		}
		before := runtime.GOMAXPROCS(1)
		if again := testkit.Must(s.Martingales(t.Context())); !slices.Equal(again, checks) {
			t.Errorf("one core gives %v, several %v", again, checks)
		}
		runtime.GOMAXPROCS(before)
	}
}

func TestScenarioQuantilesMatchTheNormalLaw(t *testing.T) {
	m := ou{0.3, 0.05, 0.015}
	s := testkit.Must(analysis.NewScenarios(t.Context(), analysis.ScenarioPlan{Model: vasicek1, Origins: []core.Point{{Params: m.params(), State: []float64{0.03}}},
		Measure: simulate.P, Times: []float64{1, 2}, Maturities: []float64{5}, Run: simulate.Run{Paths: 100_000, Seed: 1}}))
	got := testkit.Must(s.Distributions(t.Context(), []float64{0.05}))[1][0]
	mean, sd := -math.Log(m.price(m.mean(0.03, 2), 5))/5, m.sd(2)*m.duration(5)/5
	testkit.Near(t, "law", []float64{got.Mean, got.SD, got.Quantiles[0]}, []float64{mean, sd, mean - 1.644854*sd}, 0.02*sd)
}

func TestDrawnOriginsKeepTodaysCurve(t *testing.T) {
	m := ou{0.3, 0.05, 0.015}
	origins, _, err := analysis.DrawOrigins(t.Context(), vasicek1, core.Point{Params: m.params(), State: []float64{0.03}},
		core.Diagonal(0.04, 1e-4, 0, 0), []float64{5}, pricing.Settings{}, 200, 1)
	var thetas []float64
	for _, o := range testkit.Must(origins, err) {
		thetas = append(thetas, o.Params[1])
		testkit.Near(t, "price", []float64{ou{o.Params[0], o.Params[1], o.Params[2]}.price(o.State[0], 5)}, []float64{m.price(0.03, 5)}, 1e-9)
	}
	testkit.Near(t, "spread of theta", []float64{analysis.Summarize(thetas, nil).SD}, []float64{0.01}, 0.002)
}

func TestSelectedQuantilesMatchSortedOnes(t *testing.T) {
	rng, levels := rand.New(rand.NewPCG(1, 1)), []float64{0, 0.01, 0.5, 0.51, 0.99, 1}
	for size := 2; size < 200; size++ {
		values := make([]float64, size)
		for i := range values {
			values[i] = float64(rng.IntN(30))
		}
		sorted := slices.Sorted(slices.Values(values))
		for i, q := range analysis.Summarize(values, levels).Quantiles {
			testkit.Near(t, "quantile", []float64{q}, []float64{analysis.SampleQuantile(sorted, levels[i])}, 1e-12)
		}
	}
}

func TestRealizedVolatilityWindow(t *testing.T) {
	panel := &core.Panel{Maturities: []float64{1}, Yields: core.Matrix{{0}, {3}, {math.NaN()}, {7}, {19}, {20}}}
	for day := range 6 {
		panel.Dates = append(panel.Dates, time.Date(2020, 1, 1+day, 0, 0, 0, 0, time.UTC))
	}
	got := analysis.RealizedVolatility(panel, 4).Flat()
	if testkit.Near(t, "volatility", got[:2], []float64{5, math.Sqrt(160)}, 1e-12); !math.IsNaN(got[3]) {
		t.Errorf("a window past the data gave %v", got[3])
	}
}

func TestStationaryRates(t *testing.T) {
	// Table 1 of Spreij, Veerman and Vlaar, who report about 1.5% of negative rates.
	constant := testkit.Must(macro.Family().Open("constant", nil))
	params := testkit.Must(constant.Describe().Vector(map[string]float64{"mean1": 2.39, "mean2": 3.06, "lambda1": 0, "lambda2": 0, "f11": 0.865, "f12": 0.125,
		"f21": -0.073, "f22": 0.972, "sigma11": 0.665, "sigma21": -0.096, "sigma22": 0.461, "omega_pi": 1, "omega_s": 0.1, "nu0": 0.2}))
	law := testkit.Must(analysis.StationaryRate(t.Context(), constant, admit(t, constant, params), nil, simulate.Run{}))
	testkit.Near(t, "chance of a negative rate", []float64{law.Negative}, []float64{0.0153}, 5e-5)

	root := testkit.Must(cir.Family().Open("1", nil))
	law = testkit.Must(analysis.StationaryRate(t.Context(), root, admit(t, root, []float64{1, 0.04, 0.2, 0}), []float64{0.1, 0.9}, simulate.Run{Paths: 40_000, Seed: 1}))
	gamma := distuv.Gamma{Alpha: 2, Beta: 50}
	testkit.Near(t, "quantiles", law.Quantiles, []float64{gamma.Quantile(0.1), gamma.Quantile(0.9)}, 1e-3)
}
