package optimize

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
)

// Goal says how to climb, and when to stop.
type Goal struct {
	// Level is Forward for a climb that screens, and Central for one that must judge convergence.
	Level Accuracy
	// Gain is the predicted gain that counts as the top.
	Gain float64
	// KinkGain takes the place of Gain on a kink, where progress is dear, if it is larger.
	KinkGain   float64
	Iterations int
	// Budget, if not zero, limits the sum of [Point.Cost] over the points tried.
	Budget int
	// Ruin, if not zero, is a loss on a new approximation that no climb would make good. It ends the
	// climb, at the highest point that had a new approximation.
	Ruin float64
	// Strict believes the gain only from a new curvature, as a climb at central accuracy always does.
	Strict bool
	// Rival, if not nil, is a value already reached. A climb with no prospect of it gives up.
	Rival *float64
	// Damping is added to each new curvature's diagonal. It keeps a rough climb from wandering along
	// ridges that have little to give.
	Damping float64
	// NelderMead moves by simplex steps alone.
	NelderMead bool
}

// Summit is where a climb ended.
type Summit[P Located] struct {
	At P
	// Gain is the rise that is still predicted, along the directions that the limits and
	// restrictions leave open. It is never negative.
	Gain      float64
	Reached   bool // the gain is under the goal's
	Abandoned bool // see [Goal.Rival]
	// Walls are the rejected regions that stopped a climb at central accuracy.
	Walls []Wall
	// Confined lists the axes along which the climb was held back, since its gains there came from the
	// error of the objective's approximation. Gain leaves those out.
	Confined []int
}

// climber is sequential quadratic programming with feasible iterates. Its curvature starts as the
// objective's, and then follows damped BFGS updates of the Lagrangian. gonum's BFGS
// takes neither restrictions nor a starting curvature.
type climber[P Located] struct {
	objective Objective[P]
	goal      Goal
	here      P
	at        *Point // of here
	curvature core.Matrix
	age       int // updates since the curvature was computed
	history   []float64
	cost      int
	approximations
	safe     P       // the highest point that had a new approximation
	ruined   bool    // see [Goal.Ruin]
	forgone  float64 // the gain predicted at the safe point, or the rise from there to the ruin if that is more
	rejected bool    // some step has met a rejected point
	walls    []Wall  // taken as limits for now
}

// radius limits a step in each coordinate. It also bounds the predicted gain along a ridge on
// which a parameter runs off: a unit step in a logarithm is, to first order, the whole way to zero.
const radius = 1.0

// Climb rises from x to a local maximum.
func Climb[P Located](ctx context.Context, objective Objective[P], x []float64, goal Goal) (Summit[P], error) {
	c := &climber[P]{objective: objective, goal: goal, approximations: approximations{highest: math.Inf(-1)}}
	c.goal.KinkGain = max(goal.Gain, goal.KinkGain)
	if err := c.restart(ctx, x); err != nil {
		return Summit[P]{}, err
	}
	c.safe, c.forgone = c.here, math.Inf(1)
	top, err := c.ascend(ctx)
	if err == nil && !top.Reached && !top.Abandoned && !c.ruined && goal.Level == Central {
		top, err = c.alongWalls(ctx, top)
	}
	if err == nil && c.ruined {
		return Summit[P]{At: c.safe, Gain: c.forgone}, nil
	}
	return top, err
}

func (c *climber[P]) ascend(ctx context.Context) (Summit[P], error) {
	if c.goal.NelderMead {
		return c.nelderMead(ctx)
	}
	for g := c.goal; ; {
		q := c.model()
		sol := q.solve()
		if c.at == c.safe.point() {
			c.forgone = sol.gain
		}
		top := c.summit(sol.gain, g.Gain)
		if top.Abandoned = !top.Reached && c.hopeless(min(sol.gain, 3*c.recentGain(10))+c.recentGain(5)); top.Abandoned || c.spent() {
			return top, nil
		}
		if top.Reached && (c.age == 0 || g.Level == Forward && !g.Strict) {
			return top, nil
		}
		moved := false
		if !top.Reached && !c.stalled() {
			var err error
			if moved, err = c.advance(ctx, q, sol); err != nil {
				return Summit[P]{}, err
			}
		}
		if moved && c.age < refreshAge(len(c.at.Space)) {
			continue
		}
		stuck := !moved && (c.age == 0 || c.stalled())
		if stuck && g.Level == Forward {
			top.Reached = sol.gain < 100*g.Gain || c.stalled() // on a kink
			return top, nil
		}
		if c.age > 0 {
			if err := c.restart(ctx, c.at.X); err != nil {
				return top, IgnoreRejection(err)
			}
		}
		if stuck {
			if top, again, err := c.overKinks(ctx); err != nil || !again {
				return top, err
			}
		}
	}
}

func (c *climber[P]) summit(gain, enough float64) Summit[P] {
	return Summit[P]{At: c.here, Gain: gain, Reached: gain < enough, Confined: c.confined(c.at)}
}

func (c *climber[P]) moveTo(pt P) {
	if c.here, c.at = pt, pt.point(); c.at.Jump == 0 {
		return
	}
	c.renewed(c.at, c.goal)
	if safe := c.safe.point(); c.at.Value > safe.Value {
		c.safe = pt
	} else if c.goal.Ruin > 0 && c.at.Jump < -c.goal.Ruin && c.at.Value < safe.Value-c.goal.Ruin {
		c.ruined, c.forgone = true, max(c.forgone, c.at.Value-c.at.Jump-safe.Value)
	}
}

// refreshAge is the number of updates after which a new curvature repays its cost.
func refreshAge(axes int) int { return 10 + axes }

func (c *climber[P]) restart(ctx context.Context, x []float64) error {
	pt, curvature, err := c.objective.Restart(ctx, c.here, x)
	if err != nil {
		return err
	}
	c.moveTo(pt)
	floats.AddConst(c.at.Jump, c.history)
	for i, row := range curvature {
		row[i] += c.goal.Damping
	}
	c.curvature, c.age = curvature, 0
	return nil
}

// rows are the point's, with the walls as limits.
func (c *climber[P]) rows() []Row {
	rows := c.at.rows()
	c.confine(rows, c.at)
	for _, w := range c.walls {
		rows[2*w.Axis+(w.Side+1)/2].Slack = 0
	}
	return rows
}

func (c *climber[P]) model() Quadratic {
	rows := c.rows()
	for i, stride := range c.at.Stride {
		rows[2*i].Slack, rows[2*i+1].Slack = min(rows[2*i].Slack, stride), min(rows[2*i+1].Slack, stride)
	}
	return Quadratic{Gradient: c.at.Gradient, Curvature: c.curvature, Rows: rows}
}

// recentGain is the rise over the last few iterations, or infinity if there have not been so many.
func (c *climber[P]) recentGain(iterations int) float64 {
	if len(c.history) < iterations {
		return math.Inf(1)
	}
	return c.at.Value - c.history[len(c.history)-iterations]
}

func (c *climber[P]) spent() bool {
	return c.ruined || len(c.history) >= c.goal.Iterations || c.goal.Budget > 0 && c.cost > c.goal.Budget
}

func (c *climber[P]) stalled() bool {
	return c.recentGain(12) < c.goal.Gain
}

// hopeless says that several times a prospective gain would not reach the rival.
func (c *climber[P]) hopeless(gain float64) bool {
	const optimism, margin = 5, 5
	return c.goal.Rival != nil && c.at.Value+optimism*gain+margin < *c.goal.Rival
}
