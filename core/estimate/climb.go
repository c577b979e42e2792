package estimate

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
)

// goal says when a climb may stop.
type goal struct {
	level      accuracy
	gain       float64 // the predicted gain that counts as the top
	iterations int
	// nodes, if not zero, limits the PDE nodes summed over the iterations: fine grids get fewer steps.
	nodes int
	// strict believes the gain only from a new curvature, as a climb at central accuracy always does.
	strict bool
	// rival is a log-likelihood already reached. A climb with no prospect of it gives up.
	rival float64
}

// summit is where a climb ended.
type summit struct {
	*point
	gain      float64 // predicted
	reached   bool    // the gain is under the goal's
	abandoned bool
}

// climber is sequential quadratic programming with feasible iterates. Its curvature starts as the
// information, and then follows damped BFGS updates of the Lagrangian. gonum's BFGS
// takes neither restrictions nor a starting curvature.
type climber struct {
	*problem
	goal      goal
	at        *point
	curvature core.Matrix
	age       int // updates since the curvature was computed
	history   []float64
	near      grids // the start's, then the current point's
	restarts  int
	nodes     int       // see goal
	anchored  []float64 // where the grids in use were chosen
}

// radius limits a step in each coordinate. It also bounds the predicted gain along a ridge on
// which a parameter runs off: a unit step in a logarithm is, to first order, the whole way to zero.
const radius = 1.0

// start is where a climb begins.
type start struct {
	full []float64
	grids
}

func (p *problem) climb(ctx context.Context, s space, from start, g goal) (summit, error) {
	c := &climber{problem: p, goal: g, near: from.grids}
	if err := c.restart(ctx, s, from.full); err != nil {
		return summit{}, err
	}
	if p.options.Optimizer == NelderMead {
		return c.nelderMead(ctx)
	}
	for {
		q := c.model()
		sol := q.solve()
		top := summit{point: c.at, gain: sol.gain, reached: sol.gain < g.gain}
		if top.abandoned = !top.reached && c.hopeless(sol.gain); top.abandoned || c.spent() {
			return top, nil
		}
		if top.reached && (c.age == 0 || g.level == forward && !g.strict) {
			return top, nil
		}
		moved := false
		if !top.reached && !c.stalled() {
			var err error
			if moved, err = c.advance(ctx, q, sol); err != nil {
				return summit{}, err
			}
		}
		if moved && c.age < refreshAge(len(s)) {
			continue
		}
		if !moved && g.level == forward && (c.age == 0 || c.stalled()) {
			top.reached = sol.gain < 100*g.gain || c.stalled() // on a kink
			return top, nil
		}
		stuck := !moved && (c.age == 0 || c.stalled())
		if c.age > 0 {
			if err := c.restart(ctx, s, c.at.full); err != nil {
				return top, ignoreRejection(err)
			}
		}
		if stuck {
			if top, again, err := c.overKinks(ctx); err != nil || !again {
				return top, err
			}
		}
	}
}

func ignoreRejection(err error) error {
	if errors.Is(err, core.ErrInvalid) {
		return nil
	}
	return err
}

// refreshAge is the number of updates after which a new curvature repays its cost.
func refreshAge(axes int) int { return 10 + axes }

// restart sets the errors' coordinates to suit the point, and computes the curvature there.
func (c *climber) restart(ctx context.Context, s space, full []float64) error {
	// The final climb takes the grids that a filter of its result would. They move the peak a
	// little, so it must settle on some in the end.
	if c.at != nil && c.at.region != nil {
		c.near = c.at.grids
		if region, err := c.regionOf(ctx, c.at, c.at.system); err == nil { // otherwise the last one serves
			c.near.region = region
		}
	}
	sources := []grids{{region: c.near.region}, c.near}
	if c.restarts++; c.goal.level == central && c.restarts <= 3 {
		sources = append([]grids{{}}, sources...)
	} else if c.goal.level == central {
		sources = sources[1:]
	}
	if c.near.region == nil {
		sources = []grids{{}}
	}
	var pt *point
	var err error
	for _, from := range sources {
		if pt, err = c.evaluate(ctx, c.rescaled(s, full), full, c.goal.level, forward, from); !errors.Is(err, core.ErrInvalid) {
			break
		}
	}
	if err != nil {
		return err
	}
	curvature, err := c.information(ctx, pt, forward)
	if err != nil {
		return err
	}
	pt.releaseShifts()
	if c.at != nil && pt.builder != c.at.builder {
		floats.AddConst(pt.logLik-c.at.logLik, c.history)
	}
	c.at, c.anchored, c.curvature, c.age = pt, pt.full, curvature, 0
	return nil
}

func (c *climber) model() quadratic {
	rows := c.rows(c.at)
	for i, r := range rows {
		if r.axis >= 0 && c.pricingMove(r.normal) > 0 {
			rows[i].slack = min(r.slack, gridReach)
		}
	}
	return quadratic{gradient: c.at.gradient, curvature: c.curvature, rows: rows}
}

