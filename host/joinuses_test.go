package host_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"
	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/derivative"
	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/internal/testkit"
)

// uses each check some identities, and return the error of a refusal.
var uses = []struct {
	name         string
	check        func(*join) error
	underP       bool
	holdsOptions bool
}{
	{name: "save, load and filter", check: (*join).repeatsTheFit},
	{name: "short sample", check: (*join).keepsTheCurveInAShortSample},
	{name: "beyond the data", check: (*join).warnsBeyondTheData},
	{name: "given state", check: (*join).startsFromItsPrintedState, underP: true},
	{name: "forecast", check: (*join).forecastsAsItSimulates, underP: true},
	{name: "premia", check: (*join).expectsWhatItForecasts, underP: true},
	{name: "uncertain parameters", check: (*join).drawsSaneParameters, underP: true},
	{name: "bond risk", check: (*join).hasNoInstantBondRisk, underP: true},
	{name: "debt", check: (*join).startsItsDebtAtTodaysRate, underP: true},
	{name: "option risk", check: (*join).hasNoInstantOptionRisk, underP: true, holdsOptions: true},
	{name: "price", check: (*join).pricesACapAsItsCaplets, holdsOptions: true},
	{name: "scenarios under Q", check: (*join).writesTheSameScenariosInEachFormat, holdsOptions: true},
}

const bp = 1e-4

var shown = []float64{0.25, 2, 10}

func (j *join) near(what string, got, want, tolerance float64) {
	j.t.Helper()
	testkit.Near(j.t, what, []float64{got}, []float64{want}, tolerance)
}

// sane fails for a rate that is not a number, or beyond 100%.
func (j *join) sane(what string, rates ...float64) {
	j.t.Helper()
	testkit.Near(j.t, what, rates, make([]float64, len(rates)), 1)
}

func (j *join) warned(words string) bool {
	return slices.ContainsFunc(j.messages, func(m string) bool { return strings.HasPrefix(m, "warning:") && strings.Contains(m, words) })
}

// starts are the ways to begin a look ahead. Parameters are drawn only if the fit has standard errors.
func (j *join) starts(paths int) []host.Start {
	starts := []host.Start{{Anchor: host.AnchorModel, Paths: paths}, {Anchor: host.AnchorData, Paths: paths}}
	if j.fit.Result.Cov != nil {
		starts = append(starts, host.Start{Anchor: host.AnchorModel, Paths: paths, UncertainParams: true},
			host.Start{Anchor: host.AnchorData, Paths: paths, UncertainParams: true})
	}
	return starts
}

func describeStart(s host.Start) string {
	return fmt.Sprintf("from the %s, uncertain %v", s.Anchor, s.UncertainParams)
}

// lastCurve picks the shown maturities from the last row of some yields on the fit's dates.
func (j *join) lastCurve(yields core.Matrix) (curve []float64) {
	for _, m := range shown {
		curve = append(curve, yields[len(yields)-1][core.FindMaturity(j.fit.Panel.Maturities, m)])
	}
	return curve
}

func (j *join) today(anchor host.Anchor) []float64 {
	if anchor == host.AnchorData {
		return j.lastCurve(j.fit.Panel.Yields)
	}
	return j.lastCurve(j.fit.Result.Assessment.Fitted)
}

// fitted is the source up to the fit's last date.
func (j *join) fitted() host.Source {
	source, dates := j.source, j.fit.Panel.Dates
	source.Options.To = dates[len(dates)-1]
	return source
}

// Least squares leaves the dynamics under P at values that mean nothing, so their uses need only say so.
func (j *join) warnsOfPlaceholders() {
	_, _ = j.fit.Model.Forecast(j.t.Context(), host.ForecastOptions{Start: host.Start{Paths: 4}}) // which may well overflow
	j.said("warning: .*placeholders", true)
}

