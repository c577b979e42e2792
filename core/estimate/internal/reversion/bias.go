package reversion

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/small"
	"github.com/tenor-rates/tenor/core/linalg"
)

// The stochastic approximation takes steps of a few samples each, and averages those after the first.
const (
	samplesAStep  = 50
	settlingSteps = 30
	averagedSteps = 170
)

// path is a state's history on a grid of equal steps, less its mean.
type path struct {
	step   float64
	length int         // in steps
	mean   []float64   // that was taken off
	points core.Matrix // those that begin a step
	ends   core.Matrix // where each such step ends
}

// newPath thins a history to steps of about a month, or keeps it if its steps are longer. The bias
// depends on the years that a sample spans, and hardly on how finely it covers them.
func newPath(states core.Matrix, steps []float64) (*path, error) {
	p := &path{mean: make([]float64, len(states[0]))}
	for _, state := range states {
		floats.AddScaled(p.mean, 1/float64(len(states)), state)
	}
	usual := slices.Sorted(slices.Values(steps))[len(steps)/2]
	p.step = usual * max(1, math.Round(core.Month/usual))
	p.length = int(math.Round(floats.Sum(steps) / p.step))
	centred := func(t int) []float64 { return floats.SubTo(make([]float64, len(p.mean)), states[t], p.mean) }
	from, elapsed := 0, 0.0
	for t, step := range steps {
		if elapsed += step; elapsed < p.step-usual/2 {
			continue
		}
		if elapsed < 1.25*p.step {
			p.points, p.ends = append(p.points, centred(from)), append(p.ends, centred(t+1))
		}
		from, elapsed = t+1, 0
	}
	if needed := 10 + 2*len(p.mean); len(p.points) < needed {
		return nil, core.Invalidf("the sample is too short to judge its mean reversion: it has %d steps of %.3g years, and needs %d", len(p.points), p.step, needed)
	}
	return p, nil
}

// secondMoment is the flat mean of the rows' outer products.
func secondMoment(rows core.Matrix) []float64 {
	moment := make([]float64, len(rows[0])*len(rows[0]))
	for _, row := range rows {
		small.AddOuter(moment, 1/float64(len(rows)), row, row)
	}
	return moment
}

// bootstrap estimates a transition matrix on simulated paths. Estimates differ from the data's only
// along given directions, as a model with few parameters allows.
type bootstrap struct {
	*path
	n          int
	estimate   []float64 // the data's
	shocks     core.Matrix
	directions core.Matrix
	weighted   core.Matrix // each direction times the shocks' inverse covariance
	rng        *rand.Rand
}

// newBootstrap takes the model's own covariance of the shocks, so as to weigh them as its likelihood does.
func newBootstrap(p *path, estimate, cov []float64, directions core.Matrix) *bootstrap {
	n := len(p.mean)
	b := &bootstrap{path: p, n: n, estimate: estimate, directions: directions, weighted: core.NewMatrix(len(directions), n*n), rng: rand.New(rand.NewPCG(7, 8))}
	for t, point := range p.points {
		shock := core.MatrixOf(n, n, estimate).Apply(point)
		b.shocks = append(b.shocks, floats.SubTo(shock, p.ends[t], shock))
	}
	root, whitener, inverse := slices.Clone(cov), make([]float64, n*n), make([]float64, n*n)
	linalg.Cholesky(root, root, n)
	small.InvertLower(whitener, root, n)
	small.TMul(inverse, whitener, whitener, n)
	for i, direction := range directions {
		small.Mul(b.weighted[i], inverse, direction, n)
	}
	return b
}

// correction is what must be added to the data's estimate, for samples from the sum to give that estimate
// on average. This is the indirect inference of Bauer, Rudebusch and Wu (2012): each sample starts
// at a random point of the path, and draws the path's own shocks with replacement.
func (b *bootstrap) correction(ctx context.Context) ([]float64, error) {
	truth, mean := slices.Clone(b.estimate), make([]float64, b.n*b.n)
	for step := range settlingSteps + averagedSteps {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		from := slices.Clone(truth)
		for range samplesAStep {
			excess, err := b.excess(b.moments(from))
			if err != nil || !core.Real.Contains(floats.Sum(excess)) {
				return nil, core.Invalidf("the bias of the mean reversion cannot be simulated, as the estimated states are collinear or explosive; use fewer factors, or --mean-reversion estimated")
			}
			floats.AddScaled(truth, -0.5/samplesAStep, excess)
		}
		if step >= settlingSteps {
			floats.AddScaled(mean, 1.0/averagedSteps, truth)
		}
	}
	return floats.SubTo(mean, mean, b.estimate), nil
}

// moments simulates a path, and returns the centred sums of x(t)·x(t)' and of x(t)·x(t+1)'.
func (b *bootstrap) moments(transition []float64) (own, cross []float64) {
	n, count := b.n, float64(b.length)
	sums, vectors := core.NewMatrix(2, n*n), core.NewMatrix(3, n)
	own, cross = sums[0], sums[1]
	first := b.points[b.rng.IntN(len(b.points))]
	now, next, total := vectors[0], vectors[1], vectors[2]
	copy(now, first)
	for range b.length {
		copy(next, b.shocks[b.rng.IntN(len(b.shocks))])
		small.AddApply(next, transition, now)
		for i, x := range now {
			total[i] += x
			ownRow, crossRow := own[i*n:][:n], cross[i*n:][:n]
			for j, y := range now {
				ownRow[j] += x * y
				crossRow[j] += x * next[j]
			}
		}
		now, next = next, now
	}
	small.AddOuter(own, -1/count, total, total)
	floats.SubTo(next, now, first)
	floats.Add(next, total)
	small.AddOuter(cross, -1/count, total, next)
	return own, cross
}

// excess is a sample's estimate, by generalised least squares, less the data's.
func (b *bootstrap) excess(own, cross []float64) ([]float64, error) {
	n, count := b.n, len(b.directions)
	residual, excess := make([]float64, n*n), make([]float64, n*n)
	small.Mul(residual, b.estimate, own, n)
	for i := range residual {
		residual[i] = cross[i%n*n+i/n] - residual[i]
	}
	if count == n*n { // every matrix is open, so the weights do not matter
		inverse := core.Diagonal(slices.Repeat([]float64{1}, n)...).Flat()
		err := linalg.Solve(own, inverse, n, n)
		small.Mul(excess, residual, inverse, n)
		return excess, err
	}
	normal, weights, product := make([]float64, count*count), make([]float64, count), make([]float64, n*n)
	for i, weighted := range b.weighted {
		weights[i] = floats.Dot(weighted, residual)
		small.Mul(product, weighted, own, n)
		for j, direction := range b.directions {
			normal[i*count+j] = floats.Dot(product, direction)
		}
	}
	err := linalg.Solve(normal, weights, count, 1)
	for i, direction := range b.directions {
		floats.AddScaled(excess, weights[i], direction)
	}
	return excess, err
}
