package pricing

import (
	"context"
	"sync"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pde"
)

// Sensitivity carries a function's derivatives in a surface's coefficients back to the model. It is
// safe for concurrent use.
type Sensitivity struct {
	surface *Surface
	dAffine []float64
	blocks  []blockSensitivity
}

type blockSensitivity struct {
	dCoefficients []float64
	// adjoint solves the adjoint equation on first use. It is nil if the solver has none.
	adjoint func() (*pde.Sensitivity, error)
}

// Sensitivity starts from the derivatives in [Surface.Coefficients], which it keeps.
func (s *Surface) Sensitivity(ctx context.Context, dCoefficients []float64) *Sensitivity {
	take := func(like []float64) (part []float64) {
		part, dCoefficients = dCoefficients[:len(like)], dCoefficients[len(like):]
		return part
	}
	out := &Sensitivity{surface: s, dAffine: take(s.affine.Coefficients())}
	for _, part := range s.parts {
		block := blockSensitivity{dCoefficients: take(part.curve.Coefficients())}
		if part.trace != nil {
			block.adjoint = sync.OnceValues(func() (*pde.Sensitivity, error) { return part.trace.Sensitivity(ctx, block.dCoefficients) })
		}
		out.blocks = append(out.blocks, block)
	}
	return out
}

// Change is the function's change, to first order, from the surface to that of an evaluation a small
// step away. Only a solver without an adjoint solves that evaluation's equations.
func (s *Sensitivity) Change(ctx context.Context, e *core.Evaluation) (float64, error) {
	plan := s.surface.Plan
	if len(e.Spec.Rate.Blocks) != len(s.blocks) {
		return 0, errBlockCount
	}
	affine, err := plan.affineRest(&e.Spec)
	if err != nil {
		return 0, err
	}
	sum := dotDifference(s.dAffine, affine.Coefficients(), s.surface.affine.Coefficients())
	_, err = plan.eachBlock(e, func(b int, part *solved) error {
		change, err := s.blockChange(ctx, b, part)
		sum += change
		return err
	})
	return sum, err
}

func (s *Sensitivity) blockChange(ctx context.Context, b int, moved *solved) (float64, error) {
	plan, base, block := s.surface.Plan, &s.surface.parts[b], s.blocks[b]
	if same, err := base.solves(moved); same || err != nil {
		return 0, err
	}
	if block.adjoint == nil {
		curve, err := plan.blocks[b].Solve(ctx, plan.solver, moved.problem)
		if err != nil {
			return 0, err
		}
		return dotDifference(block.dCoefficients, curve.Coefficients(), base.curve.Coefficients()), nil
	}
	adjoint, err := block.adjoint()
	if err != nil {
		return 0, err
	}
	if base.declaresTheRateOf(moved) {
		moved.problem.Rate = nil
	}
	return adjoint.Change(moved.problem)
}

// dotDifference is w·(a − b).
func dotDifference(w, a, b []float64) (sum float64) {
	for i, v := range a {
		sum += w[i] * (v - b[i])
	}
	return sum
}
