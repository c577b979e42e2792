package analysis

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/statespace"
	"github.com/tenor-rates/tenor/internal/parallel"
)

// ImpliedVolatility is the standard deviation under P of each yield a horizon ahead, from each row
// of states. It is exact for an affine model. Other yields are integrated over a normal state with
// the exact mean and covariance, which for a Gaussian model is good to about one percent.
func ImpliedVolatility(spec *core.Spec, system *core.System, states core.Matrix, horizon float64) (core.Matrix, error) {
	step, err := statespace.Transition(&spec.P, spec.Period, horizon)
	if err != nil {
		return nil, err
	}
	n := len(step.Intercept)
	out := core.NewMatrix(len(states), len(system.NoiseVar))
	var rules cubatures
	if system.Curve != nil {
		rules = cubaturesFor(system.Curve, n)
	}
	return out, parallel.Each(len(states), func(t int) error {
		mean, cov := momentsAfter(&step, states[t])
		if system.Curve != nil {
			return rules.deviations(out[t], system.Curve, mean, cov)
		}
		for i := range out[t] {
			slope := system.Design[i*n:][:n]
			out[t][i] = math.Sqrt(max(floats.Dot(slope, core.MatrixOf(n, n, cov).Apply(slope)), 0))
		}
		return nil
	})
}

// momentsAfter gives the mean and the flat covariance of the state, a step after it was known.
func momentsAfter(step *core.Transition, state []float64) (mean, cov []float64) {
	n := len(state)
	mean, cov = core.MatrixOf(n, n, step.Matrix).Apply(state), slices.Clone(step.Cov)
	floats.Add(mean, step.Intercept)
	for k := 0; step.CovSlope != nil && k < n; k++ {
		floats.AddScaled(cov, state[k], step.CovSlope[k*n*n:][:n*n])
	}
	return mean, cov
}

// RealizedVolatility is, for each date t, the root of the summed squares of the yields' changes
// dated after t and before t plus a window of days. It is NaN where the window runs past the data
// or holds no change. A change across missing cells belongs to the date on which it ends.
func RealizedVolatility(panel *core.Panel, days int) core.Matrix {
	dates := len(panel.Dates)
	out := core.NewMatrix(dates, len(panel.Maturities))
	for i := range panel.Maturities {
		// Running totals of the squared changes and their number, up to but not including each date.
		squares, counts, previous := make([]float64, dates+1), make([]int, dates+1), math.NaN()
		for t, row := range panel.Yields {
			squares[t+1], counts[t+1] = squares[t], counts[t]
			if change := row[i] - previous; !math.IsNaN(change) {
				squares[t+1], counts[t+1] = squares[t]+change*change, counts[t]+1
			}
			if !math.IsNaN(row[i]) {
				previous = row[i]
			}
		}
		end := 0
		for t, date := range panel.Dates {
			for limit := date.Add(time.Duration(days) * 24 * time.Hour); end < dates && panel.Dates[end].Before(limit); {
				end++
			}
			if out[t][i] = math.Sqrt(squares[end] - squares[t+1]); end == dates || counts[end] == counts[t+1] || math.IsNaN(panel.Yields[t][i]) {
				out[t][i] = math.NaN()
			}
		}
	}
	return out
}

// Agreement compares two series on the dates where both have a value. What is undefined is NaN.
type Agreement struct {
	Count        int
	MeanA, MeanB float64
	SDA, SDB     float64
	RMSE         float64 // of A − B
	Correlation  float64 // undefined if either series is constant
}

// Agree compares the columns of two matrices.
func Agree(a, b core.Matrix) []Agreement {
	if len(a) == 0 {
		return nil
	}
	out := make([]Agreement, len(a[0]))
	for i := range out {
		var x, y []float64
		for t := range a {
			if !math.IsNaN(a[t][i] + b[t][i]) {
				x, y = append(x, a[t][i]), append(y, b[t][i])
			}
		}
		g := Agreement{Count: len(x), RMSE: floats.Distance(x, y, 2) / math.Sqrt(float64(len(x))), Correlation: math.NaN()}
		g.MeanA, g.SDA = stat.MeanStdDev(x, nil)
		g.MeanB, g.SDB = stat.MeanStdDev(y, nil)
		if g.SDA > 1e-10*math.Abs(g.MeanA) && g.SDB > 1e-10*math.Abs(g.MeanB) {
			g.Correlation = stat.Correlation(x, y, nil)
		}
		out[i] = g
	}
	return out
}
