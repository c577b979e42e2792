package derivative

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/derivative/internal/claim"
	"github.com/tenor-rates/tenor/core/internal/yieldmap"
	"github.com/tenor-rates/tenor/core/simulate"
)

// The defaults of [Settings].
const (
	DefaultToleranceBP = 0.1
	DefaultPaths       = 100_000
)

// Settings steer [Price]. The zero value gives prices alone, by the best method.
type Settings struct {
	// ToleranceBP bounds each price's error, in basis points of face. Europeans on affine models are
	// held to 0.01 at most, and on Gaussian ones to 0.0001. Monte Carlo reports its standard error instead.
	ToleranceBP float64
	// Sensitivities asks for key rates and vegas.
	Sensitivities bool
	// Method, if set, is used for every option, or refused.
	Method Method
	// Run is for Monte Carlo.
	Run simulate.Run
}

// Valuation is an instrument's price. What does not apply to it is NaN.
type Valuation struct {
	// Price is for the whole face, with accrued interest. Error is an estimate of its error, which
	// for Monte Carlo is one standard error.
	Price, Error float64
	// Method names how the price was found, in words.
	Method string
	// Strike and Forward are rates, or for a bond option prices.
	Strike, Forward float64
	// NormalVol and BlackVol are implied by a cap, a floor or a European swaption. They are NaN where the
	// time value is lost in the error, and Black's also unless the rates are positive.
	NormalVol, BlackVol float64
	// KeyRates are the changes in Price if the zero yield at each of [Prices.Keys] rises by a basis
	// point, with the move fading to nothing at the neighbouring keys. They sum to a parallel move.
	KeyRates []float64
	// Vega is the change in Price if every volatility of the model rises by 1% of itself, with today's
	// curve held.
	Vega float64
}

// Prices value a portfolio.
type Prices struct {
	Valuations []Valuation
	// Keys are the maturities of the key rates, if sensitivities were asked for.
	Keys     []float64
	Warnings []string
}

var keyMaturities = []float64{0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30, 50}

func named(label string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", label, err)
}

// Price values instruments on a model.
func Price(ctx context.Context, model Model, instruments []Instrument, settings Settings) (*Prices, error) {
	e, err := model.evaluate(ctx)
	if err != nil {
		return nil, err
	}
	p, err := e.newPortfolio(ctx, instruments, settings)
	if err != nil {
		return nil, err
	}
	out := &Prices{Keys: p.keys}
	if len(p.jobs) > 0 {
		warning, err := e.checkYields(ctx, p.longest)
		if err != nil {
			return nil, err
		} else if warning != "" {
			out.Warnings = append(out.Warnings, warning)
		}
	}
	if err := e.run(ctx, p.jobs, p.Run); err != nil {
		return nil, err
	}
	vegas, err := p.vegas(ctx)
	if err != nil {
		return nil, err
	}
	out.Valuations = make([]Valuation, len(instruments))
	for i := range instruments {
		out.Valuations[i] = p.holdings[i].valuation(p, vegas)
	}
	out.Warnings = append(out.Warnings, p.warnings(out.Valuations)...)
	return out, nil
}

// portfolio is one call of [Price].
type portfolio struct {
	*evaluated
	Settings
	today    discounts
	holdings []holding
	jobs     []*job
	keys     claim.Keys
	longest  float64
}

type holding struct {
	*Instrument
	*terms
	job *job // nil without options
	// now is a Bermudan's exercise today, if it has one.
	now *claim.Exercise
}

func (e *evaluated) newPortfolio(ctx context.Context, instruments []Instrument, settings Settings) (p *portfolio, err error) {
	settings.ToleranceBP, settings.Run.Paths = cmp.Or(settings.ToleranceBP, DefaultToleranceBP), cmp.Or(settings.Run.Paths, DefaultPaths)
	if !core.Positive.Contains(settings.ToleranceBP) {
		return nil, core.Invalidf("the tolerance is %g bp, but must be above 0", settings.ToleranceBP)
	}
	p = &portfolio{evaluated: e, Settings: settings, holdings: make([]holding, len(instruments))}
	var times []float64
	for i := range instruments {
		in := &instruments[i]
		if err := in.Check(); err != nil {
			return nil, named(in.label(), err)
		}
		if p.longest = max(p.longest, in.End()); e.Curve == nil {
			if err := yieldmap.CheckDates(&e.eval.Spec, in.Dates()...); err != nil {
				return nil, named(in.label(), err)
			}
			times = append(times, in.Dates()...)
		} else if in.End() > e.Curve.End() {
			if err := e.Curve.Covers(in.End(), in.label()); err != nil {
				return nil, err
			}
		}
	}
	if e.Curve != nil {
		p.today.at = e.Curve.Discount
	} else if p.today, err = e.ownDiscounts(ctx, times, 0.25e-4*settings.ToleranceBP); err != nil {
		return nil, err
	}
	if settings.Sensitivities {
		count, _ := slices.BinarySearch(keyMaturities, p.longest-dateRounding)
		p.keys = slices.Clone(keyMaturities[:min(count+1, len(keyMaturities))])
	}
	for i := range instruments {
		if p.holdings[i], err = p.hold(&instruments[i]); err != nil {
			return nil, named(instruments[i].label(), err)
		}
	}
	return p, nil
}

