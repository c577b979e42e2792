package statespace

import (
	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/linalg"
)

// generator is the matrix G of the linear equation z' = G·z that the moments of an affine process
// obey, where z lists the covariance's lower triangle, the mean, and 1:
//
//	m' = b − K·m     C' = −K·C − C·K' + Σ·diag(v0 + V·m)·Σ'
//
// Its exponential gives every conditional moment at once, whatever the eigenvalues of K, and no
// term of it grows as those of Van Loan's block matrix do.
type generator struct {
	n, pairs, order int
	g               []float64
}

// pair is the place of entry (i, j) in a lower triangle.
func pair(i, j int) int {
	if i < j {
		i, j = j, i
	}
	return i*(i+1)/2 + j
}

func newGenerator(d *core.Dynamics) generator {
	n := len(d.Drift)
	pairs := n * (n + 1) / 2
	order := pairs + n + 1
	g := make([]float64, order*order)
	for i := range n {
		mean := g[(pairs+i)*order:][:order]
		mean[order-1] = d.Drift[i]
		for k := range n {
			mean[pairs+k] = -d.Reversion[i][k]
		}
		for j := 0; j <= i; j++ {
			cov := g[pair(i, j)*order:][:order]
			for k := range n {
				cov[pair(k, j)] -= d.Reversion[i][k]
				cov[pair(i, k)] -= d.Reversion[j][k]
			}
			for shock := range d.Shocks() {
				weight := d.Volatility[i][shock] * d.Volatility[j][shock]
				cov[order-1] += weight * d.Base(shock)
				if d.VarianceSlope != nil {
					for k, v := range d.VarianceSlope[shock] {
						cov[pairs+k] += weight * v
					}
				}
			}
		}
	}
	return generator{n, pairs, order, g}
}

// Transition gives the exact moments of the state a time step ahead.
func Transition(d *core.Dynamics, step float64) (core.Transition, error) {
	return newGenerator(d).transition(step, d.VarianceSlope != nil)
}

func (g generator) transition(step float64, stateDependent bool) (core.Transition, error) {
	flow := make([]float64, len(g.g))
	for i, v := range g.g {
		flow[i] = v * step
	}
	if err := linalg.Expm(flow, flow, g.order); err != nil {
		return core.Transition{}, core.Invalidf("the state's moments overflow within %g years: its dynamics are explosive", step)
	}
	n := g.n
	t := core.Transition{Intercept: make([]float64, n), Matrix: make([]float64, n*n), Cov: make([]float64, n*n)}
	if stateDependent {
		t.CovSlope = make([]float64, n*n*n)
	}
	for i := range n {
		mean := flow[(g.pairs+i)*g.order+g.pairs:]
		copy(t.Matrix[i*n:], mean[:n])
		t.Intercept[i] = mean[n]
		for j := range n {
			cov := flow[pair(i, j)*g.order+g.pairs:]
			t.Cov[i*n+j] = cov[n]
			for k := 0; stateDependent && k < n; k++ {
				t.CovSlope[(k*n+i)*n+j] = cov[k]
			}
		}
	}
	return t, nil
}

// Stationary gives the state's long-run mean and flat covariance.
func Stationary(d *core.Dynamics) (mean, cov []float64, err error) {
	return newGenerator(d).stationary()
}

var errNotStationary = core.Invalidf("the state is not stationary under P: every eigenvalue of the mean-reversion matrix needs a positive real part")

// stationary solves G·z = 0. A second right side solves K·X + X·K' = I, whose solution is
// positive definite just when the process is stationary (Lyapunov's theorem).
func (g generator) stationary() (mean, cov []float64, err error) {
	n, size := g.n, g.order-1
	a, z := make([]float64, size*size), make([]float64, 2*size)
	for i := range size {
		copy(a[i*size:], g.g[i*g.order:][:size])
		z[2*i] = -g.g[i*g.order+size]
	}
	for i := range n {
		z[2*pair(i, i)+1] = -1
	}
	if linalg.Solve(a, z, size, 2) != nil {
		return nil, nil, errNotStationary
	}
	mean, cov = make([]float64, n), make([]float64, n*n)
	witness := a[:n*n]
	for i := range n {
		mean[i] = z[2*(g.pairs+i)]
		for j := range n {
			cov[i*n+j], witness[i*n+j] = z[2*pair(i, j)], z[2*pair(i, j)+1]
		}
	}
	if !linalg.Cholesky(witness, witness, n) {
		return nil, nil, errNotStationary
	}
	return mean, cov, nil
}
