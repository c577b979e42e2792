package cli

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/host/internal/report"
	"github.com/tenor-rates/tenor/internal/parallel"
	"github.com/tenor-rates/tenor/internal/version"
)

// pageParts builds the sections of one model's report.
type pageParts struct {
	*filtered
	fit   *fitted // may be nil
	years []float64
	shown []int // a short, a middle and a long maturity
}

func modelPage(ctx context.Context, f *filtered, fit *fitted) (*report.Page, error) {
	last := len(f.panel.Maturities) - 1
	p := &pageParts{f, fit, report.Years(f.panel.Dates), slices.Compact([]int{0, last / 2, last})}
	page := &report.Page{Title: f.name, Subtitle: sampleLine(f.panel) + ". Log-likelihood " + fixed(f.assessment.LogLik, 2) + ".",
		Warnings: f.assessment.Warnings, Footer: "Made by tenor " + version.Number + "."}
	if record := f.file.Fit; record != nil {
		page.Subtitle += fmt.Sprintf(" Fitted on %s, %s to %s%s.", strings.Join(record.Data, ", "), record.First, record.Last, when(!record.Converged, ", without converging"))
		page.Warnings = appendNew(slices.Clone(record.Warnings), page.Warnings)
	}
	parts := []struct {
		title string
		fill  func(context.Context, *report.Section) error
	}{{"Estimates", p.estimates}, {"Fit", p.yields}, {"Factors and loadings", p.factors}, {"Volatility", p.volatility}, {"Term premia", p.premia}, {"Forecast", p.forecast}}
	page.Sections = make([]report.Section, len(parts))
	return page, parallel.Each(len(parts), func(i int) error {
		page.Sections[i].Title = parts[i].title
		err := parts[i].fill(ctx, &page.Sections[i])
		if errors.Is(err, core.ErrInvalid) {
			page.Sections[i], err = report.Section{Title: parts[i].title, Text: "Not available: " + err.Error() + "."}, nil
		}
		return err
	})
}

func seriesOf(m core.Matrix, column int, scale float64) []float64 {
	return mapped(m, func(row []float64) float64 { return scale * row[column] })
}

func plain(values []number) []float64 {
	return mapped(values, func(v number) float64 { return float64(v) })
}

func (p *pageParts) label(i int) string { return core.MaturityLabel(p.panel.Maturities[i]) }

