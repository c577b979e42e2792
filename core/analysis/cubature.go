package analysis

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/yieldmap"
	"github.com/tenor-rates/tenor/core/linalg"
)

// cubature is a rule for means over independent standard normal variables.
type cubature struct {
	points  core.Matrix
	weights []float64
}

// cubatures are rules of rising order.
type cubatures []cubature

// cubaturesFor gives products of Gauss-Hermite rules, or for many states a set of quasi-random points.
func cubaturesFor(curve core.Curve, states int) (rules cubatures) {
	highest := []int{64, 28, 14, 8} // by the number of states
	switch curve.(type) {
	case *yieldmap.Polynomial:
		highest = slices.Repeat([]int{3}, 7) // exact for the variance of a quadratic
	case *yieldmap.Own:
		highest = []int{32, 14, 9, 5} // each point crosses to another process
	}
	if states > len(highest) {
		const count = 2048
		return cubatures{{normalPoints(states, count, 0), slices.Repeat([]float64{1.0 / count}, count)}}
	}
	for _, order := range []int{3, 4, 7} {
		if states > 1 && order < highest[states-1] {
			rules = append(rules, hermiteProduct(states, order))
		}
	}
	return append(rules, hermiteProduct(states, highest[states-1]))
}

func hermiteProduct(states, order int) cubature {
	nodes, weights := make([]float64, order), make([]float64, order)
	quad.Hermite{}.FixedLocations(nodes, weights, math.Inf(-1), math.Inf(1))
	rule := cubature{core.Matrix{nil}, []float64{1}}
	for range states {
		var wider cubature
		for p, point := range rule.points {
			for k, node := range nodes {
				if weight := rule.weights[p] * weights[k] / math.SqrtPi; weight > 1e-8 {
					wider.points, wider.weights = append(wider.points, append(slices.Clip(point), math.Sqrt2*node)), append(wider.weights, weight)
				}
			}
		}
		rule = wider
	}
	return rule
}

// deviations sets out to the standard deviations of a curve's yields at a normal state, by the first
// rule that agrees with the one before. It spoils cov.
func (rules cubatures) deviations(out []float64, curve core.Curve, mean, cov []float64) error {
	linalg.Cholesky(cov, cov, len(mean))
	var before []float64
	for _, rule := range rules {
		if err := rule.deviations(out, curve, mean, cov); err != nil {
			return err
		}
		if slices.EqualFunc(out, before, func(a, b float64) bool { return math.Abs(a-b) < 0.002*a }) {
			break
		}
		before = slices.Clone(out)
	}
	return nil
}

func (c cubature) deviations(out []float64, curve core.Curve, mean, root []float64) error {
	n := len(mean)
	clear(out)
	states := core.NewMatrix(len(c.points), n)
	for p, z := range c.points {
		for i := range mean {
			states[p][i] = mean[i]
			for k, v := range z[:i+1] {
				states[p][i] += root[i*n+k] * v
			}
		}
	}
	yields, weights, err := c.price(curve, len(out), states)
	if err != nil {
		return err
	}
	means, total := make([]float64, len(out)), floats.Sum(weights)
	for p, row := range yields {
		floats.AddScaled(means, weights[p]/total, row)
	}
	for p, row := range yields {
		for i, y := range row {
			out[i] += weights[p] * (y - means[i]) * (y - means[i])
		}
	}
	for i, sum := range out {
		out[i] = math.Sqrt(sum / total)
	}
	return nil
}

// price leaves out the states, far in the tails, whose prices are too small for a PDE's grid.
func (c cubature) price(curve core.Curve, maturities int, states core.Matrix) (yields core.Matrix, weights []float64, err error) {
	const mostLeftOut = 1e-4
	if yields, err = yieldmap.YieldsAt(curve, maturities, states); !errors.Is(err, core.ErrInvalid) {
		return yields, c.weights, err
	}
	yields = nil
	for p := range states {
		if row, err := yieldmap.YieldsAt(curve, maturities, states[p:p+1]); err == nil {
			yields, weights = append(yields, row[0]), append(weights, c.weights[p])
		}
	}
	if floats.Sum(weights) < 1-mostLeftOut {
		return nil, nil, core.Invalidf("within the horizon the state may reach values that cannot be priced, so use a shorter one: %w", err)
	}
	return yields, weights, nil
}
