package core

import (
	"fmt"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/internal/spell"
)

// Description names a model's parts. It does not depend on parameter values.
type Description struct {
	Params       []Param
	States       []State
	Restrictions []Restriction
	// Series lists the data series that the model needs besides yields. Users bind each to a column.
	Series []Role
	// OwnNoise says that every Spec sets YieldNoise, so a fit estimates no errors by maturity.
	OwnNoise bool
	// ApproximationBP is how far, in basis points, the model's yields up to ten years may lie from
	// those that a simulation of its Spec gives. It is zero unless the yields are an approximation.
	ApproximationBP float64

	// Data says what the model is fitted to, if not any panel of yields.
	Data DataForm
	// Portfolios, if set, makes the factors portfolios of yields.
	Portfolios *Portfolios
	// CommonNoise makes one error size for all maturities the default.
	CommonNoise bool
	// AllowsArbitrage marks a model whose Q dynamics only give the curve its shape, so that it cannot
	// price options or be simulated under Q.
	AllowsArbitrage bool
	// NeedsCurve marks a model of the short rate's deviation from a market curve. It has only Q
	// parameters, every state starts at zero, and it cannot be fitted to a history.
	NeedsCurve bool
}

// Role is a data series that a model needs.
type Role struct {
	Name    string
	Meaning string // with its units
}

// ShortRateRole names the role of an observed short rate, in percent a year. Reports use it.
const ShortRateRole = "short_rate"

// Domain is the set of values that a parameter may take.
type Domain int

// The domains.
const (
	Real        Domain = iota // any number
	Positive                  // above 0
	NonNegative               // 0 or above
	NonPositive               // 0 or below
	Correlation               // strictly between -1 and 1
	AtLeastOne                // 1 or above
)

// Contains reports whether v is a finite number in the domain.
func (d Domain) Contains(v float64) bool {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return false
	}
	switch d {
	case Positive:
		return v > 0
	case NonNegative:
		return v >= 0
	case NonPositive:
		return v <= 0
	case Correlation:
		return math.Abs(v) < 1
	case AtLeastOne:
		return v >= 1
	default:
		return true
	}
}

// String completes the phrase "the value must be".
func (d Domain) String() string {
	switch d {
	case Positive:
		return "above 0"
	case NonNegative:
		return "0 or above"
	case NonPositive:
		return "0 or below"
	case Correlation:
		return "between -1 and 1"
	case AtLeastOne:
		return "1 or above"
	default:
		return "a finite number"
	}
}

// Param describes one parameter.
type Param struct {
	Name    string
	Meaning string
	Domain  Domain
	Default float64
	// Scale is the parameter's usual size, which sets the optimiser's steps and how far it goes.
	// Zero means the size of Default, or 1 if that is zero too.
	Scale float64
	// Held marks a parameter that a fit leaves at its start: one that the data cannot identify, or
	// that [Model.Starts] has already estimated.
	Held bool
	// Refinement marks a parameter that extends a simpler model. A search first holds it at its
	// start, so that the larger model's fit is never the less likely of the two.
	Refinement bool
	// Physical marks a parameter that only enters the P dynamics, and so leaves prices alone.
	Physical bool
	// Stage orders an estimation in steps: stage 0 is fitted to the series other than yields,
	// and each later stage to all the data, given the earlier ones. With one stage, all
	// parameters are fitted together.
	Stage int
}

// State describes one state variable.
type State struct {
	Name    string
	Meaning string
	// NonNegative marks a square-root factor, which filters floor at zero.
	NonNegative bool
	// Diffuse marks a state with no stationary distribution to start a filter from.
	Diffuse bool
	// Auxiliary marks a state that prices do not depend on, such as a seasonal term. Auxiliary
	// states come last.
	Auxiliary bool
	// Series names the data series that the state equals, if it is observed and not latent.
	Series string
}

// Restriction is a condition Left ≥ Right on the parameters; see [Sides].
type Restriction struct {
	Name    string // short, such as "Feller under P, x1"
	Formula string // in parameter names, such as "2 kappa1 theta1 >= sigma1^2"
	// Equality makes the condition Left = Right.
	Equality bool
	// Advisory makes a breach a warning. Other restrictions hold at every step of a fit.
	Advisory bool
	// Tolerance is the slack by which a model file may miss the restriction, for values that were
	// printed to few digits. Zero allows for six digits. A fit always holds it exactly.
	Tolerance float64
	// Advice says what a breach means and what to do about it.
	Advice string
}

