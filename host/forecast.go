package host

import (
	"cmp"
	"context"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/internal/parallel"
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
	m.usingP()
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
	points, err := o.points(ctx, run.Paths)
	if err != nil {
		return nil, err
	}
	forecasts, exact := make([][][]analysis.Distribution, len(points)), make([]bool, len(points))
	err = parallel.Each(len(points), func(i int) error {
		forecaster, err := analysis.NewForecaster(ctx, o.impl, points[i].Params, maturities, noise, o.settings)
		own, anchor := run, o.anchor
		if o.start.UncertainParams {
			own = simulate.Run{Paths: (run.Paths + len(points) - 1) / len(points), Seed: simulate.Stream(run.Seed, uint64(i)).Uint64()}
			if err == nil && anchor != nil {
				anchor, err = o.anchorAt(ctx, points[i])
			}
		}
		if err == nil {
			exact[i] = forecaster.Exact() && !o.start.UncertainParams
			forecasts[i], err = forecaster.Anchored(anchor).Forecast(ctx, points[i].State, o.cov, horizons, own)
		}
		return err
	})
	if err != nil {
		return nil, o.blame(err)
	}
	return &Forecast{Origin: o.describe(), Horizons: horizons, Maturities: maturities, Yields: analysis.Mix(forecasts), Exact: exact[0]}, nil
}
