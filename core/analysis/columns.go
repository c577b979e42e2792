package analysis

import (
	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/yieldmap"
)

// NextInto is [Paths.Next] for long runs: it fills out, which has a column for each path and a row
// for each maturity, and under Q a last row for the discount factor.
func (p *Paths) NextInto(out core.Matrix) error {
	if err := p.advance(); err != nil {
		return err
	}
	if p.discount {
		p.discounts(out[len(out)-1])
	}
	if err := p.yieldsInto(out); err != nil || p.origin.overlays == nil {
		return err
	}
	overlay := p.origin.overlays[p.steps-1]
	for i := range overlay.offsets {
		for path, y := range out[i][:p.Count] {
			out[i][path] = overlay.apply(i, y)
		}
	}
	return nil
}

func (p *Paths) yieldsInto(out core.Matrix) error {
	if polynomial, ok := p.origin.curve.Curve.(*yieldmap.Polynomial); ok && polynomial.ByColumns(p.walker.ByState(), out) {
		return nil
	}
	yields, err := p.origin.curve.Yields(p.walker.States())
	for path, row := range yields {
		for i, y := range row {
			out[i][path] = y
		}
	}
	return err
}
