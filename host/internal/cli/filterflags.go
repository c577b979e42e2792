package cli

import (
	"cmp"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/core/filter"
)

// filterFlags are those of every command that filters.
type filterFlags struct {
	name  string
	exact []string
	pde   pdeFlags
}

func (f *filterFlags) add(command *cobra.Command) {
	choiceFlag(command, command.Flags(), &f.name, "filter", "the filter (default: a model file's, or kalman, which is extended for a non-linear model)",
		"", "kalman", "extended", "iterated", "unscented", "inversion")
	command.Flags().StringSliceVar(&f.exact, "exact", nil, "maturities without error, one for each state, as a `list`; implies inversion (default: 1Y,10Y,30Y, or else spread over the data)")
	f.pde.add(command)
}

// filterChoice is the outcome of the flags for one model and panel.
type filterChoice struct {
	name, solver string
	exact        []float64
	options      estimate.Options
}

// choose resolves the flags. calibrate asks for --method sse in place of a filter.
func (f *filterFlags) choose(s *subject, panel *core.Panel, calibrate bool) (c filterChoice, err error) {
	name, exact := f.name, f.exact
	if name == "" && exact == nil && !calibrate && s.file != nil && s.file.Fit != nil && s.file.Fit.Method == "ml" {
		name, exact = s.file.Fit.Filter, s.file.Fit.Exact
	}
	if len(exact) > 0 {
		name = cmp.Or(name, "inversion")
	}
	c.solver = f.pde.solver
	if c.options.PDE, err = f.pde.settings(); err != nil {
		return c, err
	}
	switch c.name = cmp.Or(name, "kalman"); {
	case calibrate && name != "" && name != "inversion":
		return c, core.Invalidf("--method sse recovers the states by inversion, so leave --filter out")
	case calibrate || c.name == "inversion":
		c.name = "inversion"
		c.exact, err = exactMaturities(exact, panel.Maturities, len(s.Describe().States))
		if c.options.Filter, c.options.Exact = (filter.Inversion{Exact: c.exact}), c.exact; calibrate {
			c.options.Filter, c.options.Exact = filter.Calibration{Exact: c.exact}, nil
		}
	case len(exact) > 0:
		return c, core.Invalidf("--exact goes with --filter inversion; with another filter, use --fix noise_%s=0", exact[0])
	case c.name == "iterated":
		c.options.Filter, c.options.Screen = filter.Iterated{}, filter.Kalman{}
	case c.name == "unscented":
		c.options.Filter, c.options.Screen = filter.Unscented{}, filter.Kalman{}
	case c.name != "kalman" && c.name != "extended":
		return c, core.Invalidf("%s names the unknown filter %q; choose one with --filter", s.label, c.name)
	}
	return c, err
}

func exactMaturities(given []string, maturities []float64, states int) ([]float64, error) {
	if len(given) > 0 {
		exact, err := parseAscending("exact", given)
		if err == nil && len(exact) != states {
			err = core.Invalidf("--exact needs %d different maturities, one for each state", states)
		}
		return exact, err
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
