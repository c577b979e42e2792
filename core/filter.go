package core

// Filter computes a state-space system's likelihood and states on a panel.
type Filter interface {
	// Prepare does the work that depends on the data alone.
	Prepare(panel *Panel) (FilterPass, error)
}

// Capable is a filter that reads some optional parts of a [System]. A fit refuses to hand such a
// part to any other filter, which would ignore it.
type Capable interface {
	// Handles returns nil if the filter reads the part, and otherwise the reason that it does not.
	Handles(part SystemPart) error
}

// SystemPart names an optional part of a [System].
type SystemPart string

// The optional parts.
const (
	DecayPart   SystemPart = "persistent errors"
	SignalsPart SystemPart = "surveys"
)

// FilterPass is a filter bound to a panel. It reuses its buffers, so each goroutine needs its
// own, and a result lasts until the next Run.
type FilterPass interface {
	Run(system *System, want Want) (*Filtered, error)
}

// Want says what a filter should compute besides the log-likelihood.
type Want struct {
	// ByDate asks for each date's term of the log-likelihood. Its differences are the scores.
	ByDate bool
	// Gradient asks for the analytic gradient. A filter without one leaves it nil.
	Gradient bool
	// Beat, if not nil, lets a filter leave the gradient out unless the log-likelihood is above it.
	Beat *float64
	// States asks for the filtered states and their covariances.
	States bool
	// Smoothed, with States, asks for the predicted and smoothed states too.
	Smoothed bool
}

// Filtered is the outcome of a filter. Its matrices have a row for each date.
type Filtered struct {
	LogLik float64
	ByDate []float64
	// Gradient holds the derivative of LogLik with respect to each number of the system, in that
	// number's place. The entries of a symmetric matrix count separately.
	Gradient *System

	Predicted Matrix // given earlier dates
	States    Matrix // given that date too
	StateCov  Matrix // of States, each row a flat matrix
	Smoothed  Matrix // given all dates
	// Errors comes with States if the system has a Decay. It holds the yields' errors given the data
	// up to each date, those of missing cells too.
	Errors Matrix
	// Warnings come with the states, and name dates on which they are in doubt.
	Warnings []string
}

// System is a model in state-space form, for one panel. Its matrices are flat.
type System struct {
	InitialMean []float64
	InitialCov  []float64
	// Transitions has an entry for each of [Panel.DistinctSteps].
	Transitions []Transition
	// NonNegative marks the states to floor at zero after each update. It may be nil.
	NonNegative []bool

	// The yields are Intercept + Design·x plus independent errors of variance NoiseVar.
	Intercept []float64
	Design    []float64
	NoiseVar  []float64
	// Decay, if not nil, holds one number and makes the errors persist: each is a stationary
	// Ornstein-Uhlenbeck process, with a correlation of exp(−Decay[0]·Δ) over Δ years.
	Decay []float64
	// Curve, if set, takes the place of Intercept + Design·x in a non-linear model.
	Curve Curve
	// Coefficients are the numbers that Curve is made of, if it is an [AdjointCurve].
	Coefficients []float64
	// Reach, if set, bounds by state where Curve is accurate. An InitialMean beyond it, which only a
	// barely stationary model has, is linearised at the nearest point within. A Reach of a single
	// point thus says where to linearise the first date.
	Reach [][2]float64

	// Joint is set for a model that observes other series or has errors of its own.
	Joint *Joint
	// Signals, if set, adds observations to a linear system.
	Signals *Signals
}

// Signals says that some of a panel's series, such as surveys, are Intercept + Design·x plus
// independent errors of variance NoiseVar.
type Signals struct {
	Series                      []string
	Intercept, Design, NoiseVar []float64
}

// Joint extends a linear system whose steps are single periods. Its numbers have no analytic gradient.
type Joint struct {
	Observations []Observation
	YieldNoise   *Noise // if set, in place of NoiseVar
	// Dynamics give the variances that the errors depend on. The step's covariance comes from them
	// too, with those variances floored at zero.
	Dynamics Dynamics
	Period   float64
}

// Curve gives yields as a function of the state.
type Curve interface {
	// At writes each maturity's yield and, unless jacobian is nil, the flat matrix of its
	// derivatives in the states.
	At(state, yields, jacobian []float64) error
}

// AdjointCurve is a curve that lets a filter compute an analytic gradient.
type AdjointCurve interface {
	Curve
	// Adjoint takes a function's derivatives in the yields and in the Jacobian at a state. It adds
	// the derivatives in [System.Coefficients] to dCoefficients, and those in the state that
	// come through the Jacobian to dState.
	Adjoint(state, dYields, dJacobian, dCoefficients, dState []float64)
}

// Yields is [Curve.At] for any system.
func (s *System) Yields(state, yields, jacobian []float64) error {
	if s.Curve != nil {
		return s.Curve.At(state, yields, jacobian)
	}
	for i, y := range s.Intercept {
		for k, x := range state {
			y += s.Design[i*len(state)+k] * x
		}
		yields[i] = y
	}
	copy(jacobian, s.Design)
	return nil
}

// Transition gives the first two moments of the state one step after it was x: the mean is
// Intercept + Matrix·x, and the covariance Cov + Σₖ x[k]·CovSlope[k].
type Transition struct {
	Intercept []float64
	Matrix    []float64
	Cov       []float64
	CovSlope  []float64 // one matrix after another; nil if the covariance is constant

	// If the state jumps, the step has Periods chances of a jump, each of probability Jump[0]. The
	// rest of Jump is the covariance that one jump adds. Cov includes the jumps' mean effect.
	Jump    []float64
	Periods int
}

// Numbers lists every slice of numbers in the system, in a fixed order. The slices are shared.
func (s *System) Numbers() [][]float64 {
	parts := make([][]float64, 0, 8+5*len(s.Transitions))
	parts = append(parts, s.InitialMean, s.InitialCov, s.Intercept, s.Design, s.NoiseVar, s.Coefficients)
	for i := range s.Transitions {
		t := &s.Transitions[i]
		parts = append(parts, t.Intercept, t.Matrix, t.Cov, t.CovSlope, t.Jump)
	}
	if s.Decay != nil {
		parts = append(parts, s.Decay)
	}
	if g := s.Signals; g != nil {
		parts = append(parts, g.Intercept, g.Design, g.NoiseVar)
	}
	return parts
}
