package analysis_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/black"
	"github.com/tenor-rates/tenor/plugins/vasicek"
)

// One Vasicek model with a price of risk, so that a result under the wrong measure shows.
var (
	underP, underQ = ou{0.3, 0.04, 0.015}, ou{0.3, 0.04 + 0.015*0.6/0.3, 0.015}
	withPremium    = core.Point{Params: []float64{0.3, 0.04, 0.015, -0.6}, State: []float64{0.03}}
)

// normalMean is the mean of f(z) over a standard normal z above a cut.
func normalMean(f func(z float64) float64, cut float64) float64 {
	return quad.Fixed(func(z float64) float64 { return f(z) * distuv.UnitNormal.Prob(z) }, cut, 8, 60, nil, 0) / distuv.UnitNormal.Survival(cut)
}

func TestForecastsMoveUnderPAndPriceUnderQ(t *testing.T) {
	f := testkit.Must(analysis.NewForecaster(t.Context(), vasicek1, withPremium.Params, []float64{5}, nil, pricing.Settings{}))
	law := testkit.Must(f.Forecast(t.Context(), []float64{0.03}, nil, []float64{2}, simulate.Run{}))[0][0]
	testkit.Near(t, "mean and sd", []float64{law.Mean, law.SD},
		[]float64{-math.Log(underQ.price(underP.mean(0.03, 2), 5)) / 5, underP.sd(2) * underQ.duration(5) / 5}, 1e-12)
}

func TestPremiaComeFromPAlone(t *testing.T) {
	e, tau, states := admit(t, vasicek1, withPremium.Params), []float64{10}, core.Matrix{{0.01}}
	testkit.Near(t, "expected rate", testkit.Must(analysis.ExpectedRates(t.Context(), vasicek1, e, tau, states))[0],
		[]float64{0.04 - 0.03*underP.duration(10)/10}, 1e-10)
	testkit.Near(t, "risk-neutral yield", testkit.Must(analysis.RiskNeutralYields(t.Context(), vasicek1, e, tau, states, pricing.Settings{}))[0],
		[]float64{-math.Log(underP.price(0.01, 10)) / 10}, 1e-10)
}

func TestExpectedQuadraticRateIsTheMeanOfItsMoments(t *testing.T) {
	m := oneFactor()
	const keep = 1 - speed/4
	m.Period, m.Rate = 0.25, core.ShortRate{Constant: -0.004, Linear: []float64{0.3}, Quadratic: core.Diagonal(2)}
	m.Q.Drift = []float64{1}
	want, mean, variance := 0.0, 0.1, 0.0
	for range 20 {
		want += (-0.004 + 0.3*mean + 2*(mean*mean+variance)) / 20
		mean, variance = mean+speed*(level-mean)/4, keep*keep*variance+size*size/4
	}
	testkit.Near(t, "expected rate", testkit.Must(analysis.ExpectedRates(t.Context(), m, admit(t, m, nil), []float64{5}, core.Matrix{{0.1}}))[0], []float64{want}, 1e-10)
}

func TestExpectedRatesAddUpOverBlocks(t *testing.T) {
	model := testkit.Must(black.Family().Open("3", nil))
	factors, state := []ou{{0.5, 0.03, 0.01}, {0.1, 0.01, 0.015}, {0.8, -0.005, 0.02}}, []float64{0.01, -0.01, 0.015}
	params := model.Describe().Defaults()
	for i, f := range factors {
		for name, value := range map[string]float64{"kappa" + "123"[i:i+1] + "_p": f.kappa, "mu" + "123"[i:i+1] + "_p": f.theta, "sigma" + "123"[i:i+1]: f.sigma} {
			params[testkit.Must(model.Describe().Index(name))] = value
		}
	}
	maturities := []float64{1, 7}
	got := testkit.Must(analysis.ExpectedRates(t.Context(), model, admit(t, model, params), maturities, core.Matrix{state}))[0]
	for m, tau := range maturities {
		want := quad.Fixed(func(root float64) (sum float64) {
			for i, f := range factors {
				mean, sd := f.mean(state[i], root*root), f.sd(root*root)
				sum += 2 * root * (mean*distuv.UnitNormal.CDF(mean/sd) + sd*distuv.UnitNormal.Prob(mean/sd))
			}
			return sum
		}, 0, math.Sqrt(tau), 50, nil, 0) / tau
		testkit.Near(t, "expected rate", got[m:m+1], []float64{want}, 3e-5)
	}
}

