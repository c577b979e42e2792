package estimate

import (
	"cmp"
	"fmt"
	"math"

	"github.com/tenor-rates/tenor/core"
)

// ErrorForm says how the yields' errors move over time.
type ErrorForm string

// The forms.
const (
	IndependentErrors ErrorForm = "independent"
	// PersistentErrors are stationary Ornstein-Uhlenbeck processes, one for each maturity, with a
	// correlation of exp(−decay·Δ) over Δ years.
	PersistentErrors ErrorForm = "persistent"
)

// DecayName names the decay of persistent errors, in [Options.Fix] and in a result.
const DecayName = "noise_decay"

// usualDecay, a year, is a correlation of 0.85 over a month and 0.99 over a day.
const usualDecay = 2

func (x *extension) addDecay(d core.Description, options Options, given bool) error {
	form := options.Errors
	if given && form == "" && options.Decay != 0 {
		form = PersistentErrors
	}
	if err := choose("form of the errors", &form, IndependentErrors, PersistentErrors); err != nil || form == IndependentErrors {
		return err
	}
	if !core.Positive.Contains(options.Decay) && (given || options.Decay != 0) {
		return core.Invalidf("the errors' decay is %g: it must be above 0", options.Decay)
	}
	param := core.Param{Name: DecayName, Meaning: "rate at which the errors die out", Domain: core.Positive,
		Default: cmp.Or(options.Decay, usualDecay), Scale: usualDecay, Physical: true}
	for _, own := range d.Params {
		param.Stage = max(param.Stage, own.Stage) // that of the yields
	}
	x.params, x.persistent = append(x.params, param), true
	return cmp.Or(checkFiltered(d, core.DecayPart, given), checkFilters(options, core.DecayPart))
}

// judgeErrors says whether the residuals contradict the form of the errors.
func (r *Result) judgeErrors(d core.Description, panel *core.Panel, options Options) {
	r.Autocorrelation = math.NaN()
	if a := r.Assessment; a == nil || len(a.Fitted) != len(panel.Dates) || len(a.Fitted[0]) != len(panel.Maturities) {
		return
	}
	residuals, data := CompareYields(panel.Yields, r.Assessment.Fitted), panel.Summary()
	r.Autocorrelation = residualAutocorrelation(residuals)
	if r.Decay != nil {
		if warning := decayWarning(*r.Decay, residuals, data); warning != "" {
			r.Warnings = append(r.Warnings, warning)
			r.missNamed = r.missNamed || r.Decay.Value*data.Span <= 2
		}
	}
	r.judgeMisses(d, residuals, data)
	// Filtered residuals are white noise if the errors are, so this is 3.5 standard errors of any one maturity's.
	// Under 0.2, the standard errors are short by less than a fifth.
	threshold := max(0.2, 3.5/math.Sqrt(float64(len(panel.Dates))))
	r.SETooSmall = r.Decay == nil && r.Autocorrelation > threshold && r.Cov != nil
	canPersist := checkFiltered(d, core.DecayPart, false) == nil && checkFilters(options, core.DecayPart) == nil
	r.judgeStandardErrors(canPersist)
}

// judgeStandardErrors gives one warning for the ways in which the residuals are not independent.
func (r *Result) judgeStandardErrors(canPersist bool) {
	remedy := "Use --se bootstrap"
	if canPersist && !r.collinear {
		remedy = "Fit with --errors persistent, or keep these estimates and use --se bootstrap"
	}
	switch {
	case r.SETooSmall && r.collinear:
		r.warn("the residuals have an autocorrelation of %.2f and move together across maturities, while the likelihood takes the errors as "+
			"independent. The standard errors can therefore be far off either way, and differences in log-likelihood are overstated. %s",
			r.Autocorrelation, remedy)
	case r.SETooSmall:
		r.warn("the residuals have an autocorrelation of %.2f, while the likelihood takes the errors as independent. "+
			"The standard errors are therefore too small, and differences in log-likelihood too large. %s", r.Autocorrelation, remedy)
	case r.collinear:
		r.warn("the residuals move together across maturities, so standard errors by outer product can be much too large; " +
			"compare --se sandwich, or use --se bootstrap")
	}
}

// decayWarning reports errors that die out at once, or hardly ever.
func decayWarning(decay Estimate, residuals []Errors, data core.Summary) string {
	if decay.Status != Fixed && math.Exp(-decay.Value*data.Step) < 0.02 {
		return "the errors do not persist from one date to the next, so their decay cannot be measured. The other estimates are sound, " +
			"and much the same as with --errors independent"
	}
	worst := 0
	for i, e := range residuals {
		if e.RMSE/data.SD[i] > residuals[worst].RMSE/data.SD[worst] {
			worst = i
		}
	}
	if decay.Value*data.Span > 2 || !(residuals[worst].RMSE > data.SD[worst]/2) {
		return ""
	}
	return fmt.Sprintf("the errors hardly decay within the sample (%s = %.2g), so they act as further factors: the model fits the yields' changes, but misses "+
		"the level of %s by %.0f bp. Do not trust its prices or premia; use a model that fits better, hold the decay (--fix %[1]s=1), or use --errors independent",
		DecayName, decay.Value, core.MaturityLabel(data.Maturities[worst]), 1e4*residuals[worst].RMSE)
}

// residualAutocorrelation averages over the maturities that are not fitted exactly. It is NaN if all are.
func residualAutocorrelation(byMaturity []Errors) float64 {
	var largest, sum, count float64
	for _, e := range byMaturity {
		if e.RMSE > largest {
			largest = e.RMSE
		}
	}
	for _, e := range byMaturity {
		if e.RMSE > max(largest/20, 1e-6) && !math.IsNaN(e.Autocorrelation) {
			sum, count = sum+e.Autocorrelation, count+1
		}
	}
	return sum / count
}
