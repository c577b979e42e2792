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
	switch {
	case spec.OwnYields || spec.Rate.Blocks != nil:
		return nil, errors.New("a model with a short-rate or yield function of its own has no loadings")
	case spec.Rate.Floor != nil:
		return nil, errors.New("a model whose short rate has a floor has no loadings")
	case spec.Period > 0:
		return solveDiscrete(spec, maturities)
	case spec.Rate.Quadratic != nil:
		return nil, core.Faultf("a quadratic short rate needs a Period; in continuous time, declare it as a block")
	}
	return solveRiccati(spec, maturities)
}

// LoadingsOf returns an evaluation's closed form if it has one, and otherwise prices its Spec.
func LoadingsOf(e *core.Evaluation, maturities []float64) (*core.Loadings, error) {
	if e.Loadings != nil && e.Spec.Rate.Floor == nil {
		return e.Loadings, nil
	}
	return Loadings(&e.Spec, maturities)
}
