package cli

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
)

// holdout is the one-step-ahead accuracy before and from a date.
type holdout struct {
	TestFrom  string   `json:"test_from,omitempty"`
	TestDates int      `json:"test_dates"`
	In        []number `json:"in_sample_rmse_bp"`
	Out       []number `json:"out_of_sample_rmse_bp,omitempty"`
	// These come with inversion: the mean absolute error at the exact maturities, over all dates.
	Exact    []float64 `json:"exact,omitempty"`
	ExactMAE []number  `json:"exact_mae_bp,omitempty"`
	warnings []string
}

// splitAt is the number of dates before --test-from, or all of them if it is not given.
func splitAt(panel *core.Panel, testFrom string) (int, error) {
	from, _, err := parseDate("test-from", testFrom)
	if err != nil || from.IsZero() {
		return len(panel.Dates), err
	}
	split, _ := slices.BinarySearchFunc(panel.Dates, from, time.Time.Compare)
	if split < 2 || split == len(panel.Dates) {
		return 0, core.Invalidf("--test-from %s must leave dates on both sides; the data runs from %s to %s", testFrom, panel.Date(0), panel.Date(len(panel.Dates)-1))
	}
	return split, nil
}

// testModel filters the whole panel with given values, and scores the forecasts on each side of split.
func testModel(ctx context.Context, s *subject, params, noise []float64, panel *core.Panel, split int, choice filterChoice) (*holdout, error) {
	a, err := estimate.Assess(ctx, s.Model, params, noise, panel, choice.options)
	if err != nil {
		return nil, err
	}
	forecasts, err := a.YieldsAt(a.Predicted)
	if err != nil {
		return nil, err
	}
	rmse := func(from, to int) []number {
		return mapped(estimate.CompareYields(panel.Yields[from:to], forecasts[from:to]), func(e estimate.Errors) number { return number(bp * e.RMSE) })
	}
	// The first date has no forecast, only the long-run mean.
	h := &holdout{In: rmse(1, split), TestDates: len(panel.Dates) - split, Exact: choice.exact, warnings: a.Warnings}
	if h.TestDates > 0 {
		h.TestFrom, h.Out = panel.Date(split), rmse(split, len(panel.Dates))
	}
	if joint := a.System.Joint; joint != nil && slices.ContainsFunc(joint.Observations, func(o core.Observation) bool { return o.Lead > 0 }) {
		h.warnings = append(h.warnings, "this model's states use a series one period ahead, which flatters its one-step forecasts; tenor backtest has no such look-ahead")
	}
	errs := estimate.CompareYields(panel.Yields, a.Fitted)
	for _, m := range choice.exact {
		h.ExactMAE = append(h.ExactMAE, number(bp*errs[core.FindMaturity(panel.Maturities, m)].MeanAbs))
	}
	return h, nil
}

// average is the mean of the values that are defined.
func average(values []number) number {
	var sum, count number
	for _, v := range values {
		if !math.IsNaN(float64(v)) {
			sum, count = sum+v, count+1
		}
	}
	return sum / count
}

func (a *app) printHoldout(h *holdout, maturities []float64) {
	a.printf("\nOne-step-ahead RMSE in bp; the test has %d dates from %s:\n", h.TestDates, h.TestFrom)
	t := newTable("maturity", "in sample", "out of sample", when(h.Exact != nil, "exact: mean abs. error"))
	for i, m := range maturities {
		var exact string
		if k := core.FindMaturity(h.Exact, m); k >= 0 {
			exact = fixed(h.ExactMAE[k], 4)
		}
		t.add(core.MaturityLabel(m), fixed(h.In[i], 2), fixed(h.Out[i], 2), exact)
	}
	t.add("average", fixed(average(h.In), 2), fixed(average(h.Out), 2))
	a.print(t)
}
