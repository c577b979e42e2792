package core

import "context"

// PDESolver solves a bond-pricing equation on a given grid. Choosing the grid for a tolerance is
// the same job for every solver, and is done above this interface.
type PDESolver interface {
	// Solve returns the solution at each maturity; maturities ascend. An unstable or unconverged
	// solve is an error.
	Solve(ctx context.Context, problem PDEProblem, grid Grid, maturities []float64) (*Surfaces, error)
}

// PDEProblem is the equation, in one or two states,
//
//	∂u/∂τ = drift·∇u + ½ tr(cov·∇²u) − rate·u + source,   u = 1 at τ = 0,
//
// with zero second derivative across each edge of the grid.
type PDEProblem struct {
	// Dynamics give the drift and the covariance, in continuous time.
	Dynamics Dynamics
	// Rate returns the short rate at each row of states. A call may cross to another process, so
	// solvers ask for many states at once.
	Rate func(states Matrix) ([]float64, error)
	// Source is like Rate; nil means zero.
	Source func(states Matrix) ([]float64, error)
	// Kinks lists, for each state, the values at which Rate is not smooth. It may be nil.
	Kinks [][]float64
}

// Grid is a discretisation in space and time.
type Grid struct {
	// Axes holds the ascending nodes of each state.
	Axes [][]float64
	// Times holds the ascending ends of the time steps. They include every maturity asked for.
	Times []float64
}

// Surfaces are solutions on a grid.
type Surfaces struct {
	Axes       [][]float64
	Maturities []float64
	// Prices has a row for each maturity. The first state varies fastest along it.
	Prices Matrix
}