func (p *pageParts) estimates(_ context.Context, s *report.Section) error {
	if p.fit != nil {
		r := p.fit.result
		s.Text = fmt.Sprintf("AIC %s, BIC %s, %d free parameters. Standard errors: %s.", fixed(r.AIC, 1), fixed(r.BIC, 1), r.Free, p.fit.record.StandardErrors)
		if s.Tables = append(s.Tables, *estimateTable(r.Params)); len(r.Peaks) > 1 {
			s.Tables = append(s.Tables, *peakTable(r.Peaks))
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
	s.Tables = append(s.Tables, *estimateTable(estimates))
	return err
}

func (p *pageParts) yields(_ context.Context, s *report.Section) error {
	errs := summarizeErrors(p.panel, p.assessment)
	s.Text, s.Tables = "Errors are observed less fitted yields, at the filtered states.", append(s.Tables, *errorTable(errs, nil))
	levels := &report.Chart{Title: "Fitted and observed yields", XLabel: "year", YLabel: "yield, %"}
	gaps := &report.Chart{Title: "Errors over time", XLabel: "year", YLabel: "error, bp"}
	for k, i := range p.shown {
		observed, modelled := seriesOf(p.panel.Yields, i, 100), seriesOf(p.assessment.Fitted, i, 100)
		levels.Lines = slices.Insert(levels.Lines, 0, report.Line{Name: when(k == 0, "observed"), X: p.years, Y: observed, Faint: true})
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

func (p *pageParts) factors(_ context.Context, s *report.Section) error {
	d, system, states := p.Describe(), p.assessment.System, p.assessment.States
	n, width := len(d.States), len(p.panel.Maturities)
	slopes := make([]float64, width*n)
	if err := system.Yields(states[len(states)-1], make([]float64, width), slopes); err != nil {
		return err
	}
	paths := &report.Chart{Title: "Filtered factors", XLabel: "year", YLabel: "factor, in the model's units"}
	loadings := &report.Chart{Title: "Loadings" + when(system.Curve != nil, " at the last state"), XLabel: "maturity, years", YLabel: "decimal yield per unit"}
	for k, state := range d.States[:d.Priced()] {
		name := state.Name + ": " + state.Meaning
		line := report.Line{Name: name, X: p.years, Y: seriesOf(states, k, 1)}
		if d.Observed() {
			// Observed series have their own units, so each needs its own axis.
			s.Charts = append(s.Charts, &report.Chart{Title: "Factor " + state.Name, XLabel: "year", YLabel: "in the series' units", Lines: []report.Line{line}})
		}
		paths.Lines = append(paths.Lines, line)
		loadings.Lines = append(loadings.Lines, report.Line{Name: name, X: p.panel.Maturities, Y: seriesOf(core.MatrixOf(width, n, slopes), k, 1)})
	}
	if !d.Observed() {
		s.Charts = append(s.Charts, paths)
	}
	s.Charts = append(s.Charts, loadings)
	return nil
}

func (p *pageParts) volatility(_ context.Context, s *report.Section) error {
	horizon, days := 1.0/12, 31
	if len(p.years) > 1 && (p.years[len(p.years)-1]-p.years[0])/float64(len(p.years)-1) > 1.0/100 {
		horizon, days = 1, 367 // sparse dates need a longer window
	}
	implied, err := analysis.ImpliedVolatility(&p.eval.Spec, p.assessment.System, p.assessment.States, horizon)
	if err != nil {
		return err
	}
	realized := analysis.RealizedVolatility(p.panel, days)
	s.Text = "Each yield's standard deviation over the next " + core.MaturityLabel(horizon) + ": the model's, and that realised. " +
		"The realised one sums squared changes, so pricing errors and mean reversion put it above even a true model's."
	for _, i := range slices.Compact([]int{0, p.shown[len(p.shown)-1]}) {
		s.Charts = append(s.Charts, &report.Chart{Title: p.label(i) + " yield", XLabel: "year", YLabel: "standard deviation, bp", Lines: []report.Line{
			{Name: "realised", X: p.years, Y: seriesOf(realized, i, bp), Faint: true}, {Name: "model", X: p.years, Y: seriesOf(implied, i, bp)}}})
	}
	return nil
}

func (p *pageParts) premia(ctx context.Context, s *report.Section) error {
	// A page cannot show more dates than this, and some models take long over each.
	const most = 500
	var years []float64
	var states, fitted core.Matrix
	for t := (len(p.years) - 1) % (1 + len(p.years)/most); t < len(p.years); t += 1 + len(p.years)/most {
		years, states, fitted = append(years, p.years[t]), append(states, p.assessment.States[t]), append(fitted, p.assessment.Fitted[t])
	}
	expected, err := analysis.ExpectedRates(ctx, p.Model, &p.eval, mapped(p.shown, func(i int) float64 { return p.panel.Maturities[i] }), states)
	if err != nil {
		return err
	}
	premia, parts := &report.Chart{Title: "Term premia", XLabel: "year", YLabel: "premium, %"}, &report.Chart{XLabel: "year", YLabel: "rate, %"}
	for k, i := range p.shown {
		yields, rates := seriesOf(fitted, i, 100), seriesOf(expected, k, 100)
		premium := make([]float64, len(years))
		for t := range premium {
			premium[t] = yields[t] - rates[t]
		}
		premia.Lines = append(premia.Lines, report.Line{Name: p.label(i), X: years, Y: premium})
		parts.Title, parts.Lines = "The "+p.label(i)+" yield and its expected part", []report.Line{{Name: "fitted yield", X: years, Y: yields}, {Name: "expected short rates", X: years, Y: rates}}
	}
	s.Text, s.Charts = conventions["premium"], []*report.Chart{parts, premia}
	return nil
}

func (p *pageParts) forecast(ctx context.Context, s *report.Section) error {
	horizons := []float64{0, 0.25, 0.5, 0.75, 1, 1.5, 2, 2.5, 3, 4, 5}
	shown := slices.Compact([]int{0, p.shown[len(p.shown)-1]})
	laws, _, err := p.origin().forecast(ctx, mapped(shown, func(i int) float64 { return p.panel.Maturities[i] }), nil, horizons, simulate.Run{Paths: 4000, Seed: 1})
	if err != nil {
		return err
	}
	now := p.years[len(p.years)-1]
	recent, _ := slices.BinarySearch(p.years, now-5)
	ahead := mapped(horizons, func(h float64) float64 { return now + h })
	s.Text = "Under P, from the last state, taking the parameters as known."
	for k, i := range shown {
		quantile := func(level float64) []float64 {
			return mapped(laws, func(row []analysis.Distribution) float64 { return 100 * row[k].Quantile(level) })
		}
		s.Charts = append(s.Charts, &report.Chart{Title: p.label(i) + " yield", XLabel: "year", YLabel: "yield, %",
			Bands: []report.Band{{Name: "90% interval", X: ahead, Low: quantile(0.05), High: quantile(0.95)}, {Name: "50% interval", X: ahead, Low: quantile(0.25), High: quantile(0.75)}},
			Lines: []report.Line{{Name: "observed", X: p.years[recent:], Y: seriesOf(p.panel.Yields[recent:], i, 100), Faint: true}, {Name: "median", X: ahead, Y: quantile(0.5)}}})
	}
	return nil
}

func comparisonPage(panel *core.Panel, entries []*entry) *report.Page {
	page := &report.Page{Title: "Comparison of models", Subtitle: sampleLine(panel) + ".", Footer: "Made by tenor " + version.Number + ". Each fit's folder has its own report."}
	chart := func(title string) *report.Chart {
		return &report.Chart{Title: title, XLabel: "maturity, years", YLabel: "RMSE, bp"}
	}
	fit, in, out := chart("At the filtered states"), chart("One step ahead, in sample"), chart("One step ahead, out of sample")
	for _, e := range entries {
		if e.err != nil {
			page.Warnings = append(page.Warnings, e.Label+" failed: "+e.Error)
			continue
		}
		page.Warnings = append(page.Warnings, mapped(e.Warnings, func(w string) string { return e.Label + ": " + w })...)
		for c, values := range map[*report.Chart][]number{fit: summarizeErrors(e.run.panel, e.run.assessment).RMSE, in: e.Forecasts.In, out: e.Forecasts.Out} {
			if values != nil {
				c.Lines = append(c.Lines, report.Line{Name: e.Label, X: panel.Maturities, Y: plain(values)})
			}
		}
	}
	page.Sections = []report.Section{{Title: "Ranking", Text: "Ranks are in brackets. RMSE is one step ahead, averaged over maturities.", Tables: [][][]string{*comparisonTable(entries)}},
		{Title: "Errors by maturity", Charts: slices.DeleteFunc([]*report.Chart{fit, in, out}, func(c *report.Chart) bool { return c.Lines == nil })}}
	return page
}
