package estimate

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/statespace"
	"github.com/tenor-rates/tenor/internal/parallel"
)

// accuracy says which derivatives a point needs.
type accuracy int

const (
	valueOnly accuracy = iota
	forward            // one shifted system a parameter: good enough to tell peaks apart
	central            // two: good enough to judge convergence
)

func (a accuracy) shifts() int { return int(a) }

// point is the model evaluated at a full vector and at small shifts of it, in one batch.
type point struct {
	space  space
	level  accuracy
	full   []float64
	base   core.Evaluation
	shifts [][]shift // by axis
	// scored is the accuracy of the scores for which shifted systems are kept. A PDE's are large.
	scored accuracy

	grids    // see anchor
	system   *core.System
	logLik   float64
	adjoint  *core.System // the derivative in the system; nil if the filter has none
	gradient []float64    // by axis
}

type shift struct {
	offset float64
	full   []float64
	eval   *core.Evaluation
	system *core.System
}

// offsets are the shifts of a coordinate. They balance truncation against rounding, and stay
// within the limits.
func (a axis) offsets(x float64, level accuracy) []float64 {
	h := 1e-5
	if level == forward {
		h = 1e-7
	}
	lower, upper := a.limits()
	u := a.coordinate(x)
	if u+2*h > upper {
		h = -h
	}
	switch {
	case level == valueOnly:
		return nil
	case level == forward:
		return []float64{h}
	case u-h < lower || u-h > upper:
		return []float64{h, 2 * h}
	}
	return []float64{h, -h}
}

// specify asks the model about a point. Nothing is priced or filtered yet.
func (p *problem) specify(ctx context.Context, s space, full []float64, level accuracy) (*point, error) {
	pt := &point{space: s, level: level, full: full, shifts: make([][]shift, len(s))}
	batch := core.Batch{Params: [][]float64{full[:p.params]}, Maturities: p.panel.Maturities}
	for i, a := range s {
		if a.noise {
			continue
		}
		pt.shifts[i] = a.shiftsOf(full, level)
		for _, sh := range pt.shifts[i] {
			batch.Params = append(batch.Params, sh.full[:p.params])
		}
	}
	evals, err := core.Evaluate(ctx, p.model, p.desc, batch)
	if err != nil {
		return nil, err
	}
	pt.base, evals = evals[0], evals[1:]
	for _, shifts := range pt.shifts {
		for j := range shifts {
			shifts[j].eval, evals = &evals[0], evals[1:]
		}
	}
	return pt, nil
}

func (a axis) shiftsOf(full []float64, level accuracy) []shift {
	var shifts []shift
	for _, offset := range a.offsets(a.get(full), level) {
		moved := slices.Clone(full)
		a.set(moved, a.value(a.coordinate(a.get(full))+offset))
		shifts = append(shifts, shift{offset: offset, full: moved})
	}
	return shifts
}

// weights turn the differences f(shift) − f(base) into a derivative.
func weights(shifts []shift) [2]float64 {
	a := shifts[0].offset
	if len(shifts) == 1 {
		return [2]float64{1 / a}
	}
	b := shifts[1].offset
	return [2]float64{b / (a * (b - a)), a / (b * (a - b))}
}

// measure computes the point's log-likelihood, and with adjoint its derivative in the system.
func (p *problem) measure(ctx context.Context, pt *point, builder *statespace.Builder, adjoint bool) (err error) {
	pt.builder = builder
	if pt.system, err = pt.builder.Build(ctx, &pt.base, squares(pt.full[p.params:])); err != nil {
		return err
	}
	err = p.passes.run(ctx, pt.system, core.Want{Gradient: adjoint}, func(out *core.Filtered) { pt.logLik, pt.adjoint = out.LogLik, out.Gradient })
	if err == nil {
		p.note(pt)
	}
	return err
}

// buildShifts builds as many shifted systems of an axis as an accuracy needs, and drops those that
// the model rejects.
func (p *problem) buildShifts(ctx context.Context, pt *point, i int, level accuracy) error {
	var kept []shift
	var rejection error
	for _, sh := range pt.shifts[i] {
		var err error
		if sh.system == nil && len(kept) < level.shifts() {
			sh.system, err = pt.builder.BuildNear(ctx, sh.eval, &pt.base, pt.system)
		}
		switch {
		case err == nil:
			kept = append(kept, sh)
		case errors.Is(err, core.ErrInvalid):
			rejection = err
		default:
			return err
		}
	}
	if pt.shifts[i] = kept; kept == nil {
		return rejection
	}
	return nil
}

// differentiate chains the filter's adjoint through differences of the map from parameters to
// system. Without an adjoint it differences the likelihood itself.
func (p *problem) differentiate(ctx context.Context, pt *point) error {
	gradient := make([]float64, len(pt.space))
	if pt.adjoint == nil {
		scores, err := p.scores(ctx, p.passes, pt, pt.level)
		for i, row := range scores {
			gradient[i] = floats.Sum(row)
		}
		pt.gradient = gradient
		return err
	}
	workers := 1
	if pt.system.Curve != nil {
		workers = runtime.GOMAXPROCS(0) // such systems take long enough to build
	}
	adjoint, base := pt.adjoint.Numbers(), pt.system.Numbers()
	err := parallel.Limit(workers, len(pt.space), func(i int) error {
		if a := pt.space[i]; a.noise {
			for _, entry := range a.entries {
				gradient[i] += pt.adjoint.NoiseVar[entry-p.params] * 2 * pt.full[entry] * a.slope(pt.full[entry])
			}
			return nil
		}
		if err := p.buildShifts(ctx, pt, i, central); err != nil {
			return err
		}
		w := weights(pt.shifts[i])
		for j, sh := range pt.shifts[i] {
			for k, part := range sh.system.Numbers() {
				if len(part) != len(base[k]) {
					return core.Faultf("a part of its Spec changes size with the parameters")
				}
				gradient[i] += w[j] * dotDifference(adjoint[k], part, base[k])
			}
			if j >= pt.scored.shifts() {
				pt.shifts[i][j].system = nil
			}
		}
		return nil
	})
	if pt.adjoint = nil; err != nil {
		return err
	}
	if !core.Real.Contains(floats.Sum(gradient)) {
		return core.Invalidf("the likelihood's gradient overflows at these parameters")
	}
	pt.gradient = gradient
	return nil
}

// dotDifference is w·(a − b).
func dotDifference(w, a, b []float64) (sum float64) {
	if len(a) == 0 || &a[0] == &b[0] {
		return 0
	}
	for i, v := range a {
		sum += w[i] * (v - b[i])
	}
	return sum
}

// restrictionRow linearises restriction r: its slack after a step d is about slack + normal·d.
func (pt *point) restrictionRow(r int) (normal []float64, slack float64) {
	sides := pt.base.Sides[r]
	size := max(math.Abs(sides.Left)+math.Abs(sides.Right), math.SmallestNonzeroFloat64)
	normal = make([]float64, len(pt.space))
	for i, shifts := range pt.shifts {
		for j, sh := range shifts {
			moved := sh.eval.Sides[r]
			normal[i] += weights(shifts)[j] * (moved.Left - sides.Left - (moved.Right - sides.Right)) / size
		}
	}
	return normal, sides.Slack()
}

func (pt *point) releaseShifts() {
	for _, shifts := range pt.shifts {
		for j := range shifts {
			shifts[j].system = nil
		}
	}
}
