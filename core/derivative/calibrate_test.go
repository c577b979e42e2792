package derivative

import (
	"math"
	"strings"
	"testing"

	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/internal/testkit"
)

// quotesOf gives a model's own volatilities on a grid.
func quotesOf(t *testing.T, m Model, kind Kind, frequency int, expiries, tenors []float64) (quotes []Quote) {
	for _, expiry := range expiries {
		for _, tenor := range tenors {
			q := Quote{Kind: kind, Expiry: expiry, Tenor: tenor, Frequency: frequency}
			q.NormalVol = price(t, m, Settings{}, q.Instrument())[0].NormalVol
			quotes = append(quotes, q)
		}
	}
	return quotes
}

func calibrate(t *testing.T, plan CalibrationPlan) *Calibration {
	t.Helper()
	c, err := Calibrate(t.Context(), plan)
	if err != nil {
		t.Fatal(err)
	}
	if !c.Converged {
		t.Errorf("it stopped at an RMSE of %g bp without converging", c.RMSEBP)
	}
	return c
}

func TestCalibrationRecoversGaussianParameters(t *testing.T) {
	for name, c := range map[string]struct {
		truth     Model
		kind      Kind
		frequency int
	}{
		"negative kappa": {hullWhite(-0.04, 0.006), Swaption, 2}, "caps": {hullWhite(0.2, 0.014), Cap, 4},
		"g2": {g2(0.05, 0.011, 0.5, 0.012, -0.7), Swaption, 1}, "g2, fast and positively correlated": {g2(-0.01, 0.005, 1.5, 0.02, 0.4), Swaption, 1},
	} {
		quotes := quotesOf(t, c.truth, c.kind, c.frequency, []float64{0.5, 2, 5, 10}, []float64{1, 3, 10, 20})
		got := calibrate(t, CalibrationPlan{Model: c.truth.Model, Curve: c.truth.Curve, Quotes: quotes})
		near(t, name+" RMSE", got.RMSEBP, 0, 0.01)
		for i, want := range c.truth.Point.Params {
			near(t, name, got.Model.Point.Params[i], want, 0.02*math.Abs(want))
		}
	}
}

func TestCalibrationOfOtherKindsOfModel(t *testing.T) {
	for name, truth := range map[string]Model{"cir:1": open("cir:1", cir1, 0.03), "black:1": open("black:1", black1, 0.005), "cir:2": open("cir:2", cir2, 0.02, 0.01)} {
		if testing.Short() && name != "cir:1" {
			continue
		}
		truth = on(rising(0), truth)
		got := calibrate(t, CalibrationPlan{Model: truth.Model, Curve: truth.Curve, Quotes: quotesOf(t, truth, Swaption, 1, []float64{1, 3, 7}, []float64{1, 3, 6})})
		if near(t, name+" RMSE", got.RMSEBP, 0, 0.1); !got.FreeState {
			t.Errorf("%s: the state was not calibrated", name)
		}
	}
}

func TestCalibrationLeavesAloneWhatNoQuoteDependsOn(t *testing.T) {
	m := open("vasicek:1", nil)
	quotes := quotesOf(t, hullWhite(0.1, 0.012), Swaption, 1, []float64{1, 5}, []float64{2, 10})
	got := calibrate(t, CalibrationPlan{Model: m.Model, Curve: rising(0), Quotes: quotes, Fixed: values{"kappa1": 0.1}, Start: []float64{1, 0.07, 0.02, 0.3}})
	testkit.Near(t, "parameters", got.Model.Point.Params, []float64{0.1, 0.07, 0.012, 0.3}, 1e-6)
	if free := got.Free; free[0] || free[1] || !free[2] || free[3] || got.FreeState {
		t.Errorf("only sigma1 should be free, but got %v", free)
	}
}

func TestCoTerminalStripRecoversAScale(t *testing.T) {
	truth := hullWhite(0.03, 0.01)
	truth.Scale = &Scale{Ends: []float64{1, 2, 3, 4}, Factors: []float64{0.6, 1.3, 1, 0.8}}
	plan := CalibrationPlan{Model: truth.Model, Curve: truth.Curve, Quotes: quotesOf(t, truth, Swaption, 1, years(1, 4), years(1, 4)),
		Fixed: values{"kappa": 0.03, "sigma": 0.01}, CoTerminal: 5}
	got := calibrate(t, plan)
	testkit.Near(t, "factors", got.Model.Scale.Factors, truth.Scale.Factors, 1e-7)
	if got.RMSEBP > 1e-4 || got.UnscaledRMSEBP < 5 {
		t.Errorf("the RMSE is %g bp with the scale and %g without", got.RMSEBP, got.UnscaledRMSEBP)
	}
	// Variance cannot fall, so nothing matches this quote.
	plan.Quotes[2*4+1].NormalVol /= 3
	if warnings := strings.Join(calibrate(t, plan).Warnings, ""); !strings.Contains(warnings, "co-terminal 3Y x 2Y") {
		t.Errorf("got the warnings %q", warnings)
	}
}

// With no mean reversion, a bond's variance is its duration squared times the integral of the squared volatility.
func TestScaleAgainstTheClosedForm(t *testing.T) {
	m := scaled(hullWhite(0, 0.01))
	deviation := 0.01 * 3 * math.Sqrt(0.7*0.5*0.5+1.3*1.6*1.6+2*0.9*0.9)
	near(t, "price", price(t, m, Settings{}, atTheMoney(bondOption(Call, 4, 7, 0)))[0].Price, m.Curve.Discount(7)*math.Erf(deviation/2/math.Sqrt2), 1e-14)
}

// The bounds are the best fits that many starts of separate code found.
func TestEuroSwaptions(t *testing.T) {
	read := testkit.Must(dataio.ReadCurve(testkit.DataFile(t, "eur_swap_zero_2016-09-30.csv"), dataio.Options{}))
	plan := CalibrationPlan{Curve: testkit.Must(NewCurve(read.Maturities, read.Yields))}
	for _, q := range testkit.Must(dataio.ReadVolatilities(testkit.DataFile(t, "eur_swaption_vols_2016-09-30.csv"), "")) {
		plan.Quotes = append(plan.Quotes, Quote{Swaption, q.Expiry, q.Tenor, 1, q.NormalVol})
	}
	for name, bound := range (values{"vasicek:hull-white": 10.58, "vasicek:g2": 2.31}) {
		plan.Model = open(name, nil).Model
		if got := calibrate(t, plan); got.RMSEBP > bound {
			t.Errorf("%s: the RMSE is %g bp, want at most %g", name, got.RMSEBP, bound)
		}
	}
}

func TestCurveHasContinuousForwards(t *testing.T) {
	maturities, yields := []float64{0.25, 1, 2, 10, 30}, []float64{-0.004, 0.01, 0.008, 0.03, 0.025}
	c := testkit.Must(NewCurve(maturities, yields))
	for i, m := range maturities {
		near(t, "yield", c.Yield(m), yields[i], 1e-15)
		near(t, "forward", c.Forward(m+1e-8), c.Forward(m-1e-8), 1e-8)
		near(t, "slope", math.Log(c.Discount(m-1e-5)/c.Discount(m+1e-5))/2e-5, c.Forward(m), 1e-9)
	}
	near(t, "past the end", math.Log(c.Discount(40)/c.Discount(50))/10, c.Forward(30), 1e-14)
	near(t, "one node", testkit.Must(NewCurve([]float64{5}, []float64{0.03})).Yield(0.1), 0.03, 1e-15)
}
