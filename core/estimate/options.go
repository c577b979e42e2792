package estimate

import (
	"cmp"
	"slices"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate/internal/likelihood"
	"github.com/tenor-rates/tenor/core/filter"
	"github.com/tenor-rates/tenor/core/pricing"
)

// ConvergedGain is the predicted gain in log-likelihood under which a fit has converged.
const ConvergedGain = 0.01

// Options steer a fit. The zero value gives the defaults, which are each type's first constant.
type Options struct {
	Filter core.Filter // nil means [filter.Kalman]
	// Screen, if set, is a cheaper filter for the search. Filter then refines its best peaks.
	Screen core.Filter
	// PDE steers the solves of a model that needs them.
	PDE pricing.Settings
	// Start is a parameter vector to search from, besides the model's own proposals.
	Start []float64
	// StartNoise holds the errors' standard deviations at Start, by maturity. It may be nil.
	StartNoise []float64
	// Fix holds parameters, or errors (see [NoiseName]), at given values.
	Fix map[string]float64
	// PricingOnly holds every parameter that enters only the P dynamics.
	PricingOnly bool
	// Joint estimates all parameters together, in a model that has stages.
	Joint bool
	// Match lists the maturities at which a model with observed factors matches the yields. Nil
	// means one for each free parameter, spread over the data.
	Match []float64
	// MatchDate, if not zero, is the date whose yields are matched, in place of the means.
	MatchDate time.Time
	// Exact lists maturities whose errors are held at zero.
	Exact []float64
	// MinNoise is a floor for the estimated errors' standard deviations, as a decimal. It keeps a fit
	// from giving up some maturities to match others more closely than the data are known. Errors that
	// are fixed or exact may lie below it. A model priced by PDE has a floor of at least its tolerance.
	MinNoise float64
	// Components, in a model with [core.Portfolios], are those of an earlier fit. Assess needs them; Fit finds its own if they are nil.
	Components *core.Components
	// Errors says whether the yields' errors persist. Decay is their rate of decay, a year: a start for Fit, and for
	// Assess and NewLikelihood the value, which makes the errors persistent if it is not zero.
	Errors ErrorForm
	Decay  float64
	// MeanReversion says how Fit treats the mean reversion under P.
	MeanReversion MeanReversion
	// Surveys are noisy observations of an affine model's expectations under P.
	Surveys []Survey

	Noise      NoiseForm
	Search     Search
	Optimizer  Optimizer
	Covariance Covariance
	// MaxIterations limits each climb. Zero means 2000.
	MaxIterations int
	// Progress, if set, is called as the work advances, by one goroutine at a time.
	Progress func(Progress)
}

// Progress counts a search's climbs. Planned grows while the search keeps finding higher peaks.
type Progress struct {
	Done, Planned int
	LogLik        float64 // the highest so far
}

// NoiseForm says how the errors' sizes vary.
type NoiseForm string

// The forms of the errors.
const (
	PerMaturity NoiseForm = "per-maturity"
	Common      NoiseForm = "common"
)

// Search says how hard to look for the highest peak.
type Search string

// The searches.
const (
	StandardSearch Search = "standard"
	WideSearch     Search = "wide" // the standard search, and then three times as many climbs
	NoSearch       Search = "none" // one climb, from the start
)

// Optimizer names a method of climbing.
type Optimizer string

// The optimisers.
const (
	QuasiNewton Optimizer = "quasi-newton"
	NelderMead  Optimizer = "nelder-mead"
)

// Covariance names an estimator of the estimates' covariance.
type Covariance string

// The estimators.
const (
	OuterProduct Covariance = "opg"
	Hessian      Covariance = "hessian"
	Sandwich     Covariance = "sandwich"
)

// NoiseName is the name of a maturity's error standard deviation, such as noise_10Y. A common
// error is named noise.
func NoiseName(maturity float64) string { return likelihood.NoiseName(maturity) }

const defaultIterations = 2000

func (o Options) withDefaults() (Options, error) {
	if o.Filter == nil {
		o.Filter = filter.Kalman{}
	}
	if o.MaxIterations < 0 {
		return o, core.Invalidf("the limit on iterations must not be negative")
	}
	if !(o.MinNoise >= 0 && o.MinNoise <= 0.01) {
		return o, core.Invalidf("the floor for the errors is %g bp, but must be from 0 to 100 bp", 1e4*o.MinNoise)
	}
	o.MaxIterations = cmp.Or(o.MaxIterations, defaultIterations)
	return o, cmp.Or(
		choose("noise form", &o.Noise, PerMaturity, Common),
		choose("search", &o.Search, StandardSearch, WideSearch, NoSearch),
		choose("optimizer", &o.Optimizer, QuasiNewton, NelderMead),
		choose("kind of standard error", &o.Covariance, OuterProduct, Hessian, Sandwich))
}

func choose[T ~string](what string, value *T, choices ...T) error {
	if *value = cmp.Or(*value, choices[0]); !slices.Contains(choices, *value) {
		return core.Invalidf("unknown %s %q; choose from %s", what, *value, choices)
	}
	return nil
}
