package derivative

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/internal/testkit"
)

func scaled(m Model) Model {
	m.Scale = &Scale{Ends: []float64{0.7, 2, 3}, Factors: []float64{0.5, 1.6, 0.9}}
	return m
}

func everyFamily() map[string]Model {
	curve := rising(0)
	return map[string]Model{
		"hull-white": hullWhite(-0.02, 0.008), "g2": g2(0.1, 0.05, 0.15, 0.052, -0.9999), "scaled g2": scaled(g2(0.05, 0.011, 0.5, 0.012, -0.7)),
		"vasicek:5":      on(curve, open("vasicek:5", nil)),
		"vasicek:A3.1.0": on(curve, open("vasicek:A3.1.0", nil)), "vasicek:AJ3.1.0": open("vasicek:AJ3.1.0", nil, 0.02, 0.02, 0.03),
		"cir:1": open("cir:1", feller, 0.05), "cir:2": on(curve, open("cir:2", cir2, 0.02, 0.01)), "cir:3": open("cir:3", nil, 0.01, 0.01, 0.01),
		"afns:0": open("afns:0", afns0, 0.05, -0.02, -0.01), "afns:1-L": open("afns:1-L", nil, 0.05, -0.02, -0.01), "afns:3": open("afns:3", nil, 0.02, 0.02, 0.02),
		"black:1": on(curve, open("black:1", black1, -0.01)), "black:2": open("black:2", nil, 0.01, 0.01), "black:afns": open("black:afns", afns0, 0.04, -0.04, -0.01),
		"quadratic": open("quadratic:Q3.1.1", nil, 0.1, 0.1, 0.15), "macro": on(curve, open("macro:proportional", nil, 1, 2, 0, 0, 0)),
	}
}

func TestEachMethodAgreesWithMonteCarlo(t *testing.T) {
	european := atTheMoney(swaption(Payer, 2, 4, 1, 0))
	for name, m := range everyFamily() {
		t.Run(name, func(t *testing.T) {
			if testing.Short() && name != "cir:1" && name != "scaled g2" {
				t.Skip("slow")
			}
			strike := price(t, m, Settings{Method: MonteCarlo, Run: simulate.Run{Paths: 4}}, european)[0].Strike
			book := []Instrument{european, strip(Floor, 1, 2, 2, strike-0.003), swaption(Receiver, 1, 4, 1, strike, 1, 2, 3, 4)}
			simulated := price(t, m, Settings{Method: MonteCarlo, Run: simulate.Run{Paths: 16384}}, book...)
			// Where simulation is the best method too, other paths test its standard error.
			for i, best := range price(t, m, Settings{ToleranceBP: 0.5, Run: simulate.Run{Paths: 8192, Seed: 1}}, book...) {
				mc := simulated[i]
				near(t, best.Method, mc.Price, best.Price, 4*math.Hypot(mc.Error, best.Error))
				if !(mc.Error < 0.02*best.Price) {
					t.Errorf("a standard error of %g on %g tests nothing", mc.Error, best.Price)
				}
			}
		})
	}
}

func TestThePDEAgreesWithTheOtherMethods(t *testing.T) {
	book := []Instrument{swaption(Payer, 3, 7, 2, 0.04), strip(Cap, 0.5, 3, 2, 0.035), bondOption(Put, 1.0/365, 5, 0.85), callable(Put, 6, 0.03, 2, 1, 1, 2.5, 4)}
	for name, m := range map[string]Model{"hull-white": hullWhite(0, 0.01), "g2": g2(0.05, 0.011, 0.5, 0.012, -0.7),
		"Feller broken": on(rising(0), open("cir:1", feller, 0.05)), "cir:2": on(rising(0), open("cir:2", cir2, 0.02, 0.01))} {
		if testing.Short() && len(m.Point.Params) > 4 {
			continue
		}
		settings := Settings{ToleranceBP: 0.3, Sensitivities: len(m.Point.Params) <= 4}
		best := price(t, m, settings, book...)
		settings.Method = PDE
		for i, v := range price(t, m, settings, book...) {
			near(t, name, v.Price, best[i].Price, v.Error+best[i].Error)
			if settings.Sensitivities {
				near(t, name+" vega", v.Vega, best[i].Vega, 2e-3*math.Abs(best[i].Vega)+v.Error)
				testkit.Near(t, name+" key rates", v.KeyRates, best[i].KeyRates, 5e-3*floats.Norm(best[i].KeyRates, math.Inf(1)))
			}
		}
	}
}

