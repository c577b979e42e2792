package host

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/host/internal/present"
	"github.com/tenor-rates/tenor/host/internal/report"
	"github.com/tenor-rates/tenor/host/internal/setting"
)

// sections builds the sections of one model's report.
type sections struct {
	*run
	fit   *Fit // may be nil
	years []float64
	shown []int // a short, a middle and a long maturity
}

func plain(values []Number) []float64 {
	return mapped(values, func(v Number) float64 { return float64(v) })
}

func (p *sections) label(i int) string { return core.MaturityLabel(p.panel.Maturities[i]) }

func (p *sections) estimates(_ context.Context, s *report.Section) error {
	if p.fit != nil {
		r := p.fit.Result
		s.Text = fmt.Sprintf("AIC %s, BIC %s, %d free parameters. Standard errors: %s.", present.Fixed(p.fit.AIC, 1), present.Fixed(p.fit.BIC, 1), r.Free,
			present.StandardErrors(r, p.Record().StandardErrors, p.fit.Replications))
		if s.Tables = append(s.Tables, *present.Estimates(present.Listed(r))); len(p.fit.Peaks) > 1 {
			s.Tables = append(s.Tables, *present.Peaks(r.Peaks))
		}
		return nil
	}
	names := p.Describe().Names()
	cov, err := p.file.CovarianceOf(names)
	estimates := make([]estimate.Estimate, len(names))
	for i := 0; err == nil && i < len(names); i++ {
		if estimates[i] = (estimate.Estimate{Name: names[i], Value: p.params[i], SE: math.NaN()}); cov[i][i] > 0 {
			estimates[i].SE = math.Sqrt(cov[i][i])
		}
	}
	s.Tables = append(s.Tables, *present.Estimates(estimates))
	return err
}

func (p *sections) yields(_ context.Context, s *report.Section) error {
	errs := residualsOf(p.panel, p.assessment)
	s.Text, s.Tables = "Errors are observed less fitted yields, at the filtered states.", append(s.Tables, *present.Errors(p.panel, p.assessment.Fitted, nil))
	levels := &report.Chart{Title: "Fitted and observed yields", XLabel: "year", YLabel: "yield, %"}
	gaps := &report.Chart{Title: "Errors over time", XLabel: "year", YLabel: "error, bp"}
	for k, i := range p.shown {
		observed, modelled := columnOf(p.panel.Yields, i, 100), columnOf(p.assessment.Fitted, i, 100)
		levels.Lines = slices.Insert(levels.Lines, 0, report.Line{Name: present.When(k == 0, "observed"), X: p.years, Y: observed, Faint: true})
		levels.Lines = append(levels.Lines, report.Line{Name: p.label(i), X: p.years, Y: modelled})
		gap := make([]float64, len(observed))
		for t := range gap {
			gap[t] = 100 * (observed[t] - modelled[t])
		}
		gaps.Lines = append(gaps.Lines, report.Line{Name: p.label(i), X: p.years, Y: gap})
	}
	t, x := len(p.years)-1, p.panel.Maturities
	s.Charts = []*report.Chart{levels,
		{Title: "The curve on " + p.panel.Date(t), XLabel: "maturity, years", YLabel: "yield, %", Lines: []report.Line{
			{Name: "observed", X: x, Y: plain(scaled(p.panel.Yields[t], 100)), Faint: true}, {Name: "fitted", X: x, Y: plain(scaled(p.assessment.Fitted[t], 100))}}},
		gaps,
		{Title: "Errors by maturity", XLabel: "maturity, years", YLabel: "error, bp", Lines: []report.Line{
			{Name: "RMSE", X: x, Y: plain(errs.RMSE)}, {Name: "mean", X: x, Y: plain(errs.Mean)}}}}
	return nil
}

