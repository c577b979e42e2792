package pde

import (
	"errors"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
)

// The limits on a grid. One past them is refused before anything is allocated.
const (
	MaxNodes = 1 << 19
	MaxSteps = 1 << 20
	// maxValues bounds the prices returned, and a solver's dense or banded matrices: 256 MB each.
	maxValues = 1 << 25
	minNodes  = 4
)

// Two kinds of failure that refinement treats specially: a finer grid may cure the first, and
// cannot cure the second.
var (
	errUnresolved = errors.New("the solve is unstable or unconverged")
	errTooLarge   = errors.New("the grid is too large")
)

// checkSize takes floats so that no product can wrap around.
func checkSize(nodes, steps float64, maturities int) error {
	switch {
	case !(nodes <= MaxNodes):
		return core.Invalidf("%w: %.0f nodes, and the limit is %d; use fewer", errTooLarge, nodes, MaxNodes)
	case !(steps <= MaxSteps):
		return core.Invalidf("%w: %.0f time steps, and the limit is %d; use fewer", errTooLarge, steps, MaxSteps)
	}
	return checkStorage(nodes*float64(maturities), "the prices", "fewer nodes or maturities")
}

func checkStorage(values float64, what, remedy string) error {
	if values > maxValues {
		return core.Invalidf("%w: %s need %.0f MB, and the limit is %d MB; use %s",
			errTooLarge, what, values/(1<<17), maxValues>>17, remedy)
	}
	return nil
}

func finite(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return v-v != 0 })
}

func ascending(values []float64) bool {
	for i := 1; i < len(values); i++ {
		if values[i] <= values[i-1] {
			return false
		}
	}
	return finite(values)
}

func hasShape(m core.Matrix, rows, cols int) bool {
	return len(m) == rows && !slices.ContainsFunc(m, func(row []float64) bool { return len(row) != cols || !finite(row) })
}

func checkProblem(p core.PDEProblem) error {
	d := p.Dynamics
	n := len(d.Drift)
	switch {
	case n < 1 || n > 2:
		return core.Invalidf("a pricing equation takes one or two states, not %d; split them into independent blocks", n)
	case p.Rate == nil:
		return core.Invalidf("the pricing equation has no short rate")
	case len(d.Jumps) > 0:
		return core.Invalidf("a pricing equation cannot have jumps")
	case len(p.Kinks) > n || !finite(slices.Concat(p.Kinks...)):
		return core.Invalidf("the kinks must be finite, with at most one list for each of the %d states", n)
	case !finite(d.Drift) || !hasShape(d.Reversion, n, n) || len(d.Volatility) != n || !hasShape(d.Volatility, n, d.Shocks()),
		d.VarianceBase != nil && !hasShape(core.Matrix{d.VarianceBase}, 1, d.Shocks()),
		d.VarianceSlope != nil && !hasShape(d.VarianceSlope, d.Shocks(), n):
		return core.Invalidf("the dynamics must be finite, and shaped for %d states", n)
	}
	return nil
}

func checkMaturities(maturities []float64) error {
	if len(maturities) == 0 || !ascending(maturities) || maturities[0] <= 0 {
		return core.Invalidf("maturities must be positive and ascend, but they are %v", maturities)
	}
	return nil
}

func checkGrid(grid core.Grid, states int, maturities []float64) error {
	if len(grid.Axes) != states {
		return core.Invalidf("the grid has %d axes for %d states", len(grid.Axes), states)
	}
	nodes := 1.0
	for k, axis := range grid.Axes {
		if len(axis) < minNodes || !ascending(axis) {
			return core.Invalidf("state %d needs at least %d ascending nodes", k+1, minNodes)
		}
		nodes *= float64(len(axis))
	}
	if len(grid.Times) == 0 || !ascending(grid.Times) || grid.Times[0] <= 0 {
		return core.Invalidf("the grid's times must be positive and ascend")
	}
	for _, maturity := range maturities {
		if i, _ := slices.BinarySearch(grid.Times, maturity*(1-timeRounding)); i == len(grid.Times) || !sameTime(grid.Times[i], maturity) {
			return core.Invalidf("no time step ends at the maturity %g; add it to the grid's times", maturity)
		}
	}
	return checkSize(nodes, float64(len(grid.Times)), len(maturities))
}

// timeRounding is the relative difference within which two times or steps are one.
const timeRounding = 1e-10

func sameTime(a, b float64) bool { return math.Abs(a-b) <= timeRounding*b }