func TestRiskMovesUnderPAndPricesUnderQ(t *testing.T) {
	plan := analysis.RiskPlan{Model: vasicek1, Origin: withPremium, Bonds: []analysis.Bond{{Face: -100, Maturity: 6}},
		Horizon: 1, Level: 0.95, Run: simulate.Run{Paths: 40_000, Seed: 1}}
	gain := func(z float64) float64 {
		return -100 * (underQ.price(underP.mean(0.03, 1)-z*underP.sd(1), 5) - underQ.price(0.03, 6))
	}
	r, cut := testkit.Must(analysis.MeasureRisk(t.Context(), plan)), distuv.UnitNormal.Quantile(0.95)
	// The gain's sd is 2.6, so the quantile's standard error is 0.03.
	testkit.Near(t, "a short bond", []float64{r.MeanGain, r.VaR, r.ExpectedShortfall}, []float64{normalMean(gain, -8), -gain(cut), -normalMean(gain, cut)}, 0.1)

	plan.Bonds = []analysis.Bond{{Face: 100, Maturity: 0.5}}
	r, sure := testkit.Must(analysis.MeasureRisk(t.Context(), plan)), 100*(1-underQ.price(0.03, 0.5))
	testkit.Near(t, "a bond that matures first", []float64{r.MeanGain, r.SD, r.VaR, r.ExpectedShortfall}, []float64{sure, 0, -sure, -sure}, 1e-10)
}

func TestEachStateHasItsOwnDelta(t *testing.T) {
	slow, fast := ou{0.1, 0.04, 0.01}, ou{0.9, 0, 0.02}
	r := testkit.Must(analysis.MeasureRisk(t.Context(), analysis.RiskPlan{Model: testkit.Must(vasicek.Family().Open("2", nil)),
		Origin: core.Point{Params: append(slow.params(), fast.params()...), State: []float64{0.03, -0.01}},
		Bonds:  []analysis.Bond{{Face: 100, Maturity: 8}, {Face: -40, Maturity: 2}}, Horizon: 1, Level: 0.9, Run: simulate.Run{Paths: 100}}))
	long, short := 100*slow.price(0.03, 8)*fast.price(-0.01, 8), -40*slow.price(0.03, 2)*fast.price(-0.01, 2)
	testkit.Near(t, "values", []float64{r.Bonds[0].Value, r.Bonds[1].Value, r.Total.Value}, []float64{long, short, long + short}, 1e-9)
	testkit.Near(t, "deltas", r.Total.Deltas,
		[]float64{-long*slow.duration(8) - short*slow.duration(2), -long*fast.duration(8) - short*fast.duration(2)}, 1e-9)
}

