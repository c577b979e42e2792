package filter

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/filter/internal/arena"
	"github.com/tenor-rates/tenor/core/internal/simd"
	"github.com/tenor-rates/tenor/core/internal/small"
)

// lagBackward carries the log-likelihood's derivatives from the last date to the first, under
// persistent errors. It solves each lagStep again, which costs less than to store it.
type lagBackward struct {
	*persistent
	gradient *core.System
	carry    []float64 // the derivatives in the current belief
	dLine    line      // those in the current date's line; a linear system's one line sums all dates
	dKept    []float64 // by distinct step
}

func (p *persistent) backward() *core.System {
	var store arena.Arena
	b := lagBackward{persistent: p, gradient: zeroLike(p.system), carry: make([]float64, len(p.beliefs[p.dates-1].both)), dKept: make([]float64, p.steps),
		dLine: line{store.Zeros(1, p.width), store.Zeros(p.n, p.width)}}
	for _, g := range p.groups {
		g.beginBackward(b.gradient)
	}
	for t, at := range slices.Backward(p.places) {
		if at.group != nil {
			b.dKept[at.group.step] += at.group.retreat(p, t, at.row, b.carry)
		} else {
			b.undoStep(t)
		}
	}
	for _, g := range p.groups {
		b.dKept[g.step] += g.addGradient(p, b.gradient)
	}
	for i, length := range p.lengths {
		b.gradient.Decay[0] -= length * p.kept[i] * b.dKept[i]
		small.MirrorLower(b.gradient.Transitions[i].Cov, p.n)
		small.MirrorLower(b.gradient.Transitions[i].CovSlope, p.n)
	}
	if p.system.Curve == nil {
		floats.Add(b.gradient.Intercept, b.dLine.intercept.Row(0))
		floats.Add(b.gradient.Design, b.byMaturity(b.dLine.slopes))
	}
	return b.gradient
}

// byMaturity lays slopes out as a flat Jacobian.
func (p *persistent) byMaturity(slopes arena.Matrix) []float64 {
	flat := p.work.Floats(p.width * p.n)
	for k := range p.n {
		for i, v := range slopes.Row(k) {
			flat[i*p.n+k] = v
		}
	}
	return flat
}

// pulls are what a derivative in a belief's mean makes of a solved step. F is the covariance of the
// whitened yields, and A their slopes in w.
type pulls struct {
	later       arena.Matrix // that derivative, in the mean of w
	gain        arena.Matrix
	information arena.Matrix // A·F⁻¹·A'
	errors      arena.Matrix // the smoothed news, whitened
	total       arena.Matrix // the derivative in the prior mean of w
}

func (p *persistent) pullBack(s *lagStep, dMean arena.Matrix) (u pulls) {
	w, size, top := &p.work, s.root.Rows, simd.Pad(p.width)
	// What the basis leaves of a vector is F⁻¹ times it. A second sweep restores the small entries of
	// nearly exact maturities.
	left := w.Zeros(size, top+simd.Pad(size))
	for k := range size {
		copy(left.Row(k), s.design.Row(k))
		reject(left.Row(k), s.basis)
		reject(left.Row(k), s.basis)
	}
	reject(s.residual, s.basis)
	u.later, u.information = w.MulT(dMean, s.toBelief), w.MulT(left, left)
	u.gain = w.TMul(s.root, w.Mul(s.root, w.Columns(left, 0, p.width)))
	u.errors = w.From(1, p.width, s.residual).Add(-1, w.Mul(u.later, u.gain))
	u.total = w.MulT(u.errors, s.design).Add(1, u.later)
	return u
}

