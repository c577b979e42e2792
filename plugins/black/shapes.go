package black

import (
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/plugins/internal/factor"
)

// role is the part that a factor plays in a start. The peaks of the likelihood differ in these, and a
// climb seldom leads from one to another.
type role struct {
	// power is that of a factor above its kink, which bears a share of the short rate. It is 0 for the others.
	power, speed float64
	// humped marks a volatile factor that stays far below its kink. It leaves the short rate alone and
	// lifts the middle of the curve, as an option out of the money would. A factor with neither a power
	// nor a hump is an x2 below its kink, which only steers x1.
	humped bool
}

func linear(speed float64) role  { return role{power: 1, speed: speed} }
func squared(speed float64) role { return role{power: 2, speed: speed} }
func steep(speed float64) role   { return role{power: 4, speed: speed} }

var hump, guide = role{speed: 0.3, humped: true}, role{speed: 0.01}

// shape describes a start: how far the floor lies under the lowest yield, the weight p, and the roles.
type shape struct {
	gap, pull float64
	roles     []role
}

// The gaps. Over the widest, x1 and x2 are volatile and nearly cancel, so that each feels its kink while the rate is calm.
const near, apart, deep, opposed = 0.001, 0.01, 0.2, 0.55

// shapes were picked from trials on seven public panels, for leading to high peaks that the other starts miss.
var shapes = []shape{
	{apart, 0, []role{steep(0.1)}},
	{near, 0, []role{squared(0.1)}},

	{apart, 0, []role{steep(0.3), linear(0.01)}},
	{near, 0.8, []role{steep(0.3), linear(0.01)}},
	{deep, 0.8, []role{steep(0.3), squared(0.01)}},
	{apart, 0.8, []role{squared(0.3), linear(0.01)}},
	{deep, 5, []role{squared(0.05), linear(0.02)}},
	{apart, 0.8, []role{linear(0.3), guide}},
	{near, 0.8, []role{linear(0.05), guide}},
	{apart, 0, []role{hump, steep(0.01)}},
	{deep, 0, []role{linear(0.3), linear(0.01)}},
	{opposed, 0, []role{linear(0.13), linear(0.09)}},

	{deep, 0, []role{hump, squared(0.01), linear(0.8)}},
	{deep, 0.8, []role{hump, guide, squared(0.02)}},
	{near, 0.8, []role{hump, guide, linear(0.02)}},
	{apart, 0.8, []role{linear(0.01), hump, linear(0.8)}},
	{near, 0, []role{linear(0.3), linear(0.01), hump}},
	{apart, 0.8, []role{steep(0.3), linear(0.01), hump}},
	{deep, 0.8, []role{linear(0.01), guide, hump}},
	{apart, 0.8, []role{steep(0.01), guide, linear(0.25)}},
	{apart, 0.8, []role{squared(0.3), guide, steep(0.8)}},
	{apart, 0.8, []role{linear(0.3), guide, steep(0.02)}},
	{deep, 0, []role{linear(0.01), linear(0.01), linear(0.2)}},
	{deep, -40, []role{squared(0.01), linear(0.01), linear(0.15)}},
	{apart, 0, []role{steep(0.01), linear(0.01), linear(0.15)}},
	{deep, 0, []role{squared(0.2), squared(0.7), linear(0.01)}},
	{apart, 0, []role{steep(0.3), hump, linear(0.02)}},
	{opposed, 12, []role{linear(0.01), linear(0.13), hump}},
}

func (m extended) shapedStarts(data core.Summary) (starts [][]float64) {
	for _, s := range shapes {
		if len(s.roles) == m.n {
			starts = append(starts, m.shaped(s, data))
		}
	}
	return starts
}

func (m extended) shaped(s shape, data core.Summary) []float64 {
	short, long, volatility := factor.Typical(data)
	start, sharing := m.Describe().Defaults(), 0.0
	start[0] = slices.Min(data.Min) - s.gap
	for _, r := range s.roles {
		sharing += min(r.power, 1)
	}
	if s.gap == deep {
		volatility *= 2
	}
	for i, r := range s.roles {
		f := ofFactor(start, i)
		f[kappa], f[kappaP] = r.speed, 0.1
		switch {
		case r.humped:
			f[mu], f[sigma], f[kappaP], f[muP] = 0, 10*volatility, 1.5, -7*volatility
		case r.power == 0:
			f[mu], f[sigma], f[muP] = -0.15, 1.3*volatility, -0.15
			if s.roles[0].power > 0 {
				f[sigma] = ofFactor(start, 0)[sigma]
			}
		default:
			level := func(rate float64) float64 { return math.Pow(max(rate-start[0], s.gap)/sharing, 1/r.power) }
			f[power], f[mu], f[muP] = r.power, level(long), level(short)
			f[sigma] = 1.3 * volatility / (r.power * math.Pow(f[muP], r.power-1))
		}
	}
	if s.gap == opposed {
		ofFactor(start, 0)[sigma], ofFactor(start, 1)[sigma], ofFactor(start, m.n)[2] = 0.085, 0.085, -0.98
	}
	if m.n > 1 {
		if ofFactor(start, m.n)[0] = s.pull; !s.roles[0].humped || s.roles[1].power == 0 {
			ofFactor(start, 0)[mu] -= s.pull * ofFactor(start, 1)[mu]
		}
	}
	return start
}