// With two issues a year, the first year's charges depend on one normal rate: that at mid-year.
func TestDebtChargesMatchTheirLaw(t *testing.T) {
	plan := analysis.DebtPlan{Model: vasicek1, Origins: []core.Point{withPremium}, Debt: 100, StepsAYear: 2, Years: 1, Level: 0.95, Run: simulate.Run{Paths: 40_000, Seed: 1},
		Strategies: []analysis.Strategy{{Maturities: []float64{2}, Shares: []float64{1}}, {Maturities: []float64{0.5}, Shares: []float64{1}}}}
	par := func(r float64, coupons int) float64 {
		var annuity float64
		for k := 1; k <= coupons; k++ {
			annuity += underQ.price(r, float64(k)/2) / 2
		}
		return 100 * (1 - underQ.price(r, float64(coupons)/2)) / annuity
	}
	charge := func(coupons int) func(float64) float64 {
		return func(z float64) float64 {
			old, fresh := par(0.03, coupons), par(underP.mean(0.03, 0.5)+z*underP.sd(0.5), coupons)
			return old + (fresh-old)/float64(coupons)/2
		}
	}
	got, cut := testkit.Must(analysis.SimulateDebt(t.Context(), plan)), distuv.UnitNormal.Quantile(0.95)
	for s, f := range []func(float64) float64{charge(4), charge(1)} {
		mean := normalMean(f, -8)
		sd := math.Sqrt(normalMean(func(z float64) float64 { return math.Pow(f(z)-mean, 2) }, -8))
		for _, c := range []analysis.Charge{got[s].ByYear[0], got[s].Average} {
			testkit.Near(t, "charges", []float64{c.Mean, c.SD, c.CostAtRisk, c.TailCost}, []float64{mean, sd, f(cut), normalMean(f, cut)}, 0.04*sd)
		}
	}
	even := -4.0 // the shock at which bills become the dearer
	for charge(1)(even) < charge(4)(even) {
		even += 1e-3
	}
	testkit.Near(t, "chance of being cheaper", []float64{got[0].Cheaper, got[1].Cheaper}, []float64{0, distuv.UnitNormal.CDF(even)}, 0.008)

	plan.Years, plan.Run.Paths = 3, 200
	bills := testkit.Must(analysis.SimulateDebt(t.Context(), plan))[1]
	testkit.Near(t, "average of the years", []float64{bills.Average.Mean}, []float64{(bills.ByYear[0].Mean + bills.ByYear[1].Mean + bills.ByYear[2].Mean) / 3}, 1e-12)
}

func TestStationaryRateIsThatOfP(t *testing.T) {
	m, levels := oneFactor(), []float64{0.1, 0.9}
	m.Q.Drift, m.Rate = []float64{1}, core.ShortRate{Constant: -0.03, Linear: []float64{1.5}}
	law := distuv.Normal{Mu: 1.5*level - 0.03, Sigma: 1.5 * size / math.Sqrt(2*speed)}
	got := testkit.Must(analysis.StationaryRate(t.Context(), m, admit(t, m, nil), levels, simulate.Run{}))
	testkit.Near(t, "exact", append(got.Quantiles, got.Mean, got.SD, got.Negative), []float64{law.Quantile(0.1), law.Quantile(0.9), law.Mu, law.Sigma, law.CDF(0)}, 1e-12)

	// The rate x² − 0.02² is negative while the normal x is within 0.02 of zero.
	const keep = 1 - speed/4
	m.Period, m.Rate = 0.25, core.ShortRate{Constant: -0.02 * 0.02, Quadratic: core.Diagonal(1)}
	x := distuv.Normal{Mu: level, Sigma: size * math.Sqrt(0.25/(1-keep*keep))}
	got = testkit.Must(analysis.StationaryRate(t.Context(), m, admit(t, m, nil), nil, simulate.Run{Paths: 40_000, Seed: 1}))
	testkit.Near(t, "simulated mean", []float64{got.Mean}, []float64{x.Mu*x.Mu + x.Sigma*x.Sigma - 0.02*0.02}, 2e-5)
	testkit.Near(t, "chance of a negative rate", []float64{got.Negative}, []float64{x.CDF(0.02) - x.CDF(-0.02)}, 0.008)
	if testkit.Near(t, "five reversion times", []float64{got.Years}, []float64{5 / speed}, 1e-9); !got.Settled {
		t.Error("the paths have not settled")
	}
}

// overpriced adds a constant to its yields, which its short rate does not earn.
type overpriced struct{ givenSpec }

