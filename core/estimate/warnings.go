package estimate

import (
	"fmt"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate/internal/inference"
	"github.com/tenor-rates/tenor/core/estimate/internal/likelihood"
	"github.com/tenor-rates/tenor/internal/spell"
)

func (r *Result) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

func (r *Result) note(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

// judge words what a user should know before trusting the estimates: finding, consequence, remedy.
func (p *problem) judge(r *Result, top likelihood.Summit, u inference.Uncertainty) {
	for _, wall := range top.Walls {
		a := top.At.Space[wall.Axis]
		r.warn("the fit did not converge: the likelihood still rises as %s %s, but the model rejects values beyond %.4g (%v). This is no maximum, so there are no "+
			"standard errors; make the model accept those values, declare the limit as a restriction, or fix %[1]s",
			a.Name, map[int]string{-1: "falls", 1: "rises"}[wall.Side], a.Get(top.At.X), wall.Cause)
	}
	if !(top.Gain < ConvergedGain) && top.Walls == nil {
		r.warn("the fit did not converge: a further %.3g of log-likelihood is predicted, and convergence needs under %g. "+
			"The estimates may be off; go on from the saved model file with --resume, or fix a weakly determined parameter", top.Gain, ConvergedGain)
		if top.At.System.Joint != nil && !top.At.Base.Spec.P.Gaussian() {
			r.warn("where a date's variance nears zero, this model's likelihood has spikes with no top; impose any restrictions that keep " +
				"the variances positive, or fix the constant part of the errors above zero")
		}
	}
	if estimate := p.ExcessGridError(top.At); estimate > 0 {
		r.warn("no grid that a fit can afford meets the PDE tolerance at these estimates, so they rest on yields that are good to about %.2g bp, and do "+
			"not count as converged; raise the tolerance, or fix a parameter that has run off", estimate)
	}
	if top.At.Refusal != nil {
		r.warn("a filter cannot repeat this fit (%v), so it does not count as converged; fix a parameter that has run off", top.At.Refusal)
	}
	if top.Confined != nil {
		var names []string
		for _, i := range top.Confined {
			names = append(names, top.At.Space[i].Name)
		}
		r.warn("the climb stopped moving %s, because what it gained there on one PDE grid it lost on the next. The predicted gain leaves that direction out, "+
			"and those values are only as good as the grids; a tighter tolerance may move them", spell.List(names))
	}
	if count := p.unreachableYields(top.At.System); count > 0 {
		r.warn("%d yields are negative, which this model cannot produce, so the estimates are distorted; use a Gaussian or shadow-rate model, "+
			"or leave those dates out", count)
	}
	p.judgeParams(r, top.At, u)
	r.collinear = u.Collinear
	if u.Note != "" {
		r.warn("%s", u.Note)
	}
}

// unconfirmedWarning says when the search itself suggests that it has not seen every high peak.
func (p *problem) unconfirmedWarning(m *maximum) []string {
	if !m.Unconfirmed {
		return nil
	}
	remedy := "try --search wide, or fix some parameters"
	if p.options.Search == WideSearch {
		remedy = "fix some parameters, or use a simpler model"
	}
	return []string{"this likelihood has many peaks, and no two starts of the search came near the highest that it found, so a higher one may exist; " + remedy}
}

// unreachableYields counts the negative yields, if the model's are positive in every state.
func (p *problem) unreachableYields(s *core.System) (count int) {
	if s.Curve != nil || s.NonNegative == nil || slices.Contains(s.NonNegative, false) || min(slices.Min(s.Intercept), slices.Min(s.Design)) < 0 {
		return 0
	}
	for _, y := range p.Panel.Yields.Flat() {
		if y < 0 {
			count++
		}
	}
	return count
}
