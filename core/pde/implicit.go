package pde

import (
	"context"
	"math"

	"github.com/tenor-rates/tenor/core"
)

// Implicit is the fully implicit scheme, of first order in time, solved by successive
// over-relaxation: the baseline of Realdon (2015). To be a fair one, it starts each iteration
// from an extrapolation of the last step, and gives each node its own best relaxation.
type Implicit struct{}

// Solve implements [core.PDESolver].
func (Implicit) Solve(ctx context.Context, problem core.PDEProblem, grid core.Grid, maturities []float64) (*core.Surfaces, error) {
	return method{start: newImplicit}.solve(ctx, problem, grid, maturities)
}

// FirstOrderInTime implements [FirstOrder].
func (Implicit) FirstOrderInTime() bool { return true }

const (
	// sorTolerance bounds a sweep's changes, relative to the price, for each year of the step.
	sorTolerance = 1e-10
	sorMaxSweeps = 5000
)

type implicit struct {
	op    *operator
	whole *stencil
	dt    float64
	// gain is the relaxation factor over the diagonal.
	gain         []float64
	slope, right []float64
}

func newImplicit(op *operator) scheme {
	vectors := core.NewMatrix(3, op.size())
	return &implicit{op: op, whole: op.whole(), gain: vectors[0], slope: vectors[1], right: vectors[2]}
}

// prepare estimates the Jacobi iteration's largest eigenvalue from the weights around each node. Its
// real part calls for over-relaxation, and the imaginary part that a strong drift brings for less.
func (s *implicit) prepare(_ context.Context, dt float64) error {
	s.dt = dt
	// A strong drift across uneven cells can cancel the diagonal, so it counts by size.
	diagonal := func(i int) float64 { return 1 + dt*(math.Abs(s.op.along[0][1][i])+math.Abs(s.op.along[1][1][i])) }
	for i := range s.gain {
		var re, im float64
		for k, stride := range [2]int{1, s.op.nx} {
			b := s.op.along[k]
			for _, from := range [2]int{i - stride, i} {
				if from < 0 || from+stride >= len(s.gain) {
					continue
				}
				// The two weights that link a pair of neighbours, each over its row's diagonal.
				product := dt * b[2][from] / diagonal(from) * dt * b[0][from+stride] / diagonal(from+stride)
				re += math.Sqrt(max(product, 0))
				im += math.Sqrt(max(-product, 0))
			}
		}
		re = min(re, 0.999)
		relaxation := 2 / (1 + math.Sqrt(1-re*re+im*im/(1-math.Cbrt(re*re))))
		// Any more weight than this on the nodes behind would amplify errors along a sweep.
		behind := dt * (math.Abs(s.op.along[0][0][i]) + math.Abs(s.op.along[1][0][i]))
		s.gain[i] = min(relaxation/diagonal(i), 1/behind)
	}
	return nil
}

func (s *implicit) step(ctx context.Context, u field) error {
	s.op.setSource(s.right)
	for i, v := range u.values {
		s.right[i] = v + s.dt*s.right[i]
		u.values[i], s.slope[i] = v+s.dt*s.slope[i], v
	}
	for range sorMaxSweeps {
		change := s.sweep(u)
		if change <= max(sorTolerance*s.dt, 1e-14) {
			for i, v := range u.values {
				s.slope[i] = (v - s.slope[i]) / s.dt
			}
			return nil
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if math.IsNaN(change) {
			break
		}
	}
	return core.Invalidf("%w: over-relaxation fails on a step of %g years; use more time steps, or the solver adi", errUnresolved, s.dt)
}

// sweep relaxes each node once, and returns the size of the changes relative to the prices.
func (s *implicit) sweep(u field) float64 {
	n, nx := len(s.gain), s.op.nx
	below, own, above := &s.whole.lines[0], &s.whole.lines[1], &s.whole.lines[2]
	south, north, west, centre, east := below[1][:n], above[1][:n], own[0][:n], own[1][:n], own[2][:n]
	down, here, up := u.padded[:n+2], u.padded[nx:][:n+2], u.padded[2*nx:][:n+2]
	var changes, prices, last float64
	for i, gain := range s.gain {
		v := here[i+1]
		sum := centre[i]*v + east[i]*here[i+2] + south[i]*down[i+1] + north[i]*up[i+1]
		if s.op.covariance != nil {
			sum += below[0][i]*down[i] + below[2][i]*down[i+2] + above[0][i]*up[i] + above[2][i]*up[i+2]
		}
		// The node just relaxed comes last, since each node waits on it.
		last = v + gain*(s.right[i]-v+s.dt*sum) + gain*s.dt*west[i]*last
		here[i+1] = last
		changes += (last - v) * (last - v)
		prices += last * last
	}
	return math.Sqrt(changes / (prices + 1e-300))
}
