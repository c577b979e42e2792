package optimize

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/linalg"
)

// Row is the constraint Slack + Normal·d ≥ 0 on a step d.
type Row struct {
	Normal   []float64
	Slack    float64
	Equality bool
	// One of these is not -1: the axis whose limit this is, or the restriction that it linearises.
	Axis, Restriction int
}

// Quadratic is the problem: maximise Gradient·d − ½ d'·Curvature·d subject to Rows. gonum has no
// solver for it.
type Quadratic struct {
	Gradient  []float64
	Curvature core.Matrix
	Rows      []Row
}

type solution struct {
	step        []float64
	gain        float64   // never negative; infinite if it could not be computed
	active      []int     // rows that hold with equality
	multipliers []float64 // by active row
}

// solve is the primal active-set method (Nocedal and Wright, Numerical Optimization, 16.5). It
// starts from d = 0, which must be feasible, with the given rows active.
func (q Quadratic) solve(active ...int) solution {
	s := solution{step: make([]float64, len(q.Gradient)), active: active}
	for i, r := range q.Rows {
		if r.Equality {
			s.active = append(s.active, i)
		}
	}
	for range 10 * (len(q.Gradient) + 5) {
		pull := slices.Clone(q.Gradient)
		floats.Sub(pull, q.Curvature.Apply(s.step))
		move, multipliers, ok := q.SolveOn(s.active, pull, nil)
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
			if !q.Rows[i].Equality && multipliers[k] < least {
				release, least = k, multipliers[k]
			}
		}
		if release < 0 {
			break
		}
		s.active, s.multipliers = slices.Delete(s.active, release, release+1), slices.Delete(multipliers, release, release+1)
	}
	s.gain = floats.Dot(q.Gradient, s.step) - floats.Dot(s.step, q.Curvature.Apply(s.step))/2
	// Staying put gains nothing, so less than that means that rounding has defeated the method.
	if !(s.gain > -gainRounding) {
		s.gain = math.Inf(1)
	}
	s.gain = max(0, s.gain)
	return s
}

// firstBlock is the share of a move that stays feasible, and the row that ends it, or -1.
func (q Quadratic) firstBlock(s solution, move []float64) (length float64, blocking int) {
	length, blocking = 1, -1
	for i, r := range q.Rows {
		if rate := floats.Dot(r.Normal, move); rate < -1e-13 && !slices.Contains(s.active, i) {
			if room := max(0, max(0, r.Slack)+floats.Dot(r.Normal, s.step)) / -rate; room < length {
				length, blocking = room, i
			}
		}
	}
	return length, blocking
}

// SolveOn maximises pull·d − ½ d'·curvature·d subject to normal·d = target (nil for zeros) on the
// given rows.
func (q Quadratic) SolveOn(rows []int, pull, targets []float64) (move, multipliers []float64, ok bool) {
	n := len(pull)
	size := n + len(rows)
	a, x, scale := make([]float64, size*size), make([]float64, size), make([]float64, size)
	for i := range n {
		scale[i] = 1 / math.Sqrt(q.Curvature[i][i]+ridge)
	}
	for i := range n {
		for j, v := range q.Curvature[i] {
			a[i*size+j] = v * scale[i] * scale[j]
		}
		a[i*size+i] = 1 + 1e-13
		x[i] = pull[i] * scale[i]
	}
	for k, r := range rows {
		normal := floats.MulTo(a[(n+k)*size:][:n], q.Rows[r].Normal, scale[:n])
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

// gainRounding is how far below zero rounding alone can put a predicted gain.
const gainRounding = 1e-6
