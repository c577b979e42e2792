package core

// Model is one variant of a family, with its options set. Parameter vectors follow the order of
// [Description.Params]. Methods must be deterministic and safe for concurrent use.
//
// A model may also be a [Restricted], [ClosedForm], [Normalizer], [RateFunction] or
// [YieldFunction].
type Model interface {
	Describe() Description
	// Starts proposes parameter vectors to search from. A few that differ in kind serve better
	// than many that are alike. With none, the search starts from the defaults.
	Starts(data Summary) ([][]float64, error)
	// Specify says what the model is at params. An error rejects the point. Gradients come from
	// differences, so Specify should be smooth, and work just outside a restriction if it can.
	Specify(params []float64) (Spec, error)
}

// Restricted is a model with conditions that tie parameters together.
type Restricted interface {
	// Sides evaluates each of [Description.Restrictions], in order.
	Sides(params []float64) []Sides
}

// ClosedForm is an affine model with a shortcut for its yields. It must agree with the Spec.
type ClosedForm interface {
	Loadings(params, maturities []float64) Loadings
}

// Normalizer is a model in which several parameter vectors mean the same, as when factors can
// swap places.
type Normalizer interface {
	// Normalize returns the equivalent vector that a fit should report.
	Normalize(params []float64) ([]float64, error)
}

// RateFunction is a model whose short rate has [ShortRate.Blocks].
type RateFunction interface {
	// BlockRates returns a block's term of the short rate at each row of states, whose columns
	// are that block's states.
	BlockRates(params []float64, block int, states Matrix) ([]float64, error)
}

// YieldFunction is a model that prices itself, and says so with [Spec.OwnYields].
type YieldFunction interface {
	// Yields prices each point at the maturities.
	Yields(points []Point, maturities []float64) ([]Loadings, error)
}

// Point is a state under a parameter vector. The Loadings that answer it are the tangent of the
// yields at that state.
type Point struct {
	Params, State []float64
}

// Loadings give yields by maturity:
//
//	yield[i] = Intercept[i] + Slope[i]·x + x'·Quadratic[i]·x
type Loadings struct {
	Intercept []float64
	Slope     Matrix
	Quadratic []Matrix // symmetric; nil in an affine model
}

// Summary describes the data to a model that proposes starting values. Its slices run over
// the maturities, which ascend.
type Summary struct {
	Maturities []float64
	Mean       []float64
	SD         []float64
	Min        []float64
	Volatility []float64 // of changes, a year
	Step       float64   // the median time between dates
	Span       float64   // the time from the first date to the last
	Series     []Series  // the panel's other series, whole
	// Fixed names the parameters that the fit holds at given values. A start that estimates Held
	// parameters should estimate them given these.
	Fixed map[string]float64
}
