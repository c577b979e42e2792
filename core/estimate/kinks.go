package estimate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
)

// overKinks takes over where a gradient promises a gain that no step delivers. That happens on a
// kink, where a state is just floored, and where the information misses a curvature.
//
// It is a proximal bundle method (Kiwiel 1990): the prediction becomes the least of the tangent
// planes at nearby points, so a gain counts only if it holds on every side of the kink. It reports
// again if it has risen far enough for the smooth method to resume.
func (c *climber) overKinks(ctx context.Context) (top summit, again bool, err error) {
	start, bundle := c.at.logLik, []*point{c.at}
	for round := 0; ; round++ {
		step, gain, used := c.bundleStep(bundle)
		top = summit{point: c.at, gain: gain, reached: gain < max(c.goal.gain, ConvergedGain/4)}
		if top.reached || round > 40+4*len(step) || len(c.history) >= c.goal.iterations {
			return top, false, nil
		}
		if len(bundle) > 2*len(step) {
			bundle = used
		}
		for length := 1.0; length > 1e-4; length /= 4 {
			pt, err := c.try(ctx, step, length)
			if pt != nil {
				err = c.differentiate(ctx, pt)
			}
			if ignoreRejection(err) != nil {
				return top, false, err
			}
			if pt == nil || err != nil {
				continue
			}
			bundle = append(bundle, pt)
			if pt.logLik > c.at.logLik+1e-3*length*gain {
				c.history = append(c.history, c.at.logLik)
				c.at = pt
				break
			}
			if c.planeGap(pt)+floats.Dot(pt.gradient, step) < gain/2 {
				break
			}
		}
		if c.at.logLik > start+10*ConvergedGain {
			// The rise also ends the stall.
			return top, true, c.restart(ctx, c.at.space, c.at.full)
		}
	}
}

// planeGap is how far the tangent plane at pt lies above the current point. The likelihood is not
// concave, so distant planes are lifted to keep them from cutting off a real gain.
func (c *climber) planeGap(pt *point) float64 {
	back := c.at.space.between(pt.full, c.at.full)
	gap := pt.logLik + floats.Dot(pt.gradient, back) - c.at.logLik
	return max(math.Abs(gap), floats.Dot(back, c.curvature.Apply(back))/20)
}

// bundleStep maximises h − ½ d'·curvature·d, with h under every plane. It returns the points whose
// planes matter.
func (c *climber) bundleStep(bundle []*point) (step []float64, gain float64, used []*point) {
	n := len(c.at.space)
	q := quadratic{gradient: make([]float64, n+1), curvature: core.NewMatrix(n+1, n+1)}
	q.gradient[n] = 1
	for i, r := range c.curvature {
		copy(q.curvature[i], r)
	}
	for _, pt := range bundle {
		q.rows = append(q.rows, row{normal: append(slices.Clone(pt.gradient), -1), slack: c.planeGap(pt)})
	}
	for _, r := range c.rows(c.at, radius) {
		r.normal = append(slices.Clone(r.normal), 0)
		q.rows = append(q.rows, r)
	}
	here := slices.Index(bundle, c.at)
	sol := q.solve(here)
	for i, pt := range bundle {
		if i == here || i >= len(bundle)-n/2 || slices.Contains(sol.active, i) {
			used = append(used, pt)
		}
	}
	return sol.step[:n], sol.gain, used
}
