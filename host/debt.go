package host

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/host/internal/holdings"
	"github.com/tenor-rates/tenor/host/internal/present"
)

// DebtOptions say which issuance mixes to compare.
type DebtOptions struct {
	Start
	Strategies string  // a strategy file
	Horizon    float64 // in whole years; by default 10
	Level      float64 // of the cost at risk; by default 0.95
}

// Charge is the distribution of a year's interest charges.
type Charge = analysis.Charge

// Debt holds the interest charges of each strategy.
type Debt struct {
	Origin
	Debt, Level  float64
	Years, Paths int
	Names        []string
	Charges      []analysis.DebtCharges
}

// Debt rolls a constant debt over scenarios under P, the same for every strategy.
func (m *Model) Debt(ctx context.Context, options DebtOptions) (*Debt, error) {
	years := cmp.Or(options.Horizon, 10)
	if years != math.Round(years) || years < 1 || years > 100 {
		return nil, core.Invalidf("--horizon %s must be whole years, up to 100", present.Time(years))
	}
	if options.Anchor == AnchorData {
		return nil, core.Invalidf("debt charges come from the model's own par rates, so they cannot start from the observed curve")
	}
	file, err := holdings.ReadStrategies(options.Strategies)
	if err != nil {
		return nil, err
	}
	o, err := m.origin(ctx, options.Start)
	if err != nil {
		return nil, err
	}
	m.usingP(&o.eval.Spec)
	plan := analysis.DebtPlan{Model: m.impl, Debt: file.Debt, Bonds: file.Bonds, Strategies: file.List, StepsAYear: file.StepsAYear, Years: int(years),
		Level: cmp.Or(options.Level, 0.95), PDE: o.settings, Run: o.paths(10_000), Estimate: o.estimate()}
	m.checkReach(slices.Concat(mapped(file.List, func(s analysis.Strategy) []float64 { return s.Maturities })...)...)
	if err := m.host.checkTail(plan.Level, plan.Run.Paths); err != nil {
		return nil, err
	}
	if step, spec := 1/float64(plan.StepsAYear), &o.eval.Spec; math.Abs(spec.Term(step)-step) > 1e-9 {
		m.host.note(fmt.Sprintf("the dates of issue are rounded to whole periods of %s, in which %s moves", present.Time(spec.Period), m.Name()))
	}
	if plan.Origins, err = o.points(ctx, plan.Run.Paths); err != nil {
		return nil, err
	}
	charges, err := analysis.SimulateDebt(ctx, plan)
	if err != nil {
		return nil, err
	}
	return &Debt{o.describe(), plan.Debt, plan.Level, plan.Years, plan.Run.Paths, mapped(plan.Strategies, func(s analysis.Strategy) string { return s.Name }), charges}, nil
}
