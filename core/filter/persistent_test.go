package filter

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/filter/filtertest"
	"github.com/tenor-rates/tenor/core/linalg"
	"github.com/tenor-rates/tenor/internal/testkit"
)

// errorStates is a curve plus errors that are further states, each of unit variance.
type errorStates struct {
	system *core.System
	sizes  []float64
}

func (c errorStates) At(state, yields, jacobian []float64) error {
	n, width := len(c.system.InitialMean), len(yields)
	own := make([]float64, width*n)
	err := c.system.Yields(state[:n], yields, own)
	copy(jacobian, resized(own, n, width, len(state)))
	for i, size := range c.sizes {
		if yields[i] += size * state[n+i]; jacobian != nil {
			jacobian[i*len(state)+n+i] = size
		}
	}
	return err
}

// inState writes the first lasting errors as states, as textbooks do.
func inState(s *core.System, panel *core.Panel, lasting int) *core.System {
	n := len(s.InitialMean)
	all, curve := n+lasting, errorStates{system: s}
	square := func(flat []float64, diagonal float64) []float64 {
		out := resized(flat, n, all, all)
		for i := n; i < all; i++ {
			out[i*all+i] = diagonal
		}
		return out
	}
	out := &core.System{InitialMean: resized(s.InitialMean, n, 1, all), InitialCov: square(s.InitialCov, 1), NonNegative: s.NonNegative, NoiseVar: slices.Clone(s.NoiseVar)}
	for i := range lasting {
		curve.sizes, out.NoiseVar[i] = append(curve.sizes, math.Sqrt(s.NoiseVar[i])), 0
	}
	lengths, _ := panel.DistinctSteps()
	for i, t := range s.Transitions {
		kept := math.Exp(-s.Decay[0] * lengths[i])
		step := core.Transition{Intercept: resized(t.Intercept, n, 1, all), Matrix: square(t.Matrix, kept), Cov: square(t.Cov, 1-kept*kept)}
		for slope := range slices.Chunk(t.CovSlope, n*n) {
			step.CovSlope = append(step.CovSlope, square(slope, 0)...)
		}
		out.Transitions = append(out.Transitions, step)
	}
	out.Curve = curve
	return out
}

// compareInState holds a result to that of a filter with the errors in the state.
func compareInState(t *testing.T, got, want *core.Filtered, s *core.System) {
	t.Helper()
	n, all, floored := len(s.InitialMean), len(want.States[0]), false
	for d, state := range want.States {
		errors := slices.Clone(state[n:])
		for i := range errors {
			errors[i] *= math.Sqrt(s.NoiseVar[i])
		}
		testkit.Near(t, "errors", got.Errors[d], errors, 1e-10)
		floored = floored || s.NonNegative != nil && (state[0] == 0 || want.Smoothed[d][0] == 0)
		want.States[d], want.Predicted[d], want.StateCov[d] = state[:n], want.Predicted[d][:n], resized(want.StateCov[d], all, n, n)
		want.Smoothed[d] = want.Smoothed[d][:n]
	}
	if floored {
		want.Smoothed = nil // the two smoothers agree only where no floor binds
	}
	filtertest.Compare(t, got, want)
}

// persistentCase adds a decay to a case, with a maturity that starts late.
func persistentCase(c filtertest.Case) (*core.System, *core.Panel) {
	c.Decay = 3
	s, panel := c.Build()
	for _, row := range panel.Yields[:c.Dates/4] {
		row[8] = math.NaN()
	}
	return s, panel
}

func TestPersistentErrorsMatchErrorsInTheState(t *testing.T) {
	cases := append(filtertest.Cases(), filtertest.Case{Name: "square root, no gaps", States: 2, Dates: 60, SquareRoot: true})
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			if c.Dates = min(c.Dates, 40); testing.Short() && c.States > 3 {
				t.Skip("slow")
			}
			s, panel := persistentCase(c)
			for _, f := range []core.Filter{Kalman{}, generalOnly{}, Iterated{}, Unscented{}} {
				compareInState(t, runOnce(t, f, s, panel, states), filtertest.Textbook(inState(s, panel, len(s.NoiseVar)), panel), s)
			}
			filtertest.CheckGradient(t, testkit.Must(Kalman{}.Prepare(panel)), s)
			fast := runOnce(t, Kalman{}, s, panel, core.Want{Gradient: true}).Gradient.Numbers()
			for p, want := range runOnce(t, generalOnly{}, s, panel, core.Want{Gradient: true}).Gradient.Numbers() {
				if gap := floats.Distance(fast[p], want, 2); !(gap <= 1e-6*floats.Norm(want, 2)) {
					t.Errorf("gradient part %d: got %v, want %v", p, fast[p], want)
				}
			}
		})
	}
}

