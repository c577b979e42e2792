package pricing_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/yieldmap"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/pricing/pricingtest"
	"github.com/tenor-rates/tenor/internal/testkit"
)

func yields(l *core.Loadings, state []float64) []float64 {
	return testkit.Must(yieldmap.YieldsAt(yieldmap.NewPolynomial(l), len(l.Intercept), core.Matrix{state}))[0]
}

func drawMatrix(t *rapid.T, name string, n int, least, most float64) core.Matrix {
	return core.MatrixOf(n, n, rapid.SliceOfN(rapid.Float64Range(least, most), n*n, n*n).Draw(t, name))
}

func drawSpec(t *rapid.T, n int) *core.Spec {
	q := core.Dynamics{Drift: drawMatrix(t, "drift", n, 0, 0.02)[0], Reversion: drawMatrix(t, "pull", n, -0.03, 0.03), Volatility: drawMatrix(t, "sigma", n, -0.02, 0.02)}
	for i := range n {
		q.Reversion[i][i] = rapid.Float64Range(0.1, 2).Draw(t, "speed")
	}
	return &core.Spec{P: q, Q: q, Rate: core.ShortRate{Constant: 0.01, Linear: drawMatrix(t, "rate", n, 0, 1)[0]}}
}

// rungeKutta integrates the Riccati equations the plain way, and returns B and then A.
func rungeKutta(spec *core.Spec, tau float64) []float64 {
	q, n := &spec.Q, len(spec.Q.Drift)
	slope := func(y []float64) []float64 {
		out := append(floats.ScaleTo(make([]float64, n), -1, spec.Rate.Linear), floats.Dot(q.Drift, y[:n])-spec.Rate.Constant)
		for i := range n {
			floats.AddScaled(out[:n], -y[i], q.Reversion[i])
			var risk float64
			for j := range n {
				risk += q.Volatility[j][i] * y[j]
			}
			floats.AddScaled(out[:n], risk*risk/2, q.VarianceSlope[i])
			out[n] += q.VarianceBase[i] * risk * risk / 2
		}
		return out
	}
	const steps = 2000
	y, h := make([]float64, n+1), tau/steps
	for range steps {
		k, next := make([]float64, n+1), append([]float64(nil), y...)
		for _, stage := range [][2]float64{{0, 1}, {0.5, 2}, {0.5, 2}, {1, 1}} {
			k = slope(floats.AddScaledTo(k, y, h*stage[0], k))
			floats.AddScaled(next, h*stage[1]/6, k)
		}
		y = next
	}
	return y
}

func TestRiccatiMatchesRungeKutta(t *testing.T) {
	testkit.Check(t, func(r *rapid.T) {
		n := rapid.IntRange(1, 4).Draw(r, "states")
		spec := drawSpec(r, n)
		spec.Q.VarianceBase, spec.Q.VarianceSlope = drawMatrix(r, "base", n, 0, 1)[0], drawMatrix(r, "slope", n, 0, 3)
		tau := rapid.Float64Range(0.01, 20).Draw(r, "maturity")
		l := testkit.Must(pricing.Loadings(spec, []float64{tau / 3, tau}))
		want := rungeKutta(spec, tau)
		if got := append(l.Slope[1], l.Intercept[1]); !floats.EqualApprox(got, floats.ScaleTo(want, -1/tau, want), 1e-9) {
			r.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestBlowUpNamesTheMaturity(t *testing.T) {
	// B' = 1 + B²/50 is a tangent, with its pole at π·√50/2 = 11.1 years.
	q := core.Dynamics{Drift: []float64{0}, Reversion: core.Diagonal(0), Volatility: core.Diagonal(0.2), VarianceBase: []float64{0}, VarianceSlope: core.Diagonal(1)}
	for _, period := range []float64{0, 0.01} {
		_, err := pricing.Loadings(&core.Spec{Period: period, Q: q, Rate: core.ShortRate{Linear: []float64{-1}}}, []float64{5, 10, 20, 30})
		if !errors.Is(err, core.ErrInvalid) || !strings.Contains(err.Error(), "maturity 20Y") || period == 0 && !strings.Contains(err.Error(), "11.11 years") {
			t.Errorf("period %g: got %v", period, err)
		}
	}
}

func TestDoublingMatchesThePlainRecursion(t *testing.T) {
	testkit.Check(t, func(r *rapid.T) {
		n := rapid.IntRange(1, 4).Draw(r, "states")
		spec := drawSpec(r, n)
		spec.Period = 1.0 / 52
		if rapid.Bool().Draw(r, "quadratic") {
			root := mat.NewDense(n, n, drawMatrix(r, "root", n, -1, 1).Flat())
			var form mat.Dense
			form.Mul(root, root.T())
			spec.Rate.Quadratic = core.MatrixOf(n, n, form.RawMatrix().Data)
		}
		maturities, state := []float64{0.25, 0.26, 1, 2, 3, rapid.Float64Range(3, 12).Draw(r, "maturity")}, drawMatrix(r, "state", n, -0.2, 0.2)[0]
		got, want := yields(testkit.Must(pricing.Loadings(spec, maturities)), state), yields(pricingtest.PlainRecursion(spec, maturities), state)
		if !floats.EqualApprox(got, want, 1e-12) {
			r.Fatalf("got %v, want %v", got, want)
		}
	})
}

// A tiny variance slope sends the same model through the recursion by periods.
func TestJumpsAgreeBetweenTheTwoDiscretePaths(t *testing.T) {
	q := core.Dynamics{Drift: []float64{0.01, 0}, Reversion: core.Matrix{{0.1, 0}, {-0.4, 0.4}}, Volatility: core.Diagonal(0.01, 0.02), Jumps: []core.Jump{{State: 1, Rate: 3, SD: 0.02}}}
	spec := &core.Spec{Period: 1.0 / 12, Q: q, Rate: core.ShortRate{Linear: []float64{0, 1}}}
	maturities, state := []float64{0.5, 10}, []float64{0.03, 0.01}
	doubled := yields(testkit.Must(pricing.Loadings(spec, maturities)), state)
	spec.Q.VarianceSlope = core.Diagonal(1e-300, 0)
	testkit.Near(t, "yields", doubled, yields(testkit.Must(pricing.Loadings(spec, maturities)), state), 1e-14)
	if spec.Q.Jumps = nil; math.Abs(doubled[1]-yields(testkit.Must(pricing.Loadings(spec, maturities)), state)[1]) < 1e-3 {
		t.Error("the jumps made no difference")
	}
}