func TestParityAndBoundsOnGaussianModels(t *testing.T) {
	curve := rising(0)
	testkit.Check(t, func(r *rapid.T) {
		draw := func(name string, least, most float64) float64 { return rapid.Float64Range(least, most).Draw(r, name) }
		m := on(curve, open("vasicek:g2", values{"kappa1": draw("kappa1", -0.05, 0.3), "sigma1": draw("sigma1", 0.002, 0.02),
			"kappa2": draw("kappa2", 0, 2), "sigma2": draw("sigma2", 0.002, 0.03), "rho12": draw("rho", -0.99999, 0.9)}))
		expiry, strike := draw("expiry", 0.003, 10), draw("strike", -0.01, 0.08)
		v := price(t, m, Settings{ToleranceBP: 1}, swaption(Payer, expiry, 3, 1, strike), swaption(Receiver, expiry, 3, 1, strike),
			swaption(Payer, expiry+1, 2, 1, strike), swaption(Payer, expiry, 3, 1, strike, expiry), swaption(Payer, expiry, 3, 1, strike, expiry, expiry+1),
			strip(Cap, expiry, 3, 1, strike), strip(Floor, expiry, 3, 1, strike))
		swap := curve.Discount(expiry) - curve.Discount(expiry+3) - strike*(curve.Discount(expiry+1)+curve.Discount(expiry+2)+curve.Discount(expiry+3))
		bermudan, slack := v[4].Price, v[4].Error+1e-7
		switch {
		case math.Abs(v[0].Price-v[1].Price-swap) > 1e-12 || math.Abs(v[5].Price-v[6].Price-swap) > 1e-12:
			r.Fatalf("parity fails: %+v", v)
		case v[3].Price != v[0].Price:
			r.Fatalf("a Bermudan with one date is %g, and the European %g", v[3].Price, v[0].Price)
		case bermudan < max(v[0].Price, v[2].Price)-slack || bermudan > min(v[0].Price+v[2].Price, v[5].Price)+slack:
			r.Fatalf("the Bermudan is %g ± %g, its Europeans %g and %g, and the cap %g", bermudan, v[4].Error, v[0].Price, v[2].Price, v[5].Price)
		}
	})
}

// Only the option that is out of the money is priced, so parity is a test where the two sides meet.
func TestPayersAndReceiversMeetAtTheMoney(t *testing.T) {
	for _, name := range []string{"g2", "cir:1", "cir:3", "afns:1-L", "black:1"} {
		m := everyFamily()[name]
		forward := price(t, m, Settings{}, atTheMoney(swaption(Payer, 2, 3, 1, 0)))[0].Forward
		v := price(t, m, Settings{}, swaption(Payer, 2, 3, 1, forward+1e-11), swaption(Receiver, 2, 3, 1, forward-1e-11))
		near(t, name, v[0].Price, v[1].Price, v[0].Error+v[1].Error+1e-10)
	}
}

func TestSensitivitiesMatchRepricing(t *testing.T) {
	book := []Instrument{swaption(Payer, 2, 5, 2, 0.03), swaption(Receiver, 1, 6, 1, 0.035, years(1, 6)...), callable(Call, 7, 0.04, 1, 1, 2, 4),
		{Kind: Bond, Face: -3, Maturity: 6.75, Coupon: 0.05, Frequency: 2}}
	at := func(move, factor float64) []Valuation {
		maturities, yields := rising(0).Nodes()
		floats.AddConst(move, yields)
		return price(t, on(testkit.Must(NewCurve(maturities, yields)), hullWhite(0.05, 0.01*factor)), Settings{ToleranceBP: 1e-4}, book...)
	}
	up, down, wild, calm := at(1e-4, 1), at(-1e-4, 1), at(0, 1.01), at(0, 0.99)
	for method, share := range map[Method]float64{Gaussian: 2e-3, MonteCarlo: 0.06} {
		for i, v := range price(t, hullWhite(0.05, 0.01), Settings{Sensitivities: true, Method: method, Run: simulate.Run{Paths: 40000}}, book...) {
			parallel, vega := (up[i].Price-down[i].Price)/2, (wild[i].Price-calm[i].Price)/2
			near(t, string(method)+" parallel move", floats.Sum(v.KeyRates), parallel, share*math.Abs(parallel))
			near(t, string(method)+" vega", v.Vega, vega, share*math.Abs(vega))
		}
	}
	// A zero of four years lies halfway between the keys at three and five.
	zero := price(t, hullWhite(0.05, 0.01), Settings{Sensitivities: true}, Instrument{Kind: Bond, Face: 1, Maturity: 4})[0]
	testkit.Near(t, "key rates", zero.KeyRates, []float64{0, 0, 0, -2e-4 * zero.Price, -2e-4 * zero.Price}, 1e-15)
}

