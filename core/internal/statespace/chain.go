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
	prices          *pricing.Sensitivity // nil unless the model is priced by PDE
}

// Chain starts from an evaluation, its system, and a filter's gradient in that system.
func (b *Builder) Chain(ctx context.Context, base *core.Evaluation, system, adjoint *core.System) (*Chain, error) {
	c := &Chain{builder: b, base: base, system: system, adjoint: adjoint}
	if surface, ok := system.Curve.(*pricing.Surface); ok {
		c.prices = surface.Sensitivity(ctx, adjoint.Coefficients)
	}
	return c, nil
}

// Direct reports whether [Chain.Change] is the better way to a gradient even for a caller who will
// need some shifted systems, as it is for a model priced by PDE.
func (c *Chain) Direct() bool { return c.prices != nil }

// Change is the function's change, to first order, from the base to an evaluation a small step away.
func (c *Chain) Change(ctx context.Context, e *core.Evaluation) (ofPrices float64, err error) {
	near := *c.base
	if c.prices != nil && e.Rejected == nil && !c.builder.samePrices(e, c.base) {
		if ofPrices, err = c.prices.Change(ctx, e); err != nil {
			return 0, err
		}
		// The prices are accounted for, so the builder is to take them as unchanged.
		near.Params, near.Spec.Q, near.Spec.Rate = e.Params, e.Spec.Q, e.Spec.Rate
	}
	shifted, err := c.builder.BuildNear(ctx, e, &near, c.system)
	if err != nil {
		return 0, err
	}
	ofRest, err := c.changeTo(shifted)
	return ofPrices + ofRest, err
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
