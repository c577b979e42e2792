package estimate

import (
	"fmt"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate/internal/inference"
	"github.com/tenor-rates/tenor/core/estimate/internal/likelihood"
	"github.com/tenor-rates/tenor/core/internal/optimize"
	"github.com/tenor-rates/tenor/internal/spell"
)

// warnings words what a user should know before trusting the estimates: finding, consequence, remedy.
func (p *problem) warnings(top likelihood.Summit, u inference.Uncertainty) []string {
	var out []string
	warn := func(format string, args ...any) { out = append(out, fmt.Sprintf(format, args...)) }
	for _, wall := range top.Walls {
		a := top.At.Space[wall.Axis]
		warn("the fit did not converge: the likelihood still rises as %s %s, but the model rejects values beyond %.4g (%v). This is no maximum, so there are no "+
			"standard errors; make the model accept those values, declare the limit as a restriction, or fix %[1]s",
			a.Name, map[int]string{-1: "falls", 1: "rises"}[wall.Side], a.Get(top.At.X), wall.Cause)
	}
	if !(top.Gain < ConvergedGain) && top.Walls == nil {
		warn("the fit did not converge: a further %.3g of log-likelihood is predicted, and convergence needs under %g. "+
			"The estimates may be off; go on from the saved model file with --resume, or fix a weakly determined parameter", top.Gain, ConvergedGain)
		if top.At.System.Joint != nil && !top.At.Base.Spec.P.Gaussian() {
			warn("where a date's variance nears zero, this model's likelihood has spikes with no top; impose any restrictions that keep " +
				"the variances positive, or fix the constant part of the errors above zero")
		}
	}
	if estimate := p.ExcessGridError(top.At); estimate > 0 {
		warn("no grid that a fit can afford meets the PDE tolerance at these estimates, so they rest on yields that are good to about %.2g bp, and do "+
			"not count as converged; raise the tolerance, or fix a parameter that has run off", estimate)
	}
	if top.At.Refusal != nil {
		warn("a filter cannot repeat this fit (%v), so it does not count as converged; fix a parameter that has run off", top.At.Refusal)
	}
	if top.Confined != nil {
		var names []string
		for _, i := range top.Confined {
			names = append(names, top.At.Space[i].Name)
		}
		warn("the climb stopped moving %s, because what it gained there on one PDE grid it lost on the next. The predicted gain leaves that direction out, "+
			"and those values are only as good as the grids; a tighter tolerance may move them", spell.List(names))
	}
	if count := p.unreachableYields(top.At.System); count > 0 {
		warn("%d yields are negative, which this model cannot produce, so the estimates are distorted; use a Gaussian or shadow-rate model, "+
			"or leave those dates out", count)
	}
	stalled, explained := p.noReversionWarnings(top.At)
	out = append(out, stalled...)
	var exact []string
	for i, a := range top.At.Space {
		if slices.Contains(explained, a.Entries[0]) {
			continue
		}
		x := a.Get(top.At.X)
		spread := math.Inf(1)
		if u.Cov != nil && !slices.Contains(slices.Concat(u.Flat...), i) {
			spread = math.Sqrt(u.Cov[i][i])
		}
		switch limit := runsOffTo(a, x, spread); {
		case a.Deviation && a.AtLimit(x) < 0:
			exact = append(exact, a.Name)
		case limit != "":
			warn("%s = %.3g runs off towards %s along a ridge of the likelihood. The fitted yields are sound, but its value and "+
				"standard error mean little; fix it at a plausible value to compare", a.Name, x, limit)
		case a.AtLimit(x) != 0:
			warn("%s is at its bound, %g. It has no standard error, and the others take it as fixed", a.Name, x)
		}
	}
	if floor := p.Settings.MinNoise; exact != nil && p.Pricing == likelihood.ByPDE && floor > p.options.MinNoise {
		warn("%s at the floor of %.3g bp that a PDE fit puts on errors, which is its tolerance: the model fits there as closely as its grids "+
			"can tell. That is usual for up to as many maturities as factors; a common error spreads the misfit instead", spell.List(exact), 1e4*floor)
	} else if exact != nil && floor > likelihood.LeastNoise {
		warn("%s at the floor of %.3g bp: the data would take less. There is no standard error for those, and the others take them as fixed", spell.List(exact), 1e4*floor)
	} else if exact != nil {
		warn("%s at the bound of zero: the model fits there exactly. That is usual for up to as many maturities as factors; "+
			"a common error spreads the misfit instead", spell.List(exact))
	}
	for _, group := range u.Flat {
		var names []string
		for _, i := range group {
			names = append(names, top.At.Space[i].Name)
		}
		if len(names) == 1 {
			warn("%s is not identified: the likelihood does not change with it. It has no standard error; fix it", names[0])
		} else {
			warn("%s are not identified separately: a combination of them leaves the likelihood unchanged. They have no standard errors; fix one of them", spell.List(names))
		}
	}
	for i, r := range p.Desc.Restrictions {
		if sides := top.At.Base.Sides[i]; r.Advisory && !r.Holds(sides) {
			warn("%s", r.Breach(sides))
		} else if !r.Advisory && !r.Equality && sides.Binds() {
			warn("restriction %s (%s) binds: the data would go past it. The standard errors take it as an equality", r.Name, r.Formula)
		}
	}
	if u.Note != "" {
		warn("%s", u.Note)
	}
	return out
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

// noReversionWarnings reports each speed that lies on its lower limit, with the products that take its
// means' place there. It also lists the parameters that it has covered.
func (p *problem) noReversionWarnings(top *likelihood.Point) (warnings []string, covered []int) {
	for _, a := range top.Space {
		speed := a.Entries[0]
		var products []string
		for _, product := range p.Products {
			if product.Speed == speed && a.AtLimit(top.X[speed]) < 0 {
				covered = append(covered, speed, product.Mean)
				products = append(products, fmt.Sprintf("%s·%s = %.3g", a.Name, p.Desc.Params[product.Mean].Name, top.X[speed]*top.X[product.Mean]))
			}
		}
		if products != nil {
			warnings = append(warnings, fmt.Sprintf("%s is at its bound, which stands for zero: that factor does not revert under Q. The fitted yields are sound, "+
				"but the values that %[1]s multiplies mean little; only %s matter%s", a.Name, spell.List(products), map[int]string{1: "s"}[len(products)]))
		}
	}
	return warnings, covered
}

// runsOffTo names the limit that a parameter is heading for, if it is far from its usual size and
// the data barely hold it there. spread is the coordinate's standard error.
func runsOffTo(a optimize.Axis, x, spread float64) string {
	u := a.Coordinate(x)
	if a.Deviation || math.Abs(u) < 3.5 || spread < 2 && a.AtLimit(x) == 0 && math.Abs(u) < 9 {
		return ""
	}
	switch {
	case a.Domain == core.Correlation:
		return fmt.Sprint(math.Round(x))
	case u > 0:
		return "infinity"
	case a.Domain == core.Positive:
		return "0"
	}
	return "minus infinity"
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
