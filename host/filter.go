package host

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/host/internal/study"
	"github.com/tenor-rates/tenor/host/modelfile"
	"github.com/tenor-rates/tenor/internal/spell"
)

// resultFormat is the version of every result.json.
const resultFormat = 1

// Filtered is a model, at its parameters as they are, run over data. Its JSON is that of result.json.
type Filtered struct {
	// Model is the model brought up to the data's last date.
	Model      *Model               `json:"-"`
	Panel      *core.Panel          `json:"-"`
	Assessment *estimate.Assessment `json:"-"`

	Format int    `json:"format"`
	Name   string `json:"model"`
	// LogLik is undefined for a model that has no likelihood, such as one fitted by least squares.
	LogLik Number    `json:"loglik"`
	Dates  int       `json:"dates"`
	First  string    `json:"first"`
	Last   string    `json:"last"`
	State  []float64 `json:"state"`
	Residuals
	*ShadowRate
	Warnings []string `json:"warnings"`

	run *run
}

// Residuals are the observed less the fitted yields, at the filtered states, by maturity.
type Residuals struct {
	Maturities      []float64 `json:"maturities"`
	RMSE            []Number  `json:"rmse_bp"`
	Mean            []Number  `json:"mean_error_bp"`
	Max             []Number  `json:"max_error_bp"`
	Autocorrelation []Number  `json:"autocorrelation"`
}

func residualsOf(panel *core.Panel, assessment *estimate.Assessment) Residuals {
	r := Residuals{Maturities: panel.Maturities}
	if assessment == nil {
		return r
	}
	for _, e := range estimate.CompareYields(panel.Yields, assessment.Fitted) {
		r.RMSE, r.Mean, r.Max = append(r.RMSE, Number(bp*e.RMSE)), append(r.Mean, Number(bp*e.Mean)), append(r.Max, Number(bp*e.MaxAbs))
		r.Autocorrelation = append(r.Autocorrelation, Number(e.Autocorrelation))
	}
	return r
}

// ShadowRate is, by date, the short rate of a model with a floor as it would be without that floor.
// Its 95% band allows for the state's uncertainty, but not for that of the parameters or the model.
type ShadowRate struct {
	Rate  []float64 `json:"shadow_rate"`
	Lower []float64 `json:"shadow_rate_lower"`
	Upper []float64 `json:"shadow_rate_upper"`
}

// shadowRate is nil for a model without a floor.
func (r *run) shadowRate() *ShadowRate {
	if r.assessment == nil {
		return nil
	}
	return (*ShadowRate)(analysis.ShadowRates(&r.eval, r.assessment.States, r.assessment.StateCov))
}

// Filter runs the model over data, for its likelihood, fit and states. The result holds its warnings.
func (m *Model) Filter(ctx context.Context, data *Data, options FilterOptions) (*Filtered, error) {
	r, err := m.runOver(ctx, data, options)
	if err != nil {
		return nil, err
	}
	state := r.file.State
	return &Filtered{Model: r.Model, Panel: r.panel, Assessment: r.assessment, Format: resultFormat, Name: m.Name(), LogLik: r.logLik(),
		Dates: len(r.panel.Dates), First: r.panel.Date(0), Last: state.Date, State: state.Values,
		Residuals: residualsOf(r.panel, r.assessment), ShadowRate: r.shadowRate(), Warnings: list(r.assessment.Warnings), run: r}, nil
}

// run is a model at given values, run over a sample. Its Model has the sample's last state.
type run struct {
	sample
	eval       core.Evaluation
	noise      []float64
	choice     filterChoice
	assessment *estimate.Assessment
}

func (m *Model) runOver(ctx context.Context, data *Data, options FilterOptions) (*run, error) {
	if _, err := m.evaluate(ctx); err != nil {
		return nil, err
	}
	s, err := m.sample(ctx, data, toFilter)
	if err != nil {
		return nil, err
	}
	r, err := s.filter(ctx, options, "")
	if err == nil {
		r.assessment.Warnings = append(r.assessment.Warnings, r.lostCurveWarning()...)
	}
	return r, err
}

