package host

import (
	"strings"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/host/internal/present"
	"github.com/tenor-rates/tenor/internal/ols"
)

// ObservedFactors reports a model with observed factors. Loadings have a row for each maturity:
// the intercept, and then the slope in each factor.
type ObservedFactors struct {
	Factors []string      `json:"factors"`
	Match   []float64     `json:"match"`
	OLS     []Regression  `json:"ols"`
	Cases   []MatchedCase `json:"cases"`
}

// Regression is that of one yield on the factors, without the model's restrictions.
type Regression struct {
	Loadings []Number `json:"loadings"`
	T        []Number `json:"t"`
	R2       Number   `json:"r2"`
	RMSE     Number   `json:"rmse_bp"`
}

// MatchedCase is the model with its prices of risk matched to one curve.
type MatchedCase struct {
	Name     string             `json:"name"`
	Date     string             `json:"date,omitempty"`
	State    []float64          `json:"state"`
	Params   map[string]float64 `json:"params"`
	Observed []Number           `json:"observed"`
	Fitted   []Number           `json:"fitted"`
	Loadings core.Matrix        `json:"loadings"`
	Gap      Number             `json:"gap_bp"`
}

func (s *sample) summarizeFactors(c *estimate.Calibration) *ObservedFactors {
	if c == nil {
		return nil
	}
	out := &ObservedFactors{Match: c.Match, Cases: mapped(c.Cases, s.summarizeCase)}
	var factors [][]float64
	for _, state := range s.Describe().States {
		factors = append(factors, core.SeriesValues(s.panel.Series, state.Series))
		out.Factors = append(out.Factors, state.Name)
		for _, b := range s.bindings {
			if b.Role == state.Series {
				out.Factors[len(out.Factors)-1] = strings.TrimPrefix(b.String(), b.Role+"=")
			}
		}
	}
	for i := range s.panel.Maturities {
		r := Regression{R2: undefined, RMSE: undefined}
		// A maturity with too few dates for a regression is left blank.
		if fit, err := ols.Fit(columnOf(s.panel.Yields, i, 1), factors); err == nil {
			r = Regression{scaled(fit.Coefficients, 1), scaled(fit.T, 1), Number(fit.R2), Number(bp * fit.RMSE)}
		}
		out.OLS = append(out.OLS, r)
	}
	return out
}

func (s *sample) summarizeCase(c estimate.Case) MatchedCase {
	out := MatchedCase{Name: c.Name, Date: present.When(!c.Date.IsZero(), c.Date.Format(time.DateOnly)), State: c.State,
		Params: s.named(c.Params), Observed: scaled(c.Observed, 1), Fitted: scaled(c.Fitted, 1), Gap: Number(c.GapBP)}
	for i, slope := range c.Loadings.Slope {
		out.Loadings = append(out.Loadings, append([]float64{c.Loadings.Intercept[i]}, slope...))
	}
	return out
}
