package filter

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/filter/filtertest"
	"github.com/tenor-rates/tenor/core/internal/yieldmap"
	"github.com/tenor-rates/tenor/internal/testkit"
)

var states = core.Want{ByDate: true, States: true, Smoothed: true}

func TestIterated(t *testing.T)  { filtertest.Run(t, Iterated{}) }
func TestUnscented(t *testing.T) { filtertest.Run(t, Unscented{}) }

func TestInversion(t *testing.T) {
	// With a gap in an exact yield the others are no longer overruled, but both filters must still agree.
	cases := slices.DeleteFunc(filtertest.Cases(), func(c filtertest.Case) bool { return c.Exact != 3 })
	for _, c := range cases {
		s, panel := c.Build()
		got := runOnce(t, Inversion{Exact: filtertest.ExactMaturities()[:3]}, s, panel, states)
		for _, m := range filtertest.ExactMaturities()[:3] {
			s.NoiseVar[core.FindMaturity(panel.Maturities, m)] = 0
		}
		filtertest.Compare(t, got, filtertest.Textbook(s, panel))
	}
}

// bend makes a linear system quadratic, and returns its loadings.
func bend(s *core.System, amount float64) *core.Loadings {
	n := len(s.InitialMean)
	l := &core.Loadings{Intercept: s.Intercept, Slope: core.MatrixOf(len(s.Intercept), n, s.Design)}
	for _, slope := range l.Slope {
		form := core.NewMatrix(n, n)
		for i := range n * n {
			form[i/n][i%n] = amount * slope[i/n] * slope[i%n]
		}
		l.Quadratic = append(l.Quadratic, form)
	}
	curve := yieldmap.NewPolynomial(l)
	s.Intercept, s.Design, s.Curve, s.Coefficients = nil, nil, curve, curve.Coefficients()
	return l
}

func TestExtendedFilterMatchesTheTextbook(t *testing.T) {
	s, panel := filtertest.Case{States: 3, Dates: 60, Exact: 2, Missing: 0.05, Uneven: true}.Build()
	bend(s, 2)
	filtertest.Compare(t, runOnce(t, Kalman{}, s, panel, states), filtertest.Textbook(s, panel))
}

// With one state, three sigma points give a quadratic's mean and variance exactly.
func TestUnscentedMomentsAreExactForAQuadratic(t *testing.T) {
	s, panel := filtertest.Case{States: 1, Dates: 1}.Build()
	l := bend(s, 20)
	m, p, width := s.InitialMean[0], s.InitialCov[0], len(panel.Maturities)
	mean, cov := make([]float64, width), mat.NewSymDense(width, nil)
	for i := range width {
		b, c := l.Slope[i][0], l.Quadratic[i][0][0]
		mean[i] = l.Intercept[i] + b*m + c*(m*m+p)
		for j := range i + 1 {
			cov.SetSym(i, j, (b+2*c*m)*(l.Slope[j][0]+2*l.Quadratic[j][0][0]*m)*p+2*c*l.Quadratic[j][0][0]*p*p)
		}
		cov.SetSym(i, i, cov.At(i, i)+s.NoiseVar[i])
	}
	law, _ := distmv.NewNormal(mean, cov, nil)
	testkit.Near(t, "log-likelihood", []float64{runOnce(t, Unscented{}, s, panel, core.Want{}).LogLik}, []float64{law.LogProb(panel.Yields[0])}, 1e-8)
}

func TestIteratingMeetsExactYieldsThatOneStepMisses(t *testing.T) {
	s, panel := filtertest.Case{States: 3, Dates: 40, Exact: 3}.Build()
	bend(s, 2)
	miss := func(f core.Filter) (worst float64) {
		fitted := testkit.Must(yieldmap.YieldsAt(s.Curve, len(panel.Maturities), runOnce(t, f, s, panel, states).States))
		for d, row := range panel.Yields {
			worst = max(worst, math.Abs(row[2]-fitted[d][2]))
		}
		return worst
	}
	if once, again := miss(Kalman{}), miss(Iterated{}); once < 1e-6 || again > 1e-9 {
		t.Errorf("the exact yield is missed by %g after one step and %g after iterating", once, again)
	}
}

