package filter

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core/filter/internal/arena"
	"github.com/tenor-rates/tenor/core/internal/simd"
	"github.com/tenor-rates/tenor/core/linalg"
)

// lagStep takes a belief from one date to the next under persistent errors. Its unknowns w, of mean
// zero, are the last belief's deviations and then the state's shocks. With vectors as rows,
//
//	state = predicted + w·toState      errors = inherited + w·toErrors + independent news,
//
// so the update is a least-squares problem like that of general. Its matrices lie in the arena.
type lagStep struct {
	before             int          // the number of the last belief's variables
	shocks             []float64    // their covariance
	root               arena.Matrix // root'·root is the covariance of w
	predicted, toState arena.Matrix
	// The last date's errors; see persistent.errors.
	last, lastSlopes, known arena.Matrix
	inherited, toErrors     arena.Matrix
	news, precision         arena.Matrix // the news' variance, and 1/SD where a yield is seen
	toBelief                arena.Matrix // toState beside the carried columns of toErrors

	// The solution.
	design   arena.Matrix // the whitened yields' slopes in w
	basis    [][]float64
	residual []float64
	mean     arena.Matrix // of w
	spread   arena.Matrix // spread'·spread is its covariance
	deviance float64
}

// pose sets out the step to date t. It fails if a variance is negative.
func (p *persistent) pose(t int) (s lagStep, ok bool) {
	w, n := &p.work, p.n
	w.Reset()
	if t > 0 {
		s.before = len(p.beliefs[t-1].mean)
	}
	size := s.before + p.wide
	s.root, s.predicted, s.toState, s.toErrors = w.Zeros(size, size), w.Zeros(1, p.wide), w.Zeros(size, p.wide), w.Zeros(size, p.width)
	s.shocks, s.news = w.Floats(n*n), w.From(1, p.width, p.system.NoiseVar)
	for k := range p.wide {
		if s.toState.Row(s.before + k)[k] = 1; k >= n {
			s.root.Row(s.before + k)[s.before+k] = 1
		}
	}
	if t == 0 {
		copy(s.predicted.Data, p.system.InitialMean)
		copy(s.shocks, p.system.InitialCov)
		s.inherited = w.Zeros(1, p.width)
	} else {
		p.inherit(t, &s)
	}
	p.factorInto(s.root, s.before, s.shocks, n)
	s.precision = w.Zeros(1, p.width)
	for _, i := range p.observed[p.pattern[t]] {
		s.precision.Data[i] = 1 / math.Sqrt(s.news.Data[i])
	}
	s.toBelief = p.besideCarried(t, s.toState, s.toErrors)
	for k := range n {
		if !(s.shocks[k*n+k] >= 0) {
			return s, false
		}
	}
	return s, true
}

// inherit fills in what a step takes from the date before.
func (p *persistent) inherit(t int, s *lagStep) {
	w, n, index := &p.work, p.n, p.step[t-1]
	step, state := &p.system.Transitions[index], p.floored(t-1)
	copy(s.shocks, step.Cov)
	for k, x := range state {
		s.predicted.Data[k] = step.Intercept[k] + floats.Dot(step.Matrix[k*n:][:n], state)
		for i := range n {
			s.toState.Row(k)[i] = step.Matrix[i*n+k]
		}
		if step.CovSlope != nil {
			floats.AddScaled(s.shocks, x, step.CovSlope[k*n*n:][:n*n])
		}
	}
	p.factorInto(s.root, 0, p.beliefs[t-1].cov, s.before)
	s.last, s.lastSlopes, s.known = p.errors(t - 1)
	s.inherited = w.Scaled(p.kept[index], s.last)
	s.toErrors.Part(0, s.before).Add(p.kept[index], s.lastSlopes)
	for i, known := range s.known.Row(0) {
		if known == 1 {
			s.news.Data[i] *= p.fresh[index]
		}
	}
}

// factorInto writes the upper Cholesky factor of an n×n covariance on root's diagonal, from a given place.
func (p *persistent) factorInto(root arena.Matrix, from int, cov []float64, n int) {
	lower := p.work.Floats(n * n)
	linalg.Cholesky(lower, cov, n)
	for i := range n {
		row := root.Row(from + i)[from:]
		for j := i; j < n; j++ {
			row[j] = lower[j*n+i]
		}
	}
}

// besideCarried joins columns for the state to those of the errors that date t carries.
func (p *persistent) besideCarried(t int, state, errors arena.Matrix) arena.Matrix {
	carried := p.beliefs[t].carried
	if carried == nil {
		return state
	}
	out := p.work.Zeros(state.Rows, p.wide+len(carried))
	for r := range out.Rows {
		row := out.Row(r)
		copy(row, state.Row(r))
		for k, i := range carried {
			row[p.wide+k] = errors.Row(r)[i]
		}
	}
	return out
}

// solveAround solves the step with the curve's tangent at a point.
func (p *persistent) solveAround(t int, s *lagStep, point []float64) error {
	if curve := p.system.Curve; curve != nil {
		yields, jacobian := p.work.Floats(p.width), p.work.Floats(p.width*p.n)
		if err := curve.At(point, yields, jacobian); err != nil {
			return err
		}
		p.lines[t].set(yields, jacobian, point)
	}
	p.solve(t, s)
	return nil
}

// regress finds the law of w given date t's yields, on that date's line.
func (p *persistent) regress(t int, s *lagStep) {
	w, line, size, top := &p.work, p.line(t), s.root.Rows, simd.Pad(p.width)
	s.design = w.Weighted(w.Mul(s.toState, line.slopes).Add(1, s.toErrors), s.precision)
	gaps := w.From(1, p.width, p.yields[t]).Add(-1, w.Mul(s.predicted, line.slopes).Add(1, line.intercept)).Add(-1, s.inherited)
	effects := w.Mul(s.root, s.design)
	p.basis = p.basis[:0]
	for k := range size {
		column := w.Floats(top + simd.Pad(size))
		copy(column, effects.Row(k))
		column[top+k], p.basis = 1, append(p.basis, column)
	}
	s.basis = p.basis
	det := orthonormalize(s.basis, false)
	s.residual = w.Floats(top + simd.Pad(size))
	copy(s.residual, w.Weighted(gaps, s.precision).Data)
	reject(s.residual, s.basis)
	lower := w.Zeros(size, size)
	for k, q := range s.basis {
		copy(lower.Row(k), q[top:])
	}
	s.mean, s.spread = w.Scaled(-1, w.Mul(w.From(1, size, s.residual[top:]), s.root)), w.Mul(lower, s.root)
	s.deviance = math.Log(det) + simd.Dot(s.residual, s.residual)
}

// solve sets date t's belief and the step's −2·log-likelihood.
func (p *persistent) solve(t int, s *lagStep) {
	p.regress(t, s)
	w, b := &p.work, &p.beliefs[t]
	copy(b.mean, w.Mul(s.mean, s.toBelief).Add(1, p.besideCarried(t, s.predicted, s.inherited)).Data)
	effects, k := w.Mul(s.spread, s.toBelief), len(b.mean)
	copy(b.cov, w.TMul(effects, effects).Corner(w, k))
	for j, i := range b.carried {
		b.cov[(p.wide+j)*(k+1)] += s.news.Data[i]
	}
	// Logarithms are slow, so the variances are multiplied while they fit.
	product := 1.0
	for _, i := range p.observed[p.pattern[t]] {
		if product *= 2 * math.Pi * s.news.Data[i]; product < 1e-200 || product > 1e200 {
			s.deviance, product = s.deviance+math.Log(product), 1
		}
	}
	s.deviance += math.Log(product)
}
