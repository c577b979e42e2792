package portfolio

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/small"
	"github.com/tenor-rates/tenor/core/linalg"
)

// Filter reads each date's state off the portfolios and the series. A date that lacks any of them
// keeps its prediction, and adds nothing to the likelihood.
//
// The likelihood is that of the portfolios' and series' dynamics given the first date, and of errors
// of one variance in the directions that the portfolios leave. A model estimated by regressions has none,
// so its LogLik is NaN.
type Filter struct {
	Desc       core.Description
	Components *core.Components
}

// sample is a panel as a model with portfolios sees it.
type sample struct {
	panel   *core.Panel
	weights core.Matrix
	// observed holds each date's portfolios and then its series, or nil if any is missing.
	observed core.Matrix
}

func (f Filter) sample(panel *core.Panel) (*sample, error) {
	c := f.Components
	if f.Desc.Portfolios.Returns == nil {
		// Only the portfolios' span matters, and an orthonormal basis of it has no Jacobian.
		var svd mat.SVD
		var basis mat.Dense
		if !svd.Factorize(dense(c.Weights).T(), mat.SVDThinU) || svd.Cond() > 1e12 {
			return nil, core.Invalidf("one of the model's components is a combination of the others; fit it again")
		}
		svd.UTo(&basis)
		c = &core.Components{Maturities: c.Maturities, Weights: rows(basis.T())}
	}
	r, err := read(c, panel)
	if err != nil {
		return nil, err
	}
	for _, state := range f.Desc.States[f.Desc.Priced():] {
		series := core.SeriesValues(panel.Series, state.Series)
		if series == nil {
			return nil, core.Invalidf("the model needs the series %s", state.Series)
		}
		for t, value := range series {
			if r.values[t] == nil || math.IsNaN(value) {
				r.values[t] = nil
			} else {
				r.values[t] = append(r.values[t], value)
			}
		}
	}
	if r.values[0] == nil {
		return nil, core.Invalidf("the first date, %s, lacks a yield or series that the model's factors are made of; start at a later one", panel.Date(0))
	}
	return &sample{panel, r.weights, r.values}, nil
}

// consecutive lists the dates that are complete, as is the date one period later.
func (s *sample) consecutive(period float64) (dates []int) {
	for t, step := range s.panel.Steps {
		if s.observed[t] != nil && s.observed[t+1] != nil && core.Periods(step, period) == 1 {
			dates = append(dates, t)
		}
	}
	return dates
}

// rotation is the affine map from a date's observations to its state.
type rotation struct {
	matrix core.Matrix
	offset []float64
	logDet float64
}

func (r *rotation) apply(state, observed []float64) {
	for i, row := range r.matrix {
		state[i] = r.offset[i] + floats.Dot(row, observed)
	}
}

// exactRotation finds the state at which yields of intercept + slope·x price the portfolios exactly.
// The series, which come last, are their own states.
func (s *sample) exactRotation(intercept []float64, slope core.Matrix) (*rotation, error) {
	n := len(slope[0])
	loadings, prices := mat.DenseCopyOf(identity(n)), make([]float64, n)
	loadings.Copy(product(dense(s.weights), dense(slope)))
	copy(prices, s.weights.Apply(intercept))
	var inverse mat.Dense
	if inverse.Inverse(loadings) != nil {
		return nil, core.Invalidf("at these parameters two factors move the portfolios of yields alike, so the state cannot be read off them")
	}
	r := &rotation{matrix: rows(&inverse)}
	r.offset = r.matrix.Apply(floats.ScaleTo(prices, -1, prices))
	r.logDet, _ = mat.LogDet(&inverse)
	return r, nil
}

// Prepare implements [core.Filter].
func (f Filter) Prepare(panel *core.Panel) (core.FilterPass, error) {
	s, err := f.sample(panel)
	if err != nil {
		return nil, err
	}
	_, step := panel.DistinctSteps()
	return &pass{f, s, step}, nil
}

type pass struct {
	Filter
	*sample
	step []int // by date, the transition to the next
}

