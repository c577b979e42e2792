package cli

import (
	"context"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pricing"
)

type curveFlags struct {
	state, maturities []string
}

type curveResult struct {
	Model      string    `json:"model"`
	State      []float64 `json:"state"`
	Maturities []float64 `json:"maturities"`
	Yields     []float64 `json:"yields"`
	Prices     []number  `json:"prices"`
}

func (a *app) curveCommand() *cobra.Command {
	var flags curveFlags
	command := &cobra.Command{
		Use: "curve MODEL.toml", Short: "Price the zero-coupon curve at a state", Args: needs(1, 1),
		Example:           "  tenor curve run/model.toml\n  tenor curve run/model.toml --state=0.05,-0.02,0 --maturities 3M,1Y,30Y",
		ValidArgsFunction: a.completeModel,
		RunE:              a.run(func(command *cobra.Command, args []string) error { return a.curve(command.Context(), args[0], &flags) }),
	}
	addStateFlag(command, &flags.state)
	command.Flags().StringSliceVar(&flags.maturities, "maturities", usualMaturities, "maturities to price, as a `list`")
	return command
}

func (a *app) curve(ctx context.Context, model string, flags *curveFlags) error {
	asked, err := parseTimes("maturities", flags.maturities)
	if err != nil {
		return err
	}
	s, e, err := a.openValued(ctx, model)
	if err != nil {
		return err
	}
	result := curveResult{Model: s.name, Maturities: asked}
	if result.State, err = a.startState(s, &e.Spec, flags.state); err != nil {
		return err
	}
	maturities := slices.Compact(slices.Sorted(slices.Values(asked)))
	if e, err = core.Admit(ctx, s.Model, s.params, maturities); err != nil {
		return s.blame(err)
	}
	loadings, err := pricing.LoadingsOf(&e, maturities)
	if err != nil {
		return s.blame(err)
	}
	yields := make([]float64, len(maturities))
	if err := pricing.NewPolynomial(loadings).At(result.State, yields, nil); err != nil {
		return err
	}
	for _, m := range asked {
		y := yields[slices.Index(maturities, m)]
		result.Yields, result.Prices = append(result.Yields, y), append(result.Prices, number(math.Exp(-y*e.Spec.Term(m))))
	}
	return a.emit(result, func() {
		a.printf("%s at %s\n\n", s.name, stateLine(s.Describe(), result.State))
		t := newTable("maturity", "yield %", "price")
		for i, m := range asked {
			t.add(core.MaturityLabel(m), fixed(100*result.Yields[i], 4), fixed(result.Prices[i], 8))
		}
		a.print(t)
	})
}
