package host

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/derivative"
	"github.com/tenor-rates/tenor/host/internal/present"
	"github.com/tenor-rates/tenor/host/internal/report"
	"github.com/tenor-rates/tenor/host/internal/setting"
)

// Table is a part of a result for people to read. Its first row holds the headings, and one that
// starts with < aligns its column left.
type Table struct {
	Title string
	Rows  [][]string
}

// Summary says in a line what was calibrated, and how well.
func (c *Calibration) Summary() string {
	return fmt.Sprintf("%d %s volatilities; RMSE %.2f bp%s, largest error %.2f bp%s", len(c.Quotes), c.Settings.Instrument, c.RMSEBP,
		present.When(c.Scale != nil, fmt.Sprintf(" (%.2f before the scale)", c.UnscaledRMSEBP)), c.MaxErrorBP, present.When(!c.Converged, "; not converged"))
}

// Tables shows the parameters, the error in each cell, any scale, and any other local minima.
func (c *Calibration) Tables() []Table {
	d := c.Model.Describe()
	params, minima := present.NewTable("<parameter", "value", "<"), present.NewTable("RMSE bp", "starts")
	for _, at := range c.Minima[:min(len(c.Minima), 5)] {
		minima.Add(present.Fixed(at.RMSEBP, 3), fmt.Sprint(at.Starts))
	}
	for _, name := range d.Names() {
		p := c.Params[name]
		params.Add(name, present.Digits(p.Value, 6), map[string]string{"fixed": "fixed", "unused": "no quote depends on it"}[p.Status])
		if p.Status == "calibrated" {
			(*minima)[0] = append((*minima)[0], name)
			for i := range (*minima)[1:] {
				(*minima)[i+1] = append((*minima)[i+1], present.Digits(c.Minima[i].Params[name], 4))
			}
		}
	}
	for i := 0; c.State != nil && i < d.Priced(); i++ {
		params.Add(d.States[i].Name, present.Digits(c.State[i], 6), "today's state")
	}
	tables := []Table{{"Parameters", *params}, {"Model less market, in bp of normal volatility", c.grid(func(q FittedVol) float64 { return q.ErrorBP })}}
	if c.Scale != nil {
		scale := present.NewTable("expiry", "tenor", "market bp", "model bp", "factor until expiry")
		for i, q := range c.Strip {
			scale.Add(core.MaturityLabel(q.Expiry), core.MaturityLabel(q.Tenor), present.Fixed(bp*q.Market, 2), present.Fixed(bp*q.Model, 2), present.Fixed(c.Scale.Factors[i], 4))
		}
		tables = append(tables, Table{"Scale on volatility, fitted to the co-terminal strip (cells that are not quoted are interpolated)", *scale})
	}
	if len(c.Minima) > 1 {
		tables = append(tables, Table{"Local minima, by the search's quick prices", *minima})
	}
	return tables
}

func (c *Calibration) axes() (expiries, tenors []float64) {
	return setting.Ascending(mapped(c.Quotes, func(q FittedVol) float64 { return q.Expiry })), setting.Ascending(mapped(c.Quotes, func(q FittedVol) float64 { return q.Tenor }))
}

// grid has a row for each expiry and a column for each tenor.
func (c *Calibration) grid(value func(FittedVol) float64) [][]string {
	expiries, tenors := c.axes()
	rows := [][]string{append([]string{`expiry \ tenor`}, core.MaturityLabels(tenors)...)}
	for _, expiry := range expiries {
		rows = append(rows, append([]string{core.MaturityLabel(expiry)}, make([]string, len(tenors))...))
	}
	for _, q := range c.Quotes {
		rows[1+slices.Index(expiries, q.Expiry)][1+slices.Index(tenors, q.Tenor)] = present.Fixed(value(q), 2)
	}
	return rows
}

func (c *Calibration) writeCSV(w io.Writer) error {
	lines := mapped(c.Quotes, func(q FittedVol) string {
		return fmt.Sprintf("%.12g,%.12g,%.12g,%.12g,%.12g\n", q.Expiry, q.Tenor, q.Market, q.Model, q.ErrorBP)
	})
	_, err := io.WriteString(w, "expiry,tenor,market_vol,model_vol,error_bp\n"+strings.Join(lines, ""))
	return err
}

// charts shows the volatilities along the longer side of the grid, a chart for each of a few places on the other.
func (c *Calibration) charts() (charts []*report.Chart) {
	expiries, tenors := c.axes()
	places, along, across := tenors, "expiry", "tenor"
	if len(tenors) > len(expiries) {
		places, along, across = expiries, "tenor", "expiry"
	}
	const most = 6
	for k := range min(len(places), most) {
		place := places[k*(len(places)-1)/max(min(len(places), most)-1, 1)]
		market, model := report.Line{Name: "market", Faint: true}, report.Line{Name: "model"}
		for _, q := range c.Quotes {
			if sides := map[string]float64{"expiry": q.Expiry, "tenor": q.Tenor}; sides[across] == place {
				market.X, market.Y, model.Y = append(market.X, sides[along]), append(market.Y, bp*q.Market), append(model.Y, bp*q.Model)
			}
		}
		if model.X = market.X; len(market.X) > 1 {
			charts = append(charts, &report.Chart{Title: fmt.Sprintf("%s %s", core.MaturityLabel(place), across), XLabel: along + ", years", YLabel: "normal volatility, bp", Lines: []report.Line{market, model}})
		}
	}
	return charts
}

func (c *Calibration) page(curve *derivative.Curve) *report.Page {
	page := &report.Page{Title: c.Name, Subtitle: "Calibrated to " + c.Summary() + ".", Warnings: c.Warnings, Footer: madeBy}
	for _, t := range c.Tables() {
		page.Sections = append(page.Sections, report.Section{Title: t.Title, Tables: [][][]string{t.Rows}})
	}
	page.Sections[1].Charts = c.charts()
	yields, forwards := report.Line{Name: "zero yield"}, report.Line{Name: "instantaneous forward"}
	for i := 1.0; i <= 400; i++ {
		time := curve.End() * i / 400
		yields.X, yields.Y, forwards.Y = append(yields.X, time), append(yields.Y, 100*curve.Yield(time)), append(forwards.Y, 100*curve.Forward(time))
	}
	forwards.X = yields.X
	page.Sections = append(page.Sections, report.Section{Title: "Market quotes", Text: "Normal volatilities in basis points, and the curve that the model matches exactly.",
		Tables: [][][]string{c.grid(func(q FittedVol) float64 { return bp * q.Market })},
		Charts: []*report.Chart{{Title: "The curve", XLabel: "maturity, years", YLabel: "percent", Lines: []report.Line{yields, forwards}}}})
	return page
}