// undoStep follows backwardPass.undoUpdate, with w for the state.
func (p *lagBackward) undoStep(t int) {
	s, _ := p.pose(t)
	p.regress(t, &s)
	w, n, b, line := &p.work, p.n, &p.beliefs[t], p.line(t)
	k, size := len(b.mean), s.root.Rows
	dMean, dCov := w.From(1, k, p.carry), w.From(k, k, p.carry[k:])
	dPredicted, dShocks := w.Zeros(1, n), w.Floats(n*n)
	if step := p.mixture.stepTo(t, p.system); step != nil {
		p.mixture.logRatio(step, s.predicted.Row(0), b.mean[:n], s.shocks, p.gradient.Transitions[p.step[t-1]].Jump)
		floats.Add(dMean.Data[:n], p.mixture.dMove)
		floats.Sub(dPredicted.Row(0), p.mixture.dMove)
		copy(dShocks, p.mixture.dCov)
	}
	u := p.pullBack(&s, dMean)
	cov, bent := w.TMul(s.spread, s.spread), w.Scaled(2, w.Mul(s.toBelief, dCov))
	after := w.TMul(u.later, u.later).Add(-1, w.MulT(bent, s.toBelief))
	weighed := w.Mul(after, u.gain)
	smoothed := w.Mul(u.later, cov).Add(1, s.mean)
	dDesign := w.Weighted(w.TMul(smoothed, u.errors).AddMul(cov, weighed).Add(-1, u.gain), s.precision)
	dToBelief := w.TMul(s.mean, dMean).AddMul(cov, bent)
	keep := w.Scaled(-1, w.TMul(s.root, w.Mul(s.root, u.information)))
	for i := range size {
		keep.Row(i)[i]++
	}
	dPrior := w.Scaled(0.5, w.TMul(u.total, u.total).Add(-1, u.information).Add(-1, w.TMul(keep, w.Mul(after, keep))))

	dYields := w.Weighted(u.errors, s.precision)
	p.dLine.intercept.Add(1, dYields)
	p.dLine.slopes.AddTMul(s.toState, dDesign).AddTMul(s.predicted, dYields)
	dPredicted.Add(1, w.MulT(dYields, line.slopes)).Add(1, w.Columns(dMean, 0, n))
	p.undoLine(t, s.predicted.Row(0), dPredicted.Row(0))
	dToState := w.MulT(dDesign, line.slopes).Add(1, w.Columns(dToBelief, 0, n))
	dNews := p.newsGradient(&s, u, weighed)
	// From here dYields and dDesign are the derivatives in inherited and toErrors.
	for j, i := range b.carried {
		dYields.Data[i], dNews[i] = dMean.Data[n+j], dCov.Row(n + j)[n+j]
		for r := range size {
			dDesign.Row(r)[i] = dToBelief.Row(r)[n+j]
		}
	}
	for i := range n * n {
		dShocks[i] += (dPrior.Row(s.before + i/n)[s.before+i%n] + dPrior.Row(s.before + i%n)[s.before+i/n]) / 2
	}
	if t == 0 {
		copy(p.gradient.InitialMean, dPredicted.Data)
		copy(p.gradient.InitialCov, dShocks)
		floats.Add(p.gradient.NoiseVar, dNews)
		return
	}
	dLast := p.undoErrors(t, &s, dYields, dDesign.Part(0, s.before), dNews)
	p.undoTransition(t, dPredicted.Row(0), dToState, dShocks, dLast)
	p.carry = append(append(p.carry[:0], dLast...), dPrior.Corner(w, s.before)...)
	small.MirrorLower(p.carry[s.before:], s.before)
}

// newsGradient gives the derivative in the variance of each observed maturity's news.
func (p *lagBackward) newsGradient(s *lagStep, u pulls, weighed arena.Matrix) []float64 {
	sums, cross := p.work.Weighted(u.errors, u.errors).Row(0), p.work.Floats(p.width)
	for k, q := range s.basis {
		simd.AddProduct(sums, q, q)
		simd.AddProduct(cross, u.gain.Row(k), weighed.Row(k))
	}
	for i, precision := range s.precision.Row(0) {
		sums[i] = (sums[i] - 1 - cross[i]) * precision * precision / 2
	}
	return sums
}

// undoLine hands the derivatives in date t's line, which are now whole, to the curve.
func (p *lagBackward) undoLine(t int, predicted, dPredicted []float64) {
	curve, ok := p.system.Curve.(core.AdjointCurve)
	if !ok {
		return
	}
	point, dYields := tangentPoint(p.system, t, predicted), p.dLine.intercept.Row(0)
	dJacobian, dPoint := p.byMaturity(p.dLine.slopes), p.work.Floats(p.n)
	small.AddOuter(dJacobian, -1, dYields, point)
	curve.Adjoint(point, dYields, dJacobian, p.gradient.Coefficients, dPoint)
	for k, d := range dPoint {
		if point[k] == predicted[k] {
			dPredicted[k] += d
		}
	}
	clear(p.dLine.intercept.Data)
	clear(p.dLine.slopes.Data)
}

// undoErrors takes back the errors' move to date t, and returns its derivative in the last belief's mean.
func (p *lagBackward) undoErrors(t int, s *lagStep, dInherited, dToErrors arena.Matrix, dNews []float64) []float64 {
	w, index, last := &p.work, p.step[t-1], &p.beliefs[t-1]
	p.dKept[index] += simd.Dot(dInherited.Data, s.last.Data) + simd.Dot(dToErrors.Data, s.lastSlopes.Data)
	for i, d := range dNews {
		if s.known.Data[i] == 1 {
			p.dKept[index] -= 2 * p.kept[index] * p.system.NoiseVar[i] * d
			d *= p.fresh[index]
		}
		p.gradient.NoiseVar[i] += d
	}
	weights := w.Scaled(-p.kept[index], s.known)
	for _, i := range last.carried {
		weights.Data[i] = 0
	}
	dYields := w.Weighted(dInherited, weights)
	p.dLine.intercept.Add(1, dYields)
	p.dLine.slopes.Add(1, w.Weighted(dToErrors.Part(0, p.n), weights)).AddTMul(w.From(1, p.n, last.mean), dYields)
	return w.Scaled(p.kept[index], w.MulT(dInherited, s.lastSlopes)).Row(0)
}

// undoTransition takes back the state's move to date t, and adds to the derivative in the last belief's mean.
func (p *lagBackward) undoTransition(t int, dPredicted []float64, dToState arena.Matrix, dShocks, dLast []float64) {
	n, state, dState := p.n, p.floored(t-1), p.work.Floats(p.n)
	sum := &p.gradient.Transitions[p.step[t-1]]
	undoMoments(&p.system.Transitions[p.step[t-1]], sum, state, dPredicted, dShocks, dState)
	for k, x := range state {
		for i, d := range dToState.Row(k) {
			sum.Matrix[i*n+k] += d
		}
		if x == p.beliefs[t-1].mean[k] {
			dLast[k] += dState[k]
		}
	}
}
