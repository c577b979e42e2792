package estimate

import (
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate/internal/inference"
	"github.com/tenor-rates/tenor/core/estimate/internal/likelihood"
	"github.com/tenor-rates/tenor/core/internal/optimize"
)

// Result is a fitted model.
type Result struct {
	Params []Estimate // in the model's order
	Noise  []Estimate // the errors' standard deviations, by maturity; nil if the model has its own
	// Cov is the covariance of Params, with zeros for those that have no standard error. It is nil
	// if none has.
	Cov core.Matrix

	LogLik    float64
	Converged bool
	// PredictedGain is the rise in log-likelihood still expected along the directions that the
	// restrictions leave open.
	PredictedGain float64
	// Free counts the estimated parameters. The criteria take the dates as the sample size.
	Free           int
	AIC, AICc, BIC float64

	Binding  []string // the names of the restrictions that hold with equality
	Peaks    []Peak   // highest first
	Warnings []string
	// Notes tell of what is usual, and needs no remedy.
	Notes []string

	// Stages is the number of steps that the estimation took.
	Stages int
	// Calibration is set for a model with observed factors, whose likelihood is not maximised.
	Calibration *Calibration
	// Components are set for a model with [core.Portfolios].
	Components *core.Components
	// Decay is that of persistent errors, and nil for independent ones.
	Decay *Estimate
	// SurveyNoise holds the standard deviation of the error of each survey that falls in the sample.
	SurveyNoise []Estimate
	// RandomWalk is set by a fit with a unit root. Params then belong to [WithRandomWalk] of the model.
	RandomWalk *RandomWalk
	// Corrected names the parameters that a correction of the mean reversion's bias has moved from the maximum.
	Corrected []string
	// LargestRoot is the largest modulus of the P transition's eigenvalues over a month.
	LargestRoot float64
	// Autocorrelation is the residuals' between consecutive dates, averaged over the maturities that are not exact.
	// SETooSmall says that it is too high for the standard errors of a fit with independent errors.
	Autocorrelation float64
	SETooSmall      bool

	Climbs, Evaluations int
	// Assessment is nil only if the fit was cut short and the model no longer answers.
	Assessment *Assessment

	// These let related findings share a warning.
	collinear, missNamed bool
}

// Estimate is one parameter's.
type Estimate struct {
	Name   string
	Value  float64
	SE     float64 // NaN unless the status is Estimated
	Status Status
}

// Status says how a value came about.
type Status string

// The statuses.
const (
	Estimated    Status = "estimated"
	Fixed        Status = "fixed"
	Calibrated   Status = "calibrated"
	AtBound      Status = "at bound"
	Unidentified Status = "unidentified"
)

// Peak is a local maximum that the search met. Only those near the highest are climbed to the very
// top; the others' heights may be short by a point or so.
type Peak struct {
	LogLik float64
	Params []float64
	Noise  []float64
	// Exact lists the maturities with the least errors, at most one for each state, if those are
	// under a twentieth of the mean error.
	Exact  []float64
	Climbs int // that ended here
}

// Values lists the estimates' values.
func Values(estimates []Estimate) []float64 {
	values := make([]float64, len(estimates))
	for i, e := range estimates {
		values[i] = e.Value
	}
	return values
}

// Criteria are the information criteria. AICc is NaN with too few dates.
func Criteria(logLik float64, free, dates int) (aic, aicc, bic float64) {
	k, n := float64(free), float64(dates)
	aic, aicc = 2*k-2*logLik, math.NaN()
	if n > k+1 {
		aicc = aic + 2*k*(k+1)/(n-k-1)
	}
	return aic, aicc, k*math.Log(n) - 2*logLik
}

func (p *problem) newResult(top likelihood.Summit, u inference.Uncertainty) *Result {
	all := make([]Estimate, len(top.At.X))
	for i, name := range p.Names() {
		all[i] = Estimate{Name: name, Value: top.At.X[i], SE: math.NaN(), Status: Fixed}
	}
	free := p.Reported(top.At.X)
	for i, a := range free {
		status, se := Estimated, math.NaN()
		switch x := a.Get(top.At.X); {
		case a.AtLimit(x) != 0, slices.ContainsFunc(top.Walls, func(w optimize.Wall) bool { return w.Axis == i }):
			status = AtBound
		case slices.Contains(slices.Concat(u.Flat...), i):
			status = Unidentified
		case u.Cov != nil:
			se = math.Sqrt(max(0, u.Cov[i][i])) * a.Slope(x)
		}
		for _, entry := range a.Entries {
			all[entry].Status, all[entry].SE = status, se
		}
	}
	r := &Result{Params: all[:p.Params:p.Params], Noise: all[p.Params:], LogLik: top.At.Value, PredictedGain: top.Gain,
		Converged: top.Gain < ConvergedGain && top.Walls == nil && p.ExcessGridError(top.At) == 0 && top.At.Refusal == nil,
		Free:      len(free), Stages: 1, Evaluations: p.Evaluations()}
	if p.Desc.OwnNoise {
		r.Noise = nil
	}
	r.AIC, r.AICc, r.BIC = Criteria(r.LogLik, r.Free, len(p.Panel.Dates))
	if u.Cov != nil {
		r.Cov = core.NewMatrix(p.Params, p.Params)
		for i, a := range free {
			for j, b := range free[:i+1] {
				if row, col := a.Entries[0], b.Entries[0]; !a.Deviation && !math.IsNaN(all[row].SE+all[col].SE) {
					r.Cov[row][col] = u.Cov[i][j] * a.Slope(top.At.X[row]) * b.Slope(top.At.X[col])
					r.Cov[col][row] = r.Cov[row][col]
				}
			}
		}
	}
	for i, restriction := range p.Desc.Restrictions {
		if !restriction.Advisory && top.At.Base.Sides[i].Binds() {
			r.Binding = append(r.Binding, restriction.Name)
		}
	}
	return r
}

func (p *problem) describePeak(found *likelihood.Point, climbs int) Peak {
	full := p.Normalized(found.X)
	out := Peak{LogLik: found.Value, Params: full[:p.Params:p.Params], Noise: full[p.Params:], Climbs: climbs}
	if p.Desc.OwnNoise {
		out.Noise = nil
		return out
	}
	var mean float64
	for _, size := range out.Noise {
		mean += size / float64(len(out.Noise))
	}
	for _, i := range p.Smallest(full) {
		if out.Noise[i] < mean/20 {
			out.Exact = append(out.Exact, p.Panel.Maturities[i])
		}
	}
	return out
}
