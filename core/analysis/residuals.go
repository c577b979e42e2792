package analysis

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/simulate"
)

// ResidualLaw describes a fit's residuals so that errors like them can be simulated: each maturity's
// root mean square, its decay as [ErrorDecays] gives it, and the correlations between maturities.
func ResidualLaw(panel *core.Panel, fitted core.Matrix) (sizes []float64, law simulate.ErrorLaw) {
	width, step := len(panel.Maturities), stat.Mean(panel.Steps, nil)
	law = simulate.ErrorLaw{Decays: ErrorDecays(panel, fitted), Correlation: core.NewMatrix(width, width)}
	sizes, counts, shocks := make([]float64, width), make([]float64, width), make([]float64, width)
	for t, row := range panel.Yields {
		for i, y := range row {
			gap := y - fitted[t][i]
			if !math.IsNaN(gap) {
				sizes[i], counts[i] = sizes[i]+gap*gap, counts[i]+1
			}
			// A shock that was not seen counts as zero, which keeps the matrix positive.
			if shocks[i] = 0; t > 0 && !math.IsNaN(gap+panel.Yields[t-1][i]) {
				shocks[i] = gap - math.Exp(-law.Decays[i]*step)*(panel.Yields[t-1][i]-fitted[t-1][i])
			}
			for j := range i + 1 {
				law.Correlation[i][j] += shocks[i] * shocks[j]
			}
		}
	}
	for i := range sizes {
		sizes[i] = math.Sqrt(sizes[i] / max(counts[i], 1))
		shocks[i] = math.Sqrt(law.Correlation[i][i])
	}
	for i, row := range law.Correlation {
		for j := range i {
			row[j] /= max(shocks[i]*shocks[j], math.SmallestNonzeroFloat64)
			law.Correlation[j][i] = row[j]
		}
		row[i] = 1
	}
	return sizes, law
}
