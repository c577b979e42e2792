package estimate

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate/internal/inference"
	"github.com/tenor-rates/tenor/core/estimate/internal/likelihood"
	"github.com/tenor-rates/tenor/core/internal/optimize"
	"github.com/tenor-rates/tenor/internal/spell"
)

// limits sorts the estimates that lie at a limit, or head for one.
type limits struct {
	exact   []string // the errors' names
	atBound []string // as name = value
	// running names the parameters that run off, and ridges says where to.
	running, ridges []string
}

// findLimits skips the parameters that another warning has explained.
func findLimits(top *likelihood.Point, u inference.Uncertainty, explained []int) (l limits) {
	flat := slices.Concat(u.Flat...)
	for i, a := range top.Space {
		x, spread := a.Get(top.X), math.Inf(1)
		if u.Cov != nil && !slices.Contains(flat, i) {
			spread = math.Sqrt(u.Cov[i][i])
		}
		switch limit := runsOffTo(a, x, spread); {
		case slices.Contains(explained, a.Entries[0]), a.Name == DecayName: // decayWarning has the decay
		case a.Deviation && a.AtLimit(x) < 0:
			l.exact = append(l.exact, a.Name)
		case limit != "":
			l.running = append(l.running, a.Name)
			l.ridges = append(l.ridges, fmt.Sprintf("%s = %.3g runs off towards %s", a.Name, x, limit))
		case a.AtLimit(x) != 0:
			l.atBound = append(l.atBound, fmt.Sprintf("%s is at its bound, %g", a.Name, x))
		}
	}
	return l
}

// judgeParams gives one finding for each way in which the data fail to pin the estimates down.
func (p *problem) judgeParams(r *Result, top *likelihood.Point, u inference.Uncertainty) {
	stalled, explained := p.noReversionWarnings(top)
	r.Warnings = append(r.Warnings, stalled...)
	l := findLimits(top, u, explained)
	p.judgeExactErrors(r, l.exact)
	if l.ridges != nil {
		r.warn("the likelihood has a ridge, along which %s. The fitted yields are sound, but such a value and its "+
			"standard error mean little; fix it at a plausible value to compare", spell.List(l.ridges))
	}
	breaches := p.breaches(top)
	var unidentified []string
	for _, group := range u.Flat {
		var names []string
		for _, i := range group {
			names = append(names, top.Space[i].Name)
		}
		switch {
		case len(names) == 1 && (slices.Contains(l.running, names[0]) || names[0] == DecayName):
		case len(names) == 1:
			unidentified = append(unidentified, names[0]+" is not identified")
		case !breaches.explain(names):
			unidentified = append(unidentified, spell.List(names)+" are not identified separately")
		}
	}
	if unidentified != nil {
		r.warn("%s: the likelihood does not change along that direction, so there is no standard error. Fix one parameter for each direction",
			strings.Join(unidentified, "; "))
	}
	r.Warnings = append(r.Warnings, breaches.warnings()...)
	for i, restriction := range p.Desc.Restrictions {
		if !restriction.Advisory && !restriction.Equality && top.Base.Sides[i].Binds() {
			l.atBound = append(l.atBound, fmt.Sprintf("restriction %s (%s) binds", restriction.Name, restriction.Formula))
		}
	}
	if l.atBound != nil {
		r.warn("%s. The data would go past such a limit, and the standard errors take it as an equality", strings.Join(l.atBound, "; "))
	}
}

// judgeExactErrors reports errors at their floor. A model with a factor for each can always match those yields.
func (p *problem) judgeExactErrors(r *Result, exact []string) {
	names, floor := spell.List(exact), p.Settings.MinNoise
	switch {
	case exact == nil:
	case p.Pricing == likelihood.ByPDE && floor > p.options.MinNoise:
		r.note("%s at the floor of %.3g bp that a PDE fit puts on errors, which is its tolerance: the model fits there as closely as "+
			"its grids can tell. A common error spreads the misfit instead", names, 1e4*floor)
	case floor > likelihood.LeastNoise:
		r.note("%s at the floor of %.3g bp: the data would take less. There is no standard error for those, and the others take them as fixed",
			names, 1e4*floor)
	case len(exact) <= len(p.Desc.States):
		r.note("%s at the bound of zero: the model fits there exactly, as is usual for up to as many maturities as factors. "+
			"A common error spreads the misfit instead", names)
	default:
		r.warn("%s at the bound of zero, which is more maturities than there are factors. Yields that come from a formula can do that, and "+
			"then the likelihood and the standard errors mean little; use --min-noise, or fewer maturities", names)
	}
}

// breach is an advisory restriction that fails.
type breach struct {
	core.Restriction
	sides core.Sides
}

type breaches []breach

func (p *problem) breaches(top *likelihood.Point) (found breaches) {
	for i, r := range p.Desc.Restrictions {
		if sides := top.Base.Sides[i]; r.Advisory && !r.Holds(sides) {
			found = append(found, breach{r, sides})
		}
	}
	return found
}

// explain reports whether one breach is about all of some parameters, so that its advice covers them.
func (found breaches) explain(names []string) bool {
	return slices.ContainsFunc(found, func(b breach) bool {
		return b.Advice != "" && !slices.ContainsFunc(names, func(name string) bool { return !strings.Contains(b.Formula, name) })
	})
}

// warnings joins neighbours that come with the same advice.
func (found breaches) warnings() (warnings []string) {
	var before []string
	for i, b := range found {
		if i+1 < len(found) && found[i+1].Advice == b.Advice {
			b.Advice = ""
			before = append(before, b.Breach(b.sides))
			continue
		}
		warnings = append(warnings, strings.Join(append(before, b.Breach(b.sides)), "; "))
		before = nil
	}
	return warnings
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
