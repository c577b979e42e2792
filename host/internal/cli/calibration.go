package cli

import (
	"slices"
	"strings"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/internal/ols"
)

// calibrationSummary reports a model with observed factors. Loadings have a row for each maturity:
// the intercept, and then the slope in each factor.
type calibrationSummary struct {
	Factors []string      `json:"factors"`
	Match   []float64     `json:"match"`
	OLS     []regression  `json:"ols"`
	Cases   []matchedCase `json:"cases"`
}

type regression struct {
	Loadings []number `json:"loadings"`
	T        []number `json:"t"`
	R2       number   `json:"r2"`
	RMSE     number   `json:"rmse_bp"`
}

type matchedCase struct {
	Name     string             `json:"name"`
	Date     string             `json:"date,omitempty"`
	State    []float64          `json:"state"`
	Params   map[string]float64 `json:"params"`
	Observed []number           `json:"observed"`
	Fitted   []number           `json:"fitted"`
	Loadings core.Matrix        `json:"loadings"`
	Gap      number             `json:"gap_bp"`
}

func (f *fitted) summarizeCalibration() *calibrationSummary {
	c := f.result.Calibration
	if c == nil {
		return nil
	}
	s := &calibrationSummary{Match: c.Match, Cases: mapped(c.Cases, f.summarizeCase)}
	var factors [][]float64
	for _, state := range f.Describe().States {
		factors = append(factors, core.SeriesValues(f.panel.Series, state.Series))
		s.Factors = append(s.Factors, state.Name)
		for _, b := range f.bindings {
			if b.Role == state.Series {
				s.Factors[len(s.Factors)-1] = strings.TrimPrefix(b.String(), b.Role+"=")
			}
		}
	}
	for i := range f.panel.Maturities {
		r := regression{R2: undefined, RMSE: undefined}
		// A maturity with too few dates for a regression is left blank.
		if fit, err := ols.Fit(mapped(f.panel.Yields, func(row []float64) float64 { return row[i] }), factors); err == nil {
			r = regression{scaled(fit.Coefficients, 1), scaled(fit.T, 1), number(fit.R2), number(bp * fit.RMSE)}
		}
		s.OLS = append(s.OLS, r)
	}
	return s
}

func (f *fitted) summarizeCase(c estimate.Case) matchedCase {
	out := matchedCase{Name: c.Name, Date: when(!c.Date.IsZero(), c.Date.Format(time.DateOnly)), State: c.State,
		Params: f.toFile(c.Params, nil, nil).Params, Observed: scaled(c.Observed, 1), Fitted: scaled(c.Fitted, 1), Gap: number(c.GapBP)}
	for i, slope := range c.Loadings.Slope {
		out.Loadings = append(out.Loadings, append([]float64{c.Loadings.Intercept[i]}, slope...))
	}
	return out
}

func (a *app) printCalibration(s *calibrationSummary, maturities []float64) {
	labels := core.MaturityLabels(maturities)
	headings := slices.Concat([]string{"maturity", "<", "intercept"}, s.Factors)
	loadings := func(values []number) []string {
		return mapped(values, func(v number) string { return digits(100*v, 4) })
	}
	a.printf("\nLoadings of yields in percent, matched at %s, beside unrestricted least squares:\n", strings.Join(core.MaturityLabels(s.Match), ", "))
	t := newTable(slices.Concat(headings, []string{"R2"})...)
	for i, r := range s.OLS {
		t.add(slices.Concat([]string{labels[i], "model"}, loadings(scaled(s.Cases[0].Loadings[i], 1)))...)
		if r.Loadings != nil {
			t.add(slices.Concat([]string{"", "OLS"}, loadings(r.Loadings), []string{fixed(r.R2, 3)})...)
			t.add(slices.Concat([]string{"", "t"}, mapped(r.T, func(v number) string { return fixed(v, 1) }))...)
		}
	}
	a.print(t)
	if len(s.Cases) == 1 {
		return
	}
	a.printf("\nMatched again at the lowest (%s), mean and highest (%s) short rate:\n", s.Cases[1].Date, s.Cases[3].Date)
	t = newTable(slices.Concat(headings, []string{"observed %", "fitted %"})...)
	for i, label := range labels {
		for k, c := range s.Cases[1:] {
			t.add(slices.Concat([]string{when(k == 0, label), c.Name}, loadings(scaled(c.Loadings[i], 1)), []string{fixed(100*c.Observed[i], 3), fixed(100*c.Fitted[i], 3)})...)
		}
	}
	a.print(t)
}
