package cli

import (
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core/pde"
	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/internal/present"
)

// addPDEFlags adds the flags of every command that may price by PDE. The library reads their texts.
func addPDEFlags(command *cobra.Command) {
	flags := command.Flags()
	choiceFlag(command, flags, new(string), "solver", "PDE solver, for models that need one", pde.Names()...)
	flags.Float64("tolerance", 0, "PDE tolerance on yields, in `bp` (default 0.1)")
	flags.IntSlice("nodes", nil, "explicit PDE grid: a `count` of nodes for all states, or one for each")
	flags.Float64("steps-per-year", 0, "explicit PDE grid: `count` of time steps a year")
	flags.StringSlice("domain", nil, "explicit PDE grid: `low:high` for all states, or one for each")
}

func (a *app) printPDE(s *host.PDESummary) {
	if s == nil {
		return
	}
	a.printf("Solver %s, estimated error %s bp", s.Solver, present.Digits(s.ErrorBP, 2))
	for _, g := range s.Grids {
		a.printf("; %s on %s nodes and %d steps", strings.Join(g.States, ", "), strings.Join(mapped(g.Nodes, strconv.Itoa), "x"), g.Steps)
	}
	a.printf(".\n")
}
