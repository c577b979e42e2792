package analysis

import (
	"math"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/yieldmap"
)

// NextInto is [Paths.Next] for long runs: it fills out, which has a column for each path and a row
// for each maturity, and under Q a last row for the discount factor.
func (p *Paths) NextInto(out core.Matrix) error {
	if err := p.walker.Advance(); err != nil {
		return err
	}
	for path := 0; p.discount && path < p.Count; path++ {
		out[len(out)-1][path] = math.Exp(-p.walker.Integrals()[path])
	}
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
