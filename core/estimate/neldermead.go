package estimate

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
// restarted often, each time shaped by the information. Derivatives also judge
// convergence, as they do for every fit.
func (c *climber) nelderMead(ctx context.Context) (summit, error) {
	for {
		gain := c.model().solve().gain
		top := summit{point: c.at, gain: gain, reached: gain < c.goal.gain}
		top.abandoned = !top.reached && c.at.logLik+5*(gain+c.recentGain(1))+5 < c.goal.rival
		if top.reached || top.abandoned || 10*len(c.history) >= c.goal.iterations {
			return top, nil
		}
		if c.recentGain(1) < c.goal.gain/10 {
			if c.goal.level == forward {
				top.reached = true
				return top, nil
			}
			top, _, err := c.overKinks(ctx)
			return top, err
		}
		full, err := c.simplex(ctx, math.Sqrt(min(gain, 1e4)))
		if err != nil {
			return top, err
		}
		c.history = append(c.history, c.at.logLik)
		if err := c.restart(ctx, c.at.space, full); err != nil {
			return top, ignoreRejection(err)
		}
	}
}

// simplex runs gonum's method from a simplex whose edges are size standard errors long.
func (c *climber) simplex(ctx context.Context, size float64) ([]float64, error) {
	s, n := c.at.space, len(c.at.space)
	var eigen mat.EigenSym
	var vectors mat.Dense
	if !eigen.Factorize(mat.NewSymDense(n, c.curvature.Flat()), true) {
		return c.at.full, nil
	}
	eigen.VectorsTo(&vectors)
	edges := core.MatrixOf(n, n, vectors.RawMatrix().Data)
	for k, value := range eigen.Values(nil) {
		for i := range n {
			edges[i][k] *= min(radius/2, size/math.Sqrt(max(value, ridge)))
		}
	}
	best, highest := c.at.full, c.at.logLik
	var failure error
	objective := optimize.Problem{
		Func: func(z []float64) float64 {
			step := edges.Apply(z)
			pt, err := c.feasiblePoint(ctx, s, s.moved(c.at.full, step, 1), valueOnly, c.curvature)
			if err == nil {
				err = c.measure(ctx, pt, c.at.builder, false)
			}
			if err != nil {
				failure = ignoreRejection(err)
				return math.Inf(1)
			}
			if pt.logLik > highest {
				best, highest = pt.full, pt.logLik
			}
			// Charging for the part of the step that limits undid keeps the simplex from drifting outside.
			floats.Sub(step, s.between(c.at.full, pt.full))
			return floats.Dot(step, c.curvature.Apply(step))/2 - pt.logLik
		},
		Status: func() (optimize.Status, error) { return optimize.NotTerminated, failure },
	}
	_, err := optimize.Minimize(objective, make([]float64, n), &optimize.Settings{FuncEvaluations: 30 * (n + 2)}, &optimize.NelderMead{SimplexSize: 1})
	return slices.Clone(best), ignoreRejection(err)
}
