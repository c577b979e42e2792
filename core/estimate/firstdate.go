package estimate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/filter"
	"github.com/tenor-rates/tenor/core/internal/optimize"
)

// reportedStates filters a non-linear system for the states that are reported. A filter's first prediction
// is the long-run mean, and one linear step from there can miss the first curve by far. So that date is
// linearised at its likeliest state instead. The likelihood keeps its convention, and stays as it was.
func (p *problem) reportedStates(ctx context.Context, a *Assessment) (*Assessment, error) {
	first, err := newFirstDate(a.System, p.Panel)
	if err != nil {
		return a, optimize.IgnoreRejection(err)
	}
	mode, err := first.likeliest(a.States[0])
	if err != nil || mode == nil {
		return a, err
	}
	better := &Assessment{System: a.System}
	// A filter's result lasts only until its next run, so this one has a pass of its own.
	better.Filtered, err = p.On(p.Panel).Filter(ctx, linearisedAt(a.System, mode), core.Want{States: true, Smoothed: true})
	if err == nil {
		better.Fitted, err = better.YieldsAt(better.States)
	}
	if err != nil {
		return a, optimize.IgnoreRejection(err)
	}
	// On a curve that bends sharply, another path of the filter may lose the state. Its first date still holds.
	if squaredMisses(p.Panel.Yields, better.Fitted) > 2*squaredMisses(p.Panel.Yields, a.Fitted) {
		a.States[0], a.StateCov[0], a.Fitted[0] = better.States[0], better.StateCov[0], better.Fitted[0]
		copy(a.Smoothed, better.Smoothed[:min(len(better.Smoothed), 1)])
		return a, nil
	}
	better.LogLik = a.LogLik
	return better, nil
}

func squaredMisses(observed, fitted core.Matrix) (sum float64) {
	for _, e := range CompareYields(observed, fitted) {
		if e.Count > 0 {
			sum += float64(e.Count) * e.RMSE * e.RMSE
		}
	}
	return sum
}

// linearisedAt has a filter take the first date's tangent at a state; see [core.System.Reach].
func linearisedAt(s *core.System, state []float64) *core.System {
	out := *s
	out.Reach = nil
	for _, x := range state {
		out.Reach = append(out.Reach, [2]float64{x, x})
	}
	return &out
}

// firstDate is the problem of finding the state on a panel's first date.
type firstDate struct {
	system *core.System
	yields []float64
	pass   core.FilterPass
	prior  mat.Cholesky
}

func newFirstDate(s *core.System, panel *core.Panel) (_ *firstDate, err error) {
	alone := *s
	alone.Transitions, alone.Decay = nil, nil
	f := &firstDate{system: &alone, yields: panel.Yields[0]}
	if !f.prior.Factorize(mat.NewSymDense(len(s.InitialMean), slices.Clone(s.InitialCov))) {
		return nil, core.Invalidf("the first state is known in part")
	}
	f.pass, err = filter.Kalman{}.Prepare(panel.Slice(0, 1))
	return f, err
}

// deviance is −2 times the log density of a state, given the yields, but for a constant. It takes no error as
// under a basis point, since exact yields would leave only a narrow, curved valley to move along.
func (f *firstDate) deviance(state []float64) (float64, error) {
	const leastVariance = 1e-8
	fitted := make([]float64, len(f.yields))
	if err := f.system.Yields(state, fitted, nil); err != nil {
		return math.Inf(1), optimize.IgnoreRejection(err)
	}
	surprise := mat.NewVecDense(len(state), floats.SubTo(make([]float64, len(state)), state, f.system.InitialMean))
	var weighted mat.VecDense
	_ = f.prior.SolveVecTo(&weighted, surprise) // its only complaint is of a poor condition
	sum := mat.Dot(surprise, &weighted)
	for i, y := range f.yields {
		if !math.IsNaN(y) {
			sum += (y - fitted[i]) * (y - fitted[i]) / max(f.system.NoiseVar[i], leastVariance)
		}
	}
	return sum, nil
}

// likeliest takes Gauss-Newton steps from a state, and halves those that overshoot. It is nil if that state
// is within half a standard deviation of the likeliest, which leaves a published series as it is.
func (f *firstDate) likeliest(state []float64) (mode []float64, err error) {
	const steps, negligible, noticeable = 100, 1e-6, 0.25
	first, err := f.deviance(state)
	least := first
	for step := 0; err == nil && step < steps; step++ {
		var out *core.Filtered
		if out, err = f.pass.Run(linearisedAt(f.system, state), core.Want{States: true}); err != nil {
			break
		}
		next, value := out.States[0], math.Inf(1)
		for halvings := 0; err == nil && halvings < 20; halvings++ {
			if value, err = f.deviance(next); value < least {
				break
			}
			floats.Add(next, state)
			floats.Scale(0.5, next)
		}
		if !(value < least-negligible) {
			break
		}
		state, least = next, value
	}
	if least < first-noticeable {
		mode = state
	}
	return mode, optimize.IgnoreRejection(err)
}
