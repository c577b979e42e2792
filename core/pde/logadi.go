package pde

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/simd"
)

// logADI advances the logarithm ℓ of the prices, which solves
//
//	∂ℓ/∂τ = drift·∇ℓ + ½ tr(cov ∇²ℓ) + ½ ∇ℓ'·cov·∇ℓ − rate.
//
// Where the rate is linear so is ℓ, and differences are exact on any grid, while a long bond's price
// can fall by a factor of e within a cell. A step is that of [adi] on the equation linearised at the
// step's start, in which cov·∇ℓ, the tilt, adds to the drift. That keeps the second order.
type logADI struct {
	*adi
	states      int
	zeros, ones []float64
	// In the layout of each state's line systems: its first differences, and its operator without the tilt.
	differences, level [2]band
	turnedTilt         []float64
	own                linearised
}

// linearised is what a step derives from its start.
type linearised struct {
	gradient, tilt [2][]float64
	factors        [2]band
}

var logADIMethod = method{logarithmic: true, start: func(op *operator) scheme { return newLogADI(op) }}

func newLogADI(op *operator) *logADI {
	s := &logADI{adi: newADI(op), states: min(op.ny, 2), zeros: op.arena.zeros(op.size()), ones: op.ones(), turnedTilt: op.arena.scratch(op.size()),
		differences: [2]band{op.transposedBand(op.first[0]), op.first[1]}, own: op.newLinearised()}
	for k, l := range s.systems() {
		s.level[k], l.a = l.a, bandOf(op.arena.scratch(3*op.size()))
	}
	return s
}

func (op *operator) newLinearised() (l linearised) {
	for k := range 2 {
		l.gradient[k], l.tilt[k], l.factors[k] = op.arena.scratch(op.size()), op.arena.scratch(op.size()), bandOf(op.arena.scratch(3*op.size()))
	}
	return l
}

func (s *logADI) prepare(_ context.Context, dt float64) error {
	s.dt = dt
	return nil
}

func (s *logADI) step(_ context.Context, u field) error {
	s.advance(u, &s.work, &s.own)
	return nil
}

func (s *logADI) advance(u field, w *stages, l *linearised) {
	s.linearise(u, l)
	s.whole.apply(s.slope, s.source, u, 1, 0)
	for k := range s.states {
		simd.Combine(s.slope, s.slope, 0.5, l.tilt[k], l.gradient[k])
	}
	s.solve(w.whole[0].values, w.half[0].values, s.slope)
	s.whole.apply(s.slope, s.slope, w.whole[0], s.dt/2, -1)
	for k := range s.states {
		s.op.combineBand(s.slope, s.slope, s.dt/2, l.tilt[k], s.op.first[k], k, w.whole[0])
	}
	s.solve(w.whole[1].values, w.half[1].values, s.slope)
	simd.AddScaled(u.values, s.dt, w.whole[0].values)
	simd.AddScaled(u.values, s.dt, w.whole[1].values)
}

func (s *logADI) linearise(u field, l *linearised) {
	op := s.op
	for k := range s.states {
		op.combineBand(l.gradient[k], s.zeros, 1, s.ones, op.first[k], k, u)
	}
	for k, lines := range s.systems()[:s.states] {
		s.addCovariance(l.tilt[k], s.zeros, k, l.gradient)
		tilt := l.tilt[k]
		if k == 0 {
			tilt = s.turnedTilt
			simd.Transpose(tilt, l.tilt[k], op.ny, op.nx)
		}
		for i, weights := range lines.a {
			simd.Combine(weights, s.level[k][i], 1, tilt, s.differences[k][i])
		}
		lines.factors = l.factors[k]
		lines.factor(adiTheta * s.dt)
	}
}

// addCovariance sets dst to base plus row k of the covariance times a vector at each node.
func (s *logADI) addCovariance(dst, base []float64, k int, vector [2][]float64) {
	if simd.Combine(dst, base, 1, s.op.terms.variance[k], vector[k]); s.op.covariance != nil {
		simd.Combine(dst, dst, 1, s.op.terms.covariance, vector[1-k])
	}
}

// combineBand sets dst to base + weight·scale·(b·u), for a band along a state.
func (op *operator) combineBand(dst, base []float64, weight float64, scale []float64, b band, state int, u field) {
	if state == 0 {
		simd.CombineBand(dst, base, weight, scale, b.flat(), u.padded[op.nx:], 1)
	} else {
		simd.CombineBand(dst, base, weight, scale, b.flat(), u.padded[1:], op.nx)
	}
}

// checkLogarithms is [operator.checkBounded] for log prices.
func (op *operator) checkLogarithms(logs []float64, time float64) error {
	const room = 5 // an edge that continues a slope may pass the bound, and do no harm
	if !core.Real.Contains(simd.Dot(logs, logs)) || floats.Max(logs) > max(-op.leastRate, 0)*time+room {
		return core.Invalidf("%w: the logarithms of the %g-year prices are out of bounds; use more time steps and nodes", errUnresolved, time)
	}
	return nil
}