func TestBlackVolatility(t *testing.T) {
	curve := rising(0)
	v := price(t, hullWhite(0.05, 0.01), Settings{}, swaption(Payer, 2, 1, 1, 0.04), swaption(Receiver, 2, 1, 1, -0.001))
	deviation, normal := v[0].BlackVol*math.Sqrt2, func(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }
	d := math.Log(v[0].Forward/0.04)/deviation + deviation/2
	near(t, "Black's formula", curve.Discount(3)*(v[0].Forward*normal(d)-0.04*normal(d-deviation)), v[0].Price, 1e-14)
	if !math.IsNaN(v[1].BlackVol) || !(v[1].NormalVol > 0.008) {
		t.Errorf("a negative strike has a normal volatility and no Black one, but got %+v", v[1])
	}
}

func TestExerciseToday(t *testing.T) {
	m, curve := hullWhite(0.05, 0.01), rising(0)
	v := price(t, m, Settings{Sensitivities: true}, strip(Cap, 0, 2, 1, 0.01), strip(Cap, 1, 1, 1, 0.01),
		swaption(Receiver, 0, 3, 1, 0.1, 0, 1, 2), swaption(Payer, 0, 3, 1, 0.04, 0, 1, 2), swaption(Payer, 1, 2, 1, 0.04, 1, 2))
	near(t, "a caplet that is set today", v[0].Price-v[1].Price, 1-1.01*curve.Discount(1), 1e-14)
	near(t, "exercised at once", v[2].Price, 0.1*(curve.Discount(1)+curve.Discount(2))+1.1*curve.Discount(3)-1, 1e-14)
	near(t, "left for later", v[3].Price, v[4].Price, 1e-14)
}

func TestRefusals(t *testing.T) {
	usual, payer := hullWhite(0.05, 0.01), swaption(Payer, 1, 5, 1, 0.03)
	for want, c := range map[string]struct {
		model Model
		in    Instrument
	}{
		"exercise date 2.5 is off the schedule":   {usual, swaption(Payer, 1, 5, 1, 0.03, 1, 2.5)},
		"exercise date 6 is off the schedule":     {usual, swaption(Payer, 1, 5, 1, 0.03, 1, 6)},
		"exercise date 1.25 is off the schedule":  {usual, callable(Call, 5, 0.03, 2, 1, 1.25)},
		"ends at 3Y, but the swaption runs to 6Y": {on(evenCurve(1, 1, 0.01, 0.02, 0.03), usual), payer},
		"strike = 0.5 is out of range":            {usual, swaption(Payer, 1, 5, 1, 0.5)},
		"strike = 98 is out of range":             {usual, bondOption(Call, 1, 5, 98)},
		"not a whole number of periods":           {usual, strip(Cap, 1, 2.3, 4, 0.03)},
		"so it needs one":                         {on(nil, usual), payer},
		"the state has 0 values":                  {on(rising(0), open("cir:1", nil)), payer},
		"needs Gaussian states":                   {scaled(on(rising(0), open("cir:1", nil, 0.03))), payer},
		"between the model's periods":             {everyFamily()["macro"], strip(Cap, 1, 1, 12, 0.03)},
		"vary too widely":                         {hullWhite(-1, 0.01), swaption(Payer, 10, 20, 1, 0.03)},
	} {
		if _, err := Price(t.Context(), c.model, []Instrument{c.in}, Settings{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
