package analysis_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/derivative"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/black"
	"github.com/tenor-rates/tenor/plugins/cir"
	"github.com/tenor-rates/tenor/plugins/vasicek"
)

func marketModel(family core.Family, variant string, state []float64, params ...float64) derivative.Model {
	m := testkit.Must(family.Open(variant, nil))
	if params == nil {
		params = m.Describe().Defaults()
	}
	return derivative.Model{Model: m, Point: core.Point{Params: params, State: state}}
}

func TestShiftedScenariosRepriceTheMarket(t *testing.T) {
	curve := testkit.Must(derivative.NewCurve([]float64{1, 5, 20, 60, 150}, []float64{-0.005, 0.01, 0.025, 0.028, 0.032}))
	scaled := marketModel(vasicek.Family(), "g2", []float64{0, 0}, 0.1, 0.011, 0.5, 0.012, -0.7)
	scaled.Scale = &derivative.Scale{Ends: []float64{2.5, 7}, Factors: []float64{0.5, 1.8}}
	for name, c := range map[string]struct {
		derivative.Model
		years int
	}{
		"hull-white": {marketModel(vasicek.Family(), "hull-white", []float64{0}, 0.1, 0.007), 150}, "scaled g2": {scaled, 20},
		"cir": {marketModel(cir.Family(), "1", []float64{0.03}), 20}, "black": {marketModel(black.Family(), "1", []float64{0}), 10},
		"discrete": {marketModel(vasicek.Family(), "A3.1.1", []float64{0.02, 0.02, 0.02}), 10},
	} {
		c.Curve = curve
		plan := analysis.ScenarioPlan{Model: c.Model.Model, Origins: []core.Point{c.Point}, Measure: simulate.Q, Times: floats.Span(make([]float64, c.years+1), 0, float64(c.years)),
			Maturities: []float64{0.25, 30}, Run: simulate.Run{Paths: 4000, Seed: 3}}
		s := testkit.Must(analysis.NewScenarios(t.Context(), plan))
		if notes := testkit.Must(s.Shift(t.Context(), c.Market)); (len(notes) > 0) != (c.years == 150) {
			t.Errorf("%s: got the notes %q", name, notes)
		}
		martingales, tests, err := s.MarketTests(t.Context(), c.Market)
		if err != nil || !slices.ContainsFunc(tests, func(test analysis.MarketTest) bool { return test.Tenor > 0 }) {
			t.Fatalf("%s: got %v, %v", name, tests, err)
		}
		for _, test := range tests {
			if math.Abs(test.Simulated-test.Price) > 4*test.SE+test.Allowance/10 || test.SE > 0.03*test.Price {
				t.Errorf("%s: %+v", name, test)
			}
		}
		for _, m := range martingales {
			if math.Abs(m.GapBP) > 4*m.SEBP {
				t.Errorf("%s: %+v", name, m)
			}
		}
		if err := s.MatchDiscounts(t.Context(), curve); err != nil {
			t.Fatal(err)
		}
		var today []float64
		var mean float64
		err = analysis.Stream(t.Context(), s, func(p *analysis.Paths) (ends []analysis.Snapshot, err error) {
			for range plan.Times {
				ends = append(ends, testkit.Must(p.Next()))
			}
			return ends, nil
		}, func(snaps []analysis.Snapshot) error {
			today, mean = snaps[0].Yields[0], mean+floats.Sum(snaps[c.years].Discounts)/4000
			return nil
		})
		testkit.Near(t, name+" today", testkit.Must(today, err), []float64{curve.Yield(0.25), curve.Yield(30)}, 1e-5)
		testkit.Near(t, name+" matched", []float64{mean / curve.Discount(float64(c.years))}, []float64{1}, 1e-12)
	}
}

func optionRisk(t *testing.T, m derivative.Model, horizon float64, bonds []analysis.Bond, options ...derivative.Instrument) *analysis.Risk {
	t.Helper()
	return testkit.Must(analysis.MeasureRisk(t.Context(), analysis.RiskPlan{Model: m.Model, Origin: m.Point, Bonds: bonds, Options: options,
		Horizon: horizon, Level: 0.99, Run: simulate.Run{Paths: 4000, Seed: 1}}))
}

// A call less a put is a forward, whatever the model, and whether or not they outlive the horizon.
func TestRiskOfOptionsObeysParity(t *testing.T) {
	call := derivative.Instrument{Kind: derivative.BondOption, Face: 100, Side: derivative.Call, Expiry: 2, Maturity: 7, Strike: 0.83}
	put := call
	put.Side, put.Face = derivative.Put, -100
	for _, m := range []derivative.Model{marketModel(vasicek.Family(), "2", []float64{0.03, 0}), marketModel(cir.Family(), "1", []float64{0.03})} {
		for _, horizon := range []float64{0.5, 2} {
			got, want := optionRisk(t, m, horizon, nil, call, put), optionRisk(t, m, horizon, []analysis.Bond{{Face: 100, Maturity: 7}, {Face: -83, Maturity: 2}})
			figures := func(r *analysis.Risk) []float64 {
				return []float64{r.Total.Value, r.Total.DV01, r.MeanGain, r.SD, r.VaR, r.Total.Deltas[0] / 100}
			}
			testkit.Near(t, "risk", figures(got), figures(want), 1e-5)
		}
	}
}

