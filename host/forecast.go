package host

import (
	"cmp"
	"context"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
)

// ForecastOptions say what to forecast.
type ForecastOptions struct {
	Start
	Horizons   []float64 // by default 3M, 1Y and 5Y
	Maturities []float64 // by default those fitted
	// Observed forecasts observed yields, by adding the fit's errors.
	Observed bool
}

// Forecast holds the distributions of future yields under P.
type Forecast struct {
	Origin
	// Horizons ascend, and are those that the model reached: a discrete one rounds them.
	Horizons, Maturities []float64
	// Yields has a row for each horizon and a column for each maturity.
	Yields [][]analysis.Distribution
	// Exact is true for closed forms, and false for a simulation.
	Exact bool
}

// Forecast forecasts yields, allowing for the uncertainty of a filtered state. It starts by default from
// the last observed curve, if the model holds one and no State is given.
func (m *Model) Forecast(ctx context.Context, options ForecastOptions) (*Forecast, error) {
	if m.observed(options.Start) {
		options.Anchor = cmp.Or(options.Anchor, AnchorData)
	}
	o, err := m.origin(ctx, options.Start)
	if err != nil {
		return nil, err
	}
	m.usingP(&o.eval.Spec)
	horizons := options.Horizons
	if len(horizons) == 0 {
		horizons = []float64{0.25, 1, 5}
	}
	if !core.NonNegative.Contains(slices.Min(horizons)) {
		return nil, core.Invalidf("horizons must be 0 or above")
	}
	maturities, err := o.shown(options.Maturities)
	var noise []float64
	if err == nil && options.Observed {
		noise, err = m.noiseAt(maturities)
	}
	if err != nil {
		return nil, err
	}
	return o.forecast(ctx, m.roundHorizons(&o.eval.Spec, horizons...), maturities, noise)
}

func (o *origin) forecast(ctx context.Context, horizons, maturities, noise []float64) (*Forecast, error) {
	run := o.paths(20_000)
	forecaster, err := analysis.NewForecaster(ctx, o.impl, o.params, maturities, noise, o.settings)
	if err != nil {
		return nil, o.blame(err)
	}
	forecaster = forecaster.Anchored(o.anchor)
	f := &Forecast{Origin: o.describe(), Horizons: horizons, Maturities: maturities, Exact: forecaster.Exact() && !o.start.UncertainParams}
	points, err := o.points(ctx, run.Paths)
	if err != nil {
		return nil, err
	}
	if o.start.UncertainParams {
		f.Yields, err = forecaster.ForecastDraws(ctx, points, o.state, o.cov, horizons, run)
	} else {
		f.Yields, err = forecaster.Forecast(ctx, o.state, o.cov, horizons, run)
	}
	if err != nil {
		return nil, o.blame(err)
	}
	return f, nil
}
