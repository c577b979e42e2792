package likelihood

import (
	"context"
	"runtime"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/optimize"
	"github.com/tenor-rates/tenor/core/internal/statespace"
	"github.com/tenor-rates/tenor/internal/parallel"
)

// ErrOverflow rejects a point at which the filter is so unstable that the gradient is not finite.
var ErrOverflow = core.Invalidf("the likelihood's gradient overflows at these parameters")

// differentiate chains the filter's adjoint through differences of the map from parameters to
// system. Without an adjoint it differences the likelihood itself.
func (p *Problem) differentiate(ctx context.Context, pt *Point) error {
	gradient := make([]float64, len(pt.Space))
	if pt.adjoint == nil {
		scores, err := p.scores(ctx, p.passes, pt, pt.Level)
		for i, row := range scores {
			gradient[i] = floats.Sum(row)
		}
		pt.Gradient = gradient
		return err
	}
	chain, err := pt.builder.Chain(ctx, &pt.Base, pt.System, pt.adjoint)
	if err != nil {
		return err
	}
	workers := 1
	if pt.System.Curve != nil {
		workers = runtime.GOMAXPROCS(0) // such systems take long enough to build
	}
	err = parallel.Limit(workers, len(pt.Space), func(i int) (err error) {
		switch a := pt.Space[i]; {
		case a.Deviation:
			for _, entry := range a.Entries {
				gradient[i] += pt.adjoint.NoiseVar[entry-p.Params] * 2 * pt.X[entry] * a.Slope(pt.X[entry])
			}
		case chain.Direct():
			gradient[i], err = chained(ctx, chain, pt.shifts[i])
		default:
			gradient[i], err = p.throughSystems(ctx, pt, i)
		}
		return err
	})
	if pt.adjoint = nil; err != nil {
		return err
	}
	if !core.Real.Contains(floats.Sum(gradient)) {
		return ErrOverflow
	}
	pt.Gradient = gradient
	return nil
}

// chained is the derivative along an axis, from those of its shifts that the model accepts.
func chained(ctx context.Context, chain *statespace.Chain, shifts []shift) (derivative float64, rejection error) {
	var kept []shift
	var changes []float64
	for _, sh := range shifts {
		change, err := chain.Change(ctx, sh.eval)
		if optimize.IgnoreRejection(err) != nil {
			return 0, err
		}
		if rejection = err; err == nil {
			kept, changes = append(kept, sh), append(changes, change)
		}
	}
	if kept == nil {
		return 0, rejection
	}
	weights := optimize.Weights(kept)
	return floats.Dot(weights[:len(changes)], changes), nil
}

// throughSystems is the derivative along an axis, from shifted systems that the scores can use again.
func (p *Problem) throughSystems(ctx context.Context, pt *Point, i int) (derivative float64, err error) {
	if err := p.buildShifts(ctx, pt, i, optimize.Central); err != nil {
		return 0, err
	}
	w, adjoint, base := optimize.Weights(pt.shifts[i]), pt.adjoint.Numbers(), pt.System.Numbers()
	for j, sh := range pt.shifts[i] {
		for k, part := range sh.system.Numbers() {
			if len(part) != len(base[k]) {
				return 0, core.Faultf("a part of its Spec changes size with the parameters")
			}
			derivative += w[j] * dotDifference(adjoint[k], part, base[k])
		}
		if j >= int(pt.scored) {
			pt.shifts[i][j].system = nil
		}
	}
	return derivative, nil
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
