package optimize

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
)

// feasibleSlack is how far below zero a restriction's slack may be at a point that is evaluated.
const feasibleSlack = 1e-10

// rows linearises the limits and restrictions. No coordinate may move more than radius. Axis i has
// rows 2i, for its lower limit, and 2i+1.
func (pt *Point) rows() []Row {
	n := len(pt.Space)
	normals := core.NewMatrix(2*n, n)
	rows := make([]Row, 0, 2*n+len(pt.Restrictions))
	for i, a := range pt.Space {
		lower, upper := a.limits()
		u := a.Coordinate(a.Get(pt.X))
		normals[2*i][i], normals[2*i+1][i] = 1, -1
		rows = append(rows, Row{Normal: normals[2*i], Slack: min(radius, u-lower), Axis: i, Restriction: -1},
			Row{Normal: normals[2*i+1], Slack: min(radius, upper-u), Axis: i, Restriction: -1})
	}
	for r, restriction := range pt.Restrictions {
		// A restriction that nothing free affects has no row.
		if normal := pt.Normal(r); !restriction.Advisory && floats.Norm(normal, 1) != 0 {
			rows = append(rows, Row{Normal: normal, Slack: pt.Sides[r].Slack(), Equality: restriction.Equality, Axis: -1, Restriction: r})
		}
	}
	return rows
}

// Binding linearises the limits and restrictions that the point lies on.
func (pt *Point) Binding() []Row {
	return slices.DeleteFunc(pt.rows(), func(r Row) bool {
		return r.Axis >= 0 && r.Slack > 1e-12 || r.Axis < 0 && !pt.Sides[r.Restriction].Binds()
	})
}

// breach returns the first restriction that the point breaks, or -1.
func (pt *Point) breach() int {
	for r, restriction := range pt.Restrictions {
		slack := pt.Sides[r].Slack()
		if !restriction.Advisory && (!(slack >= -feasibleSlack) || restriction.Equality && slack > feasibleSlack) {
			return r
		}
	}
	return -1
}

// Feasible returns the point nearest to x, in the given metric, that keeps the restrictions. It
// takes Newton steps on those that are broken. A nil metric is the identity.
//
// locate gives a point with its Sides and, at the accuracy asked for, their differences. It need
// not compute the value.
func Feasible[P Located](x []float64, level Accuracy, metric core.Matrix, locate func(x []float64, level Accuracy) (P, error)) (none P, _ error) {
	attempts := 8
	if metric == nil {
		attempts = 100
	}
	var held []int
	for attempt := 0; ; attempt++ {
		found, err := locate(x, level)
		if err != nil {
			return none, err
		}
		pt := found.point()
		r := pt.breach()
		if r < 0 {
			return found, nil
		}
		if level == ValueOnly {
			level = Forward
			continue
		}
		if metric == nil {
			metric = core.Diagonal(slices.Repeat([]float64{1}, len(pt.Space))...)
		}
		var step []float64
		step, held = restoringStep(Quadratic{Curvature: metric, Rows: pt.rows()}, held)
		if step == nil || attempt >= attempts {
			if pt.holdsButForRounding() && attempts > 8 {
				return found, nil
			}
			return none, core.Invalidf("restriction %s", pt.Restrictions[r].Breach(pt.Sides[r]))
		}
		x = pt.Space.Moved(x, step, 1/max(1, floats.Norm(step, math.Inf(1))))
	}
}

// holdsButForRounding lets a start stand whose fixed values lie on a restriction.
func (pt *Point) holdsButForRounding() bool {
	for r, restriction := range pt.Restrictions {
		if !restriction.Advisory && !restriction.Holds(pt.Sides[r]) {
			return false
		}
	}
	return true
}

// restoringStep is the shortest step that mends the broken rows and keeps the held ones at zero.
// It returns the rows now held.
func restoringStep(q Quadratic, held []int) ([]float64, []int) {
	step := make([]float64, len(q.Curvature))
	for first := true; ; first = false {
		before := len(held)
		for i, r := range q.Rows {
			broken := r.Equality || r.Slack+floats.Dot(r.Normal, step) < -feasibleSlack/2
			// A step past the radius is shortened later; only true limits stop it.
			if broken && (r.Axis < 0 || r.Slack < 1) && !slices.Contains(held, i) {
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
			targets[k] = -q.Rows[i].Slack
		}
		var ok bool
		if step, _, ok = q.SolveOn(held, make([]float64, len(step)), targets); !ok {
			return nil, nil
		}
	}
}
