package macro

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/ols"
)

// The places of a factor's parameters.
const (
	atGamma = iota
	atPhi
	atMean
	atSigma
	atLambda
	atConstant
	atSlope
)

// Starts estimates everything but the prices of risk, by least squares given the fixed values.
func (m observed) Starts(data core.Summary) ([][]float64, error) {
	d := m.Describe()
	if data.Series == nil {
		return [][]float64{d.Defaults()}, nil
	}
	// NaN marks what is still to be estimated.
	params := slices.Repeat([]float64{math.NaN()}, len(d.Params))
	for i, name := range d.Names() {
		if value, ok := data.Fixed[name]; ok {
			params[i] = value
		}
	}
	series := make([][]float64, m.factors)
	for i := range series {
		series[i] = core.SeriesValues(data.Series, fmt.Sprint("x", i+1))
	}
	if err := m.regressRate(params, core.SeriesValues(data.Series, core.ShortRateRole), series); err != nil {
		return nil, core.Invalidf("regressing the short rate on the factors: %w", err)
	}
	for i, x := range series {
		p := m.of(params, i)
		fill(&p[atLambda], 0)
		if err := m.autoregress(p, x); err != nil {
			return nil, core.Invalidf("series x%d: %w", i+1, err)
		}
	}
	return [][]float64{params}, nil
}

// fill sets a parameter unless it is fixed.
func fill(param *float64, estimate float64) {
	if math.IsNaN(*param) {
		*param = estimate
	}
}

// regressRate sets the short rate's constant and weights. The fixed terms move to the left side.
func (m observed) regressRate(params, percent []float64, series [][]float64) error {
	left := floats.ScaleTo(make([]float64, len(percent)), 0.01, percent)
	var free []*float64
	var regressors [][]float64
	for i, x := range series {
		if gamma := &m.of(params, i)[atGamma]; math.IsNaN(*gamma) {
			free, regressors = append(free, gamma), append(regressors, x)
		} else {
			floats.AddScaled(left, -*gamma, x)
		}
	}
	regress := ols.ThroughOrigin
	if math.IsNaN(params[0]) {
		regress, free = ols.Fit, slices.Insert(free, 0, &params[0])
	} else {
		floats.AddConst(-params[0], left)
	}
	if free == nil {
		return nil
	}
	fit, err := regress(left, regressors)
	if err != nil {
		return err
	}
	for i, param := range free {
		*param = fit.Coefficients[i]
	}
	return nil
}

// autoregress sets a factor's dynamics. Unless it is fixed the mean is the sample's, since that of a
// trending series cannot be estimated.
func (m observed) autoregress(p, x []float64) error {
	var levels, changes []float64
	for t := 1; t < len(x); t++ {
		if change := x[t] - x[t-1]; !math.IsNaN(change) {
			levels, changes = append(levels, x[t-1]), append(changes, change)
		}
	}
	// Centring both sides stands for a free intercept.
	gaps, centre := slices.Clone(levels), p[atMean]
	if math.IsNaN(centre) {
		centre = stat.Mean(levels, nil)
		floats.AddConst(-stat.Mean(changes, nil), changes)
	}
	floats.AddConst(-centre, gaps)
	phi := p[atPhi]
	if math.IsNaN(phi) {
		fit, err := ols.ThroughOrigin(changes, [][]float64{gaps})
		if err != nil {
			return err
		}
		phi = -fit.Coefficients[0]
	}
	fill(&p[atPhi], min(max(phi, leastPhi), 1))
	fill(&p[atMean], meanOf(x))
	squares := floats.AddScaledTo(make([]float64, len(levels)), changes, phi, gaps)
	if floats.Mul(squares, squares); m.variance == cir {
		floats.Div(squares, levels)
	}
	variance := stat.Mean(squares, nil)
	if !(variance > 0) {
		return core.Invalidf("it has no random part")
	}
	if m.variance == affine {
		return tiltVariance(p, levels, squares, slices.DeleteFunc(slices.Clone(x), math.IsNaN))
	}
	fill(&p[atSigma], math.Sqrt(variance))
	return nil
}

// tiltVariance sets the line sigma²·(vconst + vslope·x) through the squared residuals' mean.
func tiltVariance(p, levels, squares, seen []float64) error {
	variance, centre, least, most := stat.Mean(squares, nil), stat.Mean(levels, nil), slices.Min(seen), slices.Max(seen)
	if line := p[atConstant] + p[atSlope]*centre; line > 0 {
		fill(&p[atSigma], math.Sqrt(variance/line))
	}
	fill(&p[atSigma], math.Sqrt(variance))
	height := variance / (p[atSigma] * p[atSigma])
	if !math.IsNaN(p[atConstant]) {
		fill(&p[atSlope], (height-p[atConstant])/centre)
	}
	// A free line is tilted no further than leaves a tenth of the variance at every level.
	_, slope := stat.LinearRegression(levels, squares, nil, false)
	fill(&p[atSlope], height*min(max(slope/variance, -0.9/(most-centre)), 0.9/(centre-least)))
	fill(&p[atConstant], height-p[atSlope]*centre)
	if !(min(p[atConstant]+p[atSlope]*least, p[atConstant]+p[atSlope]*most) > 0) {
		return core.Invalidf("the fixed vconst or vslope leaves no variance at some of its levels, from %g to %g; fix other values", least, most)
	}
	return nil
}
