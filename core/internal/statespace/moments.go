package statespace

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/small"
	"github.com/tenor-rates/tenor/core/linalg"
)

// generator is the matrix G of the linear equation z' = G·z that the moments of an affine process
// obey, where z lists the covariance's lower triangle, the mean, and 1:
//
//	m' = b − K·m     C' = −K·C − C·K' + Σ·diag(v0 + V·m)·Σ'
//
// Its exponential gives every conditional moment at once, whatever the eigenvalues of K, and no
// term of it grows as those of Van Loan's block matrix do. In discrete time the equation is that of one
// period's change, z ← z + G·z·period, and a power takes the place of the exponential.
type generator struct {
	dynamics        *core.Dynamics
	period          float64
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

func newGenerator(d *core.Dynamics, period float64) generator {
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
				for l := 0; period > 0 && l < n; l++ {
					cov[pair(k, l)] += period * d.Reversion[i][k] * d.Reversion[j][l]
				}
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
	for _, jump := range d.Jumps {
		g[pair(jump.State, jump.State)*order+order-1] += jump.Probability(period) * jump.SD * jump.SD / period
	}
	return generator{d, period, n, pairs, order, g}
}

// Transition gives the exact moments of the state a time step ahead. period is [core.Spec.Period];
// if it is not 0, the step is rounded to whole periods, at least one.
func Transition(d *core.Dynamics, period, step float64) (core.Transition, error) {
	return newGenerator(d, period).transition(step)
}

// flow is the matrix that carries z over a step.
func (g generator) flow(step float64) ([]float64, error) {
	flow := make([]float64, len(g.g))
	if g.period == 0 {
		return flow, linalg.Expm(flow, floats.ScaleTo(flow, step, g.g), g.order)
	}
	power, product := floats.ScaleTo(make([]float64, len(flow)), g.period, g.g), make([]float64, len(flow))
	// Both matrices are kept less the identity, which would round away slow mean reversion.
	for count := max(1, core.Periods(step, g.period)); count > 0; count /= 2 {
		if count%2 == 1 {
			linalg.Mul(product, flow, power, g.order, g.order, g.order)
			floats.Add(flow, power)
			floats.Add(flow, product)
		}
		if count > 1 {
			linalg.Mul(product, power, power, g.order, g.order, g.order)
			floats.AddScaledTo(power, product, 2, power)
		}
	}
	for i := range g.order {
		flow[i*g.order+i]++
	}
	return flow, nil
}

func (g generator) transition(step float64) (core.Transition, error) {
	flow, err := g.flow(step)
	if err != nil || !core.Real.Contains(floats.Sum(flow)) {
		return core.Transition{}, core.Invalidf("the state's moments overflow within %g years: its dynamics are explosive", step)
	}
	stateDependent := g.dynamics.VarianceSlope != nil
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
	if len(g.dynamics.Jumps) == 1 {
		jump := g.dynamics.Jumps[0]
		t.Periods, t.Jump = max(1, core.Periods(step, g.period)), make([]float64, 1+n*n)
		t.Jump[0] = jump.Probability(g.period)
		for _, effect := range JumpEffects(g.dynamics, jump, g.period, t.Periods) {
			small.AddOuter(t.Jump[1:], 1/float64(t.Periods), effect, effect)
		}
	}
	return t, nil
}

// JumpEffects gives what a jump of one standard deviation has done to the state after 0, 1, …,
// count − 1 further periods.
func JumpEffects(d *core.Dynamics, jump core.Jump, period float64, count int) core.Matrix {
	effects := core.NewMatrix(count, len(d.Drift))
	effects[0][jump.State] = jump.SD
	for k := 1; k < count; k++ {
		floats.AddScaledTo(effects[k], effects[k-1], -period, d.Reversion.Apply(effects[k-1]))
	}
	return effects
}

// Stationary gives the state's long-run mean and flat covariance under P. Diffuse states have
// neither, and get zeros.
func Stationary(states []core.State, spec *core.Spec) (mean, cov []float64, err error) {
	d := spec.P
	for i, s := range states {
		if s.Diffuse {
			d.Drift, d.Reversion, d.Volatility = slices.Clone(d.Drift), slices.Clone(d.Reversion), slices.Clone(d.Volatility)
			d.Drift[i], d.Reversion[i], d.Volatility[i] = 0, make([]float64, len(states)), make([]float64, d.Shocks())
			d.Reversion[i][i] = 1 / max(1, spec.Period)
		} else if !slices.ContainsFunc(d.Reversion[i], func(k float64) bool { return k != 0 }) {
			return nil, nil, noLaw(s.Name + " is a random walk")
		}
	}
	mean, cov, err = newGenerator(&d, spec.Period).stationary()
	// Rounding can hide a unit root, which then shows as a failure or as a vast variance.
	if (err != nil || slices.Max(cov) > 1e3) && math.Abs(SlowestReversion(states, d.Reversion, spec.Period)) < 1e-11 {
		return nil, nil, noLaw("it has a unit root")
	}
	return mean, cov, err
}

func noLaw(cause string) error {
	return core.Invalidf("this needs the state's stationary law under P, and there is none: %s. Start from a given state and a finite horizon, "+
		"or fit with --mean-reversion estimated", cause)
}

var errNotStationary = core.Invalidf("the state is not stationary under P: it must revert to a mean in every direction; tenor check shows by how much it fails")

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
