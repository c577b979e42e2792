package estimate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate/internal/portfolio"
	"github.com/tenor-rates/tenor/core/estimate/internal/search"
	"github.com/tenor-rates/tenor/core/filter"
	"github.com/tenor-rates/tenor/core/pricing"
)

// checkPortfolioOptions refuses the options that mean nothing where the state is read off the curve.
func checkPortfolioOptions(o Options) error {
	const reason = "this model reads its factors off portfolios of yields, so "
	_, kalman := o.Filter.(filter.Kalman)
	switch {
	case o.Filter != nil && !kalman || o.PricingOnly:
		return core.Invalidf(reason + "it takes no other filter or method; leave that choice out")
	case o.Exact != nil:
		return core.Invalidf(reason + "no single maturity is exact; leave that choice out")
	}
	return nil
}

func fitPortfolios(ctx context.Context, model core.Model, panel *core.Panel, options Options) (r *Result, err error) {
	d := model.Describe()
	if err := cmp.Or(panel.Validate(), checkPortfolioOptions(options)); err != nil {
		return nil, err
	}
	if options.Components == nil {
		options.Components, err = portfolio.Principal(d, panel)
	} else if err = options.Components.Validate(d.Priced()); err == nil {
		options.Components, err = portfolio.Centered(options.Components, panel)
	}
	if err != nil {
		return nil, err
	}
	e, err := core.Admit(ctx, model, d.Defaults(), nil)
	if err != nil {
		return nil, err
	}
	if !stepsArePeriods(panel, e.Spec.Period) {
		return nil, core.Invalidf("the model's period is %.4g years, but some dates are closer than that; keep the last date of each period", e.Spec.Period)
	}
	if d.Portfolios.Returns != nil {
		r, err = fitByRegressions(ctx, model, panel, options)
	} else {
		r, err = fitCanonical(ctx, model, panel, options)
	}
	if r == nil {
		return nil, err
	}
	if r.Components = options.Components; err != nil {
		return r, err
	}
	if e, err = core.Admit(ctx, model, Values(r.Params), nil); err != nil {
		return r, err
	}
	if root := LargestRoot(d, &e.Spec); root >= 1 && options.MeanReversion != UnitRoot {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the estimated dynamics under P are explosive: their largest root is %.5f a month. Expected rates run off, so long "+
			"forecasts and term premia mean nothing; use a longer sample or fewer factors, or fit with --mean-reversion unit-root", root))
	}
	return r, nil
}

// stepsArePeriods reports whether no step is much shorter than a period.
func stepsArePeriods(panel *core.Panel, period float64) bool {
	return !slices.ContainsFunc(panel.Steps, func(step float64) bool { return step < 0.7*period })
}

// fitCanonical climbs the whole likelihood from a point that its split into time series and
// cross-section puts near the top. That serves any fixed values and restrictions, and gives standard errors.
func fitCanonical(ctx context.Context, model core.Model, panel *core.Panel, options Options) (*Result, error) {
	if options.Noise == PerMaturity {
		return nil, core.Invalidf("this model prices portfolios of yields exactly, and the errors that are left have one size; ask for a common error")
	}
	options.Filter, options.Screen, options.Noise = portfolio.Filter{Desc: model.Describe(), Components: options.Components}, nil, Common
	p, err := newProblem(model, panel, options)
	if err == nil {
		err = p.checkFittable(ctx)
	}
	if err != nil {
		return nil, err
	}
	proposals, err := search.Starts(p.Problem, p.searchOptions())
	if err != nil {
		return nil, err
	}
	var starts [][]float64
	for _, start := range proposals {
		starts = append(starts, start.X[:p.Params])
	}
	m := portfolio.Model{Model: model, Desc: p.Desc}
	for i, param := range p.Desc.Params {
		if _, fixed := p.Fixed[i]; !fixed && !param.Held {
			m.Free = append(m.Free, i)
		}
	}
	start, noise, err := m.Approach(ctx, options.Components, panel, starts, options.Search == WideSearch)
	if err != nil {
		return nil, err
	}
	options.Start, options.StartNoise, options.Search = start, slices.Repeat([]float64{noise}, len(panel.Maturities)), NoSearch
	return fitPanel(ctx, model, panel, options)
}

