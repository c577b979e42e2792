package host

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/derivative"
	"github.com/tenor-rates/tenor/host/internal/holdings"
)

// RiskOptions say what risk to measure.
type RiskOptions struct {
	Start
	// Portfolio is a portfolio file. Its holdings are added to Bonds and Options.
	Portfolio string
	Bonds     []analysis.Bond
	Options   []derivative.Instrument // European
	Horizon   float64                 // by default a month, or the model's period if that is longer
	Level     float64                 // by default 0.99
}

// Risk is a portfolio's value and risk.
type Risk struct {
	Origin
	analysis.Risk
	Names []string // of the bonds, and then of the options
	// Horizon is the one that the model reached: a discrete one rounds it.
	Horizon, Level float64
	Paths          int
}

// Risk values a portfolio, and revalues it on scenarios under P.
func (m *Model) Risk(ctx context.Context, options RiskOptions) (*Risk, error) {
	o, err := m.origin(ctx, options.Start)
	if err != nil {
		return nil, err
	}
	m.usingP(&o.eval.Spec)
	plan := analysis.RiskPlan{Model: m.impl, Origin: o.point(), Bonds: list(options.Bonds), Options: list(options.Options),
		Anchor: o.anchor, Level: cmp.Or(options.Level, 0.99), PDE: o.settings, Run: o.paths(100_000)}
	if err := m.host.checkTail(plan.Level, plan.Run.Paths); err != nil {
		return nil, err
	}
	if options.Portfolio != "" || len(plan.Bonds)+len(plan.Options) == 0 {
		bonds, european, err := holdings.ReadHoldings(options.Portfolio)
		if err != nil {
			return nil, err
		}
		plan.Bonds, plan.Options = append(plan.Bonds, bonds...), append(plan.Options, european...)
	}
	m.checkReach(slices.Concat(mapped(plan.Bonds, func(b analysis.Bond) float64 { return b.Maturity }),
		mapped(plan.Options, func(in derivative.Instrument) float64 { return in.End() }))...)
	// A horizon under half a period is refused, not stretched to a whole one.
	if plan.Horizon = cmp.Or(options.Horizon, max(1.0/12, o.eval.Spec.Period)); o.eval.Spec.Term(plan.Horizon) > 0 {
		plan.Horizon = m.roundHorizons(&o.eval.Spec, plan.Horizon)[0]
	}
	if options.UncertainParams {
		if plan.Origins, err = o.points(ctx, plan.Run.Paths); err != nil {
			return nil, err
		}
	}
	r, err := analysis.MeasureRisk(ctx, plan)
	if err != nil {
		return nil, err
	}
	m.host.warn(r.Warnings...)
	names := append(mapped(plan.Bonds, func(b analysis.Bond) string { return b.Name }), mapped(plan.Options, func(in derivative.Instrument) string { return in.Name })...)
	return &Risk{o.describe(), *r, names, plan.Horizon, plan.Level, plan.Run.Paths}, nil
}

// checkTail warns if few scenarios lie beyond a quantile.
func (h *Host) checkTail(level float64, paths int) error {
	if err := checkLevel("level", level); err != nil {
		return err
	}
	if beyond := (1 - level) * float64(paths); beyond < 50 {
		h.warn(fmt.Sprintf("only %.0f of the scenarios lie beyond --level, so the tail figures are rough; raise --paths", beyond))
	}
	return nil
}
