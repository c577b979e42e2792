package optimize

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
)

// try evaluates a multiple of a step. ok is false for a rejected point.
func (c *climber[P]) try(ctx context.Context, step []float64, length float64) (pt P, ok bool, err error) {
	pt, err = c.objective.Try(ctx, c.here, c.at.Space.Moved(c.at.X, step, length), c.curvature, true)
	if c.rejected = c.rejected || err != nil; err == nil {
		c.cost += pt.point().Cost
	}
	return pt, err == nil, IgnoreRejection(err)
}

// refusalCost is about the number of points that a vain search for a final approximation costs.
const refusalCost = 50

// advance searches along a step, moves, and updates the curvature.
func (c *climber[P]) advance(ctx context.Context, q Quadratic, sol solution) (moved bool, err error) {
	longest := radius / floats.Norm(sol.step, math.Inf(1))
	for i, stride := range c.at.Stride {
		longest = min(longest, 2*stride/math.Abs(sol.step[i]))
	}
	if c.pen != nil {
		longest = min(longest, 1)
	}
	var found P
	for ; ; longest /= 4 {
		if found, longest, err = c.lineSearch(ctx, sol.step, longest); longest == 0 || err != nil {
			return false, err
		}
		if err = c.objective.Accept(ctx, found); err == nil {
			break
		}
		if c.goal.Level == Central {
			c.cost += refusalCost * c.at.Cost
		}
		if c.rejected = true; IgnoreRejection(err) != nil || longest < 1e-2 {
			return false, IgnoreRejection(err)
		}
	}
	next := found.point()
	change := floats.SubTo(make([]float64, len(sol.step)), c.at.Gradient, next.Gradient)
	for k, i := range sol.active {
		if r := q.Rows[i]; r.Restriction >= 0 {
			floats.AddScaled(change, sol.multipliers[k], r.Normal)
			floats.AddScaled(change, -sol.multipliers[k], next.Normal(r.Restriction))
		}
	}
	if math.Abs(next.Jump) < next.Value-next.Jump-c.at.Value {
		updateBFGS(c.curvature, c.at.Space.Between(c.at.X, next.X), change)
	}
	c.history = append(c.history, c.at.Value)
	floats.AddConst(next.Jump, c.history)
	c.moveTo(found)
	c.age++
	return true, nil
}

// lineSearch returns a point that rises enough and its multiple of the step, which is 0 if there is none.
func (c *climber[P]) lineSearch(ctx context.Context, step []float64, longest float64) (best P, taken float64, err error) {
	slope, length := floats.Dot(c.at.Gradient, step), min(1, longest)
	for tries := 0; tries < 12 && slope > 0; tries++ {
		pt, ok, err := c.try(ctx, step, length)
		if err != nil {
			return best, 0, err
		}
		share := math.Inf(-1) // of the rise that the slope alone would give
		if ok {
			share = (pt.point().Value - c.at.Value) / (length * slope)
		}
		if taken > 0 && (!ok || pt.point().Value <= best.point().Value) {
			break
		}
		if share < 0.05 {
			length *= max(0.1, 0.5/(1-share))
			continue
		}
		if best, taken = pt, length; share < 0.9 || length < 1 || 2*length > longest {
			break
		}
		length = min(4*length, longest)
	}
	return best, taken, nil
}

// updateBFGS makes the curvature map step to change, with Powell's damping to keep it definite.
func updateBFGS(curvature core.Matrix, step, change []float64) {
	image := curvature.Apply(step)
	expected, seen := floats.Dot(step, image), floats.Dot(step, change)
	if !(expected > 0) {
		return
	}
	const least = 0.1
	if seen < least*expected {
		share := (1 - least) * expected / (expected - seen)
		floats.Scale(share, change)
		floats.AddScaled(change, 1-share, image)
		seen = least * expected
	}
	for i, row := range curvature {
		floats.AddScaled(row, change[i]/seen, change)
		floats.AddScaled(row, -image[i]/expected, image)
		row[i] = max(row[i], 0)
	}
}