// lostCurveWarning names the dates whose fitted yields are off by far more than the model's errors allow.
func (r *run) lostCurveWarning() []string {
	const large, deviations = 75e-4, 8
	var dates, worstDate, worstMaturity int
	var worst float64
	system := r.assessment.System
	for t, row := range r.panel.Yields {
		lost := false
		for i, observed := range row {
			allowed := large
			if system != nil && len(system.NoiseVar) == len(row) {
				allowed = max(allowed, deviations*math.Sqrt(system.NoiseVar[i]))
			}
			if miss := math.Abs(observed - r.assessment.Fitted[t][i]); miss > allowed {
				lost = true
				if miss > worst {
					worst, worstDate, worstMaturity = miss, t, i
				}
			}
		}
		if lost {
			dates++
		}
	}
	if dates == 0 {
		return nil
	}
	remedy := "fit the model to these data"
	if system != nil && system.Curve != nil {
		remedy = "try another --filter, such as iterated, or " + remedy
	}
	return []string{fmt.Sprintf("on %s the fitted yields miss the data by far more than the model's errors allow, at worst by %.0f bp (%s on %s). "+
		"Do not rely on the states or premia there; %s", spell.Count(dates, "date"), bp*worst,
		core.MaturityLabel(r.panel.Maturities[worstMaturity]), r.panel.Date(worstDate), remedy)}
}

func (s *sample) filter(ctx context.Context, options FilterOptions, method Method) (_ *run, err error) {
	r := &run{sample: *s}
	if r.noise, err = s.noiseAt(s.panel.Maturities); err != nil {
		return nil, err
	}
	if s.file == nil { // a model with errors of its own, at its defaults
		r.Model = s.withFile(s.valued(s.params, nil, nil))
	}
	if r.choice, err = s.chooseFilter(options, method); err != nil {
		return nil, err
	}
	if r.eval, err = core.Admit(ctx, s.impl, s.params, nil); err == nil {
		r.assessment, err = r.assess(ctx, s.panel)
	}
	if err != nil {
		return nil, s.blame(err)
	}
	s.checkPDE(options.PDE, &r.eval.Spec)
	r.keepLastState()
	return r, nil
}

// assess filters a panel with everything that the model's fit has settled.
func (r *run) assess(ctx context.Context, panel *core.Panel) (*estimate.Assessment, error) {
	options := r.choice.options
	options.Components, options.Decay, options.Surveys = r.file.Components, r.decay(), study.KnownSurveys(r.surveys, r.file.SurveyNoise)
	return estimate.Assess(ctx, r.impl, r.params, r.noise, panel, options)
}

// keepLastState replaces the run's model by one that has the last date's state.
func (r *run) keepLastState() {
	file, a := *r.file, r.assessment
	t, n := len(r.panel.Dates)-1, len(a.States[0])
	file.State = &modelfile.State{Date: r.panel.Date(t), Values: a.States[t], Covariance: core.MatrixOf(n, n, a.StateCov[t])}
	file.State.Observed, file.State.Decay = map[string]float64{}, map[string]float64{}
	decays := analysis.ErrorDecays(r.panel, a.Fitted)
	for i, label := range core.MaturityLabels(r.panel.Maturities) {
		if y := r.panel.Yields[t][i]; !math.IsNaN(y) {
			file.State.Observed[label], file.State.Decay[label] = y, cmp.Or(r.decay(), decays[i])
		}
	}
	// A curve that the model was calibrated to is no longer the latest.
	file.Curve, file.Scale, file.Calibration = nil, nil, nil
	r.Model = r.withFile(&file)
}

// logLik is undefined for least squares, whose objective is no likelihood of the data.
func (r *run) logLik() Number {
	if r.choice.method == LeastSquares {
		return undefined
	}
	return Number(r.assessment.LogLik)
}
