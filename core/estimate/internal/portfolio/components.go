package portfolio

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/core"
)

// Principal finds the first principal components of the yields, over the dates that have them all.
// Each has a positive weight on the longest yield. For regressions they have unit variance, and
// otherwise weights of unit length.
func Principal(d core.Description, panel *core.Panel) (*core.Components, error) {
	count := d.Priced()
	first, _ := slices.BinarySearch(panel.Maturities, d.Portfolios.Shortest-1e-9)
	c := &core.Components{Maturities: panel.Maturities[first:]}
	width := len(c.Maturities)
	if width <= count {
		return nil, core.Invalidf("too few maturities: %d, where %d factors need at least %d; add maturities, or use fewer factors", width, count, count+1)
	}
	var cells []float64
	for _, row := range panel.Yields {
		if complete(row[first:]) {
			cells = append(cells, row[first:]...)
		}
	}
	if dates, needed := len(cells)/width, LeastDates(d); dates < needed {
		return nil, tooFewDates(dates, d)
	}
	var cov mat.SymDense
	stat.CovarianceMatrix(&cov, mat.NewDense(len(cells)/width, width, cells), nil)
	var eigen mat.EigenSym
	if !eigen.Factorize(&cov, true) {
		return nil, core.Invalidf("the yields have no principal components; check the data's units")
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	variances := eigen.Values(nil)
	for k := range count {
		variance := variances[width-1-k]
		if !(variance > 1e-13*variances[width-1]) {
			return nil, core.Invalidf("the yields move in only %d independent ways, too few for %d factors; add maturities, or use fewer factors", k, count)
		}
		weights := mat.Col(nil, width-1-k, &vectors)
		scale := math.Copysign(1, weights[width-1])
		if d.Portfolios.Returns != nil {
			scale /= math.Sqrt(variance)
		}
		c.Weights = append(c.Weights, floats.ScaleTo(weights, scale, weights))
	}
	c.Mean = make([]float64, count)
	return Centered(c, panel)
}

// LeastDates is the shortest sample that leaves each regression as many spare dates as coefficients.
func LeastDates(d core.Description) int { return 4*len(d.States) + 6 }

func tooFewDates(dates int, d core.Description) error {
	return core.Invalidf("too few dates: %d complete ones a period apart, where %d factors need at least %d; use a longer sample, or fewer factors",
		dates, len(d.States), LeastDates(d))
}

// Centered returns components of the same weights whose means over a panel are zero.
func Centered(c *core.Components, panel *core.Panel) (*core.Components, error) {
	r, err := read(c, panel)
	if err != nil {
		return nil, err
	}
	out := &core.Components{Maturities: c.Maturities, Weights: c.Weights, Mean: make([]float64, len(c.Weights))}
	known := slices.DeleteFunc(r.values, func(v []float64) bool { return v == nil })
	for _, values := range known {
		floats.AddScaled(out.Mean, 1/float64(len(known)), values)
	}
	return out, nil
}

// LeastSquares returns the components that read the state off a curve by least squares on a model's
// loadings, for a model that comes with none.
func LeastSquares(l *core.Loadings, maturities []float64, count int) (*core.Components, error) {
	var weights mat.Dense
	slope := dense(l.Slope).Slice(0, len(maturities), 0, count)
	if len(maturities) < count || weights.Solve(slope, identity(len(maturities))) != nil {
		return nil, core.Invalidf("%d maturities cannot tell the model's %d factors apart; add maturities", len(maturities), count)
	}
	c := &core.Components{Maturities: maturities, Weights: rows(&weights)}
	c.Mean = c.Weights.Apply(l.Intercept)
	return c, nil
}

// reading is a panel's portfolios.
type reading struct {
	weights core.Matrix // over the panel's maturities
	values  core.Matrix // by date; nil where a yield is missing
}

func read(c *core.Components, panel *core.Panel) (*reading, error) {
	r := &reading{weights: core.NewMatrix(len(c.Weights), len(panel.Maturities)), values: core.NewMatrix(len(panel.Dates), len(c.Weights))}
	places := make([]int, len(c.Maturities))
	for i, m := range c.Maturities {
		if places[i] = core.FindMaturity(panel.Maturities, m); places[i] < 0 {
			return nil, core.Invalidf("the model's factors are portfolios that hold the %s yield, which the data lack; add that maturity, or fit again", core.MaturityLabel(m))
		}
		for k, weights := range c.Weights {
			r.weights[k][places[i]] = weights[i]
		}
	}
	yields := make([]float64, len(places))
	for t, row := range panel.Yields {
		for i, place := range places {
			yields[i] = row[place]
		}
		if !complete(yields) {
			r.values[t] = nil
			continue
		}
		for k, weights := range c.Weights {
			r.values[t][k] = floats.Dot(weights, yields)
		}
	}
	return r, nil
}

func complete(values []float64) bool { return !math.IsNaN(floats.Sum(values)) }
