package host

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/pricing"
)

// VolatilityOptions say how to compare model-implied with realised volatility.
type VolatilityOptions struct {
	Horizon float64 // by default a month
	// WindowDays is the length of the realised measure: by default the horizon, rounded up.
	WindowDays int
	// Splits are the dates on which sub-periods start.
	Splits []time.Time
}

// Volatility compares each yield's conditional standard deviation with the realised one.
type Volatility struct {
	// Realized, and each model's entry of Implied, have a row for each date of Panel.
	Panel    *core.Panel   `json:"-"`
	Realized core.Matrix   `json:"-"`
	Implied  []core.Matrix `json:"-"`

	Horizon      float64            `json:"horizon"`
	Window       int                `json:"window_days"`
	Maturities   []float64          `json:"maturities"`
	Periods      []VolatilityPeriod `json:"periods"` // the whole sample first
	Correlations []VolatilityPair   `json:"model_correlations"`
}

// VolatilityPeriod scores the models over some dates. Its slices run over the maturities.
type VolatilityPeriod struct {
	First        string            `json:"first"`
	Last         string            `json:"last"`
	Dates        int               `json:"dates"`
	RealizedMean []Number          `json:"realized_mean_bp"`
	RealizedSD   []Number          `json:"realized_sd_bp"`
	Models       []VolatilityScore `json:"models"`
}

// VolatilityScore is one model's. Errors are the model's volatility less the realised one.
type VolatilityScore struct {
	Model       string   `json:"model"`
	Mean        []Number `json:"mean_bp"`
	MeanError   []Number `json:"mean_error_bp"`
	RMSE        []Number `json:"rmse_bp"`
	Correlation []Number `json:"correlation"`
}

// VolatilityPair is the correlation of two models' volatilities, by maturity.
type VolatilityPair struct {
	Models      [2]string `json:"models"`
	Correlation []Number  `json:"correlation"`
}

// Volatility compares the models' volatilities of yields with those realised.
func (h *Host) Volatility(ctx context.Context, lineup Lineup, data *Data, options VolatilityOptions) (*Volatility, error) {
	yields, err := data.Yields()
	if err != nil {
		return nil, err
	}
	panel, models := yields.Panel, lineup.Models
	edges, err := periodEdges(panel, options.Splits)
	if err != nil {
		return nil, err
	}
	v := &Volatility{Panel: panel, Horizon: cmp.Or(options.Horizon, 1.0/12), Maturities: panel.Maturities, Correlations: []VolatilityPair{}}
	v.Window = cmp.Or(options.WindowDays, daysOf(v.Horizon))
	if err := h.checkWindow(panel, v.Window); err != nil {
		return nil, err
	}
	contenders, err := h.openAll(lineup)
	if err != nil {
		return nil, err
	}
	h.warnUnused("volatilities do not use standard errors", lineup.Fit.fields().Changed(), "se")
	for _, c := range contenders {
		implied, horizon, err := c.volatility(ctx, data, panel, v.Horizon)
		if err != nil {
			return nil, err
		}
		if v.Implied = append(v.Implied, implied); len(contenders) == 1 && horizon != v.Horizon {
			v.Horizon, v.Window = horizon, cmp.Or(options.WindowDays, daysOf(horizon))
		}
	}
	v.Realized = analysis.RealizedVolatility(panel, v.Window)
	v.Periods = []VolatilityPeriod{v.score(0, len(panel.Dates), models)}
	for i := 1; len(edges) > 2 && i < len(edges); i++ {
		v.Periods = append(v.Periods, v.score(edges[i-1], edges[i], models))
	}
	for i := range models {
		for j := i + 1; j < len(models); j++ {
			v.Correlations = append(v.Correlations, VolatilityPair{[2]string{models[i], models[j]}, mapped(analysis.Agree(v.Implied[i], v.Implied[j]), correlation)})
		}
	}
	return v, nil
}

func daysOf(years float64) int { return int(math.Ceil(years*daysAYear - 1e-9)) }