func (p *sections) factors(ctx context.Context, s *report.Section) error {
	system, err := p.yieldSystem(ctx)
	if err != nil {
		return err
	}
	d, states := p.Describe(), p.assessment.States
	n, width := len(d.States), len(p.panel.Maturities)
	slopes := make([]float64, width*n)
	if err := system.Yields(states[len(states)-1], make([]float64, width), slopes); err != nil {
		return err
	}
	paths := &report.Chart{Title: "Filtered factors", XLabel: "year", YLabel: "factor, in the model's units"}
	loadings := &report.Chart{Title: "Loadings" + present.When(system.Curve != nil, " at the last state"), XLabel: "maturity, years", YLabel: "decimal yield per unit"}
	for k, state := range d.States[:d.Priced()] {
		name := state.Name + ": " + state.Meaning
		line := report.Line{Name: name, X: p.years, Y: columnOf(states, k, 1)}
		if d.Observed() {
			// Observed series have their own units, so each needs its own axis.
			s.Charts = append(s.Charts, &report.Chart{Title: "Factor " + state.Name, XLabel: "year", YLabel: "in the series' units", Lines: []report.Line{line}})
		}
		paths.Lines = append(paths.Lines, line)
		loadings.Lines = append(loadings.Lines, report.Line{Name: name, X: p.panel.Maturities, Y: columnOf(core.MatrixOf(width, n, slopes), k, 1)})
	}
	if !d.Observed() {
		s.Charts = append(s.Charts, paths)
	}
	s.Charts = append(s.Charts, loadings)
	if shadow := p.shadowRate(); shadow != nil {
		percent := func(rates []float64) []float64 { return plain(scaled(rates, 100)) }
		s.Text = "The shadow rate's band allows for the uncertainty of the state, but not of the parameters or the model, which is larger."
		s.Charts = append(s.Charts, &report.Chart{Title: "Shadow short rate", XLabel: "year", YLabel: "rate, %",
			Bands: []report.Band{{Name: "95% band", X: p.years, Low: percent(shadow.Lower), High: percent(shadow.Upper)}},
			Lines: []report.Line{{Name: p.label(0) + " yield", X: p.years, Y: columnOf(p.panel.Yields, 0, 100), Faint: true}, {Name: "shadow rate", X: p.years, Y: percent(shadow.Rate)}}})
	}
	return nil
}

func (p *sections) volatility(ctx context.Context, s *report.Section) error {
	horizon, days := 1.0/12, 31
	if len(p.years) > 1 && (p.years[len(p.years)-1]-p.years[0])/float64(len(p.years)-1) > 1.0/100 {
		horizon, days = 1, 367 // sparse dates need a longer window
	}
	if term := max(p.eval.Spec.Term(horizon), p.eval.Spec.Period); math.Abs(term/horizon-1) > 0.05 {
		horizon, days = term, daysOf(term)+1
	}
	implied, err := p.impliedVolatility(ctx, horizon)
	if err != nil {
		return err
	}
	realized := analysis.RealizedVolatility(p.panel, days)
	s.Text = "Each yield's standard deviation over the next " + core.MaturityLabel(horizon) + ": the model's, and that realised. " +
		"The realised one sums squared changes, so pricing errors and mean reversion put it above even a true model's."
	for _, i := range slices.Compact([]int{0, p.shown[len(p.shown)-1]}) {
		s.Charts = append(s.Charts, &report.Chart{Title: p.label(i) + " yield", XLabel: "year", YLabel: "standard deviation, bp", Lines: []report.Line{
			{Name: "realised", X: p.years, Y: columnOf(realized, i, bp), Faint: true}, {Name: "model", X: p.years, Y: columnOf(implied, i, bp)}}})
	}
	return nil
}

// thinned picks evenly spaced dates that end on the last, since a page cannot show many and some models
// take long over each.
func (p *sections) thinned(most int) (years []float64, states, fitted core.Matrix) {
	for t := (len(p.years) - 1) % (1 + len(p.years)/most); t < len(p.years); t += 1 + len(p.years)/most {
		years, states = append(years, p.years[t]), append(states, p.assessment.States[t])
		fitted = append(fitted, mapped(p.shown, func(i int) float64 { return p.assessment.Fitted[t][i] }))
	}
	return years, states, fitted
}

