package cli

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pde"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
)

type curveFlags struct {
	state, maturities []string
	method            string
	run               simulate.Run
	pde               pdeFlags
}

type curveResult struct {
	Model      string      `json:"model"`
	Method     string      `json:"method"`
	State      []float64   `json:"state"`
	Maturities []float64   `json:"maturities"`
	Yields     []float64   `json:"yields"`
	Prices     []number    `json:"prices"`
	PDE        *pdeSummary `json:"pde,omitempty"`
	// These come with --method mc.
	YieldSE     []float64 `json:"yield_se,omitempty"`
	ModelYields []number  `json:"model_yields,omitempty"`
	Gap         []number  `json:"gap_bp,omitempty"`
}

func addRunFlags(command *cobra.Command, run *simulate.Run, paths int) {
	command.Flags().IntVar(&run.Paths, "paths", paths, "number of simulated paths")
	command.Flags().Uint64Var(&run.Seed, "seed", 1, "seed of the random numbers")
}

func (a *app) curveCommand() *cobra.Command {
	var flags curveFlags
	command := &cobra.Command{
		Use: "curve MODEL.toml", Short: "Price the zero-coupon curve at a state", Args: needs(1, 1),
		Example: `  tenor curve run/model.toml
  tenor curve run/model.toml --state=0.05,-0.02,0 --maturities 3M,1Y,30Y
  tenor curve run/model.toml --method mc --paths 100000`,
		ValidArgsFunction: a.completeModel,
		RunE:              a.run(func(command *cobra.Command, args []string) error { return a.curve(command.Context(), args[0], &flags) }),
	}
	addStateFlag(command, &flags.state)
	command.Flags().StringSliceVar(&flags.maturities, "maturities", usualMaturities, "maturities to price, as a `list`")
	choiceFlag(command, command.Flags(), &flags.method, "method", "the model's formula or PDE, or Monte Carlo", "model", "mc")
	addRunFlags(command, &flags.run, 100_000)
	flags.pde.add(command)
	return command
}

// curveAt prices a model at ascending maturities, accurately at the given states.
func (s *subject) curveAt(ctx context.Context, maturities []float64, states core.Matrix, settings pricing.Settings) (*pricing.Curve, error) {
	e, err := core.Admit(ctx, s.Model, s.params, maturities)
	if err != nil {
		return nil, s.blame(err)
	}
	curve, err := pricing.New(ctx, s.Model, &e, maturities, states, settings)
	return curve, s.blame(err)
}

func (a *app) curve(ctx context.Context, model string, flags *curveFlags) error {
	asked, err := parseTimes("maturities", flags.maturities)
	if err != nil {
		return err
	}
	settings, err := flags.pde.settings()
	if err != nil {
		return err
	}
	s, e, err := a.openValued(ctx, model)
	if err != nil {
		return err
	}
	r := curveResult{Model: s.name, Method: flags.method, Maturities: asked}
	if r.State, err = a.startState(s, &e.Spec, flags.state); err != nil {
		return err
	}
	maturities := slices.Compact(slices.Sorted(slices.Values(asked)))
	inOrder := func(values []float64) []float64 {
		return mapped(asked, func(m float64) float64 { return values[slices.Index(maturities, m)] })
	}
	curve, err := s.curveAt(ctx, maturities, core.Matrix{r.State}, settings)
	if err != nil {
		return err
	}
	yields, err := curve.Yields(core.Matrix{r.State})
	if err != nil {
		return err
	}
	r.Yields, r.PDE = inOrder(yields[0]), summarizePDE(flags.pde.solver, s.Describe(), curve.Grids)
	if flags.method == "mc" {
		bar := startProgress("simulating")
		flags.run.Progress = bar.update
		simulated, err := simulate.Price(ctx, s.Model, &e, r.State, maturities, flags.run)
		if bar.stop(); err != nil {
			return err
		}
		r.ModelYields, r.Yields, r.YieldSE = scaled(r.Yields, 1), inOrder(simulated.Yields), inOrder(simulated.YieldSE)
		for i, y := range r.Yields {
			r.Gap = append(r.Gap, bp*(number(y)-r.ModelYields[i]))
		}
	}
	for i, m := range asked {
		r.Prices = append(r.Prices, number(math.Exp(-r.Yields[i]*e.Spec.Term(m))))
	}
	if curve.ErrorBP() > max(settings.ToleranceBP, pde.DefaultToleranceBP) {
		defer a.warn(fmt.Sprintf("this grid leaves an error of about %.2g bp; refine it, or leave the grid to tenor", curve.ErrorBP()))
	}
	return a.emit(r, func() { a.printCurve(s, &r) })
}

func (a *app) printCurve(s *subject, r *curveResult) {
	a.printf("%s at %s\n\n", s.name, stateLine(s.Describe(), r.State))
	t := newTable("maturity", "yield %", "price")
	if r.YieldSE != nil {
		t = newTable("maturity", "simulated yield %", "price", "std. error bp", "model yield %", "gap bp")
	}
	for i, m := range r.Maturities {
		row := []string{core.MaturityLabel(m), fixed(100*r.Yields[i], 4), fixed(r.Prices[i], 8)}
		if r.YieldSE != nil {
			row = append(row, fixed(bp*r.YieldSE[i], 3), fixed(100*r.ModelYields[i], 4), fixed(r.Gap[i], 3))
		}
		t.add(row...)
	}
	a.print(t)
	a.printPDE(r.PDE)
}
