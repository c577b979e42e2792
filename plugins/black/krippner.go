package black

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/tenor-rates/tenor/core"
)

// Krippner's forward rate is the bound plus a call on the shadow forward, struck at the bound:
//
//	forward = bound + (f − bound)·N(d) + ω·n(d),   d = (f − bound)/ω
//
// and a yield is its mean. ω grows as √τ, so the quadrature is in √τ.

// shape is all that the quadrature's nodes depend on.
type shape struct {
	lambda float64
	cov    [3][3]float64
}

func shapeOf(q *core.Dynamics) shape {
	s := shape{lambda: q.Reversion[1][1]}
	for i, a := range q.Volatility {
		for j, b := range q.Volatility {
			s.cov[i][j] = floats.Dot(a, b)
		}
	}
	return s
}

type node struct {
	weight, slope, curvature float64 // the last two load the shadow forward on x2 and x3
	convexity, omega         float64
	closes                   int // how many maturities end here
}

const (
	panelNodes = 6
	panelWidth = 0.35 // in √years
)

var unitNodes, unitWeights = func() (nodes, weights [panelNodes]float64) {
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], 0, 1)
	return nodes, weights
}()

func (s shape) nodes(maturities []float64) []node {
	nodes := make([]node, 0, panelNodes*(len(maturities)+12))
	from := 0.0
	for _, m := range maturities {
		to := math.Sqrt(m)
		panels := max(1, math.Ceil((to-from)/panelWidth))
		width := (to - from) / panels
		for p := range int(panels) {
			for k, x := range unitNodes {
				root := from + width*(float64(p)+x)
				nodes = append(nodes, s.node(root*root, 2*root*width*unitWeights[k]))
			}
		}
		nodes[len(nodes)-1].closes++
		from = to
	}
	return nodes
}

func (s shape) node(tau, weight float64) node {
	x, c := s.lambda*tau, &s.cov
	drop := -math.Expm1(-x)
	e := 1 - drop
	g1, g2 := drop/s.lambda, drop/s.lambda-tau*e // the durations of slope and curvature
	// b0, b1 and b2 integrate e^(−2λt) times 1, λt and (λt)².
	b0 := g1 * (1 + e) / 2
	b1 := (b0 - tau*e*e) / 2
	b2 := b1 - tau*x*e*e/2
	return node{weight: weight, slope: e, curvature: x * e,
		convexity: (c[0][0]*tau*tau+c[1][1]*g1*g1+c[2][2]*g2*g2)/2 + tau*(c[0][1]*g1+c[0][2]*g2) + c[1][2]*g1*g2,
		omega:     math.Sqrt(max(1e-30, c[0][0]*tau+c[1][1]*b0+c[2][2]*b2+2*(c[0][1]*g1+c[0][2]*g2+c[1][2]*b1)))}
}

// tangent gives the yields' tangent at a state. The forward's slope is the shadow's times N(d).
func tangent(nodes []node, maturities, x []float64, bound float64) core.Loadings {
	l := core.Loadings{Intercept: make([]float64, 0, len(maturities)), Slope: core.NewMatrix(len(maturities), 3)}
	var value, level, slope, curvature float64
	for i := range nodes {
		n := &nodes[i]
		excess := x[0] + n.slope*x[1] + n.curvature*x[2] - n.convexity - bound
		inMoney, density := 1.0, 0.0
		if d := excess / n.omega; d < 8.5 {
			inMoney, density = math.Erfc(-d/math.Sqrt2)/2, math.Exp(-d*d/2)/(math.Sqrt2*math.SqrtPi)
		}
		value += n.weight * (excess*inMoney + n.omega*density)
		w := n.weight * inMoney
		level, slope, curvature = level+w, slope+w*n.slope, curvature+w*n.curvature
		for range n.closes {
			m, row := maturities[len(l.Intercept)], l.Slope[len(l.Intercept)]
			row[0], row[1], row[2] = level/m, slope/m, curvature/m
			l.Intercept = append(l.Intercept, bound+value/m-floats.Dot(row, x))
		}
	}
	return l
}
