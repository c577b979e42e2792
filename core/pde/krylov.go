package pde

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/linalg"
)

// MOLKrylov is the method of lines without splitting. It applies the exponential of the whole
// sparse operator by the shift-and-invert Arnoldi method, so it has no error in time to speak of,
// whatever the correlation, and ignores the grid's time steps.
type MOLKrylov struct{}

// Solve implements [core.PDESolver].
func (MOLKrylov) Solve(ctx context.Context, problem core.PDEProblem, grid core.Grid, maturities []float64) (*core.Surfaces, error) {
	return method{exact: true, fits: krylovFits, start: newKrylov}.solve(ctx, problem, grid, maturities)
}

const (
	krylovVectors = 48
	// krylovTolerance is so near rounding that the number of iterations leaves no trace in a
	// finite difference of prices.
	krylovTolerance = 1e-12
	krylovMaxPieces = 256
)

func krylovFits(nx, ny float64) error {
	width := 2*bandReach(int(nx), int(ny)) + 1
	return checkStorage(nx*ny*float64(width+krylovVectors), "the banded factors", "fewer nodes, or the solver adi")
}

// krylov works on the prices with a constant appended, which makes the source part of the operator.
type krylov struct {
	op        *operator
	whole     *stencil
	lu        *bandedLU
	dt, shift float64
	basis     core.Matrix
	// hessenberg is (I − shift·A)⁻¹ in the basis, by columns.
	hessenberg core.Matrix
}

func newKrylov(op *operator) scheme {
	return &krylov{
		op: op, whole: op.whole(), lu: newBandedLU(op),
		basis: core.NewMatrix(krylovVectors+1, op.size()+1), hessenberg: core.NewMatrix(krylovVectors, krylovVectors+1),
	}
}

func (s *krylov) prepare(_ context.Context, dt float64) error {
	s.dt = dt
	return nil
}

// step halves its stride whenever the basis proves too small, as it does when drift dominates.
func (s *krylov) step(ctx context.Context, u field) error {
	for done, pieces := 0, 1; done < pieces; {
		converged, err := s.advance(ctx, u.values, s.dt/float64(pieces))
		switch {
		case err != nil:
			return err
		case converged:
			done++
		case pieces == krylovMaxPieces:
			return core.Invalidf("%w: the Krylov iteration stalls; use more nodes, or the solver adi", errUnresolved)
		default:
			done, pieces = 2*done, 2*pieces
		}
	}
	return nil
}

// advance leaves u alone unless it converges.
func (s *krylov) advance(ctx context.Context, u []float64, dt float64) (converged bool, err error) {
	// Convergence is insensitive to the shift, so factors are kept while they roughly suit.
	if ideal := dt / 16; s.shift < ideal/3 || s.shift > ideal*1.5 {
		s.shift = ideal
		if err := s.lu.factor(ctx, s.whole, s.shift); err != nil {
			return false, err
		}
	}
	n, start := len(u), s.basis[0]
	copy(start, u)
	if start[n] = 0; s.op.source != nil {
		start[n] = 1
	}
	norm := floats.Norm(start, 2)
	if norm < 1e-290 {
		return true, nil
	}
	floats.Scale(1/norm, start)
	var previous []float64
	for m := 1; m <= krylovVectors && ctx.Err() == nil; m++ {
		exhausted := s.extend(m)
		if m%3 != 0 && !exhausted {
			continue
		}
		weights := s.weights(m, dt)
		if weights != nil && (exhausted || previous != nil && settled(weights, previous)) {
			clear(u)
			for j, w := range weights {
				floats.AddScaled(u, norm*w, s.basis[j][:n])
			}
			return true, nil
		}
		if previous = weights; exhausted {
			break
		}
	}
	return false, ctx.Err()
}

func settled(weights, previous []float64) bool {
	change := math.Hypot(floats.Distance(weights[:len(previous)], previous, 2), floats.Norm(weights[len(previous):], 2))
	return change < krylovTolerance*floats.Norm(weights, 2)
}

// extend adds basis vector m, and reports whether the earlier ones already hold the solution.
func (s *krylov) extend(m int) (exhausted bool) {
	n, v, column := s.op.size(), s.basis[m], s.hessenberg[m-1]
	copy(v, s.basis[m-1])
	if s.op.source != nil {
		floats.AddScaled(v[:n], s.shift*v[n], s.op.source)
	}
	s.lu.solve(v[:n])
	clear(column)
	for range 2 { // one pass of Gram-Schmidt loses orthogonality
		for j, earlier := range s.basis[:m] {
			overlap := floats.Dot(v, earlier)
			column[j] += overlap
			floats.AddScaled(v, -overlap, earlier)
		}
	}
	if column[m] = math.Sqrt(floats.Dot(v, v)); column[m] < 1e-14 {
		return true
	}
	floats.Scale(1/column[m], v)
	return false
}

// weights gives the solution in the first m basis vectors, where A is (I − H⁻¹)/shift. It is nil
// if a stray eigenvalue of so small an H overflows.
func (s *krylov) weights(m int, dt float64) []float64 {
	h, a := make([]float64, m*m), make([]float64, m*m)
	for j := range m {
		copy(h[j*m:], s.hessenberg[j][:m])
		floats.ScaleTo(a[j*m:][:m], dt/s.shift, s.hessenberg[j][:m])
		a[j*m+j] -= dt / s.shift
	}
	if linalg.Solve(h, a, m, m) != nil || linalg.Expm(a, a, m) != nil {
		return nil
	}
	return a[:m] // the matrices are transposed, so this is the first column
}
