package analysis_test

import (
	"math"
	"testing"

	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/internal/testkit"
)

func TestDieboldMarianoMatchesWorkedExamples(t *testing.T) {
	// With five gaps and two steps, the small-sample factor is √0.48.
	for name, c := range map[string]struct {
		gaps  []float64
		steps int
		want  float64
	}{
		"one step is the t test":     {[]float64{1, 2, 3, 4, 5}, 1, 3 / math.Sqrt(2.5/5)},
		"squares 10 and products 4":  {[]float64{-1, -2, -3, -4, -5}, 2, -15 / math.Sqrt(10+2*4) * math.Sqrt(0.48)},
		"a hole parts neighbours":    {[]float64{1, math.NaN(), 2, 3, 4, 5}, 2, 15 / math.Sqrt(10+2*2) * math.Sqrt(0.48)},
		"products -12 need Bartlett": {[]float64{3, -1, 3, -1, 1}, 2, 5 / math.Sqrt(16-12) * math.Sqrt(0.48)},
	} {
		// Student's t has a closed form at four degrees of freedom.
		u := math.Abs(c.want) / math.Sqrt(1+c.want*c.want/4)
		statistic, p := analysis.DieboldMariano(c.gaps, c.steps)
		testkit.Near(t, name, []float64{statistic, p}, []float64{c.want, 1 - 0.75*u*(1-u*u/12)}, 1e-12)
	}
}

func TestDieboldMarianoIsUndefinedWithoutEvidence(t *testing.T) {
	for _, gaps := range [][]float64{nil, {1, 2, 3, 4}, {0, 0, 0, 0, 0, 0}, {0.1, 0.1, 0.1, 0.1, 0.1, 0.1}} {
		if statistic, p := analysis.DieboldMariano(gaps, 2); !math.IsNaN(statistic) || !math.IsNaN(p) {
			t.Errorf("%v: got %g and %g, want NaN", gaps, statistic, p)
		}
	}
}

func TestDieboldMarianoHoldsItsSizeOnOverlappingErrors(t *testing.T) {
	const trials, dates, steps = 4000, 300, 6
	rng, gaps := simulate.Stream(1, 0), make([]float64, dates)
	var rejected float64
	for range trials {
		clear(gaps)
		for first := 1 - steps; first < dates; first++ {
			shock := rng.NormFloat64()
			for i := max(first, 0); i < min(first+steps, dates); i++ {
				gaps[i] += shock
			}
		}
		if _, p := analysis.DieboldMariano(gaps, steps); p < 0.05 {
			rejected++
		}
	}
	// A test that ignored the overlap would reject 42% of the time.
	testkit.Near(t, "share rejected", []float64{rejected / trials}, []float64{0.05}, 0.015)
}
