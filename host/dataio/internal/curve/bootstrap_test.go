package curve

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/interp"
	"pgregory.net/rapid"
)

func TestZerosRepriceTheirParBonds(t *testing.T) {
	maturities := []float64{1, 2, 3, 5, 7, 10, 20, 30}
	rapid.Check(t, func(t *rapid.T) {
		level, slope := rapid.Float64Range(-0.01, 0.1).Draw(t, "level"), rapid.Float64Range(-0.02, 0.02).Draw(t, "slope")
		var pars []float64
		for _, m := range maturities {
			pars = append(pars, level+slope*math.Exp(-m/3)+rapid.Float64Range(-0.001, 0.001).Draw(t, "noise"))
		}
		b := Bootstrapper{Maturities: maturities, PerYear: float64(rapid.IntRange(1, 2).Draw(t, "coupons"))}
		zeros := slices.Clone(pars)
		if failed := b.Convert(zeros); failed >= 0 {
			t.Fatalf("no zero yield at %g years", maturities[failed])
		}
		var line interp.PiecewiseLinear
		if err := line.Fit(maturities, zeros); err != nil {
			t.Fatal(err)
		}
		for i, m := range maturities {
			price := math.Exp(-m * zeros[i])
			for when := m; when > 0; when -= 1 / b.PerYear {
				price += pars[i] / b.PerYear * math.Exp(-when*line.Predict(when))
			}
			if math.Abs(price-1) > 1e-12 {
				t.Fatalf("the %g-year bond is worth %.15f, want 1, tolerance 1e-12", m, price)
			}
		}
	})
}