func (j *join) repeatsTheFit() error {
	testkit.Must(0, os.MkdirAll(j.at("run"), 0o777))
	testkit.Must(0, os.WriteFile(j.at("run/model.toml"), testkit.Must(j.fit.Model.Encode()), 0o600))
	again, err := j.desk.model(j.at("run")).Filter(j.t.Context(), j.Read(j.fitted()), host.FilterOptions{})
	if err != nil {
		return err
	}
	if !math.IsNaN(float64(j.fit.LogLik)) {
		j.near("log-likelihood", float64(again.LogLik), float64(j.fit.LogLik), 1e-4)
	}
	testkit.Near(j.t, "fitted yields", again.Assessment.Fitted.Flat(), j.fit.Result.Assessment.Fitted.Flat(), 0.01*bp)
	j.sane("fitted yields", again.Assessment.Fitted.Flat()...)
	return nil
}

// A filter that starts on the last date has no past, but must find about as good a curve there.
func (j *join) keepsTheCurveInAShortSample() error {
	source, panel := j.fitted(), j.fit.Panel
	first := len(panel.Dates) - 2
	source.Options.From = panel.Dates[first].AddDate(0, 0, 1-panel.Dates[first].Day())
	source.Surveys = ""
	p, err := j.fit.Model.Premia(j.t.Context(), host.PremiaOptions{Data: j.Read(source), Maturities: panel.Maturities})
	if err != nil {
		return err
	}
	worstError := float64(slices.Max(j.fit.RMSE)) * bp
	testkit.Near(j.t, "first curve", p.Yields[0], panel.Yields[first], 5*bp+4*worstError)
	return nil
}

func (j *join) startsFromItsPrintedState() error {
	options := host.ForecastOptions{Start: host.Start{Anchor: host.AnchorModel, Paths: 512}, Horizons: []float64{1}, Maturities: shown}
	whole := j.fit.Result.Assessment.States[len(j.fit.Panel.Dates)-1]
	var means [2]float64
	for i, state := range [][]float64{whole, whole[:j.fit.Model.Describe().Priced()]} {
		options.State = state
		f, err := j.fit.Model.Forecast(j.t.Context(), options)
		if err != nil {
			return err
		}
		means[i] = f.Yields[0][0].Mean
	}
	j.near("forecast from the priced states alone", means[1], means[0], 1e-12)
	return nil
}

// least is the floor of a yield: the model's, or today's observed yield if that starts below it.
func (j *join) least(start host.Start, maturity int) float64 {
	if j.floor == nil {
		return math.Inf(-1)
	}
	return min(j.floor(j.fit.Model.Params()), j.today(start.Anchor)[maturity]) - 0.2*bp
}

func (j *join) forecastsAsItSimulates() error {
	const paths = 2048
	for _, start := range j.starts(paths)[:2] {
		s, err := j.fit.Model.Simulate(j.t.Context(), host.ScenarioOptions{Start: start, Horizon: 2, Step: 1, Maturities: shown, Quantiles: []float64{1e-9}})
		if err != nil {
			return err
		}
		// A scenario starts from the state itself, and so does a forecast that is given it.
		given := start
		if start.Anchor == host.AnchorModel {
			given.State = s.State
		}
		f, err := j.fit.Model.Forecast(j.t.Context(), host.ForecastOptions{Start: given, Horizons: s.Times, Maturities: shown})
		if err != nil {
			return err
		}
		for i, want := range j.today(start.Anchor) {
			what := fmt.Sprint(core.MaturityLabel(shown[i]), " ", describeStart(start))
			j.near("today's scenario of "+what, s.Yields[0][i].Mean, want, 0.3*bp)
			j.near("today's forecast of "+what, f.Yields[0][i].Mean, want, 0.3*bp)
			for h := range s.Times {
				law, sample := f.Yields[h][i], s.Yields[h][i]
				j.sane(what, law.Mean, law.SD, law.Quantile(0.01), law.Quantile(0.99))
				if given.State != nil || f.Exact {
					j.near("mean of "+what, sample.Mean, law.Mean, 0.3*bp+6*law.SD/math.Sqrt(paths))
				}
				if given.State != nil {
					j.near("deviation of "+what, sample.SD, law.SD, 0.1*bp+0.25*law.SD)
				}
				if least := j.least(start, i); law.Below(least) > 0 || sample.Quantiles[0] < least {
					j.t.Errorf("%s falls below %g: with probability %g, and to %g in a scenario", what, least, law.Below(least), sample.Quantiles[0])
				}
			}
		}
	}
	return nil
}

