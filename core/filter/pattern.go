package filter

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/simd"
	"github.com/tenor-rates/tenor/core/internal/small"
)

// pattern serves the dates that observe the same maturities. It collapses their yields to as many
// observations as there are states (Jungbacker and Koopman 2015, "Likelihood-based dynamic factor
// analysis for measurement and forecasting").
//
// With H the errors' covariance and Q an orthonormal basis for H^(-1/2)·Design, the collapsed
// observation is B'·(y − Intercept) for B = H^(-1/2)·Q. What is left, W·(y − Intercept) with
// W = H^(-1/2)·(I − Q·Q')·H^(-1/2), says nothing of the state. Its likelihood needs only the
// data's first two moments, so it costs nothing per date.
type pattern struct {
	observed []int
	count    float64
	mean     []float64
	root     [][]float64 // rows whose outer products sum to the centred cross-products

	precision []float64   // 1/SD, by observed maturity
	basis     [][]float64 // Q, by columns
	weights   []float64   // B, a padded row for every maturity
	offset    []float64   // −B'·Intercept
	design    []float64   // B'·Design
	constant  float64     // what each date adds to −2·log-likelihood

	designSum    []float64 // see kernel.Date
	dataSum      []float64 // Σ y·(ε, x̃)', a padded row for every maturity
	work, byDate []float64
}

func newPattern(d *data, index, n int) *pattern {
	observed := d.observed[index]
	m := len(observed)
	return &pattern{observed: observed, mean: make([]float64, m), precision: make([]float64, m), basis: core.NewMatrix(n, m),
		weights: make([]float64, d.width*simd.Pad(n)), offset: make([]float64, simd.Pad(n)), design: make([]float64, n*n),
		designSum: make([]float64, 2*n*n+2*n), dataSum: make([]float64, d.width*simd.Pad(2*n)), work: make([]float64, m)}
}

// summarize computes the moments of the pattern's rows.
func (p *pattern) summarize(rows [][]float64) {
	p.count = float64(len(rows))
	columns := core.NewMatrix(len(p.observed), len(rows))
	for j, i := range p.observed {
		for t, row := range rows {
			columns[j][t] = row[i]
		}
	}
	p.mean, p.root = moments(columns)
}

// moments gives the columns' means and the triangular factor of their centred cross-products, which
// would themselves lose the digits that tiny errors need. It overwrites the columns.
func moments(columns core.Matrix) (mean []float64, root [][]float64) {
	mean = make([]float64, len(columns))
	for j, column := range columns {
		mean[j] = floats.Sum(column) / float64(len(column))
		floats.AddConst(-mean[j], column)
	}
	for j, q := range columns {
		norm := math.Sqrt(floats.Dot(q, q))
		if norm < 1e-17 {
			continue
		}
		floats.Scale(1/norm, q)
		row := make([]float64, len(columns))
		row[j] = norm
		for k := j + 1; k < len(columns); k++ {
			row[k] = floats.Dot(q, columns[k])
			floats.AddScaled(columns[k], -row[k], q)
		}
		root = append(root, row)
	}
	return mean, root
}

func (p *pattern) collapse(s *core.System) {
	n := len(p.basis)
	p.constant = float64(len(p.observed)) * log2Pi
	for j, i := range p.observed {
		p.precision[j] = 1 / math.Sqrt(s.NoiseVar[i])
		p.constant += math.Log(s.NoiseVar[i])
		for k := range n {
			p.basis[k][j] = s.Design[i*n+k] * p.precision[j]
		}
	}
	orthonormalize(p.basis, true)
	clear(p.offset)
	clear(p.design)
	for j, i := range p.observed {
		b := p.weights[i*simd.Pad(n):][:n]
		for k := range b {
			b[k] = p.basis[k][j] * p.precision[j]
			p.offset[k] -= b[k] * s.Intercept[i]
		}
		small.AddOuter(p.design, 1, b, s.Design[i*n:][:n])
	}
}

// observe collapses flat, zero-filled yields into padded rows of obs.
func (p *pattern) observe(obs, yields []float64, width int) {
	for filled := copy(obs, p.offset); filled < len(obs); {
		filled += copy(obs[filled:], obs[:min(filled, 512)])
	}
	simd.MulAdd(obs, yields, p.weights, len(obs)/len(p.offset), width, len(p.offset), width, 1)
}

// restDeviance is the part of the dates' −2·log-likelihood that is free of the state.
func (p *pattern) restDeviance(s *core.System) float64 {
	deviance := p.count * p.constant
	p.eachResidual(s, func(r []float64) { deviance += floats.Dot(r, r) })
	return deviance
}

