package analysis_test

import (
	"errors"
	"math"
	"reflect"
	"runtime"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/internal/testkit"
)

// givenSpec is a model with no parameters. If its Spec asks, it supplies its linear short rate as a
// block, or prices itself.
type givenSpec struct{ core.Spec }

func (m givenSpec) Describe() (d core.Description) {
	for range m.P.Drift {
		d.States = append(d.States, core.State{Name: "x", NonNegative: m.Period == 0 && !m.P.Gaussian()})
	}
	return d
}

func (m givenSpec) Starts(core.Summary) ([][]float64, error) { return nil, nil }
func (m givenSpec) Specify([]float64) (core.Spec, error)     { return m.Spec, nil }

func (m givenSpec) BlockRates(_ []float64, _ int, states core.Matrix) ([]float64, error) {
	return states.Apply([]float64{1}), nil
}

func (m givenSpec) Yields(points []core.Point, maturities []float64) (tangents []core.Loadings, _ error) {
	m.OwnYields = false
	loadings := testkit.Must(pricing.Loadings(&m.Spec, maturities))
	for range points {
		tangents = append(tangents, *loadings)
	}
	return tangents, nil
}

const speed, level, size = 0.5, 0.04, 0.02

// oneFactor is Vasicek's model with no price of risk.
func oneFactor() givenSpec {
	d := core.Dynamics{Drift: []float64{speed * level}, Reversion: core.Diagonal(speed), Volatility: core.Diagonal(size)}
	return givenSpec{core.Spec{P: d, Q: d, Rate: core.ShortRate{Linear: []float64{1}}}}
}

var manyPaths = simulate.Run{Paths: 100_000, Seed: 1}

// fiveYear forecasts the five-year yield.
func fiveYear(t *testing.T, m givenSpec, noise, mean []float64, cov core.Matrix, horizons ...float64) (laws []analysis.Distribution) {
	f := testkit.Must(analysis.NewForecaster(t.Context(), m, nil, []float64{5}, noise, pricing.Settings{}))
	for _, row := range testkit.Must(f.Forecast(t.Context(), mean, cov, horizons, manyPaths)) {
		laws = append(laws, row[0])
	}
	return laws
}

func TestGaussianForecastMatchesClosedForm(t *testing.T) {
	const state, variance, noise = 0.01, 1e-5, 0.002
	b := -math.Expm1(-speed*5) / speed
	intercept := ((level-size*size/(2*speed*speed))*(5-b) + size*size*b*b/(4*speed)) / 5
	horizons := []float64{0, 0.25, 10}
	for h, law := range fiveYear(t, oneFactor(), []float64{noise}, []float64{state}, core.Diagonal(variance), horizons...) {
		decay := math.Exp(-speed * horizons[h])
		mean := intercept + b/5*(level+decay*(state-level))
		sd := math.Sqrt(b*b/25*(decay*decay*variance+size*size*(1-decay*decay)/(2*speed)) + noise*noise)
		testkit.Near(t, "moments", []float64{law.Mean, law.SD, law.Quantile(0.975)}, []float64{mean, sd, mean + 1.959963984540054*sd}, 1e-10)
		testkit.Near(t, "below zero", []float64{law.Below(0)}, []float64{math.Erfc(mean/sd/math.Sqrt2) / 2}, 1e-8)
	}
	known := fiveYear(t, oneFactor(), nil, []float64{state}, nil, 0)[0]
	testkit.Near(t, "a known yield", []float64{known.SD, known.Below(0), known.Below(1)}, []float64{0, 0, 1}, 0)
}

func TestSimulatedForecastsMatchExactOnes(t *testing.T) {
	d := core.Dynamics{Drift: []float64{0.01, 0}, Reversion: core.Matrix{{0.3, 0}, {-0.9, 1.2}}, Volatility: core.Matrix{{0.01, 0}, {-0.005, 0.02}}}
	pair := givenSpec{core.Spec{P: d, Q: d, Rate: core.ShortRate{Linear: []float64{0.2, 1}}}}
	own, block := pair, oneFactor()
	own.OwnYields, block.Rate = true, core.ShortRate{Blocks: []core.Block{{States: []int{0}}}}
	for name, c := range map[string]struct {
		simulated, exact givenSpec
		mean             []float64
		cov              core.Matrix
	}{
		"own yields": {own, pair, []float64{0.02, -0.01}, core.Matrix{{1e-4, -1.5e-4}, {-1.5e-4, 4e-4}}},
		"PDE":        {block, oneFactor(), []float64{0.01}, core.Diagonal(1e-4)},
	} {
		noise := []float64{0.003}
		exact := fiveYear(t, c.exact, noise, c.mean, c.cov, 0, 2)
		for h, got := range fiveYear(t, c.simulated, noise, c.mean, c.cov, 0, 2) {
			want := exact[h]
			// Antithetic paths leave the mean only the PDE's tolerance. The others allow four standard errors.
			testkit.Near(t, name+": mean", []float64{got.Mean}, []float64{want.Mean}, 1e-5)
			testkit.Near(t, name+": sd", []float64{got.SD / want.SD}, []float64{1}, 0.013)
			testkit.Near(t, name+": tails", []float64{want.Below(got.Quantile(0.05)), got.Below(want.Quantile(0.95))}, []float64{0.05, 0.95}, 0.003)
		}
	}
}

func squareRoot(sigma float64) givenSpec {
	m := oneFactor()
	m.P.Volatility, m.P.VarianceBase, m.P.VarianceSlope = core.Diagonal(sigma), []float64{0}, core.Diagonal(1)
	m.Q = m.P
	return m
}

