package host

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/outdir"
	"github.com/tenor-rates/tenor/host/internal/present"
	"github.com/tenor-rates/tenor/host/internal/report"
	"github.com/tenor-rates/tenor/internal/atomicfile"
	"github.com/tenor-rates/tenor/internal/parallel"
	"github.com/tenor-rates/tenor/internal/version"
)

// Report filters data, and writes one self-contained HTML page on the model.
func (m *Model) Report(ctx context.Context, data *Data, options FilterOptions, path string) error {
	if err := m.checkOut(path, outdir.Report, data.paths()...); err != nil {
		return err
	}
	r, err := m.runOver(ctx, data, options)
	if err != nil {
		return err
	}
	m.host.warn(r.assessment.Warnings...)
	page, err := r.page(ctx, nil)
	if err != nil {
		return err
	}
	return atomicfile.WriteNamed(path, page.Write)
}

const madeBy = "Made by tenor " + version.Number + "."

// page takes the fit's own result if there is one, and otherwise what the model file records.
func (r *run) page(ctx context.Context, fit *Fit) (*report.Page, error) {
	last := len(r.panel.Maturities) - 1
	p := &sections{r, fit, report.Years(r.panel.Dates), slices.Compact([]int{0, last / 2, last})}
	page := &report.Page{Title: r.Name(), Subtitle: present.Sample(r.panel) + ".", Warnings: r.assessment.Warnings, Footer: madeBy}
	if logLik := r.logLik(); core.Real.Contains(float64(logLik)) {
		page.Subtitle += " Log-likelihood " + present.Fixed(logLik, 2) + "."
	}
	if record := r.Record(); record != nil {
		page.Subtitle += fmt.Sprintf(" Fitted on %s, %s to %s%s.", strings.Join(record.Data, ", "), record.First, record.Last, present.When(!record.Converged, ", without converging"))
		page.Warnings = appendNew(record.Warnings, page.Warnings)
	}
	page.Subtitle += " Data: " + r.taken() + "."
	parts := []struct {
		title string
		usesP bool
		fill  func(context.Context, *report.Section) error
	}{{"Estimates", false, p.estimates}, {"Fit", false, p.yields}, {"Factors and loadings", false, p.factors},
		{"Volatility", true, p.volatility}, {"Term premia", true, p.premia}, {"Forecast", true, p.forecast}}
	page.Sections = make([]report.Section, len(parts))
	return page, parallel.Each(len(parts), func(i int) (err error) {
		if page.Sections[i].Title = parts[i].title; parts[i].usesP && r.pricesOnly() {
			err = core.Invalidf("the model %s", placeholderDynamics)
		} else {
			err = parts[i].fill(ctx, &page.Sections[i])
		}
		if errors.Is(err, core.ErrInvalid) {
			page.Sections[i], err = report.Section{Title: parts[i].title, Text: "Not available: " + err.Error() + "."}, nil
		}
		return err
	})
}

// failedPage stands in for a report that could not be made, so that no earlier fit's stays in its place.
func (r *run) failedPage(cause error) *report.Page {
	return &report.Page{Title: r.Name(), Warnings: []string{"the report could not be made (" + cause.Error() + "); tenor report tries again"}, Footer: madeBy}
}

func (c *Comparison) page() *report.Page {
	page := &report.Page{Title: "Comparison of models", Subtitle: present.Sample(c.Panel) + ".", Footer: madeBy + " Each fit's folder has its own report."}
	chart := func(title string) *report.Chart {
		return &report.Chart{Title: title, XLabel: "maturity, years", YLabel: "RMSE, bp"}
	}
	fit, in, out := chart("At the filtered states"), chart("One step ahead, in sample"), chart("One step ahead, out of sample")
	for _, e := range c.Entries {
		if e.err != nil {
			page.Warnings = append(page.Warnings, e.Label+" failed: "+e.Error)
			continue
		}
		page.Warnings = append(page.Warnings, mapped(e.Warnings, func(w string) string { return e.Label + ": " + w })...)
		for chart, values := range map[*report.Chart][]Number{fit: residualsOf(e.run.panel, e.run.assessment).RMSE, in: e.Forecasts.In, out: e.Forecasts.Out} {
			if values != nil {
				chart.Lines = append(chart.Lines, report.Line{Name: e.Label, X: e.run.panel.Maturities, Y: plain(values)})
			}
		}
	}
	page.Sections = []report.Section{{Title: "Ranking", Text: "Ranks are in brackets. RMSE is one step ahead, averaged over maturities.", Tables: [][][]string{*c.table()}},
		{Title: "Errors by maturity", Charts: slices.DeleteFunc([]*report.Chart{fit, in, out}, func(c *report.Chart) bool { return c.Lines == nil })}}
	return page
}