// The expected part of a yield is the mean of the forecasts of the short rate.
func (j *join) expectsWhatItForecasts() error {
	p, err := j.fit.Model.Premia(j.t.Context(), host.PremiaOptions{Maturities: []float64{1}})
	if err != nil {
		return err
	}
	options := host.ForecastOptions{Start: host.Start{State: p.State, Paths: 2048}, Maturities: []float64{max(j.spec.Period, 0.002)}}
	step, offset := j.spec.Period, 0.0
	if step == 0 {
		step, offset = 1.0/24, 1.0/48
	}
	for k := range int(math.Round(1 / step)) {
		options.Horizons = append(options.Horizons, offset+float64(k)*step)
	}
	f, err := j.fit.Model.Forecast(j.t.Context(), options)
	if err != nil {
		return err
	}
	var mean float64
	for _, row := range f.Yields {
		mean += step * row[0].Mean
	}
	j.near("expected part", p.Expected[0][0], mean, 1.5*bp+4*f.Yields[len(f.Yields)-1][0].SD/math.Sqrt(2048))
	j.near("yield", p.Expected[0][0]+p.Premia[0][0], p.Yields[0][0], 1e-12)
	return nil
}

func (j *join) drawsSaneParameters() error {
	const draws = 40
	options := host.ScenarioOptions{Start: host.Start{Paths: draws * analysis.ScenarioChunk}, Horizon: 30, Step: 30, Maturities: shown}
	known, err := j.fit.Model.Simulate(j.t.Context(), options)
	if err != nil {
		return err
	}
	options.UncertainParams = true
	drawn, err := j.fit.Model.Simulate(j.t.Context(), options)
	if err != nil {
		return err
	}
	for i, today := range drawn.Yields[0] {
		j.near("today's yield", today.Mean, known.Yields[0][i].Mean, 0.3*bp)
		j.near("spread of today's yield", today.SD, 0, 0.3*bp)
		if later := drawn.Yields[1][i]; !j.warned("do not represent the fit") && !j.warned("explosive under P") {
			usual := known.Yields[1][i]
			j.sane("quartiles in 30 years", later.Quantiles[1:4]...)
			j.near("median in 30 years", later.Quantiles[2], usual.Quantiles[2], usual.SD+3*later.SD/math.Sqrt(draws))
			j.near("mean in 30 years", later.Mean, usual.Mean, 100*bp+3*usual.SD)
		}
	}
	return nil
}

func (j *join) warnsBeyondTheData() error {
	for _, maturity := range []float64{10, 20} {
		if _, err := j.fit.Model.Curve(j.t.Context(), host.CurveOptions{Maturities: []float64{maturity}}); err != nil {
			return err
		}
		j.said(`warning: .*fitted to maturities up to 10Y`, maturity > 10)
	}
	return nil
}

// A debt that is all refinanced once a year pays today's one-year par rate in its first year, in every scenario.
func (j *join) startsItsDebtAtTodaysRate() error {
	strategies := j.at("strategies.toml")
	testkit.Must(0, os.WriteFile(strategies, []byte("format = 1\ndebt = 1\nissues_per_year = 1\n[[strategy]]\nname = \"bills\"\nmix = { 1Y = 1 }\n"), 0o600))
	curve, err := j.fit.Model.Curve(j.t.Context(), host.CurveOptions{Maturities: []float64{1}})
	if err != nil {
		return err
	}
	start := host.Start{Paths: 512, UncertainParams: j.fit.Result.Cov != nil}
	debt, err := j.fit.Model.Debt(j.t.Context(), host.DebtOptions{Start: start, Strategies: strategies, Horizon: 2})
	if err != nil {
		return err
	}
	years := debt.Charges[0].ByYear
	testkit.Near(j.t, "first year's charge and its spread", []float64{years[0].Mean, years[0].SD}, []float64{math.Expm1(curve.Yields[0]), 0}, 0.3*bp)
	j.sane("second year's charge", years[1].Mean, years[1].CostAtRisk)
	return nil
}

func (j *join) hasNoInstantBondRisk() error {
	return j.checkInstantRisk(host.RiskOptions{Bonds: []analysis.Bond{{Face: 1, Maturity: 8, Coupon: 0.03, Frequency: 2}}})
}