func TestJumpsHaveTheirMixtureDensity(t *testing.T) {
	s, panel := filtertest.Case{States: 3, Dates: 30, Exact: 3}.Build()
	inversion, step := Inversion{Exact: filtertest.ExactMaturities()[:3]}, &s.Transitions[0]
	const p, size = 0.1, 3e-5
	calm := slices.Clone(step.Cov)
	step.Cov[8] += p * size
	normal := runOnce(t, inversion, s, panel, states)
	step.Periods, step.Jump = 1, []float64{p, 0, 0, 0, 0, 0, 0, 0, 0, size}
	got, jumped := runOnce(t, inversion, s, panel, states), slices.Clone(calm)
	jumped[8] += size
	for d := 1; d < len(panel.Dates); d++ {
		density := func(cov []float64) float64 {
			law, _ := distmv.NewNormal(normal.Predicted[d], mat.NewSymDense(3, cov), nil)
			return law.Prob(normal.States[d])
		}
		want := normal.ByDate[d] + math.Log(((1-p)*density(calm)+p*density(jumped))/density(step.Cov))
		testkit.Near(t, "log-likelihood of a date", got.ByDate[d:d+1], []float64{want}, 1e-7)
	}
}

func TestUnreachableYieldsAreDated(t *testing.T) {
	s, panel := filtertest.Case{States: 1, Dates: 30}.Build()
	bend(s, 2) // the least yield is then 0.125 under the intercept
	panel.Yields[20][2] = -0.2
	for _, f := range []core.Filter{Inversion{Exact: []float64{1}}, Calibration{Exact: []float64{1}}} {
		out := runOnce(t, f, s, panel, states)
		if len(out.Warnings) != 1 || !strings.Contains(out.Warnings[0], panel.Date(20)) || !core.Real.Contains(out.LogLik) {
			t.Errorf("%T: got %g and %q", f, out.LogLik, out.Warnings)
		}
	}
}

func TestCalibrationIsTheSumOfSquaresWhateverTheDynamics(t *testing.T) {
	s, panel := filtertest.Case{States: 1, Dates: 30}.Build()
	s.Transitions[0].Matrix[0] = 50
	var want float64
	for _, row := range panel.Yields {
		state := (row[2] - s.Intercept[2]) / s.Design[2]
		for i, y := range row {
			gap := y - s.Intercept[i] - s.Design[i]*state
			want -= (gap*gap/s.NoiseVar[i] + math.Log(2*math.Pi*s.NoiseVar[i])) / 2
		}
	}
	testkit.Near(t, "objective", []float64{runOnce(t, Calibration{Exact: []float64{1}}, s, panel, core.Want{}).LogLik}, []float64{want}, 1e-8)
}

// A series is one more yield to the textbook filter, once its lead is undone.
func TestJointFilterMatchesTheTextbook(t *testing.T) {
	s, panel := filtertest.Case{States: 2, Dates: 50, Missing: 0.1}.Build()
	want := filtertest.Textbook(s, panel)
	last, root := len(panel.Maturities)-1, mat.Cholesky{}
	root.Factorize(mat.NewSymDense(2, floats.ScaleTo(make([]float64, 4), 52, s.Transitions[0].Cov)))
	var lower mat.TriDense
	root.LTo(&lower)
	s.Joint = &core.Joint{Period: 1.0 / 52, Dynamics: core.Dynamics{Volatility: core.MatrixOf(2, 2, lower.RawTriangular().Data)},
		Observations: []core.Observation{{Series: "long", Intercept: s.Intercept[last], Loading: s.Design[2*last:], Lead: 1,
			Noise: core.Noise{Weights: []float64{math.Sqrt(s.NoiseVar[last]), 0}}}}}
	series := make([]float64, len(panel.Dates))
	for d, row := range panel.Yields[:len(series)-1] {
		series[d+1], row[last] = row[last], math.NaN()
	}
	panel.Series = []core.Series{{Name: "long", Values: series}}
	filtertest.Compare(t, runOnce(t, Kalman{}, s, panel, states), want)
}
