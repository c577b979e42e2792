package gaussian

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/internal/testkit"
)

// Without shocks, the paper's short rate after n periods is Σ Xᵢ·(1+λᵢ)ⁿ + kinf·((1+λ₁)ⁿ − 1)/λ₁. With complex roots,
// the last two terms are conjugate.
func TestJSZYieldsAreThoseOfThePapersDiagonalForm(t *testing.T) {
	testkit.Check(t, func(r *rapid.T) {
		perYear, paired := rapid.SampledFrom([]int{4, 12, 52}).Draw(r, "periods"), rapid.Bool().Draw(r, "complex")
		draw := func(name string, least, most float64) float64 { return rapid.Float64Range(least, most).Draw(r, name) }
		period, options := 1/float64(perYear), core.Options{core.PeriodOption: perYear, "macro": 1}
		kinf, lambda := draw("kinf", 0, 0.005)*period, []float64{-draw("first", 0.01, 0.1) * period, -draw("second", 0.2, 1) * period, -draw("third", 0.2, 2) * period}
		roots := []complex128{complex(lambda[0], 0), complex(lambda[1], 0), complex(lambda[2], 0)}
		x := []complex128{complex(draw("x1", 0, 0.08), 0), complex(draw("x2", -0.05, 0.05), 0), complex(draw("x3", -0.05, 0.05), 0)}
		if paired {
			options["roots"], lambda[2] = "complex", -lambda[2]
			roots[1], x[1] = complex(lambda[1], lambda[2]), complex(real(x[1]), real(x[2]))
			roots[2], x[2] = cmplx.Conj(roots[1]), cmplx.Conj(x[1])
		}
		rates := make([]float64, 10*perYear)
		for n := range rates {
			rates[n] = real(x[0] + x[1] + x[2])
			for i := range x {
				x[i] *= 1 + roots[i]
			}
			x[0] += complex(kinf, 0)
		}
		model := testkit.Must(Family().Open("jsz", options))
		params := model.Describe().Defaults()
		copy(params, append([]float64{kinf}, lambda...))
		spec := testkit.Must(model.Specify(params))
		spec.Q.Volatility = core.NewMatrix(4, 4)
		l := testkit.Must(pricing.Loadings(&spec, []float64{0.25, 7}))
		yield := func(years float64) float64 { return stat.Mean(rates[:int(years*float64(perYear))], nil) }
		state := []float64{yield(10), yield(10) - yield(0.5), 2*yield(2) - yield(0.5) - yield(10), draw("series", -5, 5)}
		for i, years := range []float64{0.25, 7} {
			if got := l.Intercept[i] + floats.Dot(l.Slope[i], state); math.Abs(got-yield(years)) > 1e-11 {
				r.Fatalf("the yield of %v years is %v, want %v", years, got, yield(years))
			}
		}
	})
}

func TestJSZNormalFormSortsTheRootsAndKeepsTheModel(t *testing.T) {
	model := testkit.Must(Family().Open("jsz", nil))
	params := model.Describe().Defaults()
	copy(params, []float64{0.004, -0.07, -0.002, -0.04})
	normal := testkit.Must(model.(core.Normalizer).Normalize(params))
	testkit.Near(t, "roots", normal[1:4], []float64{-0.002, -0.04, -0.07}, 0)
	got, want := testkit.Must(model.Specify(normal)).Q, testkit.Must(model.Specify(params)).Q
	testkit.Near(t, "Q", slices.Concat(got.Drift, got.Reversion.Flat()), slices.Concat(want.Drift, want.Reversion.Flat()), 1e-12)
}

func TestOptionsOutOfRangeAreRefused(t *testing.T) {
	for variant, cases := range map[string][]core.Options{
		"acm": {{"factors": 0}, {"factors": 2.5}, {"longest": 3}, {"longest": 1, "factors": 1}, {"splice_before": -1}},
		"jsz": {{"factors": 6}, {"macro": 7}, {"factors": 2, "roots": "complex"}},
	} {
		for _, options := range cases {
			if _, err := Family().Open(variant, options); err == nil {
				t.Errorf("%s takes %v", variant, options)
			}
		}
	}
}
