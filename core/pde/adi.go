package pde

import (
	"context"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/simd"
)

// ADI is the alternating-direction implicit scheme of Hundsdorfer and Verwer. It is of second
// order in time, with the mixed derivative explicit.
type ADI struct{}

var adiMethod = method{start: func(op *operator) scheme { return newADI(op) }}

// Solve implements [core.PDESolver].
func (ADI) Solve(ctx context.Context, problem core.PDEProblem, grid core.Grid, maturities []float64) (*core.Surfaces, error) {
	return adiMethod.solve(ctx, problem, grid, maturities)
}

// adiTheta is ½ + √3/6, the usual weight of the implicit stages when drift may dominate diffusion.
const adiTheta = 0.7886751345948129

type adi struct {
	op            *operator
	whole         *stencil
	first, second *lineSystems
	dt            float64
	source, slope []float64
	work          stages
}

// stages are what a step works out: the predictor and the corrector, and each of them after the
// first implicit solve only, with the second state varying fastest.
type stages struct{ whole, half [2]field }

func newADI(op *operator) *adi {
	s := &adi{op: op, whole: op.whole(), source: op.source, slope: op.arena.scratch(op.size()),
		first: op.newLineSystems(op.transposedBand(op.along[0]), op.ny), second: op.newLineSystems(op.along[1], op.nx)}
	if s.source == nil {
		s.source = op.arena.zeros(op.size())
	}
	turned := field{values: op.arena.scratch(op.size())}
	s.work = stages{whole: [2]field{op.newField(), {values: s.slope}}, half: [2]field{turned, turned}}
	return s
}

func (s *adi) systems() []*lineSystems { return []*lineSystems{s.first, s.second} }

func (s *adi) prepare(_ context.Context, dt float64) error {
	s.setStep(dt)
	return nil
}

func (s *adi) setStep(dt float64) {
	s.dt = dt
	s.first.factor(adiTheta * dt)
	s.second.factor(adiTheta * dt)
}

func (s *adi) step(_ context.Context, u field) error {
	s.advance(u, &s.work)
	return nil
}

// advance works on increments, which needs only the whole operator A. With f = A·u + source, and S
// the two implicit solves, the predictor is p = S·f and the corrector q = S·(f − p + ½dt·A·p).
// The step adds dt·(p + q).
func (s *adi) advance(u field, w *stages) {
	s.whole.apply(s.slope, s.source, u, 1, 0)
	s.solve(w.whole[0].values, w.half[0].values, s.slope)
	s.whole.apply(s.slope, s.slope, w.whole[0], s.dt/2, -1)
	s.solve(w.whole[1].values, w.half[1].values, s.slope)
	simd.AddScaled(u.values, s.dt, w.whole[0].values)
	simd.AddScaled(u.values, s.dt, w.whole[1].values)
}

func (s *adi) solve(dst, half, right []float64) {
	simd.Transpose(half, right, s.op.ny, s.op.nx)
	s.first.solve(half)
	simd.Transpose(dst, half, s.op.nx, s.op.ny)
	s.second.solve(dst)
}

// lineSystems solves (I − weight·A)·x = b on all the lines of one direction. The lines are
// interleaved, so that the recurrences of the Thomas algorithm vectorise across them.
type lineSystems struct {
	a, factors band
	lines      int
}

func (op *operator) newLineSystems(a band, lines int) *lineSystems {
	return &lineSystems{a, bandOf(op.arena.scratch(3 * op.size())), lines}
}

// idle reports whether this is the second direction of a problem in one state.
func (l *lineSystems) idle() bool { return l.lines == len(l.a[0]) }

func (l *lineSystems) factor(weight float64) {
	if !l.idle() {
		simd.Factor(l.factors.flat(), l.a.flat(), l.lines, weight)
	}
}

func (l *lineSystems) solve(x []float64) {
	if !l.idle() {
		simd.SweepUp(x, l.factors[1], l.factors[0], l.lines)
		simd.SweepDown(x, l.factors[2], l.lines)
	}
}

// solveTransposed is solve for the transposed systems, from the same factors.
func (l *lineSystems) solveTransposed(x, ones []float64) {
	if factors, n := l.factors.flat(), len(x); !l.idle() {
		simd.SweepUp(x, ones, factors[2*n-l.lines:], l.lines)
		simd.SweepDown(x, factors[l.lines:], l.lines)
		simd.Product(x, x, l.factors[1])
	}
}
