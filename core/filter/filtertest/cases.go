package filtertest

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/linalg"
)

// Case describes a made-up linear system and a panel drawn from it.
type Case struct {
	Name   string
	States int
	Dates  int
	// Exact is the number of maturities whose error is 1e-7; see [ExactMaturities].
	Exact int
	// Missing is the share of cells left out.
	Missing float64
	// Uneven makes every fifth step three times as long.
	Uneven bool
	// SquareRoot makes the first state non-negative, with a variance that depends on it.
	SquareRoot bool
	// Decay, if not zero, makes the errors persist. [Run] and [Textbook] take no such case.
	Decay float64
}

var maturities = []float64{0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30}

// ExactMaturities are those that a [Case] makes exact, from the first.
func ExactMaturities() []float64 { return []float64{1, 10, 30, 0.25, 3} }

// Build draws the case's system and panel, the same on every call.
func (c Case) Build() (*core.System, *core.Panel) {
	rng := rand.New(rand.NewPCG(uint64(c.States), uint64(c.Dates)))
	panel := &core.Panel{Maturities: maturities, Yields: core.NewMatrix(c.Dates, len(maturities))}
	for t := range c.Dates {
		panel.Dates = append(panel.Dates, time.Date(2000, 1, 3+7*t, 0, 0, 0, 0, time.UTC))
		if t > 0 && c.Uneven && t%5 == 0 {
			panel.Steps = append(panel.Steps, 3.0/52)
		} else if t > 0 {
			panel.Steps = append(panel.Steps, 1.0/52)
		}
	}
	lengths, steps := panel.DistinctSteps()
	s := c.system(rng, lengths)
	n := c.States
	state, root := make([]float64, n), make([]float64, n*n)
	errors := make([]float64, len(maturities))
	if c.Decay != 0 {
		s.Decay = []float64{c.Decay}
	}
	for t, row := range panel.Yields {
		kept := 0.0
		if t > 0 && c.Decay != 0 {
			kept = math.Exp(-c.Decay * panel.Steps[t-1])
		}
		if t > 0 {
			step := s.Transitions[steps[t-1]]
			linalg.Cholesky(root, step.Cov, n)
			state = core.MatrixOf(n, n, step.Matrix).Apply(state)
			for k := range n {
				shock := rng.NormFloat64()
				for i := range n {
					state[i] += root[i*n+k] * shock
				}
			}
		}
		must(s.Yields(state, row, nil))
		for i := range row {
			errors[i] = kept*errors[i] + math.Sqrt((1-kept*kept)*s.NoiseVar[i])*rng.NormFloat64()
			row[i] += errors[i]
			if rng.Float64() < c.Missing {
				row[i] = math.NaN()
			}
		}
	}
	return s, panel
}

func (c Case) system(rng *rand.Rand, steps []float64) *core.System {
	n := c.States
	s := &core.System{InitialMean: make([]float64, n), InitialCov: make([]float64, n*n)}
	shocks := make([]float64, n*n)
	for i := range n {
		s.InitialMean[i], s.InitialCov[i*n+i] = 0.002, 1e-4
		for j := range n {
			shocks[i*n+j] = 1e-4 * math.Pow(-0.4, math.Abs(float64(i-j)))
		}
	}
	for i, m := range maturities {
		s.Intercept = append(s.Intercept, 0.03+0.001*m)
		s.NoiseVar = append(s.NoiseVar, math.Pow(1e-4*float64(2+i%4), 2))
		for _, exact := range ExactMaturities()[:c.Exact] {
			if m == exact {
				s.NoiseVar[i] = 1e-14
			}
		}
		for k := range n {
			speed := 0.03 * math.Pow(3, float64(k))
			s.Design = append(s.Design, -math.Expm1(-speed*m)/(speed*m))
		}
	}
	for _, step := range steps {
		t := core.Transition{Intercept: make([]float64, n)}
		for i := range n * n {
			t.Matrix, t.Cov = append(t.Matrix, 0.1*step*rng.NormFloat64()), append(t.Cov, step*shocks[i])
		}
		for i := range n {
			t.Intercept[i] = 0.001 * step
			t.Matrix[i*n+i] = math.Exp(-step * float64(i+1))
		}
		if c.SquareRoot {
			s.NonNegative, t.CovSlope = make([]bool, n), make([]float64, n*n*n)
			s.NonNegative[0] = true
			for i, v := range t.Cov {
				t.CovSlope[i] = 50 * v
			}
		}
		s.Transitions = append(s.Transitions, t)
	}
	return s
}
