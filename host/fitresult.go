package host

import (
	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/host/modelfile"
)

// Fit is the outcome of a fit. Its JSON is that of result.json.
type Fit struct {
	// Model is the fitted model.
	Model *Model `json:"-"`
	// Panel holds the dates that it was fitted on, and Result the estimator's own account.
	Panel  *core.Panel      `json:"-"`
	Result *estimate.Result `json:"-"`
	// Finished is false for a fit that was cut short.
	Finished bool `json:"-"`
	// SavedIn is the folder that [Fit.Save] wrote last.
	SavedIn string `json:"-"`

	Format        int                 `json:"format"`
	Name          string              `json:"model"`
	Options       core.Options        `json:"options"`
	LogLik        Number              `json:"loglik"`
	Converged     bool                `json:"converged"`
	PredictedGain Number              `json:"predicted_gain"`
	Free          int                 `json:"free_params"`
	AIC           Number              `json:"aic"`
	AICc          Number              `json:"aicc"`
	BIC           Number              `json:"bic"`
	Params        map[string]Estimate `json:"params"`
	Noise         []Estimate          `json:"noise"`
	// Errors is nil for errors that are independent over time.
	Errors      *PersistentErrors   `json:"errors,omitempty"`
	SurveyNoise map[string]Estimate `json:"survey_noise,omitempty"`
	// LargestRoot is the largest modulus of the P transition over a month.
	LargestRoot Number                `json:"largest_root"`
	RandomWalk  *modelfile.RandomWalk `json:"random_walk,omitempty"`
	// Corrected names the parameters that a correction for small-sample bias has moved.
	Corrected []string `json:"bias_corrected,omitempty"`
	// SETooSmall says that the residuals are autocorrelated, which the standard errors do not allow for.
	SETooSmall bool `json:"se_too_small"`
	// Replications counts the refits behind a bootstrap's standard errors.
	Replications int `json:"bootstrap_replications,omitempty"`
	Residuals
	*ShadowRate
	SSE         *Number           `json:"sse,omitempty"`
	Holdout     *Holdout          `json:"test,omitempty"`
	Factors     *ObservedFactors  `json:"calibration,omitempty"`
	PDE         *PDESummary       `json:"pde,omitempty"`
	Binding     []string          `json:"binding"`
	Peaks       []Peak            `json:"peaks"`
	Climbs      int               `json:"climbs"`
	Evaluations int               `json:"evaluations"`
	Warnings    []string          `json:"warnings"`
	Notes       []string          `json:"notes"` // of what is usual, and needs no remedy
	Settings    *modelfile.Record `json:"settings"`

	run *run
}

// PersistentErrors have a correlation of exp(−Decay·Δ) over Δ years.
type PersistentErrors struct {
	Decay Estimate `json:"decay"`
}

// Estimate is one value's; see [estimate.Estimate].
type Estimate struct {
	Value  Number          `json:"value"`
	SE     Number          `json:"se"`
	Status estimate.Status `json:"status"`
}

func estimateOf(e estimate.Estimate) Estimate {
	return Estimate{Number(e.Value), Number(e.SE), e.Status}
}

// Peak is a local maximum; see [estimate.Peak].
type Peak struct {
	LogLik Number             `json:"loglik"`
	Exact  []float64          `json:"exact"`
	Climbs int                `json:"climbs"`
	Params map[string]float64 `json:"params"`
	Noise  []float64          `json:"noise"`
}

func (r *run) summarize(result *estimate.Result, finished bool) *Fit {
	f := &Fit{Model: r.Model, Panel: r.panel, Result: result, Finished: finished, run: r,
		Format: resultFormat, Name: r.Name(), Options: r.Options(), LogLik: Number(result.LogLik), Converged: result.Converged,
		PredictedGain: Number(result.PredictedGain), Free: result.Free, AIC: Number(result.AIC), AICc: Number(result.AICc), BIC: Number(result.BIC),
		Params: map[string]Estimate{}, Noise: mapped(result.Noise, estimateOf), Residuals: residualsOf(r.panel, result.Assessment),
		Binding: list(result.Binding), Climbs: result.Climbs, Evaluations: result.Evaluations, Warnings: list(result.Warnings), Notes: list(result.Notes), Settings: r.Record(),
		LargestRoot: Number(result.LargestRoot), RandomWalk: r.file.RandomWalk, Corrected: result.Corrected, SETooSmall: result.SETooSmall, SurveyNoise: map[string]Estimate{},
		ShadowRate: r.shadowRate(), Factors: r.summarizeFactors(result.Calibration),
		Peaks: mapped(result.Peaks, func(p estimate.Peak) Peak {
			return Peak{Number(p.LogLik), list(p.Exact), p.Climbs, r.named(p.Params), list(p.Noise)}
		})}
	for _, e := range result.Params {
		f.Params[e.Name] = estimateOf(e)
	}
	for _, e := range result.SurveyNoise {
		f.SurveyNoise[e.Name] = estimateOf(e)
	}
	if result.Decay != nil {
		f.Errors = &PersistentErrors{estimateOf(*result.Decay)}
	}
	if result.Assessment == nil {
		return f
	}
	if surface, ok := result.Assessment.System.Curve.(*pricing.Surface); ok {
		f.PDE = r.choice.pde.summarize(r.Describe(), surface.Plan.Grids)
	}
	if r.choice.method == LeastSquares {
		f.LargestRoot = undefined
		// Its objective is no likelihood of the data, so nothing should be compared with one.
		f.SSE, f.LogLik, f.AIC, f.AICc, f.BIC, f.Peaks = new(Number), undefined, undefined, undefined, undefined, f.Peaks[:0]
		for _, e := range estimate.CompareYields(r.panel.Yields, result.Assessment.Fitted) {
			*f.SSE += Number(float64(e.Count) * e.RMSE * e.RMSE)
		}
	}
	return f
}
