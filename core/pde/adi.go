package pde

import (
	"context"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/simd"
)

// ADI is the alternating-direction implicit scheme of Hundsdorfer and Verwer. It is of second
// order in time, with the mixed derivative explicit.
type ADI struct{}

// Solve implements [core.PDESolver].
func (ADI) Solve(ctx context.Context, problem core.PDEProblem, grid core.Grid, maturities []float64) (*core.Surfaces, error) {
	return method{start: newADI}.solve(ctx, problem, grid, maturities)
}

// adiTheta is ½ + √3/6, the usual weight of the implicit stages when drift may dominate diffusion.
const adiTheta = 0.7886751345948129

type adi struct {
	op            *operator
	whole         *stencil
	first, second *lineSystems
	dt            float64
	increment     field
	slope, turned []float64
}

func newADI(op *operator) scheme {
	return &adi{
		op: op, whole: op.whole(), increment: op.newField(),
		first:  newLineSystems(op.transposedBand(op.along[0]), op.ny),
		second: newLineSystems(op.along[1], op.nx),
		slope:  make([]float64, op.size()), turned: make([]float64, op.size()),
	}
}

func (s *adi) prepare(_ context.Context, dt float64) error {
	s.dt = dt
	s.first.factor(adiTheta * dt)
	s.second.factor(adiTheta * dt)
	return nil
}

// step works on increments, which needs only the whole operator A. With f = A·u + source, and S
// the two implicit solves, the predictor is p = S·f and the corrector S·(f − p + ½dt·A·p).
func (s *adi) step(_ context.Context, u field) error {
	f, p := s.slope, s.increment.values
	s.op.setSource(f)
	s.whole.addTo(f, u)
	s.solve(p, f)
	prices, half := u.values[:len(p)], s.dt/2
	f = f[:len(p)]
	for i, v := range p {
		f[i] -= v
		p[i] = half * v
	}
	s.whole.addTo(f, s.increment)
	s.solve(f, f)
	for i, v := range p {
		prices[i] += 2 * (v + half*f[i])
	}
	return nil
}

func (s *adi) solve(dst, right []float64) {
	if s.op.ny == 1 {
		copy(dst, right)
		s.first.solve(dst)
		return
	}
	simd.Transpose(s.turned, right, s.op.ny, s.op.nx)
	s.first.solve(s.turned)
	simd.Transpose(dst, s.turned, s.op.nx, s.op.ny)
	s.second.solve(dst)
}

// lineSystems solves (I − weight·A)·x = b on all the lines of one direction. The lines are
// interleaved, so that the recurrences of the Thomas algorithm vectorise across them.
type lineSystems struct {
	a, factors band
	lines      int
}

func newLineSystems(a band, lines int) *lineSystems {
	return &lineSystems{a, newBand(len(a[0])), lines}
}

func (l *lineSystems) factor(weight float64) {
	n := len(l.a[1])
	lower, middle, upper := l.a[0][:n], l.a[1], l.a[2][:n]
	up, scale, down := l.factors[0][:n], l.factors[1][:n], l.factors[2][:n]
	for i, v := range middle {
		pivot := 1 - weight*v
		if i >= l.lines {
			pivot -= weight * lower[i] * down[i-l.lines]
		}
		inverse := 1 / pivot
		up[i], scale[i], down[i] = weight*lower[i]*inverse, inverse, weight*upper[i]*inverse
	}
}

func (l *lineSystems) solve(x []float64) {
	simd.SweepUp(x, l.factors[1], l.factors[0], l.lines)
	simd.SweepDown(x, l.factors[2], l.lines)
}
