package pricing

import (
	"errors"
	"slices"

	"github.com/tenor-rates/tenor/core"
)

// Loadings prices a Spec from its Q dynamics and short rate. The maturities must ascend.
func Loadings(spec *core.Spec, maturities []float64) (*core.Loadings, error) {
	if len(maturities) == 0 || !slices.IsSorted(maturities) || !core.Positive.Contains(maturities[0]) {
		return nil, core.Invalidf("maturities must be positive and ascend")
	}
	if spec.Period > 0 || spec.OwnYields || spec.Rate.Quadratic != nil || spec.Rate.Blocks != nil {
		return nil, errors.New("this version of tenor prices continuous-time affine models only")
	}
	return solveRiccati(spec, maturities)
}

// LoadingsOf returns an evaluation's closed form if it has one, and otherwise prices its Spec.
func LoadingsOf(e *core.Evaluation, maturities []float64) (*core.Loadings, error) {
	if e.Loadings != nil {
		return e.Loadings, nil
	}
	return Loadings(&e.Spec, maturities)
}

// Yields evaluates loadings at a state.
func Yields(l *core.Loadings, state []float64) []float64 {
	yields := l.Slope.Apply(state)
	for i := range yields {
		yields[i] += l.Intercept[i]
	}
	return yields
}