func fitByRegressions(ctx context.Context, model core.Model, panel *core.Panel, options Options) (*Result, error) {
	if len(options.Fix) > 0 {
		return nil, core.Invalidf("this model is estimated by regressions, which cannot hold a parameter fixed; leave the fixed values out")
	}
	m := portfolio.Model{Model: model, Desc: model.Describe()}
	for i := range m.Desc.Params {
		m.Free = append(m.Free, i)
	}
	params, err := m.Regress(ctx, options.Components, panel)
	if err != nil {
		return nil, err
	}
	nan := math.NaN()
	r := &Result{Converged: true, LogLik: nan, PredictedGain: nan, AIC: nan, AICc: nan, BIC: nan, Free: len(params), Stages: 1}
	const remedy = "The regressions magnify any roughness of the curve; use fewer factors, or yields from a smooth curve such as Svensson's"
	if r.Assessment, err = assessPortfolios(ctx, model, params, make([]float64, len(panel.Maturities)), panel, options); errors.Is(err, core.ErrInvalid) {
		return nil, core.Invalidf("the estimated dynamics are so explosive that the yields overflow. " + remedy)
	} else if err != nil {
		return nil, err
	}
	for i, name := range m.Desc.Names() {
		r.Params = append(r.Params, Estimate{Name: name, Value: params[i], SE: nan, Status: Estimated})
	}
	var worst float64
	for i, e := range CompareYields(panel.Yields, r.Assessment.Fitted) {
		r.Noise = append(r.Noise, Estimate{Name: NoiseName(panel.Maturities[i]), Value: e.RMSE, SE: nan, Status: Calibrated})
		if r.Assessment.System.NoiseVar[i] = e.RMSE * e.RMSE; panel.Maturities[i] >= 2 {
			worst = max(worst, e.RMSE)
		}
	}
	// The regressions do not aim at the yields' levels, so a poor fit there shows that they have failed.
	const soundFit = 15e-4
	if worst > soundFit {
		r.missNamed = true
		r.Warnings = append(r.Warnings, fmt.Sprintf("the model misses a long yield by %.3g bp RMS, so its term premia are no better than that. %s", 1e4*worst, remedy))
	}
	return r, nil
}

func assessPortfolios(ctx context.Context, model core.Model, params, noise []float64, panel *core.Panel, options Options) (*Assessment, error) {
	d, components := model.Describe(), options.Components
	if err := cmp.Or(panel.Validate(), checkPortfolioOptions(options)); err != nil {
		return nil, err
	}
	e, err := core.Admit(ctx, model, params, panel.Maturities)
	if err != nil {
		return nil, err
	}
	if components == nil {
		loadings, err := pricing.LoadingsOf(&e, panel.Maturities)
		if err == nil {
			components, err = portfolio.LeastSquares(loadings, panel.Maturities, d.Priced())
		}
		if err != nil {
			return nil, err
		}
	}
	if err := components.Validate(d.Priced()); err != nil {
		return nil, err
	}
	options.Filter = portfolio.Filter{Desc: d, Components: components}
	a, err := assessPanel(ctx, model, params, noise, panel, options)
	if err != nil {
		return nil, err
	}
	if !stepsArePeriods(panel, e.Spec.Period) {
		a.LogLik, a.ByDate = math.NaN(), nil // the states are sound at any frequency, but not their density
	}
	if options.Components == nil {
		a.Warnings = append(a.Warnings, "the model comes without the portfolios of its fit, so its factors are read off the curve by least squares, "+
			"and may differ a little from a fit's; use the model file that the fit wrote")
	}
	return a, nil
}