// addCrossProducts adds each date's yields times its padded row of smoothed values to sum.
func addCrossProducts(sum, yields, smoothed []float64, dates, width, padded int) {
	// Short stretches keep the kernel's repeated passes in the first-level cache.
	for t := 0; t < dates; t += 64 {
		simd.MulAdd(sum, yields[t*width:], smoothed[t*padded:], width, min(64, dates-t), padded, 1, width)
	}
}

// residual whitens p.work and removes what the states can explain. The second sweep restores the
// small entries of nearly exact maturities.
func (p *pattern) residual() []float64 {
	floats.Mul(p.work, p.precision)
	reject(p.work, p.basis)
	reject(p.work, p.basis)
	return p.work
}

// eachResidual visits vectors whose outer products sum to those of all the dates' residuals.
func (p *pattern) eachResidual(s *core.System, visit func(r []float64)) {
	for j, i := range p.observed {
		p.work[j] = math.Sqrt(p.count) * (p.mean[j] - s.Intercept[i])
	}
	visit(p.residual())
	for _, row := range p.root {
		copy(p.work, row)
		visit(p.residual())
	}
}

// dateSquares gives each date's squared residual, from its zero-filled yields and collapsed observation.
func (p *pattern) dateSquares(squares []float64, s *core.System, yields, obs []float64) {
	const stretch = 32 // dates, which stay in the first-level cache
	n, width := len(p.basis), len(s.Intercept)
	padded := simd.Pad(width)
	p.byDate = grown(p.byDate, (1+n+stretch)*padded)
	clear(p.byDate[:(1+n+min(stretch, len(squares)))*padded])
	precision, explained, residuals := p.byDate[:width], p.byDate[padded:][:n*padded], p.byDate[(1+n)*padded:]
	for j, i := range p.observed {
		precision[i] = p.precision[j]
		for k := range n {
			explained[k*padded+i] = -p.basis[k][j]
		}
	}
	intercept := s.Intercept[:width]
	for from := 0; from < len(squares); from += stretch {
		count := min(stretch, len(squares)-from)
		for t := range count {
			r, y := residuals[t*padded:][:width], yields[(from+t)*width:][:width]
			for i, weight := range precision {
				r[i] = (y[i] - intercept[i]) * weight
			}
		}
		simd.MulAdd(residuals, obs[from*simd.Pad(n):], explained, count, n, padded, simd.Pad(n), 1)
		for t := range count {
			var sum float64
			for r := residuals[t*padded:][:padded]; len(r) >= simd.Lanes; r = r[simd.Lanes:] {
				sum += r[0]*r[0] + r[1]*r[1] + (r[2]*r[2] + r[3]*r[3])
			}
			squares[from+t] = sum
		}
	}
}

// addGradient carries the collapsed system's derivatives back to the maturities. It needs no
// derivative of Q, because the likelihood is the same for every basis of that span.
func (p *pattern) addGradient(s, gradient *core.System) {
	n := len(p.basis)
	dDesign, dNoise, sums := p.designSum[:n*n], p.designSum[n*n:2*n*n], p.designSum[2*n*n:]
	small.MirrorLower(dNoise, n)
	weights := func(i int) []float64 { return p.weights[i*simd.Pad(n):][:n] }

	for c, sum := range sums {
		for j, i := range p.observed {
			p.work[j] = p.dataSum[i*simd.Pad(2*n)+c] - s.Intercept[i]*sum
		}
		for j, r := range p.residual() {
			if i := p.observed[j]; c < n {
				gradient.NoiseVar[i] += r * p.precision[j] * weights(i)[c]
			} else {
				gradient.Design[i*n+c-n] += r * p.precision[j]
			}
		}
	}
	for j, i := range p.observed {
		p.work[j] = p.count * (p.mean[j] - s.Intercept[i])
	}
	for j, r := range p.residual() {
		i := p.observed[j]
		b := weights(i)
		gradient.Intercept[i] += r*p.precision[j] + floats.Dot(b, sums[:n])
		small.AddApplyT(gradient.Design[i*n:][:n], dDesign, b)
		unexplained := 1.0
		for k := range n {
			unexplained -= p.basis[k][j] * p.basis[k][j]
			gradient.NoiseVar[i] += b[k] * floats.Dot(dNoise[k*n:][:n], b) / 2
		}
		gradient.NoiseVar[i] -= p.count * unexplained / s.NoiseVar[i] / 2
	}
	p.eachResidual(s, func(r []float64) {
		for j, i := range p.observed {
			gradient.NoiseVar[i] += r[j] * r[j] / s.NoiseVar[i] / 2
		}
	})
}
