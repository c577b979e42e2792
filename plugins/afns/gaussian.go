package afns

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/tenor-rates/tenor/core"
)

// gaussian is afns:0, which has a closed form.
type gaussian struct{ *model }

// Loadings are Nelson and Siegel's, less the convexity: half the mean over [0, τ] of |Σ'G|², with G
// the factors' durations.
func (m gaussian) Loadings(params, maturities []float64) core.Loadings {
	v := m.unpack(params)
	var cov [3][3]float64
	for i := range 3 {
		for j := range i + 1 {
			cov[i][j] = v.sigma[i][0]*v.sigma[j][0] + v.sigma[i][1]*v.sigma[j][1] + v.sigma[i][2]*v.sigma[j][2]
		}
	}
	l := core.Loadings{Intercept: make([]float64, len(maturities)), Slope: core.NewMatrix(len(maturities), 3)}
	for k, tau := range maturities {
		x := v.lambda * tau
		drop := -math.Expm1(-x)
		l.Slope[k][0], l.Slope[k][1], l.Slope[k][2] = 1, drop/x, drop/x-(1-drop)
		o := overlaps(x, drop)
		l.Intercept[k] = -tau * tau * ((cov[0][0]/3+cov[1][1]*o.slope+cov[2][2]*o.curvature)/2 +
			cov[1][0]*o.levelSlope + cov[2][0]*o.levelCurvature + cov[2][1]*o.slopeCurvature)
	}
	return l
}

// overlap holds the integrals over [0, τ] of products of two durations, divided by τ³.
type overlap struct{ slope, curvature, levelSlope, levelCurvature, slopeCurvature float64 }

var nodes, weights = func() (nodes, weights [6]float64) {
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], 0, 1)
	return nodes, weights
}()

// overlaps takes x = λτ and drop = 1 − e^(−x).
func overlaps(x, drop float64) (o overlap) {
	if x < 0.1 {
		// The closed form cancels here, while a few Gauss nodes are exact to rounding.
		for i, s := range nodes {
			slope := -math.Expm1(-x*s) / x
			curvature, w := slope-s*(1-x*slope), weights[i]
			o = overlap{o.slope + w*slope*slope, o.curvature + w*curvature*curvature,
				o.levelSlope + w*s*slope, o.levelCurvature + w*s*curvature, o.slopeCurvature + w*slope*curvature}
		}
		return o
	}
	// aₖ and bₖ integrate sᵏ·e^(−x·s) and sᵏ·e^(−2x·s) over [0, 1].
	e := 1 - drop
	a0, b0 := drop/x, drop*(1+e)/(2*x)
	a1, b1 := (a0-e)/x, (b0-e*e)/(2*x)
	a2, b2 := (2*a1-e)/x, (2*b1-e*e)/(2*x)
	cross := (a1 - b1) / x
	o.slope, o.levelSlope = (1-2*a0+b0)/(x*x), (0.5-a1)/x
	o.curvature, o.levelCurvature, o.slopeCurvature = o.slope-2*cross+b2, o.levelSlope-a2, o.slope-cross
	return o
}
