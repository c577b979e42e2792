package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/linalg"
)

// row is the constraint slack + normal·d ≥ 0 on a step d.
type row struct {
	normal   []float64
	slack    float64
	equality bool
	// One of these is not -1: the axis whose limit this is, or the model's restriction.
	axis, restriction int
}

// quadratic is the problem: maximise gradient·d − ½ d'·curvature·d subject to rows. gonum has no
// solver for it.
type quadratic struct {
	gradient  []float64
	curvature core.Matrix
	rows      []row
}

type solution struct {
	step        []float64
	gain        float64
	active      []int     // rows that hold with equality
	multipliers []float64 // by active row
}

// solve is the primal active-set method (Nocedal and Wright, Numerical Optimization, 16.5). It
// starts from d = 0, which must be feasible, with the given rows active.
func (q quadratic) solve(active ...int) solution {
	s := solution{step: make([]float64, len(q.gradient)), active: active}
	for i, r := range q.rows {
		if r.equality {
			s.active = append(s.active, i)
		}
	}
	for range 10 * (len(q.gradient) + 5) {
		pull := slices.Clone(q.gradient)
		floats.Sub(pull, q.curvature.Apply(s.step))
		move, multipliers, ok := q.solveOn(s.active, pull, nil)
		if !ok {
			s.gain = math.Inf(1)
			return s
		}
		s.multipliers = multipliers
		length, blocking := q.firstBlock(s, move)
		floats.AddScaled(s.step, length, move)
		if blocking >= 0 {
			s.active, s.multipliers = append(s.active, blocking), append(multipliers, 0)
			continue
		}
		release, least := -1, -1e-10
		for k, i := range s.active {
			if !q.rows[i].equality && multipliers[k] < least {
				release, least = k, multipliers[k]
			}
		}
		if release < 0 {
			break
		}
		s.active, s.multipliers = slices.Delete(s.active, release, release+1), slices.Delete(multipliers, release, release+1)
	}
	s.gain = floats.Dot(q.gradient, s.step) - floats.Dot(s.step, q.curvature.Apply(s.step))/2
	return s
}

// firstBlock is the share of a move that stays feasible, and the row that ends it, or -1.
func (q quadratic) firstBlock(s solution, move []float64) (length float64, blocking int) {
	length, blocking = 1, -1
	for i, r := range q.rows {
		if rate := floats.Dot(r.normal, move); rate < -1e-13 && !slices.Contains(s.active, i) {
			if room := max(0, max(0, r.slack)+floats.Dot(r.normal, s.step)) / -rate; room < length {
				length, blocking = room, i
			}
		}
	}
	return length, blocking
}

// solveOn maximises pull·d − ½ d'·curvature·d subject to normal·d = target (nil for zeros) on the
// given rows.
func (q quadratic) solveOn(rows []int, pull, targets []float64) (move, multipliers []float64, ok bool) {
	n := len(pull)
	size := n + len(rows)
	a, x, scale := make([]float64, size*size), make([]float64, size), make([]float64, size)
	for i := range n {
		scale[i] = 1 / math.Sqrt(q.curvature[i][i]+ridge)
	}
	for i := range n {
		for j, v := range q.curvature[i] {
			a[i*size+j] = v * scale[i] * scale[j]
		}
		a[i*size+i] = 1 + 1e-13
		x[i] = pull[i] * scale[i]
	}
	for k, r := range rows {
		normal := floats.MulTo(a[(n+k)*size:][:n], q.rows[r].normal, scale[:n])
		scale[n+k] = 1 / max(floats.Norm(normal, 2), 1e-150)
		floats.Scale(scale[n+k], normal)
		for j, v := range normal {
			a[j*size+n+k] = -v
		}
		// This keeps the system regular when rows repeat or do not depend on what is free.
		a[(n+k)*size+n+k] = 1e-18
		if targets != nil {
			x[n+k] = targets[k] * scale[n+k]
		}
	}
	if linalg.Solve(a, x, size, 1) != nil {
		return nil, nil, false
	}
	floats.Mul(x, scale)
	return x[:n], x[n:], core.Real.Contains(floats.Sum(x))
}

// ridge is a curvature too slight to matter over a unit step. It keeps flat directions finite.
const ridge = 1e-6
