package pricing

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/small"
	"github.com/tenor-rates/tenor/core/linalg"
)

// stride is the pricing operator of a Gaussian model over some periods. It discounts by
// exp(discount) at the starting state x, and moves to a normal state of mean shift + x + pull·x.
// Two strides make one of the same form, so doubling reaches any maturity in a few dozen steps,
// and nothing depends on the eigenvalues being distinct.
type stride struct {
	discount         logPrice
	shift, pull, cov []float64
}

// doubler composes strides. Its matrices come from one arena, since there are hundreds of tiny ones.
type doubler struct {
	n     int
	arena []float64
	ok    bool // false once an expectation is infinite
}

func (d *doubler) take(size int) []float64 {
	if len(d.arena) < size {
		d.arena = make([]float64, max(size, 1024))
	}
	out := d.arena[:size:size]
	d.arena = d.arena[size:]
	return out
}

func (d *doubler) clone(v []float64) []float64 { return append(d.take(len(v))[:0], v...) }

func (d *doubler) product(multiply func(c, a, b []float64, n int), a, b []float64) []float64 {
	c := d.take(d.n * d.n)
	multiply(c, a, b, d.n)
	return c
}

func (d *doubler) plusIdentity(a []float64) []float64 {
	out := d.clone(a)
	for i := range d.n {
		out[i*d.n+i]++
	}
	return out
}

// priceByDoubling returns the log prices at ascending counts of periods, as far as they are finite.
func priceByDoubling(spec *core.Spec, counts []int) (prices []logPrice) {
	d := &doubler{n: len(spec.Q.Drift), ok: true}
	powers, byGap := []stride{d.onePeriod(spec)}, map[int]stride{}
	price, done := logPrice{b: d.take(d.n), c: d.take(len(powers[0].discount.c))}, 0
	for _, count := range counts {
		if gap := count - done; gap > 0 {
			s, known := byGap[gap]
			for bit := 0; !known && gap>>bit > 0; bit++ {
				if bit == len(powers) {
					powers = append(powers, d.compose(powers[bit-1], powers[bit-1]))
				}
				if gap>>bit&1 == 1 && s.shift == nil {
					s = powers[bit]
				} else if gap>>bit&1 == 1 {
					s = d.compose(s, powers[bit])
				}
			}
			byGap[gap], done = s, count
			price, _ = d.apply(s, price)
		}
		if !d.ok {
			break
		}
		prices = append(prices, price)
	}
	return prices
}

func (d *doubler) onePeriod(spec *core.Spec) stride {
	q, dt, n := &spec.Q, spec.Period, d.n
	s := stride{discount: logPrice{a: -dt * spec.Rate.Constant, b: d.take(n)},
		shift: floats.ScaleTo(d.take(n), dt, q.Drift), pull: floats.ScaleTo(d.take(n*n), -dt, q.Reversion.Flat()), cov: d.take(n * n)}
	if spec.Rate.Linear != nil {
		floats.ScaleTo(s.discount.b, -dt, spec.Rate.Linear)
	}
	if spec.Rate.Quadratic != nil {
		s.discount.c = d.take(n * n)
	}
	for i := range n {
		for j := range n {
			if s.discount.c != nil {
				s.discount.c[i*n+j] = -dt * (spec.Rate.Quadratic[i][j] + spec.Rate.Quadratic[j][i]) / 2
			}
			for shock := range q.Shocks() {
				s.cov[i*n+j] += dt * q.Base(shock) * q.Volatility[i][shock] * q.Volatility[j][shock]
			}
		}
	}
	return s
}

// apply prices, at the start of a stride, the payoff exp(v) at its end. It also returns the
// stride's transition tilted by that payoff.
func (d *doubler) apply(s stride, v logPrice) (price logPrice, tilted stride) {
	tilted = stride{pull: s.pull, cov: s.cov}
	price = logPrice{a: s.discount.a + v.a + floats.Dot(v.b, s.shift), b: d.clone(s.discount.b)}
	w := d.clone(v.b) // B + 2·C·shift
	if len(v.c) > 0 {
		var logDet float64
		tilted.cov, logDet = d.tiltCov(s.cov, v.c)
		bend := d.take(d.n)
		small.AddApply(bend, v.c, s.shift)
		floats.AddScaled(w, 2, bend)
		price.a += floats.Dot(bend, s.shift) - logDet/2

		f := d.plusIdentity(s.pull)
		tilted.pull = d.clone(s.pull)
		floats.AddScaled(tilted.pull, 2, d.product(small.Mul, tilted.cov, d.product(small.Mul, v.c, f)))
		price.c = d.product(small.TMul, f, d.product(small.Mul, v.c, d.plusIdentity(tilted.pull)))
		floats.Add(price.c, s.discount.c)
		small.MirrorLower(price.c, d.n)
	}
	tilted.shift = d.take(d.n)
	small.AddApply(tilted.shift, tilted.cov, w)
	price.a += floats.Dot(w, tilted.shift) / 2
	floats.Add(tilted.shift, s.shift)
	floats.Add(price.b, w)
	small.AddApplyT(price.b, tilted.pull, w)
	return price, tilted
}

// tiltCov returns L·M⁻¹·L' and ln det M, for cov = L·L' and M = I − 2·L'·C·L.
func (d *doubler) tiltCov(cov, c []float64) (tilted []float64, logDet float64) {
	n := d.n
	root, inverse := d.take(n*n), d.take(n*n)
	linalg.Cholesky(root, cov, n)
	m := d.product(small.TMul, root, d.product(small.Mul, c, root))
	floats.Scale(-2, m)
	m = d.plusIdentity(m)
	d.ok = linalg.Cholesky(m, m, n) && d.ok
	small.InvertLower(inverse, m, n)
	det := 1.0
	for i := range n {
		det *= m[i*n+i]
	}
	half := d.product(small.MulT, root, inverse)
	return d.product(small.MulT, half, half), 2 * math.Log(det)
}

func (d *doubler) compose(first, second stride) stride {
	discount, tilted := d.apply(first, second.discount)
	f := d.plusIdentity(second.pull)
	s := stride{discount: discount, shift: d.clone(second.shift), pull: d.product(small.Mul, f, tilted.pull),
		cov: d.product(small.MulT, d.product(small.Mul, f, tilted.cov), f)}
	small.AddApply(s.shift, f, tilted.shift)
	floats.Add(s.pull, second.pull)
	floats.Add(s.cov, second.cov)
	return s
}