func (m overpriced) Yields(points []core.Point, maturities []float64) ([]core.Loadings, error) {
	tangents, err := m.givenSpec.Yields(points[:1], maturities)
	for i := range maturities {
		tangents[0].Intercept[i] += 20e-4
	}
	for len(tangents) < len(points) {
		tangents = append(tangents, tangents[0])
	}
	return tangents, err
}

func TestMartingaleCheckMeasuresAKnownGap(t *testing.T) {
	m := overpriced{oneFactor()}
	m.OwnYields = true
	var gaps, errors []float64
	for seed := range uint64(100) {
		s := testkit.Must(analysis.NewScenarios(t.Context(), analysis.ScenarioPlan{Model: m, Origins: []core.Point{{State: []float64{0.03}}},
			Measure: simulate.Q, Times: []float64{2}, Maturities: []float64{3}, Run: simulate.Run{Paths: 256, Seed: seed}}))
		check := testkit.Must(s.Martingales(t.Context()))[0]
		gaps, errors = append(gaps, check.GapBP), append(errors, check.SEBP)
	}
	// Today's five-year yield is 20 bp too high, and the simulated one only over its last three years.
	mean, sd := stat.MeanStdDev(gaps, nil)
	testkit.Near(t, "gap", []float64{mean}, []float64{20*3.0/5 - 20}, 0.1)
	testkit.Near(t, "standard error over the spread across seeds", []float64{stat.Mean(errors, nil) / sd}, []float64{1}, 0.25)
}

func TestOriginsShareThePathsEqually(t *testing.T) {
	other := ou{0.1, 0.08, 0.01}
	s := testkit.Must(analysis.NewScenarios(t.Context(), analysis.ScenarioPlan{Model: vasicek1, Origins: []core.Point{withPremium, {Params: other.params(), State: []float64{0.06}}},
		Measure: simulate.P, Times: []float64{0}, Maturities: []float64{1}, Run: simulate.Run{Paths: 4 * analysis.ScenarioChunk}}))
	got, low, high := testkit.Must(s.Distributions(t.Context(), []float64{0.25, 0.75}))[0][0], -math.Log(underQ.price(0.03, 1)), -math.Log(other.price(0.06, 1))
	testkit.Near(t, "today's yields", append(got.Quantiles, got.Mean), []float64{low, high, (low + high) / 2}, 1e-12)
}

func TestDrawsHaveTheCovarianceAndKeepAYieldForEachState(t *testing.T) {
	slow, fast, cov := ou{0.1, 0.04, 0.01}, ou{0.9, 0, 0.02}, core.NewMatrix(8, 8)
	cov[1][1], cov[4][4], cov[1][4], cov[4][1] = 0.01*0.01, 0.1*0.1, -0.6*0.01*0.1, -0.6*0.01*0.1
	origins, _, err := analysis.DrawOrigins(t.Context(), testkit.Must(vasicek.Family().Open("2", nil)),
		core.Point{Params: append(slow.params(), fast.params()...), State: []float64{0.03, -0.01}}, cov, []float64{1, 10}, pricing.Settings{}, 1000, 1)
	var thetas, kappas []float64
	for _, o := range testkit.Must(origins, err) {
		thetas, kappas = append(thetas, o.Params[1]), append(kappas, o.Params[4])
		for _, tau := range []float64{1, 10} {
			got := ou{0.1, o.Params[1], 0.01}.price(o.State[0], tau) * ou{o.Params[4], 0, 0.02}.price(o.State[1], tau)
			testkit.Near(t, "price", []float64{got}, []float64{slow.price(0.03, tau) * fast.price(-0.01, tau)}, 1e-9)
		}
	}
	testkit.Near(t, "law of the draws", []float64{stat.StdDev(thetas, nil) / 0.01, stat.StdDev(kappas, nil) / 0.1, stat.Correlation(thetas, kappas, nil)}, []float64{1, 1, -0.6}, 0.08)
}
