package yieldmap

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/simd"
)

// Floored is the [core.AdjointCurve] of an affine short rate with a floor. A forward rate is the
// floor plus a call on the shadow forward f, whose standard deviation is ω:
//
//	forward = floor + ω·(z·N(z) + n(z)),   z = (f − floor)/ω
//
// and a yield is the mean of the forwards up to its maturity.
type Floored struct {
	*horizons
	n int
	// The floor, then these rows over the nodes: ω times the node's weight, z at the zero state,
	// and z's slope in each state.
	coefficients []float64
}

// NewFloored prices a Spec with a floor at ascending maturities. With forwards, a discrete model's
// curve gives the one-period forward rates that start at the maturities.
func NewFloored(spec *core.Spec, maturities []float64, forwards bool) (*Floored, error) {
	return newFloored(spec, maturities, forwards, true)
}

// NewFlooredMean is the curve of the floored short rate's mean up to each maturity, under Q.
// Without the convexity term, the call is that mean exactly.
func NewFlooredMean(spec *core.Spec, maturities []float64) (*Floored, error) {
	return newFloored(spec, maturities, false, false)
}

func newFloored(spec *core.Spec, maturities []float64, forwards, convexity bool) (*Floored, error) {
	h, err := newHorizons(spec.Period, maturities, forwards)
	if err != nil {
		return nil, err
	}
	n, size := len(spec.Q.Drift), h.size()
	f := &Floored{horizons: h, n: n, coefficients: make([]float64, 1+(2+n)*size)}
	f.coefficients[0] = *spec.Rate.Floor
	scales, intercepts, slopes := f.parts(f.coefficients)
	law, err := newShadowLaw(spec, h.nodes[len(h.nodes)-1].time)
	if err != nil {
		return nil, err
	}
	for _, node := range h.nodes {
		law.advance(node.time)
		mean, deviation := law.forward(convexity)
		scales[node.place], intercepts[node.place] = node.weight*deviation, (mean-*spec.Rate.Floor)/deviation
		for k, b := range law.loading {
			slopes[k*size+node.place] = b / deviation
		}
	}
	if !core.Real.Contains(floats.Sum(f.coefficients)) {
		return nil, core.Invalidf("the shadow rate explodes before maturity %s; raise the mean reversion under Q", core.MaturityLabel(maturities[len(maturities)-1]))
	}
	return f, nil
}

// Coefficients are the numbers that the curve is made of. They are shared, and must not change.
func (f *Floored) Coefficients() []float64 { return f.coefficients }

// parts splits coefficients, or their derivatives.
func (f *Floored) parts(all []float64) (scales, intercepts, slopes []float64) {
	size := f.size()
	return all[1:][:size], all[1+size:][:size], all[1+2*size:]
}

// calls is the work space of one use of a curve. Each row runs over the nodes.
type calls struct {
	storage                      []float64
	z, cdf, density, value, term []float64
	weight, pull                 []float64
}

var callsPool = sync.Pool{New: func() any { return new(calls) }}

// callsAt values each node's call, in units of ω.
func (f *Floored) callsAt(x []float64) *calls {
	c, size := callsPool.Get().(*calls), f.size()
	if len(c.z) != size {
		c.storage = slices.Grow(c.storage[:0], 7*size)[:7*size]
		r := core.MatrixOf(7, size, c.storage)
		c.z, c.cdf, c.density, c.value, c.term, c.weight, c.pull = r[0], r[1], r[2], r[3], r[4], r[5], r[6]
	}
	_, intercepts, slopes := f.parts(f.coefficients)
	copy(c.z, intercepts)
	simd.AddRows(c.z, x[:f.n], slopes, size)
	simd.Normal(c.cdf, c.density, c.z)
	copy(c.value, c.density)
	simd.AddProduct(c.value, c.z, c.cdf)
	return c
}

// At implements [core.Curve].
func (f *Floored) At(x, yields, jacobian []float64) error {
	c := f.callsAt(x)
	defer callsPool.Put(c)
	scales, _, slopes := f.parts(f.coefficients)
	simd.Product(c.term, scales, c.value)
	f.average(yields, 1, c.term)
	for m := range f.ends {
		yields[m] = f.coefficients[0] + max(yields[m], 0) // despite rounding
	}
	if jacobian == nil {
		return nil
	}
	simd.Product(c.weight, scales, c.cdf)
	for k := range f.n {
		simd.Product(c.term, c.weight, slopes[k*f.size():])
		f.average(jacobian[k:], f.n, c.term)
	}
	return nil
}

// Adjoint implements [core.AdjointCurve].
func (f *Floored) Adjoint(x, dYields, dJacobian, dCoefficients, dState []float64) {
	c, size := f.callsAt(x), f.size()
	defer callsPool.Put(c)
	scales, _, slopes := f.parts(f.coefficients)
	dScales, dIntercepts, dSlopes := f.parts(dCoefficients)
	dCoefficients[0] += floats.Sum(dYields)

	f.spread(c.term, dYields, 1)
	simd.AddProduct(dScales, c.term, c.value)
	dZ := c.z
	simd.Product(c.weight, scales, c.cdf)
	simd.Product(dZ, c.term, c.weight)

	// pull is the derivative in each node's scale·N(z), which only the Jacobian holds.
	clear(c.pull)
	for k := range f.n {
		f.spread(c.term, dJacobian[k:], f.n)
		simd.AddProduct(c.pull, c.term, slopes[k*size:])
		simd.AddProduct(dSlopes[k*size:][:size], c.term, c.weight)
	}
	simd.AddProduct(dScales, c.pull, c.cdf)
	simd.Product(c.pull, c.pull, scales)
	simd.Product(c.pull, c.pull, c.density)
	simd.AddScaled(dZ, 1, c.pull)
	simd.AddScaled(dIntercepts, 1, dZ)
	for k := range f.n {
		simd.AddScaled(dSlopes[k*size:][:size], x[k], dZ)
		dState[k] += simd.Dot(c.pull, slopes[k*size:])
	}
}
