package fourier

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/derivative/internal/claim"
	"github.com/tenor-rates/tenor/core/internal/small"
)

// payoff is an exercise that happens where direction·x exceeds level. The direction is scaled so
// that direction·x has a variance of 1.
type payoff struct {
	*riccati
	claim.Exercise
	durations core.Matrix
	logPrices []float64 // of exp(−durations·x), paid at expiry
	direction []float64
	level     float64
}

// value returns each flow's part in the price, and an estimate of the error of their sum.
func (p *payoff) value(o *outlook, tolerance float64) (held []float64, estimate float64, err error) {
	p.direction = make([]float64, len(p.state))
	for _, durations := range p.durations {
		logPrice, ok := p.logTransform(p.Time, durations, p.direction, 0)
		if !ok {
			return nil, 0, ErrUnsuited
		}
		p.logPrices = append(p.logPrices, real(logPrice))
	}
	held = make([]float64, len(p.Flows))
	distance := p.placeBoundary(o)
	if math.IsNaN(distance) {
		return nil, 0, ErrUnsuited
	}
	if !math.IsInf(distance, 0) {
		if estimate, err = p.invert(held, distance, tolerance); err != nil {
			return nil, 0, err
		}
	}
	// A contour to the left of the pole at zero leaves out its residue.
	for j := 0; distance < 0 && j < len(held); j++ {
		held[j] += p.Flows[j].Value
	}
	return held, estimate, nil
}

// placeBoundary takes the tangent to the exercise boundary at its point nearest the mean. It returns
// the distance from the mean to exercise in standard deviations, which is infinite if nothing is in doubt.
func (p *payoff) placeBoundary(o *outlook) (distance float64) {
	n, x := len(p.state), slices.Clone(o.mean)
	whitened := make([]float64, n)
	for range 50 {
		var sums [2]float64 // of the gains and of the costs
		slopes := core.NewMatrix(2, n)
		for j, f := range p.Flows {
			side, size := 0, math.Abs(f.Value)*math.Exp(-floats.Dot(p.durations[j], x)-p.logPrices[j])
			if f.Value < 0 {
				side = 1
			}
			sums[side] += size
			floats.AddScaled(slopes[side], -size, p.durations[j])
		}
		logRatio := math.Log(sums[0] / sums[1])
		for i := range n {
			p.direction[i], whitened[i] = slopes[0][i]/sums[0]-slopes[1][i]/sums[1], 0
		}
		small.AddApplyT(whitened, o.root, p.direction)
		deviation := floats.Norm(whitened, 2)
		if math.IsInf(logRatio, 0) || math.Abs(logRatio) >= 1e4*deviation {
			return math.Copysign(math.Inf(1), -logRatio)
		}
		floats.Scale(1/deviation, p.direction)
		p.level = floats.Dot(p.direction, x) - logRatio/deviation
		distance = p.level - floats.Dot(p.direction, o.mean)
		floats.Scale(distance/deviation, whitened)
		copy(x, o.mean)
		if small.AddApply(x, o.root, whitened); math.Abs(logRatio) < 1e-8*deviation {
			return distance
		}
	}
	return math.NaN()
}

// logMoment is the logarithm of E[exp(z·(direction·x − level))] under a flow's forward measure.
func (p *payoff) logMoment(flow int, z complex128) (complex128, bool) {
	value, ok := p.logTransform(p.Time, p.durations[flow], p.direction, z)
	return value - times(p.level, z) - complex(p.logPrices[flow], 0), ok
}

// tilt is the angle by which the contour leans from the vertical. Half of the 45° within which a
// Gaussian's transform decays leaves the trapezoid rule the widest strip.
const tilt = math.Pi / 8

// contour is a hyperbola through a point of the real axis, as in Boyarchenko and Levendorskii's
// sinh-acceleration. Where Feller's condition fails, the transform decays only as a small power along
// a vertical line, but exponentially along one that leans to the proper side.
type contour struct{ vertex, size, side float64 }

func (c contour) at(y float64) (z, dz complex128) {
	sin, cos := math.Sincos(tilt)
	sinh, cosh := c.size*math.Sinh(y), c.size*math.Cosh(y)
	return complex(c.vertex+c.side*sin*(cosh-c.size), cos*sinh), complex(c.side*sin*sinh, cos*cosh)
}

// chooseContour starts from the Gaussian saddle point, and draws in until it is clear of where the
// transform explodes.
func (p *payoff) chooseContour(distance float64) (c contour, ok bool) {
	finite := func(z float64) bool {
		_, first := p.logMoment(0, complex(z, 0))
		_, last := p.logMoment(len(p.Flows)-1, complex(z, 0))
		return first && last
	}
	if c.vertex = max(1, math.Abs(distance)); distance < 0 {
		c.vertex = -c.vertex
	}
	for !finite(c.vertex + math.Copysign(min(math.Abs(c.vertex), 1), c.vertex)) {
		if c.vertex *= 0.6; math.Abs(c.vertex) < 1e-4 {
			return c, false
		}
	}
	c.size = 2 * min(math.Abs(c.vertex), 1)
	least := math.Inf(1)
	for _, side := range []float64{1, -1} {
		z, _ := contour{c.vertex, 1, side}.at(math.Log(2e3))
		if value, ok := p.logMoment(0, z); ok && real(value) < least {
			least, c.side = real(value), side
		}
	}
	return c, true
}

// invert sets held by the trapezoid rule, halving its step until the sum settles.
func (p *payoff) invert(held []float64, distance, tolerance float64) (estimate float64, err error) {
	c, ok := p.chooseContour(distance)
	if !ok {
		return 0, ErrUnsuited
	}
	const firstStep = 0.3
	sums := make([]float64, len(held))
	peak, ok := p.addNode(sums, c, 0)
	floats.Scale(0.5, sums)
	// Far out of the money, the error must be small beside the value too.
	tolerance = min(tolerance, max(1e-6*peak, 1e-30))
	end := firstStep
	for ; ok; end += firstStep {
		var size float64
		if size, ok = p.addNode(sums, c, end); size < tolerance/100 {
			break
		}
		ok = ok && end < 30
	}
	floats.ScaleTo(held, firstStep, sums)
	for step := firstStep; ok && step > firstStep/100; step /= 2 {
		for y := step / 2; ok && y < end; y += step {
			_, ok = p.addNode(sums, c, y)
		}
		before := floats.Sum(held)
		if estimate = math.Abs(floats.Sum(floats.ScaleTo(held, step/2, sums)) - before); ok && estimate <= tolerance {
			return estimate, nil
		}
	}
	return 0, ErrUnsuited
}

// addNode adds each flow's integrand at a point of the contour's upper half, and returns their size.
func (p *payoff) addNode(sums []float64, c contour, y float64) (size float64, ok bool) {
	z, dz := c.at(y)
	for j, f := range p.Flows {
		logMoment, ok := p.logMoment(j, z)
		if !ok || real(logMoment) > 20 {
			return 0, false
		}
		term := times(f.Value/math.Pi, cmplx.Exp(logMoment)*dz/z)
		sums[j], size = sums[j]+imag(term), size+cmplx.Abs(term)
	}
	return size, true
}
