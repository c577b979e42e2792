package host

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
)

// Holdout is the one-step-ahead accuracy before and from a date, by maturity.
type Holdout struct {
	TestFrom  string   `json:"test_from,omitempty"`
	TestDates int      `json:"test_dates"`
	In        []Number `json:"in_sample_rmse_bp"`
	Out       []Number `json:"out_of_sample_rmse_bp,omitempty"`
	// These come with inversion: the mean absolute error at the exact maturities, over all dates.
	Exact    []float64 `json:"exact,omitempty"`
	ExactMAE []Number  `json:"exact_mae_bp,omitempty"`
	warnings []string
}

// Averages gives the means of In and Out over the maturities.
func (h *Holdout) Averages() (in, out Number) { return average(h.In), average(h.Out) }

// holdout filters a panel that starts with the run's own dates, and scores the forecasts within and beyond them.
func (r *run) holdout(ctx context.Context, panel *core.Panel) (*Holdout, error) {
	a, err := r.assess(ctx, panel)
	if err != nil {
		return nil, err
	}
	forecasts, err := a.YieldsAt(a.Predicted)
	if err != nil {
		return nil, err
	}
	for t := 1; a.Errors != nil && t < len(forecasts); t++ {
		floats.AddScaled(forecasts[t], math.Exp(-r.decay()*panel.Steps[t-1]), a.Errors[t-1])
	}
	rmse := func(from, to int) []Number {
		return mapped(estimate.CompareYields(panel.Yields[from:to], forecasts[from:to]), func(e estimate.Errors) Number { return Number(bp * e.RMSE) })
	}
	// The first date has no forecast, only the long-run mean.
	split := len(r.panel.Dates)
	h := &Holdout{In: rmse(1, split), TestDates: len(panel.Dates) - split, Exact: r.choice.exact, warnings: a.Warnings}
	if h.TestDates > 0 {
		h.TestFrom, h.Out = panel.Date(split), rmse(split, len(panel.Dates))
	}
	if record := r.Record(); h.TestDates > 0 && record != nil && record.Last >= h.TestFrom && record.First <= panel.Date(len(panel.Dates)-1) {
		h.warnings = append(h.warnings, "it was fitted on "+record.First+" to "+record.Last+", which includes test dates, so its out-of-sample errors flatter it; "+
			"give "+r.Name()+" instead, or a fit that ends before "+h.TestFrom)
	}
	if joint := a.System.Joint; joint != nil && slices.ContainsFunc(joint.Observations, func(o core.Observation) bool { return o.Lead > 0 }) {
		h.warnings = append(h.warnings, "this model's states use a series one period ahead, which flatters its one-step forecasts; tenor backtest has no such look-ahead")
	}
	errs := estimate.CompareYields(panel.Yields, a.Fitted)
	for _, m := range r.choice.exact {
		h.ExactMAE = append(h.ExactMAE, Number(bp*errs[core.FindMaturity(panel.Maturities, m)].MeanAbs))
	}
	return h, nil
}
