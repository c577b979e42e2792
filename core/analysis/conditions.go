package analysis

import (
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"github.com/tenor-rates/tenor/core"
)

// Condition is one requirement on a model's parameters.
type Condition struct {
	Name, Formula string
	// Slack is how far the condition is from failing: its left side less its right.
	Slack        float64
	Holds, Binds bool
	// Required is false for a condition that the model works without.
	Required bool
}

// Conditions lists a model's own restrictions, then the admissibility and stationarity that follow
// from its Spec.
func Conditions(d core.Description, e *core.Evaluation) []Condition {
	var out []Condition
	for i, r := range d.Restrictions {
		s := e.Sides[i]
		out = append(out, Condition{r.Name, r.Formula, s.Left - s.Right, r.Holds(s), s.Binds(), !r.Advisory})
	}
	for i, p := range d.Params {
		slack, bounded := map[core.Domain]float64{core.NonNegative: e.Params[i], core.NonPositive: -e.Params[i],
			core.AtLeastOne: e.Params[i] - 1, core.Correlation: 1 - math.Abs(e.Params[i])}[p.Domain]
		if bounded {
			out = append(out, atLeastZero("range of "+p.Name, p.Name+" is "+p.Domain.String(), slack))
		}
	}
	if e.Rejected != nil {
		return append(out, Condition{Name: "accepted by the model", Formula: e.Rejected.Error(), Slack: math.NaN(), Required: true})
	}
	// A filter starts from the long run, unless the model gives its first state or needs no filter.
	needsLongRun := e.Spec.First == nil && d.Portfolios == nil && !d.NeedsCurve
	for k, dynamics := range []*core.Dynamics{&e.Spec.P, &e.Spec.Q} {
		measure := string("PQ"[k])
		out = append(out, admissibility(d, dynamics, measure)...)
		formula, slack := stationarity(d, dynamics, e.Spec.Period)
		out = append(out, Condition{Name: "stationary under " + measure, Formula: formula, Slack: slack, Holds: slack > 0, Required: measure == "P" && needsLongRun})
	}
	return out
}

func atLeastZero(name, formula string, slack float64) Condition {
	// Adding zero turns -0 into 0.
	return Condition{Name: name, Formula: formula, Slack: slack + 0, Holds: slack >= -1e-14, Binds: slack == 0, Required: true}
}

// admissibility checks that nothing pushes a non-negative state below zero.
func admissibility(d core.Description, dynamics *core.Dynamics, measure string) (out []Condition) {
	for i, state := range d.States {
		if !state.NonNegative {
			continue
		}
		slack := dynamics.Drift[i]
		for j, other := range d.States {
			if pull := -dynamics.Reversion[i][j]; j != i && pull != 0 && other.NonNegative {
				slack = min(slack, pull)
			} else if j != i && pull != 0 {
				slack = min(slack, -math.Abs(pull))
			}
		}
		out = append(out, atLeastZero(fmt.Sprintf("admissible under %s, %s", measure, state.Name), "its drift at zero >= 0 in every state", slack))
	}
	return out
}

func stationarity(d core.Description, dynamics *core.Dynamics, period float64) (formula string, slack float64) {
	var kept []int
	for i, state := range d.States {
		if !state.Diffuse {
			kept = append(kept, i)
		}
	}
	reversion := mat.NewDense(len(kept), len(kept), nil)
	for a, i := range kept {
		for b, j := range kept {
			reversion.Set(a, b, dynamics.Reversion[i][j])
		}
	}
	var eigen mat.Eigen
	if !eigen.Factorize(reversion, mat.EigenNone) {
		return "the eigenvalues could not be computed", math.NaN()
	}
	formula, slack = "least real part of the mean reversion's eigenvalues > 0", math.Inf(1)
	for _, value := range eigen.Values(nil) {
		if period == 0 {
			slack = min(slack, real(value))
		} else {
			formula, slack = "1 > largest modulus of the transition's eigenvalues", min(slack, 1-cmplx.Abs(1-complex(period, 0)*value))
		}
	}
	return formula, slack
}