func TestAFastDecayGivesIndependentErrors(t *testing.T) {
	s, panel := filtertest.Case{States: 3, Dates: 40, Exact: 1, Missing: 0.03}.Build()
	bend(s, 2)
	for _, f := range []core.Filter{Kalman{}, Iterated{}, Unscented{}, Inversion{Exact: filtertest.ExactMaturities()[:3]}} {
		s.Decay = nil
		want := runOnce(t, f, s, panel, states)
		s.Decay = []float64{1e4}
		filtertest.Compare(t, runOnce(t, f, s, panel, states), want)
	}
}

// withoutCoefficients puts a curve's coefficients back into a system that hides them from a check.
type withoutCoefficients struct {
	core.FilterPass
	coefficients []float64
}

func (p withoutCoefficients) Run(s *core.System, want core.Want) (*core.Filtered, error) {
	whole := *s
	whole.Coefficients = p.coefficients
	return p.FilterPass.Run(&whole, want)
}

func TestPersistentErrorsOnABentCurve(t *testing.T) {
	c := filtertest.Case{States: 3, Dates: 30, Exact: 2, Missing: 0.05, Uneven: true}
	s, panel := persistentCase(c)
	bend(s, 2)
	wide := inState(s, panel, len(s.NoiseVar))
	compareInState(t, runOnce(t, Kalman{}, s, panel, states), filtertest.Textbook(wide, panel), s)

	// A polynomial copies its coefficients, so they are moved by building another.
	fixed := *s
	fixed.Coefficients = nil
	filtertest.CheckGradient(t, withoutCoefficients{testkit.Must(Kalman{}.Prepare(panel)), s.Coefficients}, &fixed)
	var moved [2]*core.System
	for i, sign := range []float64{1, -1} {
		moved[i], _ = persistentCase(c)
		floats.Scale(1+sign*1e-6, moved[i].Design)
		floats.Scale(1+sign*1e-6, moved[i].Intercept)
		bend(moved[i], 2+sign*1e-5)
	}
	change := floats.SubTo(make([]float64, len(s.Coefficients)), moved[0].Coefficients, moved[1].Coefficients)
	want := runOnce(t, Kalman{}, moved[0], panel, core.Want{}).LogLik - runOnce(t, Kalman{}, moved[1], panel, core.Want{}).LogLik
	got := floats.Dot(runOnce(t, Kalman{}, s, panel, core.Want{Gradient: true}).Gradient.Coefficients, change)
	testkit.Near(t, "change with the curve", []float64{got}, []float64{want}, 1e-5*math.Abs(want))

	floats.AddConst(1e-26, wide.NoiseVar)
	testkit.Near(t, "iterated", runOnce(t, Iterated{}, s, panel, states).ByDate, runOnce(t, Iterated{}, wide, panel, states).ByDate, 1e-5)
}

// With one state and two errors, the plain unscented filter has the same sigma points.
func TestUnscentedCarriesTheBendWithTheErrors(t *testing.T) {
	s, panel := filtertest.Case{States: 1, Dates: 30, Decay: 3}.Build()
	s.Intercept, s.Design, s.NoiseVar, panel.Maturities = s.Intercept[:2], []float64{1, 0.6}, s.NoiseVar[:2], panel.Maturities[:2]
	for d, row := range panel.Yields {
		panel.Yields[d] = row[:2]
	}
	bend(s, 5)
	wide := inState(s, panel, 2)
	floats.AddConst(1e-26, wide.NoiseVar)
	testkit.Near(t, "by date", runOnce(t, Unscented{}, s, panel, states).ByDate, runOnce(t, Unscented{}, wide, panel, states).ByDate, 1e-6)
}

