package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pde"
	"github.com/tenor-rates/tenor/core/pricing"
)

// pdeFlags are those of every command that may price by PDE.
type pdeFlags struct {
	solver           string
	tolerance, steps float64
	nodes            []int
	domain           []string
}

func (f *pdeFlags) add(command *cobra.Command) {
	flags := command.Flags()
	choiceFlag(command, flags, &f.solver, "solver", "PDE solver, for models that need one", pde.Names()...)
	flags.Float64Var(&f.tolerance, "tolerance", 0, "PDE tolerance on yields, in `bp` (default 0.1)")
	flags.IntSliceVar(&f.nodes, "nodes", nil, "explicit PDE grid: a `count` of nodes for all states, or one for each")
	flags.Float64Var(&f.steps, "steps-per-year", 0, "explicit PDE grid: `count` of time steps a year")
	flags.StringSliceVar(&f.domain, "domain", nil, "explicit PDE grid: `low:high` for all states, or one for each")
}

func (f *pdeFlags) settings() (s pricing.Settings, err error) {
	if !core.NonNegative.Contains(f.tolerance) || !core.NonNegative.Contains(f.steps) {
		return s, core.Invalidf("--tolerance and --steps-per-year must be above 0")
	}
	s = pricing.Settings{ToleranceBP: f.tolerance, Nodes: f.nodes, StepsPerYear: f.steps}
	for _, text := range f.domain {
		ends, err := parseNumbers("domain", strings.Split(text, ":"))
		if err != nil || len(ends) != 2 {
			return s, core.Invalidf("--domain %s: write low:high, as in --domain=-1:1", text)
		}
		s.Domain = append(s.Domain, [2]float64(ends))
	}
	s.Solver, err = pde.ByName(f.solver)
	return s, err
}

type gridJSON struct {
	States  []string     `json:"states"`
	Nodes   []int        `json:"nodes"`
	Steps   int          `json:"steps"`
	Domain  [][2]float64 `json:"domain"`
	ErrorBP number       `json:"error_bp"`
}

// pdeSummary says how a model was solved.
type pdeSummary struct {
	Solver  string     `json:"solver"`
	ErrorBP number     `json:"error_bp"`
	Grids   []gridJSON `json:"grids"`
}

func summarizePDE(solver string, d core.Description, grids []pricing.Grid) *pdeSummary {
	if len(grids) == 0 {
		return nil
	}
	s := &pdeSummary{Solver: solver}
	for _, g := range grids {
		s.ErrorBP += number(g.ErrorBP)
		s.Grids = append(s.Grids, gridJSON{mapped(g.States, func(i int) string { return d.States[i].Name }), g.Nodes, g.Steps, g.Domain, number(g.ErrorBP)})
	}
	return s
}

func (a *app) printPDE(s *pdeSummary) {
	if s == nil {
		return
	}
	a.printf("Solver %s, estimated error %s bp", s.Solver, digits(s.ErrorBP, 2))
	for _, g := range s.Grids {
		a.printf("; %s on %s nodes and %d steps", strings.Join(g.States, ", "), strings.Join(mapped(g.Nodes, func(n int) string { return fixed(float64(n), 0) }), "x"), g.Steps)
	}
	a.printf(".\n")
}
