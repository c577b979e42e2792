package yieldmap_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/yieldmap"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/internal/testkit"
)

var flooredMaturities = []float64{1.0 / 12, 0.25, 0.25, 2, 10, 30}

func randomFloored(rng *rand.Rand, n int, period, floor float64) (spec *core.Spec, state []float64) {
	spec = &core.Spec{Period: period, Rate: core.ShortRate{Constant: 0.01, Floor: &floor},
		Q: core.Dynamics{Reversion: core.NewMatrix(n, n), Volatility: core.NewMatrix(n, n+1), VarianceBase: slices.Repeat([]float64{0.7}, n+1)}}
	for i := range n {
		for j := range i {
			spec.Q.Reversion[i][j] = 0.2 * rng.NormFloat64()
		}
		for j := range n + 1 {
			spec.Q.Volatility[i][j] = 0.004 * rng.NormFloat64()
		}
		spec.Q.Reversion[i][i] = 0.05 + 4*math.Pow(rng.Float64(), 3)
		spec.Q.Drift, spec.Rate.Linear = append(spec.Q.Drift, 0.002*rng.NormFloat64()), append(spec.Rate.Linear, 0.5+rng.Float64())
		state = append(state, 0.01*rng.NormFloat64())
	}
	return spec, state
}

func valuesAt(curve core.Curve, maturities int, state []float64) (yields, jacobian []float64) {
	yields, jacobian = make([]float64, maturities), make([]float64, maturities*len(state))
	testkit.Must(0, curve.At(state, yields, jacobian))
	return yields, jacobian
}

func call(mean, sd, strike float64) float64 {
	z := (mean - strike) / sd
	return strike + sd*(z*distuv.UnitNormal.CDF(z)+distuv.UnitNormal.Prob(z))
}

func TestADistantFloorLeavesTheAffineYields(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 24 {
		spec, state := randomFloored(rng, 1+trial%4, []float64{0, 1.0 / 12, 1.0 / 52}[trial%3], -3)
		got, slopes := valuesAt(testkit.Must(yieldmap.NewFloored(spec, flooredMaturities, false)), 6, state)
		spec.Rate.Floor = nil
		want, wantSlopes := valuesAt(yieldmap.NewPolynomial(testkit.Must(pricing.Loadings(spec, flooredMaturities))), 6, state)
		testkit.Near(t, "yields", got, want, 1e-9)
		testkit.Near(t, "slopes", slopes, wantSlopes, 1e-8)
	}
}

func TestOneFlooredFactorMatchesItsIntegral(t *testing.T) {
	const theta, sigma, floor, x = 0.04, 0.015, 0.0025, -0.02
	// The fastest shadow forward crosses the floor within a month, nearly as a kink between the nodes.
	for kappa, tolerance := range map[float64]float64{1e-9: 2e-7, 0.3: 2e-7, 8: 2e-5} {
		spec := &core.Spec{Q: core.Dynamics{Drift: []float64{kappa * theta}, Reversion: core.Diagonal(kappa), Volatility: core.Diagonal(sigma)},
			Rate: core.ShortRate{Linear: []float64{1}, Floor: new(floor)}}
		got, _ := valuesAt(testkit.Must(yieldmap.NewFloored(spec, flooredMaturities, false)), 6, []float64{x})
		for m, maturity := range flooredMaturities {
			want := quad.Fixed(func(root float64) float64 {
				duration := -math.Expm1(-kappa*root*root) / kappa
				sd := sigma * math.Sqrt(-math.Expm1(-2*kappa*root*root)/(2*kappa))
				return 2 * root * call(x+kappa*(theta-x)*duration-sigma*sigma*duration*duration/2, sd, floor)
			}, 0, math.Sqrt(maturity), 400, nil, 0) / maturity
			testkit.Near(t, "yield", got[m:m+1], []float64{want}, tolerance)
		}
	}
}

