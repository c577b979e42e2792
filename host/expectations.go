package host

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/host/internal/modeldata"
	"github.com/tenor-rates/tenor/host/internal/setting"
)

// ExpectationsOptions say which regressions to run, and which model to set beside them.
type ExpectationsOptions struct {
	// Maturities are by default 2 to 5 years. Those of a year or less are left out.
	Maturities []float64
	// Model, if set, is simulated on the data's dates: Paths times, by default 1000.
	Model *Model
	Paths int
	Seed  uint64
	PDE   PDE
}

// Expectations holds the tests of the expectations hypothesis that [analysis.ReturnRegressions] defines.
type Expectations struct {
	First string `json:"first"`
	Last  string `json:"last"`
	// Observations counts the holding periods of a year, which overlap.
	Observations    int           `json:"observations"`
	LagMonths       int           `json:"lag_months"` // the longest in the standard errors
	Maturities      []float64     `json:"maturities"`
	CampbellShiller SlopeTest     `json:"campbell_shiller"`
	FamaBliss       SlopeTest     `json:"fama_bliss"`
	ReturnFactor    *ReturnFactor `json:"cochrane_piazzesi"` // nil if the yields stop short of five years
	Model           string        `json:"model,omitempty"`
	Paths           int           `json:"paths,omitempty"`
}

// SlopeTest is a regression on one variable, by maturity. Its standard errors are Newey and West's.
type SlopeTest struct {
	// Hypothesis is the slope that the expectations hypothesis gives.
	Hypothesis float64  `json:"hypothesis"`
	Intercept  []Number `json:"intercept"`
	Slope      []Number `json:"slope"`
	SE         []Number `json:"se"`
	R2         []Number `json:"r2"`
	// Model describes the slope in a model's samples.
	Model []Implied `json:"model,omitempty"`
}

// ReturnFactor is Cochrane and Piazzesi's regression. Its slices run over the intercept, the one-year
// yield and the four forward rates.
type ReturnFactor struct {
	Coefficients []Number `json:"coefficients"`
	SE           []Number `json:"se"`
	R2           Number   `json:"r2"`
	// Model describes R2 in a model's samples.
	Model *Implied `json:"model,omitempty"`
}

// Implied is a statistic's distribution over a model's samples.
type Implied struct {
	Mean Number `json:"mean"`
	Low  Number `json:"q5"`
	High Number `json:"q95"`
	// Below is the share of the samples in which it is below the data's.
	Below Number `json:"below_data"`
}

// Expectations regresses bonds' returns over a year on the yield curve.
func (h *Host) Expectations(ctx context.Context, data *Data, options ExpectationsOptions) (*Expectations, error) {
	panel, maturities, err := h.returnsPanel(data, options.Maturities)
	if err != nil {
		return nil, err
	}
	found, err := analysis.RegressReturns(panel, maturities)
	if err != nil {
		return nil, err
	}
	data.warnYieldsOnly("the regressions use only yields")
	if slices.ContainsFunc(slices.Concat(found.CampbellShiller, found.FamaBliss), func(r analysis.Regression) bool { return math.IsNaN(r.Coefficients[1]) }) {
		h.warn("the spread between some of these yields never changes, so the regressions on it have no slope; check the file with tenor data")
	}
	r := &Expectations{First: panel.Date(0), Last: panel.Date(len(panel.Dates) - 1), Observations: found.Observations,
		LagMonths: analysis.OverlapLagMonths, Maturities: maturities}
	var samples []*analysis.ReturnRegressions
	if m := options.Model; m != nil {
		if samples, err = m.simulateReturns(ctx, panel, maturities, options); err != nil {
			return nil, err
		}
		r.Model, r.Paths = m.Name(), len(samples)
	}
	r.CampbellShiller = slopeTest(1, found, samples, func(r *analysis.ReturnRegressions) []analysis.Regression { return r.CampbellShiller })
	r.FamaBliss = slopeTest(0, found, samples, func(r *analysis.ReturnRegressions) []analysis.Regression { return r.FamaBliss })
	if factor := found.CochranePiazzesi; factor != nil {
		r.ReturnFactor = &ReturnFactor{Coefficients: scaled(factor.Coefficients, 1), SE: scaled(factor.SE, 1), R2: Number(factor.R2)}
		if samples != nil {
			r.ReturnFactor.Model = new(implied(factor.R2, mapped(samples, func(r *analysis.ReturnRegressions) float64 { return r.CochranePiazzesi.R2 })))
		}
	}
	return r, nil
}

