package cli

import (
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/host/modelfile"
)

// resultFormat is the version of every result.json.
const resultFormat = 1

type fitSummary struct {
	Format        int                     `json:"format"`
	Model         string                  `json:"model"`
	Options       core.Options            `json:"options"`
	LogLik        number                  `json:"loglik"`
	Converged     bool                    `json:"converged"`
	PredictedGain number                  `json:"predicted_gain"`
	Free          int                     `json:"free_params"`
	AIC           number                  `json:"aic"`
	AICc          number                  `json:"aicc"`
	BIC           number                  `json:"bic"`
	Params        map[string]estimateJSON `json:"params"`
	Noise         []estimateJSON          `json:"noise"`
	errorSummary
	SSE         *number             `json:"sse,omitempty"`
	Holdout     *holdout            `json:"test,omitempty"`
	Calibration *calibrationSummary `json:"calibration,omitempty"`
	PDE         *pdeSummary         `json:"pde,omitempty"`
	Binding     []string            `json:"binding"`
	Peaks       []peakJSON          `json:"peaks"`
	Climbs      int                 `json:"climbs"`
	Evaluations int                 `json:"evaluations"`
	Warnings    []string            `json:"warnings"`
	Settings    *modelfile.Record   `json:"settings"`
}

type estimateJSON struct {
	Value  number          `json:"value"`
	SE     number          `json:"se"`
	Status estimate.Status `json:"status"`
}

type peakJSON struct {
	LogLik number             `json:"loglik"`
	Exact  []float64          `json:"exact"`
	Climbs int                `json:"climbs"`
	Params map[string]float64 `json:"params"`
	Noise  []float64          `json:"noise"`
}

// errorSummary is the fit by maturity, at the filtered states.
type errorSummary struct {
	Maturities      []float64 `json:"maturities"`
	RMSE            []number  `json:"rmse_bp"`
	Mean            []number  `json:"mean_error_bp"`
	Max             []number  `json:"max_error_bp"`
	Autocorrelation []number  `json:"autocorrelation"`
}

func summarizeErrors(panel *core.Panel, assessment *estimate.Assessment) errorSummary {
	s := errorSummary{Maturities: panel.Maturities}
	if assessment == nil {
		return s
	}
	for _, e := range estimate.CompareYields(panel.Yields, assessment.Fitted) {
		s.RMSE, s.Mean, s.Max = append(s.RMSE, number(bp*e.RMSE)), append(s.Mean, number(bp*e.Mean)), append(s.Max, number(bp*e.MaxAbs))
		s.Autocorrelation = append(s.Autocorrelation, number(e.Autocorrelation))
	}
	return s
}

func (f *fitted) summary() *fitSummary {
	r := f.result
	convert := func(e estimate.Estimate) estimateJSON { return estimateJSON{number(e.Value), number(e.SE), e.Status} }
	s := &fitSummary{Format: resultFormat, Model: f.name, Options: f.options, LogLik: number(r.LogLik), Converged: r.Converged,
		PredictedGain: number(r.PredictedGain), Free: r.Free, AIC: number(r.AIC), AICc: number(r.AICc), BIC: number(r.BIC),
		Params: map[string]estimateJSON{}, Noise: mapped(r.Noise, convert), errorSummary: summarizeErrors(f.panel, r.Assessment),
		Binding: list(r.Binding), Climbs: r.Climbs, Evaluations: r.Evaluations, Warnings: list(r.Warnings), Settings: f.record, Calibration: f.summarizeCalibration(),
		Peaks: mapped(r.Peaks, func(p estimate.Peak) peakJSON {
			return peakJSON{number(p.LogLik), list(p.Exact), p.Climbs, f.toFile(p.Params, nil, nil).Params, list(p.Noise)}
		})}
	for _, e := range r.Params {
		s.Params[e.Name] = convert(e)
	}
	if r.Assessment == nil {
		return s
	}
	if surface, ok := r.Assessment.System.Curve.(*pricing.Surface); ok {
		s.PDE = summarizePDE(f.choice.solver, f.Describe(), surface.Plan.Grids)
	}
	if f.record.Method == "sse" {
		// Its objective is no likelihood of the data, so nothing should be compared with one.
		s.SSE, s.LogLik, s.AIC, s.AICc, s.BIC, s.Peaks = new(number), undefined, undefined, undefined, undefined, s.Peaks[:0]
		for _, e := range estimate.CompareYields(f.panel.Yields, r.Assessment.Fitted) {
			*s.SSE += number(float64(e.Count) * e.RMSE * e.RMSE)
		}
	}
	return s
}

