package derivative

import (
	"math"
	"testing"
)

var (
	cir1   = values{"kappa1": 0.3, "theta1": 0.04, "sigma1": 0.08, "lambda1": -0.1}
	cir2   = values{"kappa1": 0.15, "theta1": 0.025, "sigma1": 0.06, "lambda1": -0.05, "kappa2": 0.7, "theta2": 0.015, "sigma2": 0.12, "lambda2": -0.1}
	feller = values{"kappa1": 0.1, "theta1": 0.1, "sigma1": 0.5, "lambda1": 0}
	afns0  = values{"lambda": 0.4667, "sigma11": 0.0058, "sigma22": 0.0092, "sigma33": 0.0297}
	black1 = values{"alpha": -0.002, "kappa1": 0.15, "mu1": 0.03, "sigma1": 0.015, "q1": 1}
)

// The prices and volatilities come from separate code: closed forms, quadrature and fine grids.
func TestReferencePrices(t *testing.T) {
	negative := evenCurve(0.5, 0.5, -0.006315, -0.006525, -0.006649, -0.006702, -0.006698, -0.006649, -0.006564, -0.00645, -0.006315, -0.006163)
	falling := evenCurve(1, 0.5, 0.04472, 0.042153, 0.040277, 0.038909, 0.037915, 0.037195, 0.036678, 0.036308, 0.036046)
	usual := hullWhite(0.05, 0.01)
	for _, c := range []struct {
		name                  string
		model                 Model
		in                    Instrument
		price, tolerance, vol float64
	}{
		{"vasicek bond call", open("vasicek:1", values{"kappa1": 0.15, "theta1": 0.04, "sigma1": 0.012, "lambda1": -0.2}, 0.03), bondOption(Call, 2, 7, 0.8), 0.021758984799462776, 1e-12, 0},
		{"kappa near zero", open("vasicek:1", values{"kappa1": 1e-8, "theta1": 0.03, "sigma1": 0.01, "lambda1": 0}, 0.05), bondOption(Call, 5, 10, 0.79), 0.027583637077204817, 1e-12, 0},
		{"cap", usual, strip(Cap, 0.25, 4.75, 4, 0.033), 0.02322450247433029, 1e-12, 0.0093293122},
		{"payer", usual, swaption(Payer, 5, 10, 2, 0.04), 0.0474108116643362, 1e-10, 0.0072055774},
		{"one date", usual, swaption(Payer, 5, 10, 2, 0.04, 5), 0.0474108116643362, 1e-10, 0.0072055774},
		{"bermudan", usual, swaption(Payer, 1, 9, 1, 0.037, years(1, 9)...), 0.04987227542803947, 1e-6, 0},
		{"callable", usual, callable(Call, 10, 0.04, 2, 1, years(2, 9)...), 0.9914981053069283, 1e-6, 0},
		{"negative kappa", hullWhite(-0.03, 0.006), swaption(Payer, 10, 10, 1, 0.042), 0.06121784086242405, 1e-10, 0.0084207518},
		{"negative strike", on(evenCurve(2, 1, -0.006702, -0.006649, -0.00645, -0.006163, -0.005827, -0.00547), hullWhite(0.03, 0.006)), swaption(Receiver, 2, 5, 1, -0.005), 0.015501428130340507, 1e-10, 0.0053710093},
		{"negative floor", on(negative, hullWhite(0.03, 0.006)), strip(Floor, 0.5, 4.5, 2, -0.0075), 0.012907296404662306, 1e-12, 0.0056894613},
		{"far out of the money", usual, swaption(Payer, 1, 5, 1, 0.08), 2.3401410883865365e-09, 1e-14, 0},
		{"a day to expiry", on(rising(1.0/360), usual), swaption(Payer, 1.0/360, 10, 1, 0.036), 0.0005661873553112185, 1e-10, 0.0081633791},
		{"vasicek:2 put", open("vasicek:2", values{"kappa1": 0.05, "theta1": 0.04, "sigma1": 0.011, "lambda1": -0.15, "kappa2": 0.5, "theta2": 0, "sigma2": 0.012, "lambda2": 0.1, "rho12": -0.7}, 0.035, -0.01), bondOption(Put, 2, 10, 0.72), 0.021311640655951196, 1e-12, 0},
		{"g2 receiver", g2(0.05, 0.011, 0.5, 0.012, -0.7), swaption(Receiver, 5, 10, 1, 0.04), 0.041756026742773907, 1e-9, 0.0074039719},
		{"g2 bermudan", g2(0.05, 0.011, 0.5, 0.012, -0.7), swaption(Payer, 1, 9, 1, 0.037, years(1, 9)...), 0.04589612899320054, 2e-6, 0},
		{"rho near -1", g2(0.08, 0.02, 0.35, 0.024, -0.999), swaption(Payer, 2, 5, 1, 0.036), 0.01827781077411824, 1e-9, 0.0072930081},
		{"equal speeds", g2(0.1, 0.012, 0.1, 0.008, -0.5), swaption(Payer, 3, 7, 1, 0.038), 0.028836953769409333, 1e-10, 0.0069241709},
		{"cir cap", open("cir:1", cir1, 0.03), strip(Cap, 0.5, 4.5, 2, 0.04), 0.03154883394424867, 1e-9, 0.0112507398},
		{"explosive cir callable", open("cir:1", values{"kappa1": 0.1, "theta1": 0.03, "sigma1": 0.06, "lambda1": -0.13}, 0.02), callable(Call, 10, 0.04, 1, 1.01, years(3, 9)...), 0.9891607839813572, 3e-6, 0},
		{"cir++", on(evenCurve(2, 5, 0.040277, 0.035596), open("cir:1", cir1, 0.03)), bondOption(Call, 2, 7, 0.85), 0.014249999881450998, 1e-9, 0},
		{"Feller broken", open("cir:1", feller, 0.05), swaption(Payer, 2, 5, 1, 0.04), 0.04314965722318033, 1e-9, 0.0256686849},
		{"cir:2 put", open("cir:2", cir2, 0.02, 0.01), bondOption(Put, 2, 7, 0.81), 0.014337921452311286, 1e-9, 0},
		{"cir:2 bermudan", open("cir:2", cir2, 0.02, 0.01), swaption(Receiver, 1, 5, 1, 0.04, years(1, 5)...), 0.01590025768112873, 3e-6, 0},
		{"afns receiver", open("afns:0", afns0, 0.05, -0.02, -0.01), swaption(Receiver, 2, 10, 1, 0.046), 0.03998017069363077, 1e-9, 0.0087946085},
		{"shifted afns floor", on(falling, open("afns:0", afns0)), strip(Floor, 1, 4, 2, 0.03), 0.02082856347587081, 1e-10, 0.0120864201},
		{"under the floor", open("black:1", black1, -0.01), bondOption(Call, 1, 5, 0.97), 0.0074934399009058015, 3e-6, 0},
		{"black bermudan", open("black:1", black1, -0.01), swaption(Payer, 1, 6, 1, 0.012, years(1, 6)...), 0.02698298301076171, 3e-6, 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			v := price(t, c.model, Settings{}, c.in)[0]
			if near(t, "price", v.Price, c.price, c.tolerance); c.vol != 0 {
				near(t, "normal volatility", v.NormalVol, c.vol, 2e-9)
			}
			if v.Error > 1e-5 || math.Abs(v.Price-c.price) > v.Error+1e-7 {
				t.Errorf("the estimate is %g, and the error %g", v.Error, v.Price-c.price)
			}
		})
	}
}

func BenchmarkPrice(b *testing.B) {
	var grid []Instrument
	for i := range 100 {
		grid = append(grid, atTheMoney(swaption(Payer, float64(1+i/10), float64(1+i%10), 1, 0)))
	}
	bermudan := []Instrument{swaption(Payer, 1, 9, 1, 0.037, years(1, 9)...)}
	for _, c := range []struct {
		name        string
		model       Model
		instruments []Instrument
	}{
		{"hull-white bermudan", hullWhite(0.05, 0.01), bermudan},
		{"g2 bermudan", g2(0.05, 0.011, 0.5, 0.012, -0.7), bermudan},
		{"g2 grid", g2(0.05, 0.011, 0.5, 0.012, -0.7), grid},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				price(b, c.model, Settings{}, c.instruments...)
			}
		})
	}
}