// The formulas and estimates are those of Wu and Xia (2016), in percent a year.
func TestDiscreteForwardsAreWuAndXias(t *testing.T) {
	const r1, r2, level, bound = 0.9978, 0.9502, 13.375, 0.25
	root, x := core.Matrix{{0.4160, 0, 0}, {-0.3999, 0.2445, 0}, {-0.0110, 0.0033, 0.0390}}, []float64{-11, -4, -0.1}
	spec := &core.Spec{Period: 1.0 / 12, Rate: core.ShortRate{Constant: level / 100, Linear: []float64{0.01, 0.01, 0}, Floor: new(bound / 100)},
		Q: core.Dynamics{Drift: make([]float64, 3), Volatility: root, VarianceBase: []float64{12, 12, 12},
			Reversion: core.Matrix{{12 * (1 - r1), 0, 0}, {0, 12 * (1 - r2), -12}, {0, 0, 12 * (1 - r2)}}}}
	var forwards []float64
	sum, variance := make([]float64, 3), 1e-30
	for j := 0.0; j <= 120; j++ {
		b, shocks := []float64{math.Pow(r1, j), math.Pow(r2, j), j * math.Pow(r2, j-1)}, make([]float64, 3)
		forwards = append(forwards, call(level-floats.Dot(sum, sum)/2400+floats.Dot(b, x), math.Sqrt(variance), bound)/100)
		for i, row := range root {
			floats.AddScaled(shocks, b[i], row)
		}
		floats.Add(sum, shocks)
		variance += floats.Dot(shocks, shocks)
	}
	maturities := []float64{0.25, 1, 10}
	got, _ := valuesAt(testkit.Must(yieldmap.NewFloored(spec, maturities, true)), 3, x)
	testkit.Near(t, "forwards", got, []float64{forwards[3], forwards[12], forwards[120]}, 1e-14)
	got, _ = valuesAt(testkit.Must(yieldmap.NewFloored(spec, maturities, false)), 3, x)
	testkit.Near(t, "yields", got, []float64{floats.Sum(forwards[:3]) / 3, floats.Sum(forwards[:12]) / 12, floats.Sum(forwards[:120]) / 120}, 1e-14)
}

func TestFlooredDerivativesMatchDifferences(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 12 {
		n, forwards := 1+trial%4, trial%3 == 2
		spec, state := randomFloored(rng, n, []float64{0, 1.0 / 12, 1.0 / 12}[trial%3], 0.005)
		weights := make([]float64, 6*(1+n))
		for i := range weights {
			weights[i] = rng.NormFloat64()
		}
		build := func() *yieldmap.Floored { return testkit.Must(yieldmap.NewFloored(spec, flooredMaturities, forwards)) }
		curve := build()
		dCoefficients, dState := make([]float64, len(curve.Coefficients())), make([]float64, n)
		curve.Adjoint(state, weights[:6], weights[6:], dCoefficients, dState)
		difference := func(v *float64, f func() float64) float64 {
			const h = 1e-7
			defer func(old float64) { *v = old }(*v)
			*v += h
			up := f()
			*v -= 2 * h
			return (up - f()) / (2 * h)
		}
		function := func() float64 {
			yields, jacobian := valuesAt(build(), 6, state)
			return floats.Dot(weights, append(yields, jacobian...))
		}
		_, jacobian := valuesAt(curve, 6, state)
		for k := range n {
			for m := range 6 {
				dState[k] += weights[m] * jacobian[m*n+k]
			}
			testkit.Near(t, "in the state", dState[k:k+1], []float64{difference(&state[k], function)}, 1e-4)
		}
		for _, v := range []*float64{spec.Rate.Floor, &spec.Q.Drift[0], &spec.Q.Reversion[n-1][0], &spec.Q.Volatility[0][1], &spec.Rate.Linear[0]} {
			got := difference(v, func() float64 { return floats.Dot(dCoefficients, build().Coefficients()) })
			testkit.Near(t, "in the Spec", []float64{got}, []float64{difference(v, function)}, 1e-4)
		}
	}
}

func TestFlooredYieldsStayAboveTheFloor(t *testing.T) {
	spec, _ := randomFloored(rand.New(rand.NewPCG(3, 3)), 1, 0, 0)
	curve := testkit.Must(yieldmap.NewFloored(spec, flooredMaturities, false))
	for x := -2.0; x < 0; x += 0.001 {
		if yields, _ := valuesAt(curve, 6, []float64{x}); !(floats.Min(yields) >= 0) {
			t.Fatalf("at %g the yields are %v", x, yields)
		}
	}
	for _, speed := range []float64{-100, 1e9} {
		spec.Q.Reversion[0][0] = speed
		if _, err := yieldmap.NewFloored(spec, flooredMaturities, false); !errors.Is(err, core.ErrInvalid) {
			t.Errorf("a reversion of %g gives the error %v", speed, err)
		}
	}
}
