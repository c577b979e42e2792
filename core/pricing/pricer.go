package pricing

import (
	"cmp"
	"context"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/yieldmap"
	"github.com/tenor-rates/tenor/core/pde"
)

// Settings steer the PDE solves of a short rate with blocks. Other models ignore them. The zero
// value gives the default solver and tolerance.
type Settings struct {
	Solver      core.PDESolver
	ToleranceBP float64 // for the yields, summed over the blocks
	// These give an explicit grid; see [pde.Request]. Nodes and Domain have an entry for each of the
	// model's states, or one for all.
	Nodes        []int
	StepsPerYear float64
	Domain       [][2]float64
	// Rough tells [Sketch] that the tolerance is only a guide, as it is during a search.
	Rough bool
}

// Curve is a model's yields at some maturities, as a function of the state.
type Curve struct {
	core.Curve
	Maturities []float64
	// Grids describes each block's PDE solve. It is empty where yields are exact to rounding.
	Grids []Grid
}

// Grid describes a PDE solve.
type Grid struct {
	States  []int
	Nodes   []int
	Steps   int
	Domain  [][2]float64
	ErrorBP float64 // an estimate, at the states that were asked for
}

// New prices any model at an evaluation. The maturities must ascend. A PDE's domain holds the given
// states and its tolerance applies at them; other models ignore the states.
func New(ctx context.Context, model core.Model, e *core.Evaluation, maturities []float64, states core.Matrix, settings Settings) (*Curve, error) {
	c := &Curve{Maturities: maturities}
	var err error
	switch {
	case e.Spec.OwnYields:
		c.Curve, err = yieldmap.NewOwn(model, e.Params, maturities)
	case e.Spec.Rate.Floor != nil:
		c.Curve, err = yieldmap.NewFloored(&e.Spec, maturities, false)
	case e.Spec.Rate.Blocks != nil:
		var surface *Surface
		if surface, err = solveBlocks(ctx, model, e, maturities, states, settings); err == nil {
			c.Curve, c.Grids, surface.bounded = surface, surface.Plan.Grids, true
		}
	default:
		var loadings *core.Loadings
		if loadings, err = LoadingsOf(e, maturities); err == nil {
			c.Curve = yieldmap.NewPolynomial(loadings)
		}
	}
	return c, err
}

// Yields prices each row of states.
func (c *Curve) Yields(states core.Matrix) (core.Matrix, error) {
	return yieldmap.YieldsAt(c.Curve, len(c.Maturities), states)
}

// ErrorBP estimates the error of the PDE solves.
func (c *Curve) ErrorBP() (sum float64) {
	for _, g := range c.Grids {
		sum += g.ErrorBP
	}
	return sum
}

func (s Settings) solver() core.PDESolver {
	if s.Solver == nil {
		return pde.Default()
	}
	return s.Solver
}

func (s Settings) explicit() bool { return s.Nodes != nil || s.StepsPerYear != 0 }

func (s Settings) tolerance() float64 { return cmp.Or(s.ToleranceBP, pde.DefaultToleranceBP) }
