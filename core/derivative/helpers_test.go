package derivative

import (
	"math"
	"strings"
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/afns"
	"github.com/tenor-rates/tenor/plugins/black"
	"github.com/tenor-rates/tenor/plugins/cir"
	"github.com/tenor-rates/tenor/plugins/macro"
	"github.com/tenor-rates/tenor/plugins/quadratic"
	"github.com/tenor-rates/tenor/plugins/vasicek"
)

type values = map[string]float64

// open gives a model at its defaults but for some parameters.
func open(name string, params values, state ...float64) Model {
	family, variant, _ := strings.Cut(name, ":")
	families := map[string]func() core.Family{"vasicek": vasicek.Family, "cir": cir.Family, "afns": afns.Family, "black": black.Family, "quadratic": quadratic.Family, "macro": macro.Family}
	var options core.Options
	if _, ok := params["rho12"]; ok && len(variant) == 1 {
		options = core.Options{"correlated": true}
	}
	m := Model{Model: testkit.Must(families[family]().Open(variant, options))}
	m.Point = core.Point{Params: m.Model.Describe().Defaults(), State: state}
	for key, value := range params {
		m.Point.Params[testkit.Must(m.Model.Describe().Index(key))] = value
	}
	return m
}

func on(curve *Curve, m Model) Model {
	m.Curve = curve
	return m
}

func hullWhite(kappa, sigma float64) Model {
	return on(rising(0), open("vasicek:hull-white", values{"kappa": kappa, "sigma": sigma}))
}

func g2(kappa1, sigma1, kappa2, sigma2, rho float64) Model {
	return on(rising(0), open("vasicek:g2", values{"kappa1": kappa1, "sigma1": sigma1, "kappa2": kappa2, "sigma2": sigma2, "rho12": rho}))
}

// rising is a made-up Nelson-Siegel curve, with a node each quarter from an offset.
func rising(offset float64) *Curve {
	var maturities, yields []float64
	for t := offset; t <= 61; t += 0.25 {
		if t > 0 {
			y := 0.042 + 0.027*math.Expm1(-0.4*t)/(0.4*t) + 0.01*math.Exp(-0.4*t)
			maturities, yields = append(maturities, t), append(yields, math.Round(1e6*y)/1e6)
		}
	}
	return testkit.Must(NewCurve(maturities, yields))
}

func evenCurve(first, step float64, yields ...float64) *Curve {
	var maturities []float64
	for i := range yields {
		maturities = append(maturities, first+step*float64(i))
	}
	return testkit.Must(NewCurve(maturities, yields))
}

func swaption(side Side, expiry, tenor float64, frequency int, strike float64, exercise ...float64) Instrument {
	return Instrument{Kind: Swaption, Face: 1, Side: side, Expiry: expiry, Tenor: tenor, Frequency: frequency, Strike: strike, Exercise: exercise}
}

func atTheMoney(in Instrument) Instrument {
	in.AtTheMoney = true
	return in
}

func strip(kind Kind, expiry, tenor float64, frequency int, strike float64) Instrument {
	return Instrument{Kind: kind, Face: 1, Expiry: expiry, Tenor: tenor, Frequency: frequency, Strike: strike}
}

func bondOption(side Side, expiry, maturity, strike float64) Instrument {
	return Instrument{Kind: BondOption, Face: 1, Side: side, Expiry: expiry, Maturity: maturity, Strike: strike}
}

func callable(side Side, maturity, coupon float64, frequency int, strike float64, exercise ...float64) Instrument {
	return Instrument{Kind: Callable, Face: 1, Side: side, Maturity: maturity, Coupon: coupon, Frequency: frequency, Strike: strike, Exercise: exercise}
}

func years(from, to float64) (dates []float64) {
	for t := from; t <= to; t++ {
		dates = append(dates, t)
	}
	return dates
}

func price(t testing.TB, m Model, settings Settings, instruments ...Instrument) []Valuation {
	t.Helper()
	prices, err := Price(t.Context(), m, instruments, settings)
	if err != nil {
		t.Fatal(err)
	}
	return prices.Valuations
}

func near(t testing.TB, name string, got, want, tolerance float64) {
	t.Helper()
	testkit.Near(t, name, []float64{got}, []float64{want}, tolerance)
}
