package filter

import (
	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/simd"
	"github.com/tenor-rates/tenor/core/internal/small"
)

// tape holds what the general filter's backward pass needs of each date.
type tape struct {
	records []record
	work    core.Matrix
}

// record is one date, with F the innovation's covariance and K the gain. What runs over the
// maturities is whitened, as if every error had unit variance.
type record struct {
	mean, cov, updated, updatedCov []float64
	information                    []float64 // Z'·F⁻¹·Z
	keep                           []float64 // I − K·Z
	pull                           []float64 // Z'·F⁻¹·(y − ŷ)
	gain                           []float64 // K, a row for each state
	weighted                       []float64 // F⁻¹·(y − ŷ)
	excess                         []float64 // minus the diagonal of F⁻¹
}

func newTape(dates, width, n int) *tape {
	storage := make([]float64, dates*(3*n+4*n*n+(n+2)*width))
	take := func(size int) []float64 {
		part := storage[:size:size]
		storage = storage[size:]
		return part
	}
	t := &tape{records: make([]record, dates), work: core.NewMatrix(2, n*n)}
	for i := range t.records {
		t.records[i] = record{take(n), take(n * n), take(n), take(n * n), take(n * n), take(n * n), take(n), take(n * width), take(width), take(width)}
	}
	return t
}

func (g *general) record(t int) {
	n, m, r := g.n, g.rows, &g.tape.records[t]
	copy(r.mean, g.mean)
	copy(r.cov, g.cov)
	copy(r.updated, g.updated)
	copy(r.updatedCov, g.updatedCov)

	whitener, product := g.tape.work[0], g.tape.work[1]
	small.InvertLower(whitener, g.root, n)
	for i := range g.work {
		g.work[i] = -g.shrink[i]
	}
	for k := range n {
		g.work[k*n+k]++
	}
	small.Mul(product, g.work, whitener, n)
	small.TMul(r.information, whitener, product, n)
	small.Mul(product, g.shrink, whitener, n)
	small.Mul(r.keep, g.root, product, n)

	// A second sweep restores the small entries of nearly exact maturities.
	reject(g.residual, g.columns)
	copy(r.weighted, g.residual)
	clear(r.pull)
	small.AddApplyT(r.pull, whitener, floats.ScaleTo(g.work[:n], -1, g.residual[m:m+n]))
	clear(r.gain)
	for i := range r.excess {
		r.excess[i] = -1
	}
	stride, weights := len(g.residual), g.work[:n]
	for k := range n {
		clear(weights)
		for c := range n {
			for l, v := range g.root[k*n:][:k+1] {
				weights[c] += v * g.storage[c*stride+m+l]
			}
		}
		simd.AddRows(r.gain[k*m:][:m], weights, g.storage, stride)
		simd.AddProduct(r.excess, g.columns[k], g.columns[k])
	}
}

// backwardPass carries the log-likelihood's derivatives from the last date to the first.
type backwardPass struct {
	*general
	gradient *core.System
	// Derivatives in the current date's prediction and in its update.
	dMean, dCov, dUpdated, dUpdatedCov []float64
	dYields, dJacobian                 []float64
	errors, row                        []float64   // by maturity
	noiseSums                          core.Matrix // by pattern: twice the derivative in each whitened variance
	vector, a, b                       []float64
}

func (g *general) backward() *core.System {
	n := g.n
	m, v := core.NewMatrix(4, n*n), core.NewMatrix(3, n)
	b := backwardPass{general: g, gradient: zeroLike(g.system), dCov: m[0], dUpdatedCov: m[1], a: m[2], b: m[3],
		dMean: v[0], dUpdated: v[1], vector: v[2], dYields: make([]float64, g.width), dJacobian: make([]float64, g.width*n),
		errors: make([]float64, g.rows), row: make([]float64, g.rows), noiseSums: core.NewMatrix(len(g.observed), g.rows)}
	for t := g.dates - 1; t >= 0; t-- {
		if t < g.dates-1 {
			b.undoPrediction(t)
		}
		step, r := g.mixture.stepTo(t, g.system), &g.tape.records[t]
		if step == nil {
			b.undoUpdate(t)
			continue
		}
		g.mixture.logRatio(step, r.mean, r.updated, r.cov, b.gradient.Transitions[g.step[t-1]].Jump)
		floats.Add(b.dUpdated, g.mixture.dMove)
		b.undoUpdate(t)
		floats.Sub(b.dMean, g.mixture.dMove)
		floats.Add(b.dCov, g.mixture.dCov)
	}
	for p, observed := range g.observed {
		for _, i := range observed {
			b.gradient.NoiseVar[i] += b.noiseSums[p][i] / (2 * g.system.NoiseVar[i])
		}
	}
	copy(b.gradient.InitialMean, b.dMean)
	copy(b.gradient.InitialCov, b.dCov)
	return b.gradient
}

