package optimize

import (
	"context"
	"math"
	"slices"
)

// Wall is a rejected region, just beyond a point along one axis, that the function rises towards.
type Wall struct {
	Axis  int
	Side  int   // -1 if lower values are rejected, and 1 if higher ones are
	Cause error // the rejection
}

// findWalls probes each axis a little way in the direction that the next step would take.
func (c *climber[P]) findWalls(ctx context.Context) (walls []Wall, err error) {
	if !c.rejected {
		return nil, nil
	}
	const probe = 2e-3
	for i, move := range c.model().solve().step {
		if math.Abs(move) < 1e-9 {
			continue
		}
		x, side := slices.Clone(c.at.X), math.Copysign(1, move)
		c.at.Space[i].Move(x, side*probe)
		if _, err := c.objective.Try(ctx, c.here, x, c.curvature, false); IgnoreRejection(err) != nil {
			return nil, err
		} else if err != nil {
			walls = append(walls, Wall{i, int(side), err})
		}
	}
	return walls, nil
}

// alongWalls takes over a climb that has ended short of the top. If rejected regions stopped it, it
// climbs on with them as limits, which brings the other parameters to their best. The gain that it
// reports is the one without those limits, since nothing says that a maximum lies there.
func (c *climber[P]) alongWalls(ctx context.Context, top Summit[P]) (Summit[P], error) {
	for range 4 {
		walls, err := c.findWalls(ctx)
		if err != nil {
			return top, err
		}
		if walls == nil && top.Walls != nil {
			return c.ascend(ctx) // the way has opened
		}
		known := slices.EqualFunc(walls, top.Walls, func(a, b Wall) bool { return a.Axis == b.Axis && a.Side == b.Side })
		if top.Walls = walls; known || c.spent() {
			break
		}
		c.walls, c.history = walls, nil
		if _, err := c.ascend(ctx); err != nil {
			return top, err
		}
		c.walls, c.history = nil, nil
		if err := c.restart(ctx, c.at.X); IgnoreRejection(err) != nil {
			return top, err
		}
		if top = c.summit(c.model().solve().gain, c.goal.Gain); top.Reached {
			break
		}
		top.Walls = walls
	}
	return top, nil
}
