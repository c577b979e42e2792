package estimate

// MeanReversion says how a fit treats the mean reversion under P, which short samples overstate.
type MeanReversion string

// The treatments.
const (
	EstimatedReversion MeanReversion = "estimated"
	// BiasCorrected moves the parameters of P that leave prices alone, to where samples like this
	// one would give the estimates on average.
	BiasCorrected MeanReversion = "bias-corrected"
	// UnitRoot makes the slowest factor a [RandomWalk].
	UnitRoot MeanReversion = "unit-root"
)
