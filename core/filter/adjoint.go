package filter

import (
	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/small"
)

// tape holds what the general filter's backward pass needs of each date.
type tape struct {
	records []record
	work    core.Matrix
}

// record is one date. With F the innovation's covariance and K the gain, the slices that run over
// maturities hold the observed ones only.
type record struct {
	mean, cov, updated, updatedCov []float64
	information                    []float64 // Z'·F⁻¹·Z
	keep                           []float64 // I − K·Z
	design, gain                   []float64 // Z' and K, a row for each state
	weighted                       []float64 // F⁻¹·(y − ŷ)
	inverseDiagonal                []float64 // of F⁻¹
}

func newTape(dates, width, n int) *tape {
	storage := make([]float64, dates*(2*n+4*n*n+(2*n+2)*width))
	take := func(size int) []float64 {
		part := storage[:size:size]
		storage = storage[size:]
		return part
	}
	t := &tape{records: make([]record, dates), work: core.NewMatrix(2, n*n)}
	for i := range t.records {
		t.records[i] = record{take(n), take(n * n), take(n), take(n * n), take(n * n), take(n * n), take(n * width), take(n * width), take(width), take(width)}
	}
	return t
}

func (g *general) record(t int) {
	n, m, r := g.n, len(g.observed), &g.tape.records[t]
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
	clear(r.gain)
	clear(r.inverseDiagonal)
	for _, q := range g.columns {
		for k := range n {
			floats.AddScaled(r.gain[k*m:][:m], floats.Dot(g.root[k*n:][:n], q[m:]), q[:m])
		}
		for j, v := range q[:m] {
			r.inverseDiagonal[j] += v * v
		}
	}
	for j, i := range g.observed {
		precision := g.precision[i]
		r.weighted[j] = g.residual[j] * precision
		r.inverseDiagonal[j] = (1 - r.inverseDiagonal[j]) * precision * precision
		for k := range n {
			r.gain[k*m+j] *= precision
			r.design[k*m+j] = g.jacobian[i*n+k]
		}
	}
}

// backwardPass carries the log-likelihood's derivatives from the last date to the first.
type backwardPass struct {
	*general
	gradient *core.System
	// Derivatives in the current date's prediction and in its update.
	dMean, dCov, dUpdated, dUpdatedCov []float64
	dYields, dJacobian, smoothedError  []float64
	vector, a, b                       []float64
}

func (g *general) backward() *core.System {
	n := g.n
	m, v := core.NewMatrix(4, n*n), core.NewMatrix(3, n)
	b := backwardPass{general: g, gradient: zeroLike(g.system), dCov: m[0], dUpdatedCov: m[1], a: m[2], b: m[3],
		dMean: v[0], dUpdated: v[1], vector: v[2], dYields: make([]float64, g.width), dJacobian: make([]float64, g.width*n),
		smoothedError: make([]float64, g.width)}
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

	floats.Add(sum.Intercept, p.dMean)
	floats.Add(sum.Cov, p.dCov)
	small.AddOuter(sum.Matrix, 1, p.dMean, state)
	small.Mul(p.a, p.dCov, step.Matrix, n)
	small.Mul(p.b, p.a, r.updatedCov, n)
	floats.AddScaled(sum.Matrix, 2, p.b)
	small.TMul(p.dUpdatedCov, step.Matrix, p.a, n)
	clear(p.dUpdated)
	small.AddApplyT(p.dUpdated, step.Matrix, p.dMean)
	if step.CovSlope != nil {
		small.AddOuter(sum.CovSlope, 1, state, p.dCov)
		small.AddApply(p.dUpdated, step.CovSlope, p.dCov)
	}
	for k, x := range state {
		if x != r.updated[k] {
			p.dUpdated[k] = 0
		}
	}
}

// undoUpdate follows the notation of package kernel: ε is the smoothed error, x̃ the smoothed
// state, and N⁺ = dUpdated·dUpdated' − 2·dUpdatedCov.
func (p *backwardPass) undoUpdate(t int) {
	observed := p.data.observed[p.pattern[t]]
	n, m, r := p.n, len(observed), &p.tape.records[t]
	after, pull, errs, move := p.dUpdatedCov, p.a, p.smoothedError[:m], p.vector
	floats.Scale(-2, after)
	small.AddOuter(after, 1, p.dUpdated, p.dUpdated)
	floats.SubTo(move, r.updated, r.mean)
	small.AddApply(move, r.updatedCov, p.dUpdated) // x̃ − a
	small.Mul(pull, after, r.updatedCov, n)
	copy(errs, r.weighted)
	for k := range n {
		pull[k*n+k]-- // N⁺·P⁺ − I
		floats.AddScaled(errs, -p.dUpdated[k], r.gain[k*m:][:m])
	}

	clear(p.dYields)
	clear(p.dJacobian)
	for j, i := range observed {
		spread := r.inverseDiagonal[j]
		for k := range n {
			d, kn := errs[j]*move[k], 0.0
			for l := range n {
				d += r.gain[l*m+j] * pull[l*n+k]
				kn += r.gain[l*m+j] * after[l*n+k]
			}
			p.dJacobian[i*n+k] = d
			spread += kn * r.gain[k*m+j]
		}
		p.dYields[i] = errs[j]
		p.gradient.NoiseVar[i] += (errs[j]*errs[j] - spread) / 2
	}

	for k := range n {
		p.dMean[k] = p.dUpdated[k] + floats.Dot(r.design[k*m:][:m], errs)
	}
	small.Mul(p.a, after, r.keep, n)
	small.TMul(p.dCov, r.keep, p.a, n)
	floats.Add(p.dCov, r.information)
	floats.Scale(-0.5, p.dCov)
	small.AddOuter(p.dCov, 0.5, p.dMean, p.dMean)

	if curve, ok := p.system.Curve.(core.AdjointCurve); ok {
		curve.Adjoint(r.mean, p.dYields, p.dJacobian, p.gradient.Coefficients, p.dMean)
		return
	}
	floats.Add(p.gradient.Intercept, p.dYields)
	floats.Add(p.gradient.Design, p.dJacobian)
	small.AddOuter(p.gradient.Design, 1, p.dYields, r.mean)
}
