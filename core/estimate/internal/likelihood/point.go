package likelihood

import (
	"context"
	"errors"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/optimize"
	"github.com/tenor-rates/tenor/core/internal/statespace"
)

// Point is the model evaluated at a full vector and at small shifts of it, in one batch. Its Value
// is the log-likelihood.
type Point struct {
	optimize.Point
	Level  optimize.Accuracy
	Base   core.Evaluation
	System *core.System
	Grids
	Refusal error // see [Problem.Settled]

	shifts [][]shift // by axis
	// scored is the accuracy of the scores for which shifted systems are kept. A PDE's are large.
	scored  optimize.Accuracy
	adjoint *core.System // the derivative in the system; nil if the filter has none
}

type shift struct {
	optimize.Shift
	eval   *core.Evaluation
	system *core.System
}

func shiftsOf(a optimize.Axis, full []float64, level optimize.Accuracy) []shift {
	shifts := make([]shift, level)
	for j, sh := range a.Shifts(full, level) {
		shifts[j].Shift = sh
	}
	return shifts
}

// specify asks the model about a point. Nothing is priced or filtered yet.
func (p *Problem) specify(ctx context.Context, s optimize.Space, full []float64, level optimize.Accuracy) (*Point, error) {
	pt := &Point{Point: optimize.Point{Space: s, X: full, Restrictions: p.Desc.Restrictions}, Level: level, shifts: make([][]shift, len(s))}
	batch := core.Batch{Params: [][]float64{full[:p.Params]}, Maturities: p.Panel.Maturities}
	for i, a := range s {
		if a.Deviation {
			continue
		}
		pt.shifts[i] = shiftsOf(a, full, level)
		for _, sh := range pt.shifts[i] {
			batch.Params = append(batch.Params, sh.X[:p.Params])
		}
	}
	evals, err := core.Evaluate(ctx, p.Model, p.Desc, batch)
	if err != nil {
		return nil, err
	}
	pt.Base, pt.Sides, evals = evals[0], evals[0].Sides, evals[1:]
	for i, shifts := range pt.shifts {
		for j := range shifts {
			shifts[j].eval, evals = &evals[0], evals[1:]
			pt.AddDifference(i, optimize.Weights(shifts)[j], shifts[j].eval.Sides)
		}
	}
	return pt, nil
}

// feasiblePoint specifies the point nearest to full that keeps the restrictions.
func (p *Problem) feasiblePoint(ctx context.Context, s optimize.Space, full []float64, level optimize.Accuracy, metric core.Matrix) (*Point, error) {
	return optimize.Feasible(full, level, metric, func(x []float64, level optimize.Accuracy) (*Point, error) { return p.specify(ctx, s, x, level) })
}

// evaluate returns the nearest feasible point, with its log-likelihood and gradient.
func (p *Problem) evaluate(ctx context.Context, s optimize.Space, full []float64, level, scored optimize.Accuracy, from Grids) (*Point, error) {
	pt, err := p.feasiblePoint(ctx, s, full, level, nil)
	if err != nil {
		return nil, err
	}
	pt.scored = scored
	return pt, p.complete(ctx, pt, from)
}

// complete gives a specified point its log-likelihood, and its gradient if it has shifts.
func (p *Problem) complete(ctx context.Context, pt *Point, from Grids) (err error) {
	builder := from.builder
	if pt.Region, pt.Fineness = from.Region, from.Fineness; builder == nil {
		if builder, err = p.anchor(ctx, pt, from.Fineness); err != nil {
			return err
		}
	}
	if err := p.measure(ctx, pt, builder, core.Want{Gradient: pt.Level != optimize.ValueOnly}); err != nil || pt.Level == optimize.ValueOnly {
		return err
	}
	return p.differentiate(ctx, pt)
}

// At measures a full vector, whatever restrictions it breaks.
func (p *Problem) At(ctx context.Context, s optimize.Space, full []float64, level optimize.Accuracy, from Grids) (*Point, error) {
	pt, err := p.specify(ctx, s, full, level)
	if err != nil {
		return nil, err
	}
	return pt, p.complete(ctx, pt, from)
}

// Final measures the nearest feasible point over all that is estimated, for its inference.
func (p *Problem) Final(ctx context.Context, full []float64, from Grids) (*Point, error) {
	return p.evaluate(ctx, p.Reported(full), full, optimize.Central, optimize.Central, from)
}

// SystemAt is the system at a full vector whose parameters are evaluated, on the grids of a final climb.
func (p *Problem) SystemAt(ctx context.Context, e core.Evaluation, full []float64) (*core.System, error) {
	pt := &Point{Point: optimize.Point{X: full}, Base: e}
	builder, err := p.anchor(ctx, pt, ToTolerance)
	if err != nil {
		return nil, err
	}
	return builder.Build(ctx, &pt.Base, squares(full[p.Params:]))
}

// measure computes the point's log-likelihood, and if wanted its derivative in the system.
func (p *Problem) measure(ctx context.Context, pt *Point, builder *statespace.Builder, want core.Want) (err error) {
	pt.builder = builder
	if pt.System, err = pt.builder.Build(ctx, &pt.Base, squares(pt.X[p.Params:])); err != nil {
		return err
	}
	err = p.passes.run(ctx, pt.System, want, func(out *core.Filtered) { pt.Value, pt.adjoint = out.LogLik, out.Gradient })
	if pt.Region != nil {
		pt.Cost = len(pt.System.Coefficients) / len(p.Panel.Maturities)
	}
	if err == nil {
		p.note(pt)
	}
	return err
}

// buildShifts builds as many shifted systems of an axis as an accuracy needs, and drops those that
// the model rejects.
func (p *Problem) buildShifts(ctx context.Context, pt *Point, i int, level optimize.Accuracy) error {
	var kept []shift
	var rejection error
	for _, sh := range pt.shifts[i] {
		var err error
		if sh.system == nil && len(kept) < int(level) {
			sh.system, err = pt.builder.BuildNear(ctx, sh.eval, &pt.Base, pt.System)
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
	if kept == nil {
		return rejection
	}
	pt.shifts[i] = kept
	return nil
}

func (pt *Point) releaseShifts() {
	for _, shifts := range pt.shifts {
		for j := range shifts {
			shifts[j].system = nil
		}
	}
}
