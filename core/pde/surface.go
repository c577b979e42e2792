package pde

import (
	"math"

	"github.com/tenor-rates/tenor/core/internal/simd"
)

// surfaces turns a plan's prices into a curve's coefficients, and derivatives the other way.
//
// A solver's prices run through the first state, then the second, then the maturities. Between there
// and the coefficients they are turned: they run through the second state, the maturities and the first.
type surfaces struct {
	*Plan
	arena              *arena
	nx, ny, width      int
	coarseNx, coarseNy int
	fit                [2]rowMap
}

func (p *Plan) surfaces(a *arena) *surfaces {
	s := &surfaces{Plan: p, arena: a, nx: len(p.axes[0]), ny: 1, width: len(p.maturities)}
	if s.fit[0] = p.splines[0].fit; len(p.axes) == 2 {
		s.ny, s.fit[1] = len(p.axes[1]), p.splines[1].fit
	}
	s.coarseNx, s.coarseNy = s.nx/2+1, s.ny/2+1
	return s
}

func (s *surfaces) transposed(values []float64, cols int) []float64 {
	out := s.arena.scratch(len(values))
	simd.Transpose(out, values, len(values)/cols, cols)
	return out
}

// eachCoarseLine visits the first state's lines of coarse prices, with the fine ones at the same place.
func (s *surfaces) eachCoarseLine(coarse, fine []float64, visit func(coarse, fine []float64)) {
	for m := range s.width {
		for j := range s.coarseNy {
			visit(coarse[(m*s.coarseNy+j)*s.coarseNx:][:s.coarseNx], fine[(m*s.ny+2*j)*s.nx:][:s.nx])
		}
	}
}

// extrapolated returns the turned prices less their leading error, which is four times as large on
// the coarse grid, and that correction. It works on prices, not yields, because their errors stay
// small where they underflow.
func (s *surfaces) extrapolated(prices [2][]float64) (turned, correction []float64) {
	if turned = s.transposed(prices[0], s.nx); !s.extrapolate {
		return turned, s.arena.zeros(len(turned))
	}
	gaps, lines := s.arena.scratch(len(prices[1])), s.arena.scratch(s.width*s.ny*s.coarseNx)
	copy(gaps, prices[1])
	s.eachCoarseLine(gaps, prices[0], func(gaps, fine []float64) {
		for i, u := range gaps {
			gaps[i] = (fine[2*i] - u) * (1.0 / 3)
		}
	})
	for m := range s.width {
		s.refine[1].apply(lines[m*s.ny*s.coarseNx:], gaps[m*s.coarseNy*s.coarseNx:], s.coarseNx)
	}
	correction = s.arena.scratch(len(turned))
	s.refine[0].apply(correction, s.transposed(lines, s.coarseNx), s.width*s.ny)
	simd.AddScaled(turned, 1, correction)
	return turned, correction
}

const leastPrice = 1e-200

func (p *Plan) curve(prices [2][]float64, coefficients []float64) *Curve {
	s := p.surfaces(newArena())
	defer s.arena.release()
	c := &Curve{axes: p.splines, maturities: s.width, coefficients: coefficients}
	yields, correction := s.extrapolated(prices)
	if !p.logarithmic {
		c.lost = s.takeLogarithms(yields, correction)
	}
	s.perYear(yields)
	row := s.fit[0].outputs() * s.width
	lines := s.arena.scratch(row * s.ny)
	s.fit[0].apply(lines, yields, s.width*s.ny)
	s.fit[1].apply(c.coefficients, s.transposed(lines, s.ny), row)
	return c
}

// takeLogarithms marks as lost the nodes where a price is not positive, or the two grids are far apart.
func (s *surfaces) takeLogarithms(turned, correction []float64) (lost []bool) {
	const largestCorrection = 0.2
	for at, u := range turned {
		if u > leastPrice && math.Abs(correction[at]) <= largestCorrection*u {
			continue
		}
		if lost == nil {
			lost = make([]bool, s.nx*s.ny)
		}
		// The size of the noise is a tamer stand-in than a fixed floor.
		turned[at], lost[at%s.ny*s.nx+at/(s.width*s.ny)] = math.Abs(u)+leastPrice, true
	}
	simd.Log(turned)
	return lost
}

// perYear divides turned values by minus their maturity.
func (s *surfaces) perYear(turned []float64) {
	scales := s.arena.scratch(s.width * s.ny)
	for at := range scales {
		scales[at] = -1 / s.maturities[at/s.ny]
	}
	for ; len(turned) > 0; turned = turned[len(scales):] {
		simd.Product(turned[:len(scales)], turned, scales)
	}
}

// pullBack turns derivatives in the coefficients into those in the fine and the coarse prices.
func (s *surfaces) pullBack(prices [2][]float64, dCoefficients []float64) (dPrices [2][]float64) {
	row := s.fit[0].outputs() * s.width
	dLines, dTurned := s.arena.zeros(row*s.ny), s.arena.zeros(len(prices[0]))
	s.fit[1].pullBack(dLines, dCoefficients, row)
	s.fit[0].pullBack(dTurned, s.transposed(dLines, row), s.width*s.ny)
	s.perYear(dTurned)
	if !s.logarithmic {
		turned, _ := s.extrapolated(prices)
		for at, u := range turned {
			if dTurned[at] != 0 {
				dTurned[at] /= u + math.Copysign(leastPrice, u)
			}
		}
	}
	if dPrices[0] = s.transposed(dTurned, s.width*s.ny); !s.extrapolate {
		return dPrices
	}
	dLines, dPrices[1] = s.arena.zeros(s.width*s.ny*s.coarseNx), s.arena.zeros(len(prices[1]))
	s.refine[0].pullBack(dLines, dTurned, s.width*s.ny)
	dLines = s.transposed(dLines, s.width*s.ny)
	for m := range s.width {
		s.refine[1].pullBack(dPrices[1][m*s.coarseNy*s.coarseNx:], dLines[m*s.ny*s.coarseNx:], s.coarseNx)
	}
	s.eachCoarseLine(dPrices[1], dPrices[0], func(dCoarse, dFine []float64) {
		for i, dGap := range dCoarse {
			dFine[2*i] += dGap / 3
			dCoarse[i] = -dGap / 3
		}
	})
	return dPrices
}