// returnsPanel gives the month ends' yields that the regressions need, and the regressions' maturities.
func (h *Host) returnsPanel(data *Data, asked []float64) (*core.Panel, []float64, error) {
	if data == nil {
		return nil, nil, core.Invalidf("no file of yields was given")
	}
	classic := []float64{2, 3, 4, 5}
	maturities := slices.DeleteFunc(setting.Ascending(asked), func(m float64) bool { return m < 1+1e-6 })
	yields, err := data.yields(analysis.YieldsForReturns(slices.Concat(classic, maturities)))
	if err != nil {
		return nil, nil, err
	}
	have := yields.Panel.Maturities
	longest := have[len(have)-1] + 1e-6
	classic = slices.DeleteFunc(classic, func(m float64) bool { return m > longest })
	if len(asked) == 0 {
		maturities = classic
	}
	if len(maturities) == 0 || slices.Max(maturities) > longest {
		return nil, nil, core.Invalidf("the regressions are of bonds held for a year, so they need --maturities above 1Y, and the yields stop at %s",
			core.MaturityLabel(have[len(have)-1]))
	}
	wanted := analysis.YieldsForReturns(maturities)
	if len(classic) == 4 && len(have) >= modeldata.LeastKnots {
		wanted = analysis.YieldsForReturns(slices.Concat(classic, maturities))
	}
	p := modeldata.Prepared{Panel: yields.Panel}
	p.MonthEnds(true)
	if err := p.Interpolate(wanted); err != nil {
		return nil, nil, err
	}
	h.note(p.Notes...)
	h.warn(p.Warnings...)
	return p.Panel, maturities, nil
}

func (m *Model) simulateReturns(ctx context.Context, like *core.Panel, maturities []float64, options ExpectationsOptions) ([]*analysis.ReturnRegressions, error) {
	e, err := m.evaluate(ctx)
	if err != nil {
		return nil, err
	}
	m.usingP(&e.Spec)
	m.checkReach(like.Maturities...)
	m.checkPDE(options.PDE, &e.Spec)
	settings, err := options.PDE.settings()
	if err != nil {
		return nil, err
	}
	var start []float64
	if _, err := simulate.LongRunMean(m.Describe(), &e.Spec); err != nil {
		if m.file == nil || m.file.State == nil {
			return nil, m.blame(err)
		}
		start = m.file.State.Values
		m.host.note(fmt.Sprintf("%s has no stationary distribution, so its samples start from its state of %s", m.label, m.file.State.Date))
	}
	samples, err := analysis.SimulateReturnRegressions(ctx, m.impl, m.params, like, maturities, start, settings,
		simulate.Run{Paths: cmp.Or(options.Paths, 1000), Seed: options.Seed})
	return samples, m.blame(err)
}

func slopeTest(hypothesis float64, found *analysis.ReturnRegressions, samples []*analysis.ReturnRegressions,
	of func(*analysis.ReturnRegressions) []analysis.Regression) SlopeTest {
	test := SlopeTest{Hypothesis: hypothesis}
	for i, r := range of(found) {
		test.Intercept, test.Slope = append(test.Intercept, Number(r.Coefficients[0])), append(test.Slope, Number(r.Coefficients[1]))
		test.SE, test.R2 = append(test.SE, Number(r.SE[1])), append(test.R2, Number(r.R2))
		if samples != nil {
			slopes := mapped(samples, func(sample *analysis.ReturnRegressions) float64 { return of(sample)[i].Coefficients[1] })
			test.Model = append(test.Model, implied(r.Coefficients[1], slopes))
		}
	}
	return test
}

// implied leaves out the samples in which a statistic is undefined, as where a floor holds the curve still.
func implied(observed float64, draws []float64) Implied {
	draws = slices.DeleteFunc(draws, math.IsNaN)
	slices.Sort(draws)
	below, _ := slices.BinarySearch(draws, observed)
	return Implied{Mean: Number(stat.Mean(draws, nil)), Low: Number(analysis.SampleQuantile(draws, 0.05)), High: Number(analysis.SampleQuantile(draws, 0.95)),
		Below: Number(below) / Number(len(draws))}
}
