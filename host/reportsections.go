package host

import (
	"context"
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
		s.Text = fmt.Sprintf("AIC %s, BIC %s, %d free parameters. Standard errors: %s.", present.Fixed(p.fit.AIC, 1), present.Fixed(p.fit.BIC, 1), r.Free, p.Record().StandardErrors)
		if s.Tables = append(s.Tables, *present.Estimates(r.Params)); len(p.fit.Peaks) > 1 {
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

func (p *sections) factors(_ context.Context, s *report.Section) error {
	d, system, states := p.Describe(), p.assessment.System, p.assessment.States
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
	return nil
}

func (p *sections) volatility(_ context.Context, s *report.Section) error {
	horizon, days := 1.0/12, 31
	if len(p.years) > 1 && (p.years[len(p.years)-1]-p.years[0])/float64(len(p.years)-1) > 1.0/100 {
		horizon, days = 1, 367 // sparse dates need a longer window
	}
	if term := max(p.eval.Spec.Term(horizon), p.eval.Spec.Period); math.Abs(term/horizon-1) > 0.05 {
		horizon, days = term, daysOf(term)+1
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
			{Name: "realised", X: p.years, Y: columnOf(realized, i, bp), Faint: true}, {Name: "model", X: p.years, Y: columnOf(implied, i, bp)}}})
	}
	return nil
}

func (p *sections) premia(ctx context.Context, s *report.Section) error {
	// A page cannot show more dates than this, and some models take long over each.
	const most = 500
	var years []float64
	var states, fitted core.Matrix
	for t := (len(p.years) - 1) % (1 + len(p.years)/most); t < len(p.years); t += 1 + len(p.years)/most {
		years, states, fitted = append(years, p.years[t]), append(states, p.assessment.States[t]), append(fitted, p.assessment.Fitted[t])
	}
	expected, err := analysis.ExpectedRates(ctx, p.impl, &p.eval, mapped(p.shown, func(i int) float64 { return p.panel.Maturities[i] }), states)
	if err != nil {
		return err
	}
	premia, parts := &report.Chart{Title: "Term premia", XLabel: "year", YLabel: "premium, %"}, &report.Chart{XLabel: "year", YLabel: "rate, %"}
	for k, i := range p.shown {
		yields, rates := columnOf(fitted, i, 100), columnOf(expected, k, 100)
		premium := make([]float64, len(years))
		for t := range premium {
			premium[t] = yields[t] - rates[t]
		}
		premia.Lines = append(premia.Lines, report.Line{Name: p.label(i), X: years, Y: premium})
		parts.Title, parts.Lines = "The "+p.label(i)+" yield and its expected part", []report.Line{{Name: "fitted yield", X: years, Y: yields}, {Name: "expected short rates", X: years, Y: rates}}
	}
	s.Text, s.Charts = conventions["premium"], []*report.Chart{parts, premia}
	if premiaAreConstant(&p.eval.Spec) {
		s.Text += " This model " + constantPremia + "."
	}
	return nil
}

func (p *sections) forecast(ctx context.Context, s *report.Section) error {
	horizons := setting.Ascending(mapped([]float64{0, 0.25, 0.5, 0.75, 1, 1.5, 2, 2.5, 3, 4, 5}, p.eval.Spec.Term))
	shown := slices.Compact([]int{0, p.shown[len(p.shown)-1]})
	o, err := p.originAt(p.eval, Start{Paths: 4000, Seed: 1, PDE: p.choice.pde})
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
	s.Text = "Under P, from the last state, taking the parameters as known."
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