func (p *pass) Run(s *core.System, want core.Want) (*core.Filtered, error) {
	n, dates := len(s.InitialMean), len(p.observed)
	slope := core.MatrixOf(len(s.Intercept), n, s.Design)
	exact := p.Desc.Portfolios.Returns == nil
	toState := &rotation{matrix: rows(identity(n)), offset: floats.ScaleTo(make([]float64, len(p.Components.Mean)), -1, p.Components.Mean)}
	if exact {
		var err error
		if toState, err = p.exactRotation(s.Intercept, slope); err != nil {
			return nil, err
		}
	}
	out := &core.Filtered{ByDate: make([]float64, dates), States: core.NewMatrix(dates, n), Predicted: core.NewMatrix(dates, n)}
	if want.States {
		out.StateCov = core.NewMatrix(dates, n*n)
	}
	toState.apply(out.States[0], p.observed[0])
	copy(out.Predicted[0], out.States[0])
	usual := make([]normal, len(s.Transitions))
	for i, step := range s.Transitions {
		usual[i] = newNormal(step.Cov, n)
	}
	errors := newErrorDensity(s, slope, len(p.weights))
	var unknown []float64 // the covariance of a state that was not read
	for t := 1; t < dates; t++ {
		step, shock := &s.Transitions[p.step[t-1]], usual[p.step[t-1]]
		copy(out.Predicted[t], step.Intercept)
		small.AddApply(out.Predicted[t], step.Matrix, out.States[t-1])
		if unknown != nil {
			shock = newNormal(carried(unknown, step, n), n)
		}
		if unknown = nil; p.observed[t] == nil {
			unknown = shock.cov
			if copy(out.States[t], out.Predicted[t]); want.States {
				copy(out.StateCov[t], unknown)
			}
			continue
		}
		if toState.apply(out.States[t], p.observed[t]); exact {
			out.ByDate[t] = shock.logDensity(out.States[t], out.Predicted[t]) + toState.logDet + errors.at(p.panel.Yields[t], out.States[t])
		}
	}
	out.Smoothed = out.States
	if out.LogLik = floats.SumCompensated(out.ByDate); !core.Real.Contains(out.LogLik) {
		return nil, core.Invalidf("the likelihood is not finite at these parameters: some combination of the states has no shocks")
	}
	if !exact {
		out.LogLik, out.ByDate = math.NaN(), nil
	}
	return out, nil
}

// carried is a covariance one step later.
func carried(cov []float64, step *core.Transition, n int) []float64 {
	half, next := make([]float64, n*n), make([]float64, n*n)
	small.Mul(half, step.Matrix, cov, n)
	small.MulT(next, half, step.Matrix, n)
	return floats.AddTo(next, next, step.Cov)
}

var log2Pi = math.Log(2 * math.Pi)

// normal is a normal density of a given covariance.
type normal struct {
	cov, whitener []float64
	constant      float64
}

func newNormal(cov []float64, n int) normal {
	root := slices.Clone(cov)
	linalg.Cholesky(root, root, n)
	d := normal{cov: cov, whitener: make([]float64, n*n), constant: -float64(n) * log2Pi / 2}
	small.InvertLower(d.whitener, root, n)
	for i := range n {
		d.constant -= math.Log(root[i*n+i])
	}
	return d
}

func (d normal) logDensity(x, mean []float64) float64 {
	var squares float64
	for i := range x {
		var white float64
		for j, w := range d.whitener[i*len(x):][:i+1] {
			white += w * (x[j] - mean[j])
		}
		squares += white * white
	}
	return d.constant - squares/2
}

// errorDensity is that of the yields' errors, which are zero along the portfolios.
type errorDensity struct {
	intercept             []float64
	slope                 core.Matrix
	portfolios            int
	variance, logVariance float64
}

func newErrorDensity(s *core.System, slope core.Matrix, portfolios int) errorDensity {
	variance := floats.Sum(s.NoiseVar) / float64(len(s.NoiseVar))
	return errorDensity{s.Intercept, slope, portfolios, variance, log2Pi + math.Log(variance)}
}

func (d errorDensity) at(yields, state []float64) float64 {
	squares, directions := 0.0, -d.portfolios
	for i, y := range yields {
		if !math.IsNaN(y) {
			gap := y - d.intercept[i]
			for k, b := range d.slope[i] {
				gap -= b * state[k]
			}
			squares, directions = squares+gap*gap, directions+1
		}
	}
	return -(float64(directions)*d.logVariance + squares/d.variance) / 2
}
