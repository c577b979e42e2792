package simulate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pricing"
)

// confineErrors takes yields that are the exact ones plus an error at each maturity, drawn with no regard
// to the others, and moves those errors to where the model declares them.
func (s *PanelSource) confineErrors(yields, exact core.Matrix) error {
	switch d := s.model.Describe(); {
	case d.Data.Forwards:
		errorsToForwards(d.Data.Maturities, s.like.Maturities, yields, exact)
	case d.Portfolios != nil:
		loadings, err := pricing.LoadingsOf(&s.eval, s.like.Maturities)
		if err != nil {
			return err
		}
		return errorsOffPortfolios(loadings.Slope, d.Priced(), yields, exact)
	}
	return nil
}

// errorsToForwards makes the error that was drawn for each forward rate's end that of the rate itself.
func errorsToForwards(starts, maturities []float64, yields, exact core.Matrix) {
	for _, start := range starts {
		i, j := core.FindMaturity(maturities, start), core.FindMaturity(maturities, start+core.Month)
		for t := 0; i >= 0 && j >= 0 && t < len(yields); t++ {
			if before := yields[t][i] - exact[t][i]; !math.IsNaN(before) {
				yields[t][j] = exact[t][j] + (start*before+core.Month*(yields[t][j]-exact[t][j]))/maturities[j]
			}
		}
	}
}

// errorsOffPortfolios removes the part of the errors that a move of the factors would explain.
func errorsOffPortfolios(slope core.Matrix, factors int, yields, exact core.Matrix) error {
	width := len(slope)
	var svd mat.SVD
	if width < factors || !svd.Factorize(mat.NewDense(width, len(slope[0]), slope.Flat()).Slice(0, width, 0, factors), mat.SVDThinU) {
		return core.Invalidf("%d portfolios of yields need at least as many maturities, not %d", factors, width)
	}
	var basis mat.Dense
	svd.UTo(&basis)
	errors := make([]float64, width)
	for k := range factors {
		direction := mat.Col(nil, k, &basis)
		for t, row := range yields {
			if !slices.ContainsFunc(row, math.IsNaN) {
				floats.AddScaled(row, -floats.Dot(direction, floats.SubTo(errors, row, exact[t])), direction)
			}
		}
	}
	return nil
}
