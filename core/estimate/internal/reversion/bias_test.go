package reversion

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/core"
)

// frequencies give the dates in a year, and how many of their steps come nearest to a month.
var frequencies = []struct {
	name           string
	perYear, taken int
}{
	{"calendar days", 365, 30}, {"weekdays", 261, 22}, {"trading days", 252, 21}, {"weeks", 52, 4},
	{"half months", 24, 2}, {"months", 12, 1}, {"quarters", 4, 1}, {"years", 1, 1},
}

func evenSteps(perYear, years int) []float64 {
	return slices.Repeat([]float64{1 / float64(perYear)}, perYear*years)
}

// clock is a history whose one state is the time, so that a path shows which dates it took.
func clock(steps []float64) core.Matrix {
	states := core.Matrix{{0}}
	for t, step := range steps {
		states = append(states, []float64{states[t][0] + step})
	}
	return states
}

func mustPath(t *testing.T, states core.Matrix, steps []float64) *path {
	t.Helper()
	p, err := newPath(states, steps)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestPathTakesStepsOfAboutAMonth(t *testing.T) {
	const years = 20
	for _, f := range frequencies {
		t.Run(f.name, func(t *testing.T) {
			steps := evenSteps(f.perYear, years)
			p := mustPath(t, clock(steps), steps)
			step := float64(f.taken) / float64(f.perYear)
			if math.Abs(p.step-step) > 1e-12 || math.Abs(float64(p.length)-years/step) > 0.5 {
				t.Fatalf("got %d steps of %v years, want %v years in steps of %v", p.length, p.step, years, step)
			}
			if want := len(steps) / f.taken; len(p.points) != want {
				t.Fatalf("kept %d steps, want %d", len(p.points), want)
			}
			for i := range p.points {
				from, to, want := p.points[i][0], p.ends[i][0], float64(i)*step-years/2
				if math.Abs(from-want) > 1e-9 || math.Abs(to-want-step) > 1e-9 {
					t.Fatalf("step %d runs from %v to %v, want %v to %v", i, from, to, want, want+step)
				}
			}
		})
	}
}

// A step across a gap would pass off a longer time's shock as that of one step.
func TestPathLeavesOutGaps(t *testing.T) {
	for _, f := range frequencies {
		step := float64(f.taken) / float64(f.perYear)
		for stretch, lost := range map[float64]int{1.1: 0, 1.2: 0, 1.3: 2, 2: 2, 12: 2} {
			steps := slices.Repeat([]float64{1 / float64(f.perYear)}, 40*f.taken)
			// The first step is not the usual one, and nor is the middle one.
			steps[f.taken-1] += (stretch - 1) * step
			steps[21*f.taken-1] += (stretch - 1) * step
			p := mustPath(t, clock(steps), steps)
			if len(p.points) != 40-lost || p.length != int(math.Round(38+2*stretch)) {
				t.Errorf("%s, with two of 40 steps stretched %v times: kept %d, and the length is %d",
					f.name, stretch, len(p.points), p.length)
			}
		}
	}
}

func TestPathKeepsEveryCalendarMonth(t *testing.T) {
	var steps []float64
	for _, days := range slices.Repeat([]float64{28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31, 31}, 5) {
		steps = append(steps, days/365)
	}
	if p := mustPath(t, clock(steps), steps); len(p.points) != len(steps) {
		t.Errorf("kept %d of %d months", len(p.points), len(steps))
	}
}

func TestPathNeedsMonthsAndNotDates(t *testing.T) {
	steps := evenSteps(252, 1)
	mustPath(t, clock(steps), steps)
	if _, err := newPath(clock(steps[1:]), steps[1:]); !errors.Is(err, core.ErrInvalid) {
		t.Errorf("eleven whole months of days: got %v, want a refusal", err)
	}
}

// Least squares understates an autoregression's root r by (1 + 3r)/n, to first order (Kendall, 1954).
// So a yearly reversion is overstated by about 4/years, however often the state is seen.
func TestCorrectionIsKendallsAtEveryFrequency(t *testing.T) {
	const years, reversion = 60, 0.6
	for _, f := range frequencies {
		t.Run(f.name, func(t *testing.T) {
			steps, rng := evenSteps(f.perYear, years), rand.New(rand.NewPCG(1, 2))
			states, decay := core.Matrix{{5}}, math.Exp(-reversion*steps[0])
			for i := range steps {
				states = append(states, []float64{5 + decay*(states[i][0]-5) + math.Sqrt(1-decay*decay)*rng.NormFloat64()})
			}
			p := mustPath(t, states, steps)
			_, root := stat.LinearRegression(p.points.Flat(), p.ends.Flat(), nil, false)
			shift, err := newBootstrap(p, []float64{root}, []float64{1}, core.Matrix{{1}}).correction(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			count := float64(years*f.perYear) / float64(f.taken)
			// The second-order term and the bootstrap's noise are each a few percent.
			if want := (1 + 3*root) / (count - 3); math.Abs(shift[0]/want-1) > 0.1 {
				t.Errorf("the root %v is raised by %v, want %v", root, shift[0], want)
			}
		})
	}
}
