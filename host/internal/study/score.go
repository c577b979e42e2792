package study

import (
	"math"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
)

// Scorecard sums up a backtest. A fit that did not converge still forecasts, as it would have had to
// at the time; one that failed leaves its dates unscored.
type Scorecard struct {
	Format      int       `json:"format"`
	Model       string    `json:"model"`
	Schedule    *Schedule `json:"schedule"`
	FirstOrigin string    `json:"first_origin"`
	LastOrigin  string    `json:"last_origin"`
	Fits        int       `json:"fits"`
	Health
	Scores []Score `json:"scores"` // by horizon, then maturity

	panel     *core.Panel
	forecasts [][][]forecast // by origin; nil where the fit failed
}

// Score compares the forecasts of one yield at one horizon with those of a random walk, over the
// origins at which both that yield and its outcome were observed.
type Score struct {
	Horizon  float64 `json:"horizon"`
	Maturity float64 `json:"maturity"`
	Count    int     `json:"count"`
	// MeanError is that of the outcome less the forecast.
	MeanError Number `json:"mean_error_bp"`
	RMSE      Number `json:"rmse_bp"`
	WalkRMSE  Number `json:"random_walk_rmse_bp"`
	Ratio     Number `json:"rmse_ratio"`
	// DM is the Diebold-Mariano statistic on squared errors, negative where the model does better.
	DM       Number `json:"dm"`
	P        Number `json:"dm_p"`
	Coverage Number `json:"coverage"`
}

// Scorecard sums up a backtest, or names the fits that are missing.
func (f *Folder) Scorecard() (*Scorecard, error) {
	refits, err := collect[refit](f)
	if err != nil {
		return nil, err
	}
	plan := f.Settings.Backtest
	c := &Scorecard{Format: format, Model: f.Settings.Model, Schedule: plan, Fits: len(refits), Health: newHealth(),
		panel: f.Panel, forecasts: make([][][]forecast, plan.origins(f.Panel))}
	c.FirstOrigin, c.LastOrigin = f.Panel.Date(plan.Window-1), f.Panel.Date(plan.Window-2+len(c.forecasts))
	for i, r := range refits {
		c.add(i+1, r.outcome)
		copy(c.forecasts[i*plan.RefitEvery:], r.Forecasts)
	}
	for h := range plan.Horizons {
		for i := range f.Panel.Maturities {
			c.Scores = append(c.Scores, c.score(h, i))
		}
	}
	return c, nil
}

func (c *Scorecard) score(h, i int) Score {
	const bp = 1e4
	horizon := c.Schedule.Horizons[h]
	s := Score{Horizon: horizon.Years, Maturity: c.panel.Maturities[i]}
	var sum, squares, walkSquares, covered float64
	gaps := make([]float64, len(c.forecasts))
	for k, forecasts := range c.forecasts {
		if gaps[k] = math.NaN(); h >= len(forecasts) {
			continue
		}
		origin, f := c.Schedule.Window-1+k, forecasts[h][i]
		actual := c.panel.Yields[origin+horizon.Dates][i]
		miss, walk := bp*(actual-f[0]), bp*(actual-c.panel.Yields[origin][i])
		if math.IsNaN(walk) {
			continue
		}
		s.Count++
		sum, squares, walkSquares, gaps[k] = sum+miss, squares+miss*miss, walkSquares+walk*walk, miss*miss-walk*walk
		if f[1] <= actual && actual <= f[2] {
			covered++
		}
	}
	n := float64(s.Count)
	s.MeanError, s.RMSE, s.WalkRMSE, s.Coverage = Number(sum/n), Number(math.Sqrt(squares/n)), Number(math.Sqrt(walkSquares/n)), Number(covered/n)
	statistic, p := analysis.DieboldMariano(gaps, horizon.Dates)
	s.Ratio, s.DM, s.P = s.RMSE/s.WalkRMSE, Number(statistic), Number(p)
	return s
}

// Detail yields a header, and then a row for each forecast, with rates as decimals.
func (c *Scorecard) Detail(yield func([]string) bool) {
	more := yield([]string{"origin", "target", "horizon", "maturity", "mean", "lower", "upper", "random_walk", "actual"})
	for k, forecasts := range c.forecasts {
		origin := c.Schedule.Window - 1 + k
		for h, row := range forecasts {
			horizon := c.Schedule.Horizons[h]
			target := origin + horizon.Dates
			for i, f := range row {
				values := []float64{horizon.Years, c.panel.Maturities[i], f[0], f[1], f[2], c.panel.Yields[origin][i], c.panel.Yields[target][i]}
				more = more && yield(append([]string{c.panel.Date(origin), c.panel.Date(target)}, Cells(convert[Number](values)...)...))
			}
		}
	}
}