func (p *backwardPass) undoPrediction(t int) {
	n, r := p.n, &p.tape.records[t]
	step, sum := &p.system.Transitions[p.step[t]], &p.gradient.Transitions[p.step[t]]
	state := p.vector
	copy(state, r.updated)
	applyFloor(p.system, state)

	undoMoments(step, sum, state, p.dMean, p.dCov, p.dUpdated)
	small.Mul(p.a, p.dCov, step.Matrix, n)
	small.Mul(p.b, p.a, r.updatedCov, n)
	floats.AddScaled(sum.Matrix, 2, p.b)
	small.TMul(p.dUpdatedCov, step.Matrix, p.a, n)
	for k, x := range state {
		if x != r.updated[k] {
			p.dUpdated[k] = 0
		}
	}
}

// undoMoments takes derivatives in the mean and covariance one step from a known state. It adds those
// in the transition to sum, and sets dState.
func undoMoments(step, sum *core.Transition, state, dMean, dCov, dState []float64) {
	floats.Add(sum.Intercept, dMean)
	floats.Add(sum.Cov, dCov)
	small.AddOuter(sum.Matrix, 1, dMean, state)
	clear(dState)
	small.AddApplyT(dState, step.Matrix, dMean)
	if step.CovSlope != nil {
		small.AddOuter(sum.CovSlope, 1, state, dCov)
		small.AddApply(dState, step.CovSlope, dCov)
	}
}

// undoUpdate follows the notation of package kernel: ε is the smoothed error, x̃ the smoothed
// state, and N⁺ = dUpdated·dUpdated' − 2·dUpdatedCov.
func (p *backwardPass) undoUpdate(t int) {
	n, m, r := p.n, p.rows, &p.tape.records[t]
	precision, noiseSum := p.precisions[p.pattern[t]][:p.width], p.noiseSums[p.pattern[t]]
	after, pull, move, weights := p.dUpdatedCov, p.a, p.vector, p.b[:n]
	for i := range n {
		move[i] = r.updated[i] - r.mean[i] // becomes x̃ − a
		for j, d := range p.dUpdated {
			after[i*n+j] = p.dUpdated[i]*d - 2*after[i*n+j]
			move[i] += r.updatedCov[i*n+j] * d
		}
		weights[i] = -p.dUpdated[i]
	}
	small.Mul(pull, r.updatedCov, after, n)
	copy(p.errors, r.weighted)
	simd.AddRows(p.errors, weights, r.gain, m)
	clear(p.dYields)
	simd.AddProduct(p.dYields, precision, p.errors)
	simd.AddProduct(noiseSum, p.errors, p.errors)
	simd.AddScaled(noiseSum, 1, r.excess)
	for k := range n {
		pull[k*n+k]-- // P⁺·N⁺ − I
		clear(p.row)
		simd.AddRows(p.row, pull[k*n:][:n], r.gain, m)
		simd.AddScaled(p.row, move[k], p.errors)
		row, slopes := p.row[:len(precision)], p.dJacobian[k:]
		for i, scale := range precision {
			slopes[i*n] = scale * row[i]
		}
		for l := range weights {
			weights[l] = -after[k*n+l]
		}
		clear(p.row)
		simd.AddRows(p.row, weights, r.gain, m)
		simd.AddProduct(noiseSum, p.row, r.gain[k*m:])
	}
	copy(p.dMean, r.pull)
	small.AddApplyT(p.dMean, r.keep, p.dUpdated)
	small.Mul(p.a, after, r.keep, n)
	small.TMul(p.dCov, r.keep, p.a, n)
	floats.Add(p.dCov, r.information)
	floats.Scale(-0.5, p.dCov)
	small.AddOuter(p.dCov, 0.5, p.dMean, p.dMean)

	if curve, ok := p.system.Curve.(core.AdjointCurve); ok {
		point := tangentPoint(p.system, t, r.mean)
		if &point[0] != &r.mean[0] {
			small.AddOuter(p.dJacobian, 1, p.dYields, floats.SubTo(move, r.mean, point))
		}
		clear(move)
		curve.Adjoint(point, p.dYields, p.dJacobian, p.gradient.Coefficients, move)
		for k, d := range move {
			if point[k] == r.mean[k] {
				p.dMean[k] += d
			}
		}
		return
	}
	floats.Add(p.gradient.Intercept, p.dYields)
	floats.Add(p.gradient.Design, p.dJacobian)
	small.AddOuter(p.gradient.Design, 1, p.dYields, r.mean)
}
