package macro

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/ols"
)

// Starts estimates everything but the prices of risk, by least squares.
func (m observed) Starts(data core.Summary) ([][]float64, error) {
	params := m.Describe().Defaults()
	if data.Series == nil {
		return [][]float64{params}, nil
	}
	series := make([][]float64, m.factors)
	for i := range series {
		series[i] = core.SeriesValues(data.Series, fmt.Sprint("x", i+1))
	}
	rate, err := ols.Fit(core.SeriesValues(data.Series, core.ShortRateRole), series)
	if err != nil {
		return nil, core.Invalidf("regressing the short rate on the factors: %w", err)
	}
	params[0] = rate.Coefficients[0] / 100
	for i, x := range series {
		p := m.of(params, i)
		p[0], p[4] = rate.Coefficients[i+1]/100, 0
		if err := m.autoregress(p, x); err != nil {
			return nil, core.Invalidf("series x%d: %w", i+1, err)
		}
	}
	return [][]float64{params}, nil
}

// autoregress sets a factor's dynamics. The mean is the sample's, since that of a trending series
// cannot be estimated.
func (m observed) autoregress(p, x []float64) error {
	var levels, changes []float64
	for t := 1; t < len(x); t++ {
		if change := x[t] - x[t-1]; !math.IsNaN(change) {
			levels, changes = append(levels, x[t-1]), append(changes, change)
		}
	}
	fit, err := ols.Fit(changes, [][]float64{levels})
	if err != nil {
		return err
	}
	phi, mean := min(max(-fit.Coefficients[1], leastPhi), 1), meanOf(x)
	squares := make([]float64, len(levels))
	for t, level := range levels {
		residual := changes[t] - fit.Coefficients[0] - fit.Coefficients[1]*level
		if squares[t] = residual * residual; m.variance == cir {
			squares[t] /= level
		}
	}
	variance := stat.Mean(squares, nil)
	if !(variance > 0) {
		return core.Invalidf("it has no random part")
	}
	if p[1], p[2], p[3] = phi, mean, math.Sqrt(variance); m.variance == affine {
		// The line through the mean variance is tilted no further than leaves a tenth of it at every level.
		_, slope := stat.LinearRegression(levels, squares, nil, false)
		seen, centre := slices.DeleteFunc(slices.Clone(x), math.IsNaN), stat.Mean(levels, nil)
		p[6] = min(max(slope/variance, -0.9/(slices.Max(seen)-centre)), 0.9/(centre-slices.Min(seen)))
		p[5] = 1 - p[6]*centre
	}
	return nil
}
