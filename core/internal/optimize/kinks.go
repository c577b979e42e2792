package optimize

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
)

// overKinks takes over where a gradient promises a gain that no step delivers. That happens on a
// kink, and where the curvature in use misses one that is there.
//
// It is a proximal bundle method (Kiwiel 1990): the prediction becomes the least of the tangent
// planes at nearby points, so a gain counts only if it holds on every side of the kink. It reports
// again if it has risen far enough for the smooth method to resume.
func (c *climber[P]) overKinks(ctx context.Context) (top Summit[P], again bool, err error) {
	if walls, err := c.findWalls(ctx); err != nil || walls != nil {
		return c.summit(c.model().solve().gain, c.goal.Gain), false, err
	}
	start, bundle := c.at.Value, []*Point{c.at}
	lastGain := math.Inf(1)
	for round := 0; ; round++ {
		step, gain, used := c.bundleStep(bundle)
		if math.IsInf(gain, 1) && len(bundle) > 1 {
			// Planes that all but repeat have defeated the solver.
			bundle = []*Point{c.at}
			continue
		}
		top = c.summit(gain, c.goal.KinkGain)
		if top.Reached || round > 40+8*len(step) || c.spent() {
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
			found, ok, err := c.tangent(ctx, step, length)
			if err != nil {
				return top, false, err
			} else if !ok {
				continue
			}
			pt := found.point()
			bundle = append(bundle, pt)
			if pt.Value > c.at.Value+1e-3*length*gain {
				c.history = append(c.history, c.at.Value)
				c.moveTo(found)
				break
			}
			if c.planeGap(pt)+floats.Dot(pt.Gradient, step) < gain/2 {
				break
			}
		}
		if c.at.Value > start+40*c.goal.KinkGain {
			// The rise also ends the stall.
			return top, true, c.restart(ctx, c.at.X)
		}
	}
}

// tangent is try, with the gradient.
func (c *climber[P]) tangent(ctx context.Context, step []float64, length float64) (pt P, ok bool, err error) {
	if pt, ok, err = c.try(ctx, step, length); !ok {
		return pt, false, err
	}
	err = c.objective.Tangent(ctx, pt)
	return pt, err == nil, IgnoreRejection(err)
}

// sampleBeside takes tangents a little way off in a random direction and its opposite (gradient
// sampling: Burke, Lewis and Overton 2005). A step that runs along a kink finds only differences
// that straddle it, and those are the gradient of neither side.
func (c *climber[P]) sampleBeside(ctx context.Context, round int) (beside []*Point, err error) {
	rng := rand.New(rand.NewPCG(5, uint64(round)))
	step := make([]float64, len(c.at.Space))
	for i := range step {
		step[i] = rng.NormFloat64()
	}
	for _, length := range []float64{5e-5, -5e-5} {
		pt, ok, err := c.tangent(ctx, step, length)
		if err != nil {
			return nil, err
		} else if ok {
			beside = append(beside, pt.point())
		}
	}
	return beside, nil
}

// planeGap is how far the tangent plane at pt lies above the current point. The function is not
// concave, so distant planes are lifted to keep them from cutting off a real gain.
func (c *climber[P]) planeGap(pt *Point) float64 {
	back := c.at.Space.Between(pt.X, c.at.X)
	gap := pt.Value + floats.Dot(pt.Gradient, back) - c.at.Value
	return max(math.Abs(gap), floats.Dot(back, c.curvature.Apply(back))/20)
}

// bundleStep maximises h − ½ d'·curvature·d, with h under every plane. It returns the points whose
// planes matter.
func (c *climber[P]) bundleStep(bundle []*Point) (step []float64, gain float64, used []*Point) {
	n := len(c.at.Space)
	q := Quadratic{Gradient: make([]float64, n+1), Curvature: core.NewMatrix(n+1, n+1)}
	q.Gradient[n] = 1
	for i, r := range c.curvature {
		copy(q.Curvature[i], r)
	}
	for _, pt := range bundle {
		q.Rows = append(q.Rows, Row{Normal: append(slices.Clone(pt.Gradient), -1), Slack: c.planeGap(pt)})
	}
	for _, r := range c.rows() {
		r.Normal = append(slices.Clone(r.Normal), 0)
		q.Rows = append(q.Rows, r)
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