func (a *app) printFit(f *fitted, s *fitSummary) {
	r := f.result
	a.printf("%s on %s\n", f.name, sampleLine(f.panel))
	state := "converged"
	if !r.Converged {
		state = "NOT CONVERGED"
	}
	if s.SSE != nil {
		a.printf("Sum of squared errors %s, %s\n\n", digits(*s.SSE, 6), state)
	} else if s.Calibration != nil {
		a.printf("Calibrated by regressions and a match to yields, %s; log-likelihood %s, not maximised\n\n", state, fixed(r.LogLik, 2))
	} else {
		a.printf("Log-likelihood %s, %s (predicted gain %s)\n", fixed(r.LogLik, 2), state, digits(r.PredictedGain, 2))
		a.printf("AIC %s, AICc %s, BIC %s; %d free parameters\n\n", fixed(r.AIC, 1), fixed(r.AICc, 1), fixed(r.BIC, 1), r.Free)
	}
	a.print(estimateTable(r.Params))
	if s.Calibration == nil {
		a.printf("Standard errors: %s%s. Filter: %s.\n", f.record.StandardErrors, when(r.Stages > 1, ", allowing for the first of two steps"), f.record.Filter)
	}
	a.printPDE(s.PDE)
	if r.Binding != nil {
		a.printf("Restrictions that bind: %s.\n", strings.Join(r.Binding, "; "))
	}
	if s.RMSE != nil {
		a.printf("\n")
		a.print(errorTable(s.errorSummary, r.Noise))
	}
	if s.Calibration != nil {
		a.printCalibration(s.Calibration, s.Maturities)
	}
	if s.Holdout != nil {
		a.printHoldout(s.Holdout, s.Maturities)
	}
	if len(s.Peaks) > 0 {
		a.printf("\nPeaks reached in %d climbs (a climb that falls far behind is given up):\n", r.Climbs)
		a.print(peakTable(r.Peaks))
	}
}

func estimateTable(estimates []estimate.Estimate) *table {
	t := newTable("<parameter", "estimate", "std. error", "z", "P>|z|", "[0.025", "0.975]", "<")
	for _, e := range estimates {
		z, half := e.Value/e.SE, distuv.UnitNormal.Quantile(0.975)*e.SE
		t.add(e.Name, digits(e.Value, 6), digits(e.SE, 3), fixed(z, 2), fixed(2*distuv.UnitNormal.CDF(min(z, -z)), 3),
			digits(e.Value-half, 4), digits(e.Value+half, 4), when(e.Status != estimate.Estimated, string(e.Status)))
	}
	return t
}

// errorTable shows the fit by maturity, and the errors' estimated sizes if there are any.
func errorTable(s errorSummary, noise []estimate.Estimate) *table {
	t := newTable("maturity", "RMSE bp", "mean bp", "worst bp", "autocorr.")
	if len(noise) > 0 {
		(*t)[0] = append((*t)[0], "noise bp", "std. error", "<")
	}
	for i, m := range s.Maturities {
		row := []string{core.MaturityLabel(m), fixed(s.RMSE[i], 2), fixed(s.Mean[i], 2), fixed(s.Max[i], 2), fixed(s.Autocorrelation[i], 3)}
		if len(noise) > 0 {
			row = append(row, fixed(bp*noise[i].Value, 2), fixed(bp*noise[i].SE, 3), when(noise[i].Status != estimate.Estimated, string(noise[i].Status)))
		}
		t.add(row...)
	}
	return t
}

func peakTable(peaks []estimate.Peak) *table {
	const most = 8
	t := newTable("log-likelihood", "below best", "climbs", "mean noise bp", "<near-exact maturities")
	for _, p := range peaks[:min(most, len(peaks))] {
		t.add(fixed(p.LogLik, 1), fixed(peaks[0].LogLik-p.LogLik, 1), strconv.Itoa(p.Climbs),
			fixed(bp*floats.Sum(p.Noise)/float64(len(p.Noise)), 2), strings.Join(core.MaturityLabels(p.Exact), " "))
	}
	if len(peaks) > most {
		t.add(strconv.Itoa(len(peaks)-most) + " more")
	}
	return t
}
