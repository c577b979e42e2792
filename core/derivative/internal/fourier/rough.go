package fourier

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tenor-rates/tenor/core/internal/small"
)

// rough takes the flows as linear in the state, in units of one bond that stands for their annuity. It
// needs a dozen transforms in all, is smooth in the parameters, and near the money is a few percent out.
//
// For such a value Y, E|Y| is 2/π times the integral over u > 0 of (1 − Re E[exp(iuY)])/u². Only the
// difference from a normal Y of the same variance is integrated, on a few nodes.
func (p *payoff) rough(o *outlook) (float64, error) {
	n, last := len(p.state), len(p.Flows)-1
	annuity, whitened := make([]float64, n), make([]float64, n)
	p.direction = make([]float64, n)
	for j, f := range p.Flows {
		if j > 0 {
			floats.AddScaled(annuity, 1/float64(last), p.durations[j])
		}
		floats.AddScaled(p.direction, -f.Value, p.durations[j])
	}
	forward := p.Forward()
	small.AddApplyT(whitened, o.root, p.direction)
	deviation := floats.Norm(whitened, 2)
	if !(deviation > 1e-12) {
		return max(forward, 0), nil
	}
	base, ok := p.logTransform(p.Time, annuity, p.direction, 0)
	logCharacteristic := func(u float64) complex128 {
		value, finite := p.logTransform(p.Time, annuity, p.direction, complex(0, u))
		ok = ok && finite
		return value - base
	}
	// The deviation under Q is a first guess at that under the annuity's measure.
	var mean float64
	for range 2 {
		u := 0.1 / deviation
		value := logCharacteristic(u)
		mean, deviation = imag(value)/u, math.Sqrt(-2*real(value))/u
	}
	d := forward / deviation
	value := distuv.UnitNormal.Prob(d) + d*distuv.UnitNormal.CDF(d)
	const step, widest = 0.5, 12
	for s := -1.25; ok && deviation > 0 && s < 3.3; s += step {
		u := math.Exp(s)
		difference := math.Exp(-u*u/2)*math.Cos(u*d) - real(cmplx.Exp(logCharacteristic(u/deviation)+complex(0, u*(d-mean/deviation))))
		// The damping keeps the nodes from sampling a fast oscillation.
		value += step / math.Pi * difference / u * math.Exp(-(u/widest)*(u/widest)*(1+d*d)/2)
	}
	if !ok || !(deviation > 0) {
		return 0, errNoRough
	}
	return deviation * max(value, 0), nil
}
