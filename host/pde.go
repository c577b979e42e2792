package host

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pde"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/host/internal/setting"
)

// PDE steers the solves of a model that needs them; see [pricing.Settings].
type PDE struct {
	Solver       string // one of [pde.Names]
	ToleranceBP  float64
	Nodes        []int
	StepsPerYear float64
	Domain       [][2]float64
}

func (p *PDE) fields() setting.Fields {
	return setting.Fields{setting.Word("solver", &p.Solver).Or(pde.Names()[0]), setting.Float("tolerance", &p.ToleranceBP),
		setting.List("nodes", &p.Nodes, strconv.Itoa, setting.Count), setting.Float("steps-per-year", &p.StepsPerYear),
		setting.List("domain", &p.Domain, formatRange, parseRange)}
}

// SetFlags sets what the command line's flags would, given their texts by name. It ignores other names.
func (p *PDE) SetFlags(flags map[string][]string) error { return p.fields().Set(flags) }

func formatRange(ends [2]float64) string {
	return setting.FormatNumber(ends[0]) + ":" + setting.FormatNumber(ends[1])
}

func parseRange(flag, text string) ([2]float64, error) {
	ends, err := setting.Numbers(flag, strings.Split(text, ":"))
	if err != nil || len(ends) != 2 {
		return [2]float64{}, core.Invalidf("--domain %s: write low:high, as in --domain=-1:1", text)
	}
	return [2]float64(ends), nil
}

func (p PDE) solver() string { return cmp.Or(p.Solver, pde.Names()[0]) }

func (p PDE) settings() (s pricing.Settings, err error) {
	if !core.NonNegative.Contains(p.ToleranceBP) || !core.NonNegative.Contains(p.StepsPerYear) {
		return s, core.Invalidf("--tolerance and --steps-per-year must be above 0")
	}
	if p.StepsPerYear > pde.MaxSteps || slices.ContainsFunc(p.Nodes, func(count int) bool { return count > pde.MaxNodes }) {
		return s, core.Invalidf("a grid may have at most %d nodes and %d time steps; lower --nodes or --steps-per-year", pde.MaxNodes, pde.MaxSteps)
	}
	s = pricing.Settings{ToleranceBP: p.ToleranceBP, Nodes: p.Nodes, StepsPerYear: p.StepsPerYear, Domain: p.Domain}
	s.Solver, err = pde.ByName(p.solver())
	return s, err
}

// PDESummary says how a model was solved.
type PDESummary struct {
	Solver  string    `json:"solver"`
	ErrorBP Number    `json:"error_bp"`
	Grids   []PDEGrid `json:"grids"`
}

// PDEGrid is the grid of one block of states.
type PDEGrid struct {
	States  []string     `json:"states"`
	Nodes   []int        `json:"nodes"`
	Steps   int          `json:"steps"`
	Domain  [][2]float64 `json:"domain"`
	ErrorBP Number       `json:"error_bp"`
}

func (p PDE) summarize(d core.Description, grids []pricing.Grid) *PDESummary {
	if len(grids) == 0 {
		return nil
	}
	s := &PDESummary{Solver: p.solver()}
	for _, g := range grids {
		s.ErrorBP += Number(g.ErrorBP)
		s.Grids = append(s.Grids, PDEGrid{mapped(g.States, func(i int) string { return d.States[i].Name }), g.Nodes, g.Steps, g.Domain, Number(g.ErrorBP)})
	}
	return s
}
