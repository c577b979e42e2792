package host

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pde"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/host/internal/setting"
)

// CurveOptions say which zero-coupon curve to price.
type CurveOptions struct {
	Start
	Maturities []float64 // in any order; by default ten from 3M to 30Y
	// MonteCarlo prices by simulation, beside the model's own formula or PDE.
	MonteCarlo bool
}

// Curve is a zero-coupon curve at a state.
type Curve struct {
	Model      string      `json:"model"`
	Method     string      `json:"method"`
	State      []float64   `json:"state"`
	Maturities []float64   `json:"maturities"`
	Yields     []float64   `json:"yields"`
	Prices     []Number    `json:"prices"`
	PDE        *PDESummary `json:"pde,omitempty"`
	// These come with Monte Carlo.
	YieldSE     []float64 `json:"yield_se,omitempty"`
	ModelYields []Number  `json:"model_yields,omitempty"`
	Gap         []Number  `json:"gap_bp,omitempty"`
}

// Curve prices the zero-coupon curve. A shifted model gives its market curve back.
func (m *Model) Curve(ctx context.Context, options CurveOptions) (*Curve, error) {
	if options.Anchor == AnchorData || options.UncertainParams {
		return nil, core.Invalidf("a curve is the model's own, at its parameters as they are; a forecast at a horizon of 0 can start from the data")
	}
	o, err := m.pricingOrigin(ctx, options.Start)
	if err != nil {
		return nil, err
	}
	c := &Curve{Model: m.Name(), Method: "model", State: o.state, Maturities: options.Maturities}
	if len(c.Maturities) == 0 {
		c.Maturities = m.withinCurve(slices.Clone(usualMaturities))
	}
	maturities := setting.Ascending(c.Maturities)
	m.noteRoundedMaturities(&o.eval.Spec, maturities)
	if m.MarketCurve() == nil {
		m.checkReach(maturities...)
	}
	if err := o.checkShift(ctx, slices.Max(maturities)); err != nil {
		return nil, err
	}
	inOrder := func(values []float64) []float64 {
		return mapped(c.Maturities, func(years float64) float64 { return values[slices.Index(maturities, years)] })
	}
	yields, curve, err := o.yieldsAt(ctx, o.params, maturities, core.Matrix{o.state})
	if err != nil {
		return nil, err
	}
	c.Yields, c.PDE = inOrder(yields[0]), options.PDE.summarize(m.Describe(), curve.Grids)
	if options.MonteCarlo {
		if err := m.needsNoArbitrage("--method mc"); err != nil {
			return nil, err
		}
		simulated, err := simulate.Price(ctx, m.impl, &o.eval, o.state, maturities, o.paths(100_000))
		if err != nil {
			return nil, err
		}
		c.Method, c.ModelYields, c.Yields, c.YieldSE = "mc", scaled(c.Yields, 1), inOrder(simulated.Yields), inOrder(simulated.YieldSE)
		for i, y := range c.Yields {
			c.Gap = append(c.Gap, bp*(Number(y)-c.ModelYields[i]))
		}
	}
	if err := m.shiftCurve(c); err != nil {
		return nil, err
	}
	for i, years := range c.Maturities {
		c.Prices = append(c.Prices, Number(math.Exp(-c.Yields[i]*o.eval.Spec.Term(years))))
	}
	if curve.ErrorBP() > max(o.settings.ToleranceBP, pde.DefaultToleranceBP) {
		m.host.warn(fmt.Sprintf("this grid leaves an error of about %.2g bp; refine it, or leave the grid to tenor", curve.ErrorBP()))
	}
	return c, nil
}

// yieldsAt prices each row of states at ascending maturities.
func (o *origin) yieldsAt(ctx context.Context, params, maturities []float64, states core.Matrix) (core.Matrix, *pricing.Curve, error) {
	e, err := core.Admit(ctx, o.impl, params, maturities)
	if err != nil {
		return nil, nil, o.blame(err)
	}
	curve, err := pricing.New(ctx, o.impl, &e, maturities, states, o.settings)
	if err != nil {
		return nil, nil, o.blame(err)
	}
	yields, err := curve.Yields(states)
	return yields, curve, err
}