// book has options in the money and out of it.
func (j *join) book() []derivative.Instrument {
	strike := j.today(host.AnchorModel)[1] + 50*bp
	return []derivative.Instrument{
		{Kind: derivative.Floor, Face: -1, Expiry: 1, Tenor: 2, Frequency: 2, Strike: strike},
		{Kind: derivative.Swaption, Side: derivative.Payer, Face: 1, Expiry: 2, Tenor: 3, Frequency: 1, AtTheMoney: true}}
}

func (j *join) hasNoInstantOptionRisk() error {
	return j.checkInstantRisk(host.RiskOptions{Options: j.book()})
}

// A discrete model has no instant. Over its one period, no way to start may add much to the risk.
func (j *join) checkInstantRisk(options host.RiskOptions) error {
	options.Horizon = max(j.spec.Period, 1e-8)
	var first *host.Risk
	for _, options.Start = range j.starts(1024) {
		r, err := j.fit.Model.Risk(j.t.Context(), options)
		if err != nil {
			return err
		}
		if first == nil {
			first = r
		}
		what, allowed := describeStart(options.Start), 0.5*bp
		if j.spec.Period > 0 {
			allowed = 10*bp + 5*first.SD
		}
		testkit.Near(j.t, "gain, deviation and value at risk "+what, []float64{r.MeanGain, r.SD, r.VaR}, []float64{0, 0, 0}, allowed)
		j.near("value "+what, r.Total.Value, 0.5, 1)
		j.near("sensitivity "+what, r.Total.DV01, 0, 10*bp)
	}
	return nil
}

func (j *join) pricesACapAsItsCaplets() error {
	whole := j.book()[0]
	instruments := []derivative.Instrument{whole}
	for k := range 4 {
		part := whole
		part.Expiry, part.Tenor = whole.Expiry+float64(k)/2, 0.5
		instruments = append(instruments, part)
	}
	for _, model := range []func() (*host.Model, error){func() (*host.Model, error) { return j.fit.Model, nil }, j.shifted} {
		m, err := model()
		if err != nil {
			return err
		}
		p, err := m.Price(j.t.Context(), host.PriceOptions{Start: host.Start{Paths: 8192}, Instruments: instruments, PricesOnly: true})
		if err != nil {
			return err
		}
		price := p.Instruments[0].Price
		j.near("the sum of the parts", p.Total.Price-price, price, 0.01*bp+2*p.Total.Error)
	}
	return nil
}

// shifted is the model on a curve that is not its own.
func (j *join) shifted() (*host.Model, error) {
	return j.fit.Model.Shifted(&host.MarketCurve{Maturities: []float64{1, 5, 30}, Yields: []float64{0.012, 0.02, 0.03}})
}

func (j *join) writesTheSameScenariosInEachFormat() error {
	shifted, err := j.shifted()
	if err != nil {
		return err
	}
	for model, options := range map[*host.Model]host.ScenarioOptions{shifted: {UnderQ: true}, j.fit.Model: {Start: host.Start{Anchor: host.AnchorData}}} {
		options.Paths, options.Horizon, options.Step, options.Maturities = 8, 0.5, 0.25, []float64{2}
		for _, name := range []string{"scenarios.csv", "scenarios.parquet"} {
			options.Out = j.at(name)
			if _, err := model.Simulate(j.t.Context(), options); err != nil {
				return err
			}
		}
		rows := testkit.Must(parquet.ReadFile[struct {
			Yield    float64 `parquet:"2Y"`
			Discount float64 `parquet:"discount"`
		}](j.at("scenarios.parquet")))
		for i, cells := range testkit.Must(csv.NewReader(strings.NewReader(j.text("scenarios.csv"))).ReadAll())[1:] {
			var want []float64
			for _, cell := range cells[2:] {
				want = append(want, testkit.Must(strconv.ParseFloat(cell, 64)))
			}
			if got := []float64{rows[i].Yield, rows[i].Discount}; !floats.EqualApprox(got[:len(want)], want, 1e-8) {
				j.t.Fatalf("row %d is %v in Parquet, and %v in CSV", i, got, want)
			}
		}
	}
	return nil
}
