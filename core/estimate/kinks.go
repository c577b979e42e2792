package estimate

import (
	"context"
	"math"
	"math/rand/v2"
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
	lastGain := math.Inf(1)
	for round := 0; ; round++ {
		step, gain, used := c.bundleStep(bundle)
		top = summit{point: c.at, gain: gain, reached: gain < max(c.goal.gain, ConvergedGain/4)}
		if top.reached || round > 40+8*len(step) || c.spent() {
			return top, false, nil
		}
		if len(bundle) > 3*len(step) {
			bundle = used
		}
		repeated := math.Abs(gain-lastGain) < gain/20
		if lastGain = gain; repeated {
			beside, err := c.sampleBeside(ctx, round)
			if err != nil {
				return top, false, err
			}
			if bundle = append(bundle, beside...); round%2 == 0 {
				continue
			}
		}
		for length := 1.0; length > 1e-4; length /= 4 {
			pt, err := c.tangent(ctx, step, length)
			if err != nil {
				return top, false, err
			} else if pt == nil {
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

// tangent is try, with the gradient.
func (c *climber) tangent(ctx context.Context, step []float64, length float64) (*point, error) {
	pt, err := c.try(ctx, step, length)
	if pt == nil {
		return nil, err
	}
	if pt.adjoint != nil {
		if err := c.differentiate(ctx, pt); err != nil {
			return nil, ignoreRejection(err)
		}
		return pt, nil
	}
	// Forward differences are much shorter than central ones, so they straddle a kink less often.
	near, err := c.evaluate(ctx, pt.space, pt.full, forward, valueOnly, pt.grids)
	if err != nil {
		return nil, ignoreRejection(err)
	}
	pt.gradient = near.gradient
	return pt, nil
}

// sampleBeside takes tangents a little way off in a random direction and its opposite (gradient
// sampling: Burke, Lewis and Overton 2005). A step that runs along a kink finds only differences
// that straddle it, and those are the gradient of neither side.
func (c *climber) sampleBeside(ctx context.Context, round int) (beside []*point, err error) {
	rng := rand.New(rand.NewPCG(5, uint64(round)))
	step := make([]float64, len(c.at.space))
	for i := range step {
		step[i] = rng.NormFloat64()
	}
	for _, length := range []float64{5e-5, -5e-5} {
		pt, err := c.tangent(ctx, step, length)
		if err != nil {
			return nil, err
		} else if pt != nil {
			beside = append(beside, pt)
		}
	}
	return beside, nil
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
	for _, r := range c.rows(c.at) {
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