func (p *sections) premia(ctx context.Context, s *report.Section) error {
	years, states, fitted := p.thinned(500)
	maturities, last := mapped(p.shown, func(i int) float64 { return p.panel.Maturities[i] }), len(p.shown)-1
	expected, err := analysis.ExpectedRates(ctx, p.impl, &p.eval, maturities, states)
	if err != nil {
		return err
	}
	premia, chart := difference(fitted, expected), &report.Chart{Title: "Term premia", XLabel: "year", YLabel: "premium, %"}
	for k, i := range p.shown {
		chart.Lines = append(chart.Lines, report.Line{Name: p.label(i), X: years, Y: columnOf(premia, k, 100)})
	}
	s.Text, s.Charts = conventions["premium"], []*report.Chart{{Title: "The " + p.label(p.shown[last]) + " yield and its expected part", XLabel: "year", YLabel: "rate, %",
		Lines: []report.Line{{Name: "fitted yield", X: years, Y: columnOf(fitted, last, 100)}, {Name: "expected short rates", X: years, Y: columnOf(expected, last, 100)}}}, chart}
	if premiaAreConstant(&p.eval.Spec) {
		s.Text += " This model " + constantPremia + "."
	}
	var doubts string
	band, err := p.premiumBand(ctx, func(texts ...string) {
		for _, text := range texts {
			doubts += " Beware: " + text + "."
		}
	})
	if errors.Is(err, core.ErrInvalid) {
		s.Text += " There is no band: " + err.Error() + "."
		return nil
	}
	s.Text, chart.Bands = s.Text+" The band allows for uncertain parameters, as far as their standard errors show it."+doubts, []report.Band{band}
	return err
}

// premiumBand is that of the longest maturity.
func (p *sections) premiumBand(ctx context.Context, warn func(...string)) (band report.Band, err error) {
	const dates, draws = 150, 100
	if p.file.Covariance == nil {
		return band, core.Invalidf("the estimates have no covariance")
	}
	if p.eval.Spec.Rate.Blocks != nil {
		return band, core.Invalidf("each draw of this model takes long, so it is left to tenor premia --parameter-uncertainty")
	}
	o, err := p.originAt(ctx, p.eval, Start{Seed: 1})
	if err != nil {
		return band, err
	}
	years, states, fitted := p.thinned(dates)
	last := len(p.panel.Maturities) - 1
	split := &Premia{Maturities: p.panel.Maturities[last:], Level: 0.9, Yields: mapped(fitted, func(row []float64) []float64 { return row[len(row)-1:] })}
	lower, upper, err := o.premiumBands(ctx, split, states, draws, warn)
	return report.Band{Name: p.label(last) + ": 90% band", X: years, Low: columnOf(lower, 0, 100), High: columnOf(upper, 0, 100)}, err
}

func (p *sections) forecast(ctx context.Context, s *report.Section) error {
	horizons := setting.Ascending(mapped([]float64{0, 0.25, 0.5, 0.75, 1, 1.5, 2, 2.5, 3, 4, 5}, p.eval.Spec.Term))
	shown := slices.Compact([]int{0, p.shown[len(p.shown)-1]})
	start := Start{Paths: 4000, Seed: 1, PDE: p.choice.pde}
	if p.observed(start) {
		start.Anchor = AnchorData
	}
	o, err := p.originAt(ctx, p.eval, start)
	if err != nil {
		return err
	}
	f, err := o.forecast(ctx, horizons, mapped(shown, func(i int) float64 { return p.panel.Maturities[i] }), nil)
	if err != nil {
		return err
	}
	now := p.years[len(p.years)-1]
	recent, _ := slices.BinarySearch(p.years, now-5)
	ahead := mapped(horizons, func(h float64) float64 { return now + h })
	s.Text = "Under P, from the last observed curve, taking the parameters as known."
	for k, i := range shown {
		quantile := func(level float64) []float64 {
			return mapped(f.Yields, func(row []analysis.Distribution) float64 { return 100 * row[k].Quantile(level) })
		}
		s.Charts = append(s.Charts, &report.Chart{Title: p.label(i) + " yield", XLabel: "year", YLabel: "yield, %",
			Bands: []report.Band{{Name: "90% interval", X: ahead, Low: quantile(0.05), High: quantile(0.95)}, {Name: "50% interval", X: ahead, Low: quantile(0.25), High: quantile(0.75)}},
			Lines: []report.Line{{Name: "observed", X: p.years[recent:], Y: columnOf(p.panel.Yields[recent:], i, 100), Faint: true}, {Name: "median", X: ahead, Y: quantile(0.5)}}})
	}
	return nil
}