// recentGain is the rise over the last few iterations, or infinity if there have not been so many.
func (c *climber) recentGain(iterations int) float64 {
	if len(c.history) < iterations {
		return math.Inf(1)
	}
	return c.at.logLik - c.history[len(c.history)-iterations]
}

func (c *climber) spent() bool {
	return len(c.history) >= c.goal.iterations || c.goal.nodes > 0 && c.nodes > c.goal.nodes
}

func (c *climber) stalled() bool { return c.recentGain(12) < c.goal.gain }

// hopeless says that several times the predicted and the recent gain would not reach the rival.
func (c *climber) hopeless(gain float64) bool {
	const optimism, margin = 5, 5
	return c.at.logLik+optimism*(gain+c.recentGain(5))+margin < c.goal.rival
}

// try evaluates a multiple of a step. It returns nil for a rejected point.
func (c *climber) try(ctx context.Context, step []float64, length float64) (*point, error) {
	s, level := c.at.space, c.goal.level
	if c.at.region != nil && c.options.Covariance == OuterProduct {
		level = min(level, forward) // half the PDE solves; convergence is still judged after a restart
	}
	pt, err := c.feasiblePoint(ctx, s, s.moved(c.at.full, step, length), level, c.curvature)
	if err == nil {
		pt.region, pt.level = c.at.region, c.goal.level
		err = c.measure(ctx, pt, c.at.builder, true)
	}
	if err != nil {
		return nil, ignoreRejection(err)
	}
	return pt, nil
}

// On grids that no longer suit, a climb would follow their errors. So a step is judged on the grids
// in use, but is short, and a point this far from where they were chosen gets new ones.
const gridReach = 0.25

// pricingMove is a step's largest move in a parameter that a PDE depends on.
func (c *climber) pricingMove(step []float64) (most float64) {
	for i, a := range c.at.space {
		if c.at.region != nil && !a.noise && !c.desc.Params[a.entries[0]].Physical {
			most = max(most, math.Abs(step[i]))
		}
	}
	return most
}

// settle gives an accepted point new grids if it needs them, and its gradient. It returns the jump
// in log-likelihood that new grids made.
func (c *climber) settle(ctx context.Context, pt *point) (jump float64, err error) {
	if c.pricingMove(pt.space.between(c.anchored, pt.full)) > gridReach {
		builder, err := c.anchor(ctx, pt, c.goal.level)
		if jump = -pt.logLik; err == nil {
			err = c.measure(ctx, pt, builder, true)
		}
		if jump += pt.logLik; err != nil {
			return 0, err
		}
	}
	return jump, c.differentiate(ctx, pt)
}

// advance searches along a step, moves, and updates the curvature.
func (c *climber) advance(ctx context.Context, q quadratic, sol solution) (moved bool, err error) {
	var next *point
	var jump float64
	for longest := min(radius/floats.Norm(sol.step, math.Inf(1)), 2*gridReach/c.pricingMove(sol.step)); ; longest /= 4 {
		if next, longest, err = c.lineSearch(ctx, sol.step, longest); next == nil || err != nil {
			return false, err
		}
		jump, err = c.settle(ctx, next)
		if err == nil {
			break
		} else if ignoreRejection(err) != nil || longest < 1e-2 {
			return false, ignoreRejection(err)
		}
	}
	change := make([]float64, len(sol.step))
	floats.SubTo(change, c.at.gradient, next.gradient)
	for k, i := range sol.active {
		if r := q.rows[i]; r.restriction >= 0 {
			normal, _ := next.restrictionRow(r.restriction)
			floats.AddScaled(change, sol.multipliers[k], r.normal)
			floats.AddScaled(change, -sol.multipliers[k], normal)
		}
	}
	if math.Abs(jump) < next.logLik-jump-c.at.logLik {
		updateBFGS(c.curvature, c.at.space.between(c.at.full, next.full), change)
	}
	c.history = append(c.history, c.at.logLik)
	floats.AddConst(jump, c.history)
	if next.builder != c.at.builder {
		c.anchored = next.full
	}
	c.at = next
	c.age++
	c.nodes += len(next.system.Coefficients) / len(c.panel.Maturities)
	return true, nil
}

// lineSearch returns a point that rises enough and its multiple of the step, or nil.
func (c *climber) lineSearch(ctx context.Context, step []float64, longest float64) (best *point, taken float64, err error) {
	slope, length := floats.Dot(c.at.gradient, step), min(1, longest)
	for tries := 0; tries < 12 && slope > 0; tries++ {
		pt, err := c.try(ctx, step, length)
		if err != nil {
			return nil, 0, err
		}
		share := math.Inf(-1) // of the rise that the slope alone would give
		if pt != nil {
			share = (pt.logLik - c.at.logLik) / (length * slope)
		}
		if best != nil && (pt == nil || pt.logLik <= best.logLik) {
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