func TestSquareRootForecastIsNoncentralChiSquare(t *testing.T) {
	const sigma, state, horizon = 0.15, 0.01, 2
	m := squareRoot(sigma)
	loadings := testkit.Must(pricing.Loadings(&m.Spec, []float64{5}))
	a, b, decay := loadings.Intercept[0], loadings.Slope[0][0], math.Exp(-speed*horizon)
	law := fiveYear(t, m, nil, []float64{state}, nil, horizon)[0]
	testkit.Near(t, "mean", []float64{law.Mean}, []float64{a + b*(level+decay*(state-level))}, 1e-12)
	scale := sigma * sigma * (1 - decay) / (4 * speed)
	for _, p := range []float64{0.05, 0.5, 0.95} {
		var below float64
		for k := range 50 {
			below += distuv.Poisson{Lambda: state * decay / scale / 2}.Prob(float64(k)) *
				distuv.ChiSquared{K: 4*speed*level/(sigma*sigma) + 2*float64(k)}.CDF((law.Quantile(p)-a)/b/scale)
		}
		testkit.Near(t, "probability", []float64{below}, []float64{p}, 0.004)
	}
	// A state that is uncertain near zero keeps its variance, and never goes below zero.
	today := fiveYear(t, m, nil, []float64{0.002}, core.Diagonal(4e-6), 0)[0]
	testkit.Near(t, "today's sd", []float64{today.SD / (b * 0.002)}, []float64{1}, 0.02)
	testkit.Near(t, "below the floor", []float64{today.Below(a - 1e-12)}, []float64{0}, 0)
}

func TestDiscreteForecastsHaveExactMoments(t *testing.T) {
	// A horizon of 1.1 years is four quarters.
	const period, state, keep = 0.25, 0.1, 1 - speed*0.25
	mean, memory := level+math.Pow(keep, 4)*(state-level), (1-math.Pow(keep, 8))/(1-keep*keep)
	variance := size * size * period * memory
	discrete := oneFactor()
	discrete.Period = period

	quadratic := discrete
	quadratic.Rate = core.ShortRate{Quadratic: core.Diagonal(1)}
	l := testkit.Must(pricing.Loadings(&quadratic.Spec, []float64{5}))
	b, c := l.Slope[0][0], l.Quadratic[0][0][0]
	law := fiveYear(t, quadratic, nil, []float64{state}, nil, 1.1)[0]
	testkit.Near(t, "quadratic mean", []float64{law.Mean}, []float64{l.Intercept[0] + b*mean + c*(mean*mean+variance)}, 4*c*variance*math.Sqrt(2.0/50_000))
	testkit.Near(t, "quadratic sd", []float64{law.SD / math.Sqrt((b+2*c*mean)*(b+2*c*mean)*variance+2*c*c*variance*variance)}, []float64{1}, 0.015)

	jumpy := discrete
	jumpy.P.Jumps = []core.Jump{{Rate: 2, SD: 0.03}}
	smooth := fiveYear(t, discrete, nil, []float64{state}, nil, 1.1)[0]
	law = fiveYear(t, jumpy, nil, []float64{state}, nil, 1.1)[0]
	testkit.Near(t, "jump mean", []float64{law.Mean}, []float64{smooth.Mean}, 1e-15)
	testkit.Near(t, "jump sd", []float64{law.SD / smooth.SD}, []float64{math.Sqrt(1 - math.Expm1(-2*period)*0.03*0.03*memory/variance)}, 0.03)
}

func TestOwnErrorsFollowTheVarianceOfTheRightDate(t *testing.T) {
	const state = 0.2
	m := squareRoot(1e-6)
	m.Period = 1
	for lagged, variance := range map[bool]float64{true: state, false: state + speed*(level-state)} {
		m.YieldNoise = &core.Noise{Constant: 0.001, Weights: []float64{0.01}, Lagged: lagged}
		law := fiveYear(t, m, []float64{0}, []float64{state}, nil, 1)[0]
		testkit.Near(t, "sd", []float64{law.SD / (0.001 + 0.01*math.Sqrt(variance))}, []float64{1}, 0.01)
	}
}

func TestForecastIsTheSameOnAnyNumberOfCores(t *testing.T) {
	on := func(cores int) []analysis.Distribution {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		return fiveYear(t, squareRoot(0.1), []float64{0.001}, []float64{0.03}, core.Diagonal(1e-6), 0.1, 0.2)
	}
	if !reflect.DeepEqual(on(1), on(4)) {
		t.Error("the forecasts differ")
	}
}

func TestForecastRefusesBadInput(t *testing.T) {
	f := testkit.Must(analysis.NewForecaster(t.Context(), squareRoot(0.1), nil, []float64{5}, nil, pricing.Settings{}))
	for name, c := range map[string]struct {
		state    float64
		cov      core.Matrix
		horizons []float64
		paths    int
	}{
		"negative state":    {-0.01, nil, []float64{1}, 100},
		"negative variance": {0.01, core.Diagonal(-1e-4), []float64{1}, 100},
		"wide covariance":   {0.01, core.Diagonal(1, 1), []float64{1}, 100},
		"falling horizons":  {0.01, nil, []float64{2, 1}, 100},
		"no paths":          {0.01, nil, []float64{1}, 0},
		"too many paths":    {0.01, nil, []float64{1}, simulate.MaxPaths},
	} {
		if _, err := f.Forecast(t.Context(), []float64{c.state}, c.cov, c.horizons, simulate.Run{Paths: c.paths}); !errors.Is(err, core.ErrInvalid) {
			t.Errorf("%s: got %v, want invalid input", name, err)
		}
	}
}
