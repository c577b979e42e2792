package estimate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/statespace"
)

// feasibleSlack is how far below zero a restriction's slack may be at a point that is filtered.
const feasibleSlack = 1e-10

// rows linearises the limits and restrictions at a point. No coordinate may move more than radius.
func (p *problem) rows(pt *point) []row {
	n := len(pt.space)
	normals := core.NewMatrix(2*n, n)
	rows := make([]row, 0, 2*n+len(p.desc.Restrictions))
	for i, a := range pt.space {
		lower, upper := a.limits()
		u := a.coordinate(a.get(pt.full))
		normals[2*i][i], normals[2*i+1][i] = 1, -1
		rows = append(rows, row{normal: normals[2*i], slack: min(radius, u-lower), axis: i, restriction: -1},
			row{normal: normals[2*i+1], slack: min(radius, upper-u), axis: i, restriction: -1})
	}
	for r, restriction := range p.desc.Restrictions {
		if !restriction.Advisory {
			normal, slack := pt.restrictionRow(r)
			if floats.Norm(normal, 1) == 0 {
				continue // nothing that is free affects it
			}
			rows = append(rows, row{normal: normal, slack: slack, equality: restriction.Equality, axis: -1, restriction: r})
		}
	}
	return rows
}

// breach returns the first restriction that the point breaks, or -1.
func (p *problem) breach(pt *point) int {
	for r, restriction := range p.desc.Restrictions {
		slack := pt.base.Sides[r].Slack()
		if !restriction.Advisory && (!(slack >= -feasibleSlack) || restriction.Equality && slack > feasibleSlack) {
			return r
		}
	}
	return -1
}

// feasiblePoint specifies the point nearest to full, in the given metric, that keeps the
// restrictions. It takes Newton steps on those that are broken; they cost no filtering. A nil
// metric is the identity.
func (p *problem) feasiblePoint(ctx context.Context, s space, full []float64, level accuracy, metric core.Matrix) (*point, error) {
	attempts := 8
	if metric == nil {
		attempts, metric = 100, core.Diagonal(slices.Repeat([]float64{1}, len(s))...)
	}
	var held []int
	for attempt := 0; ; attempt++ {
		pt, err := p.specify(ctx, s, full, level)
		if err != nil {
			return nil, err
		}
		r := p.breach(pt)
		if r < 0 {
			return pt, nil
		}
		if level == valueOnly {
			level = forward
			continue
		}
		var step []float64
		step, held = restoringStep(quadratic{curvature: metric, rows: p.rows(pt)}, held)
		if step == nil || attempt >= attempts {
			if p.holdsButForRounding(pt) && attempts > 8 {
				return pt, nil
			}
			return nil, core.Invalidf("restriction %s", p.desc.Restrictions[r].Breach(pt.base.Sides[r]))
		}
		full = s.moved(full, step, 1/max(1, floats.Norm(step, math.Inf(1))))
	}
}

// holdsButForRounding lets a start stand whose fixed values lie on a restriction.
func (p *problem) holdsButForRounding(pt *point) bool {
	for r, restriction := range p.desc.Restrictions {
		if !restriction.Advisory && !restriction.Holds(pt.base.Sides[r]) {
			return false
		}
	}
	return true
}

// restoringStep is the shortest step that mends the broken rows and keeps the held ones at zero.
// It returns the rows now held.
func restoringStep(q quadratic, held []int) ([]float64, []int) {
	step := make([]float64, len(q.curvature))
	for first := true; ; first = false {
		before := len(held)
		for i, r := range q.rows {
			broken := r.equality || r.slack+floats.Dot(r.normal, step) < -feasibleSlack/2
			// A step past the radius is shortened later; only true limits stop it.
			if broken && (r.axis < 0 || r.slack < 1) && !slices.Contains(held, i) {
				held = append(held, i)
			}
		}
		if held == nil {
			return nil, nil
		}
		if !first && len(held) == before {
			return step, held
		}
		targets := make([]float64, len(held))
		for k, i := range held {
			targets[k] = -q.rows[i].slack
		}
		var ok bool
		if step, _, ok = q.solveOn(held, make([]float64, len(step)), targets); !ok {
			return nil, nil
		}
	}
}

// grids say where a PDE model's grids come from: a builder, or else the region of states that a
// nearby point had, or else nothing but the point itself.
type grids struct {
	builder *statespace.Builder
	region  core.Matrix
}

// evaluate returns the nearest feasible point, with its log-likelihood and gradient.
func (p *problem) evaluate(ctx context.Context, s space, full []float64, level, scored accuracy, from grids) (*point, error) {
	pt, err := p.feasiblePoint(ctx, s, full, level, nil)
	if err != nil {
		return nil, err
	}
	builder := from.builder
	if pt.region = from.region; builder == nil {
		if builder, err = p.anchor(ctx, pt, level); err != nil {
			return nil, err
		}
	}
	pt.scored = scored
	if err = p.measure(ctx, pt, builder, true); err == nil {
		err = p.differentiate(ctx, pt)
	}
	return pt, err
}