func TestInversionWithPersistentErrorsAndJumps(t *testing.T) {
	s, panel := persistentCase(filtertest.Case{States: 3, Dates: 30, Exact: 3, Missing: 0.02})
	exact := filtertest.ExactMaturities()[:3]
	inversion, zeroed := Inversion{Exact: exact}, *s
	zeroed.NoiseVar = slices.Clone(s.NoiseVar)
	for _, m := range exact {
		zeroed.NoiseVar[core.FindMaturity(panel.Maturities, m)] = 0
	}
	normal := runOnce(t, inversion, s, panel, states)
	compareInState(t, normal, filtertest.Textbook(inState(&zeroed, panel, len(s.NoiseVar)), panel), &zeroed)

	// The exact yields fix the state, so jumps add the same whatever the other errors do.
	_, panel = persistentCase(filtertest.Case{States: 3, Dates: 30, Exact: 3})
	panel = panel.Slice(10, 30)
	gain := func(decay []float64) float64 {
		s.Decay, s.Transitions[0].Jump = decay, nil
		without := runOnce(t, inversion, s, panel, core.Want{}).LogLik
		s.Transitions[0].Periods, s.Transitions[0].Jump = 1, []float64{0.1, 0, 0, 0, 0, 0, 0, 0, 0, 3e-6}
		return runOnce(t, inversion, s, panel, core.Want{}).LogLik - without
	}
	want := gain(nil)
	if got := gain([]float64{3}); math.Abs(got-want) > 1e-6 || math.Abs(want) < 0.1 {
		t.Errorf("jumps add %g with persistent errors and %g without", got, want)
	}
	got := runOnce(t, inversion, s, panel, core.Want{Gradient: true}).Gradient
	s.Decay = nil
	plain := runOnce(t, inversion, s, panel, core.Want{Gradient: true}).Gradient
	for p, want := range plain.Numbers()[6:] {
		testkit.Near(t, "gradient in the transition", got.Numbers()[6+p], want, 1e-6*floats.Norm(want, 2))
	}
}

// asJoint hands a weekly system of two states to the filter for other series.
func asJoint(s core.System) *core.System {
	root := floats.ScaleTo(make([]float64, 4), 52, s.Transitions[0].Cov)
	linalg.Cholesky(root, root, 2)
	s.Joint = &core.Joint{Period: 1.0 / 52, Dynamics: core.Dynamics{Volatility: core.MatrixOf(2, 2, root)}}
	return &s
}

func TestJointFilterWithPersistentErrors(t *testing.T) {
	s, panel := persistentCase(filtertest.Case{States: 2, Dates: 30, Missing: 0.1})
	compareInState(t, runOnce(t, Kalman{}, asJoint(*s), panel, states), filtertest.Textbook(inState(s, panel, len(s.NoiseVar)), panel), s)
}

// A signal is one more yield to the textbook filter, with an error that never persists.
func TestSignalsAreFurtherYields(t *testing.T) {
	for _, decay := range []float64{0, 3} {
		s, panel := filtertest.Case{States: 2, Dates: 40, Decay: decay}.Build()
		const last = 9
		values := make([]float64, len(panel.Dates))
		narrow := &core.Panel{Dates: panel.Dates, Steps: panel.Steps, Maturities: panel.Maturities[:last], Series: []core.Series{{Name: "survey", Values: values}}}
		for d, row := range panel.Yields {
			if d%7 > 1 {
				row[last] = math.NaN()
			}
			values[d], narrow.Yields = row[last], append(narrow.Yields, row[:last])
		}
		split := *s
		split.Intercept, split.Design, split.NoiseVar = s.Intercept[:last], s.Design[:2*last], s.NoiseVar[:last]
		split.Signals = &core.Signals{Series: []string{"survey"}, Intercept: s.Intercept[last:], Design: s.Design[2*last:], NoiseVar: s.NoiseVar[last:]}
		for _, system := range []*core.System{&split, asJoint(split)} {
			if got := runOnce(t, Kalman{}, system, narrow, states); decay == 0 {
				filtertest.Compare(t, got, filtertest.Textbook(s, panel))
			} else {
				compareInState(t, got, filtertest.Textbook(inState(s, panel, last), panel), s)
			}
		}
		filtertest.CheckGradient(t, testkit.Must(Kalman{}.Prepare(narrow)), &split)
	}
}

func TestCalibrationRefusesPersistentErrors(t *testing.T) {
	s, panel := filtertest.Case{States: 1, Dates: 5, Decay: 3}.Build()
	if _, err := testkit.Must(Calibration{Exact: []float64{1}}.Prepare(panel)).Run(s, core.Want{}); !errors.Is(err, core.ErrInvalid) {
		t.Errorf("got %v, want a refusal", err)
	}
}

func BenchmarkPersistentGradient(b *testing.B) {
	s, panel := filtertest.Case{States: 3, Dates: 1000, Decay: 3}.Build()
	for name, f := range map[string]core.Filter{"differenced": Kalman{}, "general": generalOnly{}} {
		pass := testkit.Must(f.Prepare(panel))
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				testkit.Must(pass.Run(s, core.Want{Gradient: true}))
			}
		})
	}
}