// With one state, a receiver loses most where the state is highest, so its value at risk is a price there.
func TestRiskOfAnOptionIsAFullRevaluation(t *testing.T) {
	receiver := derivative.Instrument{Kind: derivative.Swaption, Face: 1, Side: derivative.Receiver, Expiry: 3, Tenor: 5, Frequency: 1, Strike: 0.045}
	for _, m := range []derivative.Model{marketModel(vasicek.Family(), "1", []float64{0.03}), marketModel(cir.Family(), "1", []float64{0.03}, 0.2, 0.04, 0.1, -0.05)} {
		r := optionRisk(t, m, 1, nil, receiver)
		// The same paths give the state's quantile, through the loss on a zero.
		zero := optionRisk(t, m, 1, []analysis.Bond{{Face: 1, Maturity: 2}})
		price := func(state float64, in derivative.Instrument) float64 {
			m.Point.State = []float64{state}
			return testkit.Must(derivative.Price(t.Context(), m, []derivative.Instrument{in}, derivative.Settings{})).Valuations[0].Price
		}
		bond := derivative.Instrument{Kind: derivative.Bond, Face: 1, Maturity: 1}
		state := math.Log((zero.Total.Value-zero.VaR)/price(0, bond)) / math.Log(price(1, bond)/price(0, bond))
		later := receiver
		later.Expiry--
		testkit.Near(t, "value at risk", []float64{r.VaR}, []float64{price(0.03, receiver) - price(state, later)}, 2e-3*r.VaR)
		testkit.Near(t, "delta", r.Total.Deltas, []float64{(price(0.0301, receiver) - price(0.0299, receiver)) / 2e-4}, 1e-4)
	}
}

func TestRiskSettlesWhatExpiresAndRefusesBermudans(t *testing.T) {
	// With almost no volatility, the short rate stays at 3% and each caplet pays a known amount.
	m := marketModel(vasicek.Family(), "1", []float64{0.03}, 0.5, 0.03, 1e-9, 0)
	r := optionRisk(t, m, 1.25, nil, derivative.Instrument{Kind: derivative.Cap, Face: 1, Expiry: 0, Tenor: 3, Frequency: 1, Strike: 0.01})
	caplet := 1 - 1.01*math.Exp(-0.03)
	testkit.Near(t, "gain", []float64{r.MeanGain}, []float64{caplet * (1 - math.Exp(-0.03) + math.Exp(-0.03*0.75) - math.Exp(-0.06))}, 1e-9)
	_, err := analysis.MeasureRisk(t.Context(), analysis.RiskPlan{Model: m.Model, Origin: m.Point, Horizon: 1, Options: []derivative.Instrument{
		{Name: "b", Kind: derivative.Swaption, Face: 1, Side: derivative.Payer, Expiry: 1, Tenor: 3, Frequency: 1, Exercise: []float64{1, 2}}}})
	if err == nil || !strings.Contains(err.Error(), `swaption "b" is not a European`) {
		t.Errorf("got %v", err)
	}
}

// A draw whose curve lies higher has the same risk, and no gain or loss for that alone.
func TestRiskIsMeasuredFromEachOrigin(t *testing.T) {
	m := marketModel(vasicek.Family(), "1", []float64{0.03})
	plan := analysis.RiskPlan{Model: m.Model, Origin: m.Point, Bonds: []analysis.Bond{{Face: 1, Maturity: 5}}, Horizon: 0.001, Level: 0.99, Run: simulate.Run{Paths: 1024},
		Options: []derivative.Instrument{{Kind: derivative.Swaption, Face: 1, Side: derivative.Receiver, Expiry: 2, Tenor: 5, Frequency: 1, AtTheMoney: true}}}
	alone := testkit.Must(analysis.MeasureRisk(t.Context(), plan))
	plan.Origins = []core.Point{m.Point, {Params: m.Point.Params, State: []float64{0.031}}}
	shared := testkit.Must(analysis.MeasureRisk(t.Context(), plan))
	testkit.Near(t, "risk", []float64{shared.MeanGain, shared.SD}, []float64{alone.MeanGain, alone.SD}, 0.03*alone.SD)
}

func TestExistingBondsRunOffIntoTheMix(t *testing.T) {
	m := marketModel(vasicek.Family(), "1", []float64{0.03}, 0.5, 0.03, 1e-9, 0)
	plan := analysis.DebtPlan{Model: m.Model, Origins: []core.Point{m.Point}, Debt: 100, StepsAYear: 2, Years: 4, Level: 0.9, Run: simulate.Run{Paths: 4},
		Strategies: []analysis.Strategy{{Maturities: []float64{0.5, 2}, Shares: []float64{0.3, 0.7}}},
		Bonds:      []analysis.Bond{{Face: 40, Maturity: 1.5, Coupon: 0.08}, {Face: 50, Maturity: 30, Coupon: 0.01}}}
	var got []float64
	for _, year := range testkit.Must(analysis.SimulateDebt(t.Context(), plan))[0].ByYear {
		got = append(got, year.Mean)
	}
	par := 2 * math.Expm1(0.015)
	testkit.Near(t, "charges", got, []float64{3.2 + 0.5 + 10*par, 1.6 + 0.5 + 30*par, 0.5 + 50*par, 0.5 + 50*par}, 1e-6)
	plan.Debt = 80
	if _, err := analysis.SimulateDebt(t.Context(), plan); err == nil || !strings.Contains(err.Error(), "more than the debt") {
		t.Errorf("got %v", err)
	}
}
