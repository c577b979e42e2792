package optimize

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/tenor-rates/tenor/core"
)

// nelderMead climbs by simplex moves alone. A simplex collapses in a narrow valley, so it is
// restarted often, each time shaped by the curvature. Derivatives also judge
// convergence, as they do for every climb.
func (c *climber[P]) nelderMead(ctx context.Context) (Summit[P], error) {
	for {
		gain := c.model().solve().gain
		top := c.summit(gain, c.goal.Gain)
		top.Abandoned = !top.Reached && c.hopeless(gain+c.recentGain(1))
		if top.Reached || top.Abandoned || 10*len(c.history) >= c.goal.Iterations {
			return top, nil
		}
		if c.recentGain(1) < c.goal.Gain/10 {
			if c.goal.Level == Forward {
				top.Reached = true
				return top, nil
			}
			top, _, err := c.overKinks(ctx)
			return top, err
		}
		x, err := c.simplex(ctx, math.Sqrt(min(gain, 1e4)))
		if err != nil {
			return top, err
		}
		c.history = append(c.history, c.at.Value)
		if err := c.restart(ctx, x); err != nil {
			return top, IgnoreRejection(err)
		}
	}
}

// simplex runs gonum's method from a simplex whose edges are size standard errors long.
func (c *climber[P]) simplex(ctx context.Context, size float64) ([]float64, error) {
	s, n := c.at.Space, len(c.at.Space)
	var eigen mat.EigenSym
	var vectors mat.Dense
	if !eigen.Factorize(mat.NewSymDense(n, c.curvature.Flat()), true) {
		return c.at.X, nil
	}
	eigen.VectorsTo(&vectors)
	edges := core.MatrixOf(n, n, vectors.RawMatrix().Data)
	for k, value := range eigen.Values(nil) {
		for i := range n {
			edges[i][k] *= min(radius/2, size/math.Sqrt(max(value, ridge)))
		}
	}
	best, highest := c.at.X, c.at.Value
	var failure error
	objective := optimize.Problem{
		Func: func(z []float64) float64 {
			step := edges.Apply(z)
			found, err := c.objective.Try(ctx, c.here, s.Moved(c.at.X, step, 1), c.curvature, false)
			if err != nil {
				c.rejected, failure = true, IgnoreRejection(err)
				return math.Inf(1)
			}
			pt := found.point()
			if pt.Value > highest {
				best, highest = pt.X, pt.Value
			}
			// Charging for the part of the step that limits undid keeps the simplex from drifting outside.
			floats.Sub(step, s.Between(c.at.X, pt.X))
			return floats.Dot(step, c.curvature.Apply(step))/2 - pt.Value
		},
		Status: func() (optimize.Status, error) { return optimize.NotTerminated, failure },
	}
	_, err := optimize.Minimize(objective, make([]float64, n), &optimize.Settings{FuncEvaluations: 30 * (n + 2)}, &optimize.NelderMead{SimplexSize: 1})
	return slices.Clone(best), IgnoreRejection(err)
}
