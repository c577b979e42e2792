package host

import (
	"context"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/derivative"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/host/internal/present"
	"github.com/tenor-rates/tenor/host/internal/setting"
)

// warnUnused warns of those of some settings that were given. With no names, it takes all that were.
func (h *Host) warnUnused(reason string, given setting.Values, names ...string) {
	unused := sortedKeys(given)
	if names != nil {
		unused = slices.DeleteFunc(unused, func(name string) bool { return !slices.Contains(names, name) })
	}
	if len(unused) > 0 {
		h.warn(present.NoEffect(unused, reason))
	}
}

// warnYieldsOnly is for the uses of data that read nothing but its yields.
func (d *Data) warnYieldsOnly(reason string) {
	d.host.warnUnused(reason, d.source.fields().Given(), "macro", "series", "surveys")
}

// checkSeriesUsed comes once the sample has all that it needs.
func (s *sample) checkSeriesUsed() {
	given := s.from.source.fields().Given()
	switch {
	case s.bindings != nil:
	case s.Describe().Data.Splice != nil:
		if given["macro"] != nil {
			s.host.note(s.label + " takes a series only when it is fitted, so --macro is not read")
		}
	case s.Describe().Series != nil:
		s.host.warnUnused("there is no --macro file", given, "series")
	default:
		reason := s.Name() + ", as it is set, takes no series besides yields (tenor describe lists any options that do)"
		s.host.warnUnused(reason, given, "macro", "series")
	}
}

// checkPDE warns of a solver's settings for a model that solves nothing.
func (m *Model) checkPDE(p PDE, spec *core.Spec) {
	if spec.Rate.Blocks == nil || spec.OwnYields {
		m.host.warnUnused(m.Name()+" is not priced by a PDE", p.fields().Given())
	}
}

// checkStateUsed is for a state that was given to a model on a market curve.
func (m *Model) checkStateUsed(spec *core.Spec) {
	if derivative.StateFree(spec) {
		m.host.warn(present.NoEffect([]string{"state"}, "a Gaussian model that matches a market curve is the same in every state"))
	}
}

// checkFitOptions warns of the settings that the model's way of fitting leaves no part to.
func (s *sample) checkFitOptions(ctx context.Context, o FitOptions) {
	if spec, err := s.spec(ctx); err == nil { // the fit reports any failure
		s.checkPDE(o.PDE, spec)
	}
	d, given := s.Describe(), o.fields().Changed()
	if o.StandardErrors == Bootstrap {
		delete(given, "se")
	}
	unused := func(reason string, names ...string) { s.host.warnUnused(s.Name()+" "+reason, given, names...) }
	switch {
	case d.LikelihoodOf() == "":
		unused("is estimated by regressions", "search", "optimizer", "max-iterations", "se", "noise", "min-noise")
	case d.Observed():
		unused("is calibrated, with no likelihood to maximise", "search", "optimizer", "se", "noise", "filter", "exact", "method")
	case d.OwnNoise:
		unused("has errors of its own", "noise", "min-noise")
	case o.Method == LeastSquares && o.Noise == estimate.PerMaturity:
		unused("weighs all maturities alike under --method sse", "noise")
	}
	if !slices.ContainsFunc(d.Params, func(p core.Param) bool { return p.Stage > 0 }) {
		unused("is estimated in one step", "joint")
	}
}

// checkLineup warns of settings for a fit when no model is to be fitted.
func (h *Host) checkLineup(l Lineup, contenders []contender) {
	if slices.ContainsFunc(contenders, func(c contender) bool { return c.err != nil || c.file == nil }) {
		return
	}
	given := l.Fit.fields().Changed()
	for _, name := range slices.Concat(sortedKeys(l.Fit.FilterOptions.fields().Given()), []string{"method", "test-from"}) {
		delete(given, name)
	}
	h.warnUnused("a model file is used as it is, as are "+strings.Join(l.Models, ", "), given)
}
