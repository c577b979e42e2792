package host

import (
	"cmp"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/core/filter"
	"github.com/tenor-rates/tenor/host/internal/setting"
)

// FilterOptions say how to find a model's states. A fitted model keeps its own way unless they name another.
type FilterOptions struct {
	// Filter is kalman, extended, iterated, unscented or inversion.
	Filter string
	// Exact lists the maturities without error, one for each state, and implies inversion.
	Exact []float64
	PDE   PDE
}

func (o *FilterOptions) fields() setting.Fields {
	return append(o.PDE.fields(), setting.Word("filter", &o.Filter), setting.Maturities("exact", &o.Exact))
}

// SetFlags sets what the flags of tenor filter would, given their texts by name. It ignores other names.
func (o *FilterOptions) SetFlags(flags map[string][]string) error { return o.fields().Set(flags) }

// filterChoice is the outcome of the options for one model and panel.
type filterChoice struct {
	name    string
	method  Method
	exact   []float64
	pde     PDE
	options estimate.Options
}

// chooseFilter resolves the options. No method means that of the model's own fit.
func (s *sample) chooseFilter(o FilterOptions, method Method) (c filterChoice, err error) {
	name, exact := o.Filter, o.Exact
	if method == "" && s.pricesOnly() && cmp.Or(name, "inversion") == "inversion" {
		method = LeastSquares
	} else if method == "" {
		method = MaximumLikelihood
		s.checkPlaceholders()
	}
	if r := s.Record(); name == "" && exact == nil && r != nil && r.Method == string(method) {
		if exact, err = setting.Times("exact", r.Exact); err != nil {
			return c, s.blame(err)
		}
		name = r.Filter
	}
	if len(exact) > 0 {
		name = cmp.Or(name, "inversion")
	}
	c.method, c.pde = method, o.PDE
	if c.options.PDE, err = o.PDE.settings(); err != nil {
		return c, err
	}
	switch c.name = cmp.Or(name, "kalman"); {
	case method == LeastSquares && name != "" && name != "inversion":
		return c, core.Invalidf("--method sse recovers the states by inversion, so leave --filter out")
	case (method == LeastSquares || c.name == "inversion") && s.Describe().Series != nil && s.Describe().Portfolios == nil:
		return c, core.Invalidf("inversion, which --method sse uses too, is for models of yields alone, and %s has other series; "+
			"use the default filter and method", s.Name())
	case method == LeastSquares || c.name == "inversion":
		c.name = "inversion"
		c.exact, err = exactMaturities(exact, s.measured(), len(s.Describe().States))
		if c.options.Filter, c.options.Exact = (filter.Inversion{Exact: c.exact}), c.exact; method == LeastSquares {
			c.options.Filter, c.options.Exact = filter.Calibration{Exact: c.exact}, nil
		}
	case len(exact) > 0:
		return c, core.Invalidf("--exact goes with --filter inversion; with another filter, use --fix noise_%s=0", core.MaturityLabel(exact[0]))
	case c.name == "iterated":
		c.options.Filter, c.options.Screen = filter.Iterated{}, filter.Kalman{}
	case c.name == "unscented":
		c.options.Filter, c.options.Screen = filter.Unscented{}, filter.Kalman{}
	case c.name != "kalman" && c.name != "extended":
		return c, core.Invalidf("%s names the unknown filter %q; choose one with --filter", s.label, c.name)
	}
	return c, err
}

// measured lists the maturities that have errors of their own.
func (s *sample) measured() []float64 {
	if form := s.Describe().Data; form.Forwards {
		return form.Maturities
	}
	return s.panel.Maturities
}

func exactMaturities(given, maturities []float64, states int) ([]float64, error) {
	if exact := setting.Ascending(given); len(exact) == states {
		return exact, nil
	} else if len(exact) > 0 {
		return nil, core.Invalidf("--exact needs %d different maturities, one for each state", states)
	}
	if len(maturities) < states {
		return nil, core.Invalidf("inversion needs %d maturities, one for each state, and the data has %d", states, len(maturities))
	}
	if usual := []float64{1, 10, 30}; states == 3 && !slices.ContainsFunc(usual, func(m float64) bool { return core.FindMaturity(maturities, m) < 0 }) {
		return usual, nil
	}
	exact := make([]float64, states)
	for k := range exact {
		exact[k] = maturities[k*(len(maturities)-1)/max(1, states-1)]
	}
	return exact, nil
}
