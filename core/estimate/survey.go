package estimate

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/statespace"
	"github.com/tenor-rates/tenor/core/pricing"
)

// Survey is a history of forecasts of one kind: of the mean of a yield over a window of time ahead. A fit takes
// each as the model's own expectation under P plus an independent error, as Kim and Orphanides (2012) do.
//
// A forecast counts on the panel's first date on or after its own, so nothing is known before its time.
type Survey struct {
	Name string
	// From and To bound the window, in years from the day of the forecast. They are equal for a
	// forecast of a single day.
	From, To float64
	// Tenor is the maturity of the yield that is forecast, in years.
	Tenor  float64
	Dates  []time.Time // of the forecasts
	Values []float64   // continuously compounded decimals
	// Noise is the standard deviation of the survey's error. A fit estimates it if it is zero.
	Noise float64
}

// NoiseName names the standard deviation of the survey's error, in [Options.Fix] and in a result.
func (s Survey) NoiseName() string { return "noise_" + s.Name }

func (s Survey) validate() error {
	switch {
	case s.Name == "" || len(s.Dates) != len(s.Values):
		return core.Invalidf("survey %q needs a name, and a date for each value", s.Name)
	case !core.NonNegative.Contains(s.From) || !core.NonNegative.Contains(s.To-s.From) || s.To > 100 || !core.Positive.Contains(s.Tenor):
		return core.Invalidf("survey %s needs a window within the next 100 years and a positive tenor, not %g to %g years and %g", s.Name, s.From, s.To, s.Tenor)
	case !core.NonNegative.Contains(s.Noise):
		return core.Invalidf("the error size of survey %s is %g: it must be above 0", s.Name, s.Noise)
	}
	if i := slices.IndexFunc(s.Values, func(v float64) bool { return math.Abs(v) > 1 }); i >= 0 {
		return core.Invalidf("survey %s is %g on %s; give rates as decimals", s.Name, s.Values[i], s.Dates[i].Format(time.DateOnly))
	}
	return nil
}

// placedSurvey is a survey on a panel's dates, with its window counted from them.
type placedSurvey struct {
	series          core.Series
	from, to, tenor float64
}

// longestWait is how long, in years, a forecast may wait for a date of the panel.
const longestWait = 0.26

// place returns the survey on the panel's dates, and how many of them it covers.
func (s Survey) place(panel *core.Panel) (placed placedSurvey, count int) {
	values, waits := slices.Repeat([]float64{math.NaN()}, len(panel.Dates)), make([]float64, len(panel.Dates))
	for i, date := range s.Dates {
		t, _ := slices.BinarySearchFunc(panel.Dates, date, time.Time.Compare)
		if t == len(panel.Dates) || math.IsNaN(s.Values[i]) {
			continue
		}
		wait := panel.Dates[t].Sub(date).Hours() / (24 * 365.25)
		beforeSample := t == 0 && wait > 0 && (len(panel.Steps) == 0 || wait > panel.Steps[0])
		if !beforeSample && wait <= longestWait && (math.IsNaN(values[t]) || wait < waits[t]) {
			values[t], waits[t] = s.Values[i], wait
		}
	}
	var waited float64
	for t, v := range values {
		if !math.IsNaN(v) {
			count, waited = count+1, waited+waits[t]
		}
	}
	waited /= float64(max(count, 1))
	return placedSurvey{core.Series{Name: "survey " + s.Name, Values: values}, max(0, s.From-waited), max(0, s.To-waited), s.Tenor}, count
}

// usualSurveyNoise is where the search for a survey's error starts.
const usualSurveyNoise = 0.005

// leastForecasts is how many forecasts it takes to estimate their error. With fewer, a fit could match them exactly.
const leastForecasts = 6

func (x *extension) addSurveys(ctx context.Context, model core.Model, options Options, given bool) error {
	if len(options.Surveys) == 0 {
		return nil
	}
	if err := checkSurveyed(ctx, model, options, given); err != nil {
		return err
	}
	panel := *x.panel
	panel.Series = slices.Clone(panel.Series)
	for i, s := range options.Surveys {
		if err := s.validate(); err != nil {
			return err
		}
		taken := func(m float64) bool { return NoiseName(m) == s.NoiseName() }
		if s.NoiseName() == DecayName || slices.ContainsFunc(panel.Maturities, taken) || slices.IndexFunc(options.Surveys, func(o Survey) bool { return o.Name == s.Name }) < i {
			return core.Invalidf("the survey name %s is repeated, or would be taken for a maturity or the decay; rename it", s.Name)
		}
		placed, count := s.place(&panel)
		if count == 0 {
			continue
		}
		if given && s.Noise == 0 {
			return core.Invalidf("survey %s needs the size of its error; a fit estimates it", s.Name)
		}
		x.params = append(x.params, core.Param{Name: s.NoiseName(), Meaning: "standard deviation of a survey's error", Domain: core.Positive,
			Default: cmp.Or(s.Noise, usualSurveyNoise), Scale: usualSurveyNoise, Held: s.Noise != 0 || count < leastForecasts, Physical: true})
		x.surveys, panel.Series = append(x.surveys, placed), append(panel.Series, placed.series)
	}
	if x.panel = &panel; x.surveys == nil && !given {
		return core.Invalidf("no survey falls within the sample, %s to %s; use other dates, or leave the surveys out", panel.Date(0), panel.Date(len(panel.Dates)-1))
	}
	return nil
}

func checkSurveyed(ctx context.Context, model core.Model, options Options, given bool) error {
	d := model.Describe()
	if err := cmp.Or(checkFiltered(d, core.SignalsPart, given), checkFilters(options, core.SignalsPart)); err != nil {
		return err
	}
	if !given && !options.Joint && slices.ContainsFunc(d.Params, func(p core.Param) bool { return p.Stage > 0 }) {
		return core.Invalidf("surveys bear on both stages of this model's estimation; estimate it jointly to use them")
	}
	evals, err := core.Evaluate(ctx, model, d, core.Batch{Params: [][]float64{d.Defaults()}})
	if err == nil && evals[0].Rejected == nil {
		err = checkAffine(&evals[0].Spec)
	}
	return err
}

func checkAffine(spec *core.Spec) error {
	if spec.OwnYields || !spec.Rate.Affine() {
		return core.Invalidf("surveys need an affine model, whose expected rates are linear in the state; this one's are not. Leave them out, or use a model such as afns:0")
	}
	return nil
}

// surveySignals gives each survey as a function of the state, with errors of the given sizes.
func surveySignals(surveys []placedSurvey, spec *core.Spec, sizes []float64) (*core.Signals, error) {
	if err := checkAffine(spec); err != nil {
		return nil, err
	}
	g := new(core.Signals)
	var yield []float64
	for i, s := range surveys {
		if i == 0 || s.tenor != surveys[i-1].tenor {
			loadings, err := pricing.Loadings(spec, []float64{s.tenor})
			if err != nil {
				return nil, err
			}
			yield = slices.Concat(loadings.Slope[0], loadings.Intercept)
		}
		expected, err := statespace.ExpectedMean(&spec.P, spec.Period, yield, s.from, s.to)
		if err != nil {
			return nil, err
		}
		n := len(expected) - 1
		g.Series, g.NoiseVar = append(g.Series, s.series.Name), append(g.NoiseVar, sizes[i]*sizes[i])
		g.Intercept, g.Design = append(g.Intercept, expected[n]), append(g.Design, expected[:n]...)
	}
	return g, nil
}
