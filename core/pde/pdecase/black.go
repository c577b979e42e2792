package pdecase

import (
	"math"

	"github.com/tenor-rates/tenor/core"
)

// Black is the problem whose short rate is alpha + Σ max(xᵢ, 0)^powerᵢ.
func Black(d core.Dynamics, alpha float64, powers ...float64) core.PDEProblem {
	kinks := core.NewMatrix(len(powers), 1)
	return core.PDEProblem{Dynamics: d, Kinks: kinks, Rate: Pointwise(func(state []float64) float64 {
		rate := alpha
		for i, power := range powers {
			rate += math.Pow(max(state[i], 0), power)
		}
		return rate
	})}
}

// Paper is the test problem of Realdon (2015), section 4.3. Its prices, good to 1e-7, were
// computed by independent code on extrapolated fine grids.
func Paper() Case {
	d := core.Dynamics{Drift: []float64{0, 0.05}, Reversion: core.Matrix{{0.5, -0.5}, {0, 0.5}}, Volatility: core.Diagonal(0.1, 0.1)}
	c := Case{Name: "paper", Problem: Black(d, 0, 1), Maturities: []float64{1}, States: core.Matrix{{0, 0}, {0.04, 0.1}, {-0.1, 0.1}, {0.1, 0}}}
	for _, price := range []float64{0.9755674, 0.9434095, 0.9919090, 0.9189587} {
		c.Yields = append(c.Yields, []float64{-math.Log(price)})
	}
	return c
}

// Black1 is the reference case of black:1. Its yields were computed by independent code on
// extrapolated fine grids.
func Black1() Case {
	d := core.Dynamics{Drift: []float64{0.2 * 0.02}, Reversion: core.Diagonal(0.2), Volatility: core.Diagonal(0.02)}
	return Case{
		Name: "black1", Problem: Black(d, -0.005, 1), Maturities: standardMaturities(), States: core.Matrix{{-0.02}, {0}, {0.03}},
		Yields: core.Matrix{
			{-0.0040748907, -0.0023108322, 0.0023724083, 0.0072914252, 0.0117562541, 0.0136004208},
			{0.0009922243, 0.0035515005, 0.0079839674, 0.0114875933, 0.0142036275, 0.0152608073},
			{0.0241430556, 0.0236287248, 0.0225127904, 0.0210965039, 0.0195541862, 0.0188717749},
		},
	}
}

// Black2 is the reference case of black:2. Its yields were computed by independent code on
// extrapolated fine grids.
func Black2() Case {
	d := core.Dynamics{
		Drift: []float64{0, 0.1 * 0.02}, Reversion: core.Matrix{{0.5, -0.5 * 0.5}, {0, 0.1}}, Volatility: Correlated(0.015, 0.01, -0.6),
	}
	return Case{
		Name: "black2", Problem: Black(d, 0, 1, 1), Maturities: standardMaturities(), States: core.Matrix{{0, 0}, {-0.01, 0.02}, {0.02, 0.01}},
		Yields: core.Matrix{
			{0.0065023742, 0.0088210773, 0.0129301357, 0.0171330910, 0.0217211584, 0.0240353937},
			{0.0215735058, 0.0234340767, 0.0270568657, 0.0294789695, 0.0304572800, 0.0304443147},
			{0.0277175832, 0.0266904028, 0.0258256090, 0.0263494351, 0.0275931758, 0.0282401583},
		},
	}
}