func (p *portfolio) hold(in *Instrument) (h holding, err error) {
	h.Instrument = in
	if h.terms, err = in.takeApart(p.today.at); err != nil {
		return h, err
	}
	if h.settle(!p.breaksParity()); len(h.options) == 0 {
		return h, nil
	}
	if first := h.options[0]; first[0].Time == 0 {
		h.now, h.options[0] = &first[0], first[1:]
	}
	if err := h.roundToPeriods(&p.eval.Spec); err != nil {
		return h, err
	}
	european := h.options.European()
	methods := p.methods(european)
	h.job = &job{trade: h.options, method: cmp.Or(p.Method, methods[0]), label: in.label(), request: claim.Request{Tolerance: 1e-4 * p.ToleranceBP, Keys: p.keys}}
	if !slices.Contains(methods, h.job.method) {
		return h, core.Invalidf("the method %q cannot price it on this model; choose from %q", p.Method, methods)
	}
	if european && p.narrow.Rate.Affine() {
		h.job.request.Tolerance = min(h.job.request.Tolerance, 1e-6)
	}
	if p.today.yieldError > 0 {
		h.job.request.Tolerance /= 2
	}
	p.jobs = append(p.jobs, h.job)
	return h, nil
}

// vegas revalues with the volatilities moved both ways, on the same grids or random numbers. A model's
// own yield function cannot be told of such a move.
func (p *portfolio) vegas(ctx context.Context) (map[*job]float64, error) {
	if !p.Sensitivities || p.eval.Spec.OwnYields {
		return nil, nil
	}
	vegas, run := map[*job]float64{}, p.Run
	run.Paths, run.Progress = max(run.Paths/4, 4), nil
	for _, direction := range []float64{1, -1} {
		for _, exact := range []bool{true, false} {
			move, moved, originals := 0.02, []*job{}, []*job{}
			if exact {
				move = 1e-3
			}
			for _, j := range p.jobs {
				if exact == (j.method == Transform || j.method == Gaussian && j.trade.European()) {
					again := *j
					again.request.Keys, again.request.Level = nil, j.result.Level
					moved, originals = append(moved, &again), append(originals, j)
				}
			}
			if err := p.withVolatility(1+direction*move).run(ctx, moved, run); err != nil {
				return nil, err
			}
			for i, j := range originals {
				if vegas[j] += 0.01 * direction * moved[i].result.Value / (2 * move); moved[i].method != j.method {
					vegas[j] = math.NaN()
				}
			}
		}
	}
	return vegas, nil
}

func (h *holding) valuation(p *portfolio, vegas map[*job]float64) Valuation {
	nan := math.NaN()
	v := Valuation{Method: "discounting", Strike: h.strike, Forward: h.forward, NormalVol: nan, BlackVol: nan, Vega: nan}
	if h.Kind == Bond {
		v.Strike = nan
	}
	if p.Sensitivities {
		v.KeyRates, v.Vega = make([]float64, len(p.keys)), 0
	}
	flows, duration := h.flows, 0.0
	if h.job != nil {
		r := h.job.result
		if v.Method, v.Error = r.Method, r.Error; h.now != nil && h.now.Forward() >= r.Value {
			flows = h.now.Flows
		} else {
			v.Price = h.sign * r.Value
			floats.AddScaled(v.KeyRates, h.sign, r.KeyRates)
			if v.Vega = h.Face * h.sign * vegas[h.job]; vegas == nil {
				v.Vega = nan
			}
		}
		if timeValue := r.Value - h.intrinsic(); h.periods != nil && timeValue > 2*r.Error {
			v.NormalVol, v.BlackVol = h.normalVol(timeValue), h.blackVol(timeValue)
		}
		duration = p.longest
	}
	for _, f := range flows {
		v.Price, duration = v.Price+f.Value, max(duration, f.Time)
		p.keys.Hold(v.KeyRates, f)
	}
	floats.Scale(1e-4*h.Face, v.KeyRates)
	v.Price, v.Error = h.Face*v.Price, math.Abs(h.Face)*(v.Error+min(duration, h.End())*p.today.yieldError)
	return v
}

// warnings name the worst miss of the tolerance, and any use of the curve past its end.
func (p *portfolio) warnings(valuations []Valuation) (warnings []string) {
	worst, most, count := -1, 0.0, 0
	for i, v := range valuations {
		if errorBP := 1e4 * v.Error / math.Abs(p.holdings[i].Face); errorBP > p.ToleranceBP {
			if count++; errorBP > most {
				worst, most = i, errorBP
			}
		}
	}
	if worst >= 0 {
		h, remedy := p.holdings[worst], "The method can go no further on this model, so allow for the error"
		if h.job != nil && h.job.method == MonteCarlo {
			remedy = fmt.Sprintf("It is a standard error, and four times the %d paths would halve it; see --paths", p.Run.Paths)
		}
		warnings = append(warnings, fmt.Sprintf("%d of %d prices miss the tolerance of %g bp of face. The error of %s is the largest, at %.2g bp. %s",
			count, len(valuations), p.ToleranceBP, h.label(), most, remedy))
	}
	if p.Curve != nil {
		warnings = append(warnings, p.Curve.Extrapolated(p.longest)...)
	}
	return warnings
}