func (h *Host) checkWindow(panel *core.Panel, days int) error {
	span := panel.Dates[len(panel.Dates)-1].Sub(panel.Dates[0]).Hours() / 24
	if days < 2 || float64(days) >= span {
		return core.Invalidf("the window is %d days; it must be from 2 days to less than the data's span of %.0f", days, span)
	}
	if changes := float64(days) * float64(len(panel.Dates)-1) / span; changes < 5 {
		h.warn(fmt.Sprintf("a window of %d days holds about %.1f changes, too few to measure volatility; use a longer --horizon or denser data", days, changes))
	}
	return nil
}

// impliedVolatility also gives the horizon that the model reached.
func (c *contender) volatility(ctx context.Context, data *Data, panel *core.Panel, horizon float64) (core.Matrix, float64, error) {
	if c.err == nil && c.Describe().Series != nil {
		return nil, 0, core.Invalidf("%s steps by months or quarters, too coarsely for realised volatility", c.Name())
	}
	s, err := c.take(ctx, data)
	if err != nil {
		return nil, 0, err
	}
	if len(s.panel.Dates) != len(panel.Dates) || !slices.Equal(s.panel.Maturities, panel.Maturities) {
		return nil, 0, core.Invalidf("%s takes other dates or maturities than the data has, so its volatility cannot be set beside the realised one; tenor report draws both", c.Name())
	}
	r, f, err := s.fitOrFilter(ctx, c.options, nil)
	if err != nil {
		return nil, 0, err
	}
	if f != nil {
		c.host.warn(mapped(f.Warnings, func(w string) string { return c.label + ": " + w })...)
	}
	r.checkPlaceholders()
	if p := &r.eval.Spec.P; r.assessment.System.Curve != nil && (!p.Gaussian() || p.Jumps != nil) {
		c.host.note(c.label + " is neither affine nor Gaussian, so its volatility takes the state as normal")
	}
	horizon = r.roundHorizons(&r.eval.Spec, horizon)[0]
	implied, err := r.impliedVolatility(ctx, horizon)
	return implied, horizon, err
}

func (r *run) impliedVolatility(ctx context.Context, horizon float64) (core.Matrix, error) {
	system, err := r.yieldSystem(ctx)
	if err != nil {
		return nil, err
	}
	return analysis.ImpliedVolatility(&r.eval.Spec, system, r.assessment.States, horizon)
}

// yieldSystem maps states to the panel's yields, even for a model that is filtered on forward rates.
func (r *run) yieldSystem(ctx context.Context) (*core.System, error) {
	if !r.Describe().Data.Forwards {
		return r.assessment.System, nil
	}
	curve, err := pricing.New(ctx, r.impl, &r.eval, r.panel.Maturities, r.assessment.States, r.choice.options.PDE)
	if err != nil {
		return nil, err
	}
	return &core.System{Curve: curve.Curve, NoiseVar: make([]float64, len(r.panel.Maturities))}, nil
}

func periodEdges(panel *core.Panel, splits []time.Time) ([]int, error) {
	edges := []int{0, len(panel.Dates)}
	for _, from := range splits {
		at, _ := slices.BinarySearchFunc(panel.Dates, from, time.Time.Compare)
		if slices.Contains(edges, at) {
			return nil, core.Invalidf("--split %s leaves a period with no dates", from.Format(time.DateOnly))
		}
		edges = append(edges, at)
	}
	slices.Sort(edges)
	return edges, nil
}

func correlation(g analysis.Agreement) Number { return Number(g.Correlation) }

func (v *Volatility) score(from, to int, models []string) VolatilityPeriod {
	p, realized := VolatilityPeriod{First: v.Panel.Date(from), Last: v.Panel.Date(to - 1)}, v.Realized[from:to]
	for _, g := range analysis.Agree(realized, realized) {
		p.Dates, p.RealizedMean, p.RealizedSD = max(p.Dates, g.Count), append(p.RealizedMean, Number(bp*g.MeanA)), append(p.RealizedSD, Number(bp*g.SDA))
	}
	for i, model := range models {
		s := VolatilityScore{Model: model}
		for _, g := range analysis.Agree(v.Implied[i][from:to], realized) {
			s.Mean, s.MeanError = append(s.Mean, Number(bp*g.MeanA)), append(s.MeanError, Number(bp*(g.MeanA-g.MeanB)))
			s.RMSE, s.Correlation = append(s.RMSE, Number(bp*g.RMSE)), append(s.Correlation, correlation(g))
		}
		p.Models = append(p.Models, s)
	}
	return p
}
