package statespace

import (
	"context"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pricing"
)

// Chain carries a function's derivatives in a system back to the model. It is safe for concurrent use.
type Chain struct {
	builder         *Builder
	base            *core.Evaluation
	system, adjoint *core.System
}

// Chain starts from an evaluation, its system, and a filter's gradient in that system.
func (b *Builder) Chain(_ context.Context, base *core.Evaluation, system, adjoint *core.System) (*Chain, error) {
	return &Chain{builder: b, base: base, system: system, adjoint: adjoint}, nil
}

// Direct reports whether [Chain.Change] is the better way to a gradient even for a caller who will
// need some shifted systems, as it is for a model priced by PDE.
func (c *Chain) Direct() bool {
	_, ok := c.system.Curve.(*pricing.Surface)
	return ok
}

// Change is the function's change, to first order, from the base to an evaluation a small step away.
func (c *Chain) Change(ctx context.Context, e *core.Evaluation) (float64, error) {
	shifted, err := c.builder.BuildNear(ctx, e, c.base, c.system)
	if err != nil {
		return 0, err
	}
	return c.changeTo(shifted)
}

func (c *Chain) changeTo(shifted *core.System) (sum float64, err error) {
	adjoint, base := c.adjoint.Numbers(), c.system.Numbers()
	for k, part := range shifted.Numbers() {
		if len(part) != len(base[k]) {
			return 0, core.Faultf("a part of its Spec changes size with the parameters")
		}
		if len(part) == 0 || &part[0] == &base[k][0] {
			continue
		}
		for i, v := range part {
			sum += adjoint[k][i] * (v - base[k][i])
		}
	}
	return sum, nil
}