// Sides are the two sides of a [Restriction] at some parameters.
type Sides struct {
	Left, Right float64
}

// roundingTolerance lets values printed to six digits pass a restriction that they lie on.
const roundingTolerance = 1e-5

// Slack is Left − Right as a share of the sides' size, from -1 to 1.
func (s Sides) Slack() float64 {
	if s.Left == s.Right {
		return 0
	}
	return (s.Left - s.Right) / (math.Abs(s.Left) + math.Abs(s.Right))
}

// Binds reports whether the sides are equal but for rounding.
func (s Sides) Binds() bool { return math.Abs(s.Slack()) <= roundingTolerance }

// Holds reports whether the restriction is met, allowing for rounding.
func (r Restriction) Holds(s Sides) bool {
	return s.Binds() || math.Abs(s.Slack()) <= r.Tolerance || !r.Equality && s.Slack() > 0
}

// Breach words the failure of the restriction.
func (r Restriction) Breach(s Sides) string {
	text := fmt.Sprintf("%s (%s) fails: the sides are %.6g and %.6g", r.Name, r.Formula, s.Left, s.Right)
	if r.Advice != "" {
		text += ". " + r.Advice
	}
	return text
}

// Names lists the parameters' names.
func (d Description) Names() []string {
	names := make([]string, len(d.Params))
	for i, p := range d.Params {
		names[i] = p.Name
	}
	return names
}

// Defaults is the vector of default values.
func (d Description) Defaults() []float64 {
	values := make([]float64, len(d.Params))
	for i, p := range d.Params {
		values[i] = p.Default
	}
	return values
}

// Index finds a parameter by name. The error suggests a near match.
func (d Description) Index(name string) (int, error) {
	names := d.Names()
	if i := slices.Index(names, name); i >= 0 {
		return i, nil
	}
	return 0, Invalidf("unknown parameter %q; %s", name, spell.Hint(name, names))
}

// Vector orders named values as a parameter vector. Every parameter must be present.
func (d Description) Vector(values map[string]float64) ([]float64, error) {
	for _, name := range sortedKeys(values) {
		if _, err := d.Index(name); err != nil {
			return nil, err
		}
	}
	vector := make([]float64, len(d.Params))
	for i, p := range d.Params {
		v, ok := values[p.Name]
		if !ok {
			return nil, Invalidf("parameter %s (%s) is missing; add it, for example %s = %g", p.Name, p.Meaning, p.Name, p.Default)
		}
		vector[i] = v
	}
	return vector, d.CheckDomains(vector)
}

// CheckDomains returns an error that names the first parameter outside its domain.
func (d Description) CheckDomains(params []float64) error {
	if len(params) != len(d.Params) {
		return Invalidf("got %d parameters, but the model has %d", len(params), len(d.Params))
	}
	for i, p := range d.Params {
		if !p.Domain.Contains(params[i]) {
			return Invalidf("parameter %s = %g is out of range: it must be %s", p.Name, params[i], p.Domain)
		}
	}
	return nil
}

// CheckState returns an error unless state has one admissible value for each state variable.
func (d Description) CheckState(state []float64) error {
	if len(state) != len(d.States) {
		return Invalidf("the state has %d values, but the model needs %d: %s", len(state), d.Priced(), spell.List(d.StateNames()[:d.Priced()]))
	}
	for i, s := range d.States {
		domain := Real
		if s.NonNegative {
			domain = NonNegative
		}
		if !domain.Contains(state[i]) {
			return Invalidf("state %s = %g is out of range: it must be %s", s.Name, state[i], domain)
		}
	}
	return nil
}

// StateNames lists the states' names.
func (d Description) StateNames() []string {
	names := make([]string, len(d.States))
	for i, s := range d.States {
		names[i] = s.Name
	}
	return names
}

// Observed reports whether every state is a data series, so that nothing is left to filter.
func (d Description) Observed() bool {
	return !slices.ContainsFunc(d.States, func(s State) bool { return s.Series == "" })
}

// Priced is the number of states that prices depend on. The auxiliary ones follow them.
func (d Description) Priced() int {
	if i := slices.IndexFunc(d.States, func(s State) bool { return s.Auxiliary }); i >= 0 {
		return i
	}
	return len(d.States)
}
