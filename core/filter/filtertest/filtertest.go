// Package filtertest is the test suite that every [core.Filter] should pass: on a linear system,
// each must be the Kalman filter.
package filtertest

import (
	"math"
	"testing"

	"github.com/tenor-rates/tenor/core"
)

// Cases lists the linear systems that [Run] uses by default.
func Cases() []Case {
	return []Case{
		{Name: "one date", States: 2, Dates: 1},
		{Name: "one state", States: 1, Dates: 80},
		{Name: "two states, uneven steps", States: 2, Dates: 80, Uneven: true},
		{Name: "three states", States: 3, Dates: 150},
		{Name: "two exact maturities", States: 3, Dates: 150, Exact: 2},
		{Name: "three exact maturities", States: 3, Dates: 100, Exact: 3},
		{Name: "three exact, uneven steps and gaps", States: 3, Dates: 100, Exact: 3, Uneven: true, Missing: 0.05},
		{Name: "a few gaps", States: 3, Dates: 300, Missing: 0.002},
		{Name: "mostly gaps", States: 3, Dates: 80, Missing: 0.8},
		{Name: "square root", States: 3, Dates: 100, SquareRoot: true, Uneven: true, Missing: 0.1},
		{Name: "four states", States: 4, Dates: 60, Exact: 1},
		{Name: "five states", States: 5, Dates: 60, SquareRoot: true},
		{Name: "seven states", States: 7, Dates: 40, Missing: 0.1, Uneven: true},
	}
}

// Run holds a filter to [Textbook] on the given cases, or on [Cases] if there are none. If the
// filter has an analytic gradient, Run holds that to differences.
func Run(t *testing.T, filter core.Filter, cases ...Case) {
	t.Helper()
	if len(cases) == 0 {
		cases = Cases()
	}
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			system, panel := c.Build()
			pass, err := filter.Prepare(panel)
			if err != nil {
				t.Fatal(err)
			}
			Compare(t, run(t, pass, system, core.Want{ByDate: true, States: true, Smoothed: true}), Textbook(system, panel))
			CheckGradient(t, pass, system)
		})
	}
}

func run(t *testing.T, pass core.FilterPass, system *core.System, want core.Want) *core.Filtered {
	t.Helper()
	out, err := pass.Run(system, want)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

// Compare fails the test unless two filters' results agree.
func Compare(t *testing.T, got, want *core.Filtered) {
	t.Helper()
	near := func(name string, got, want core.Matrix, tolerance float64) {
		t.Helper()
		for i, row := range want {
			for j, w := range row {
				if err := math.Abs(got[i][j] - w); !(err <= tolerance) {
					t.Fatalf("%s[%d][%d]: got %.15g, want %.15g, error %.3g, tolerance %g", name, i, j, got[i][j], w, err, tolerance)
				}
			}
		}
	}
	near("LogLik", core.Matrix{{got.LogLik}}, core.Matrix{{want.LogLik}}, 1e-6)
	near("ByDate", core.Matrix{got.ByDate}, core.Matrix{want.ByDate}, 1e-6)
	near("Predicted", got.Predicted, want.Predicted, 1e-10)
	near("States", got.States, want.States, 1e-10)
	near("StateCov", got.StateCov, want.StateCov, 1e-13)
	near("Smoothed", got.Smoothed, want.Smoothed, 1e-10)
}

// CheckGradient holds a pass's analytic gradient, if it has one, to central differences in every
// number of the system.
func CheckGradient(t *testing.T, pass core.FilterPass, system *core.System) {
	t.Helper()
	gradient := run(t, pass, system, core.Want{Gradient: true}).Gradient
	if gradient == nil {
		return
	}
	n := len(system.InitialMean)
	symmetric := map[*float64]bool{&system.InitialCov[0]: true}
	for _, step := range system.Transitions {
		symmetric[&step.Cov[0]] = true
		if step.CovSlope != nil {
			symmetric[&step.CovSlope[0]] = true
		}
	}
	for p, part := range system.Numbers() {
		var size float64
		for _, v := range part {
			size = max(size, math.Abs(v))
		}
		for i, v := range part {
			twin, step := i, 1e-6*size
			if symmetric[&part[0]] {
				twin = i - i%(n*n) + i%n*n + i%(n*n)/n
			} else if &part[0] == &system.NoiseVar[0] {
				step = min(v/2, max(1e-4*v, 1e-13))
			}
			at := func(shift float64) float64 {
				part[i], part[twin] = v+shift, v+shift
				defer func() { part[i], part[twin] = v, v }()
				return run(t, pass, system, core.Want{}).LogLik
			}
			got, want := gradient.Numbers()[p][i], (at(step)-at(-step))/(2*step)
			if twin != i {
				got += gradient.Numbers()[p][twin]
			}
			// The second term allows for rounding in the two likelihoods.
			if tolerance := 1e-5*math.Abs(want) + 2e-9/step; !(math.Abs(got-want) <= tolerance) {
				t.Fatalf("gradient part %d, entry %d: got %.10g, want %.10g, tolerance %.3g", p, i, got, want, tolerance)
			}
		}
	}
}
