package host

import (
	"cmp"
	"context"
	"io"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/derivative"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/host/internal/outdir"
	"github.com/tenor-rates/tenor/host/internal/setting"
	"github.com/tenor-rates/tenor/host/internal/volfile"
	"github.com/tenor-rates/tenor/host/modelfile"
	"github.com/tenor-rates/tenor/internal/atomicfile"
	"github.com/tenor-rates/tenor/internal/version"
)

// CalibrateOptions say which at-the-money normal volatilities to calibrate to.
type CalibrateOptions struct {
	// Vols is a file of quotes, in VolUnits (bp, percent or decimal; by default as it says, or bp).
	// They are added to Quotes. A path such as book.xlsx#Tuesday chooses a sheet.
	Vols, VolUnits string
	Quotes         []dataio.Volatility
	// Caps says that the quotes are flat volatilities of caps, and not those of swaptions.
	Caps bool
	// Frequency is the payments a year; by default 1 for swaptions. Caps need it.
	Frequency int
	Fix       map[string]float64
	// State, if set, is held. Otherwise it is calibrated too, where prices depend on it.
	State []float64
	// CoTerminal, if set, fits a piecewise-constant scale on volatility to the swaptions whose swaps end then.
	CoTerminal float64
	// Out, if set, is a folder for model.toml, result.json, fitted.csv and report.html.
	Out string
}

// Calibration is a model fitted to option volatilities.
type Calibration struct {
	// Model holds the curve and any scale, and is ready to price.
	Model  *Model                     `json:"-"`
	Format int                        `json:"format"`
	Name   string                     `json:"model"`
	Params map[string]CalibratedParam `json:"params"`
	// State is nil where prices do not depend on it.
	State []float64 `json:"state"`
	// RMSEBP is the root mean squared error of normal volatility, unweighted, and MaxErrorBP the largest in size.
	RMSEBP     float64     `json:"rmse_bp"`
	MaxErrorBP float64     `json:"max_error_bp"`
	Converged  bool        `json:"converged"`
	Quotes     []FittedVol `json:"quotes"`
	// These come with a co-terminal strip. UnscaledRMSEBP is RMSEBP as it was before the scale.
	Scale          *modelfile.Scale `json:"volatility_scale"`
	Strip          []FittedVol      `json:"strip"`
	UnscaledRMSEBP float64          `json:"unscaled_rmse_bp"`
	// Minima are the local minima that the search met, the lowest first.
	Minima   []Minimum              `json:"minima"`
	Warnings []string               `json:"warnings"`
	Settings *modelfile.Calibration `json:"settings"`
}

// CalibratedParam is a parameter's value. Status is "calibrated", "fixed", or "unused" for one that
// no quote depends on.
type CalibratedParam struct {
	Value  float64 `json:"value"`
	Status string  `json:"status"`
}

// FittedVol is a quoted normal volatility beside the model's.
type FittedVol struct {
	Expiry  float64 `json:"expiry"`
	Tenor   float64 `json:"tenor"`
	Market  float64 `json:"market_vol"`
	Model   float64 `json:"model_vol"`
	ErrorBP float64 `json:"error_bp"`
}

// Minimum is a local minimum of a calibration's error.
type Minimum struct {
	RMSEBP float64            `json:"rmse_bp"`
	Starts int                `json:"starts"`
	Params map[string]float64 `json:"params"`
}

// Calibrate fits the model, shifted to a curve, to option volatilities. It needs no starting values;
// those of a model file are tried too. With a nil curve, it uses the model's own.
func (m *Model) Calibrate(ctx context.Context, curve *MarketCurve, options CalibrateOptions) (*Calibration, error) {
	curve = cmp.Or(curve, m.MarketCurve())
	plan, err := m.calibrationPlan(ctx, curve, options)
	if err != nil {
		return nil, err
	}
	doubts, err := m.addQuotes(&plan, options)
	if err != nil {
		return nil, err
	}
	claim := outdir.Claim{Dir: options.Out, Kind: outdir.Calibration, Origin: m.path, Inputs: m.inputs(options.Vols, curve.Source)}
	if options.Out != "" {
		if err := claim.Prepare(); err != nil {
			return nil, err
		}
	}
	found, err := derivative.Calibrate(ctx, plan)
	if err != nil {
		return nil, err
	}
	found.Warnings = slices.Concat(doubtOvershoot(plan.Curve), doubts, found.Warnings)
	c, err := m.calibrated(curve, options, plan, found)
	if err != nil || options.Out == "" {
		return c, err
	}
	text, err := c.Model.Encode()
	if err != nil {
		return nil, err
	}
	return c, atomicfile.Set{outdir.ModelFile: atomicfile.Bytes(text), outdir.ResultFile: jsonOf(c), outdir.FittedFile: c.writeCSV,
		outdir.ReportFile: func(w io.Writer) error { return c.page(plan.Curve).Write(w) }}.Write(options.Out, claim.Check)
}

func (m *Model) calibrationPlan(ctx context.Context, curve *MarketCurve, options CalibrateOptions) (plan derivative.CalibrationPlan, err error) {
	plan = derivative.CalibrationPlan{Model: m.impl, Fixed: options.Fix, State: wholeState(m.Describe(), options.State), CoTerminal: options.CoTerminal,
		Progress: func(count int) {
			m.host.advance(Progress{Task: "calibrating", Done: count, Total: 500 * (1 + count/500)})
		}}
	if m.file != nil {
		plan.Start = m.params
	}
	if spec, err := m.spec(ctx); err == nil && options.State != nil { // the search reports any failure
		m.checkStateUsed(spec)
	}
	if err := m.needsNoArbitrage("tenor calibrate"); err != nil {
		return plan, err
	}
	plan.Curve, err = interpolated(curve)
	return plan, err
}

// addQuotes gives the plan its quotes, and returns the warnings of their file.
func (m *Model) addQuotes(plan *derivative.CalibrationPlan, options CalibrateOptions) (warnings []string, err error) {
	quotes, kind := list(options.Quotes), derivative.Swaption
	switch {
	case options.Caps && options.Frequency == 0:
		return nil, core.Invalidf("cap volatilities need --frequency, such as 4 for caps on three-month rates")
	case options.Vols == "" && len(quotes) == 0:
		return nil, core.Invalidf("a calibration needs volatilities; give them with --vols")
	case options.Caps:
		kind = derivative.Cap
	}
	if options.Vols != "" {
		file, err := volfile.Read(options.Vols, options.VolUnits)
		if err != nil {
			return nil, err
		}
		m.host.note(file.Notes...)
		middle := file.Quotes[len(file.Quotes)/2]
		warnings = append(file.Warnings, file.DoubtKind(plan.Curve.Forward(middle.Expiry+middle.Tenor/2))...)
		warnings = append(warnings, file.DoubtInstrument(options.Caps)...)
		quotes = append(quotes, mapped(file.Quotes, func(q volfile.Quote) dataio.Volatility { return dataio.Volatility(q) })...)
	}
	plan.Quotes = mapped(quotes, func(q dataio.Volatility) derivative.Quote {
		return derivative.Quote{Kind: kind, Expiry: q.Expiry, Tenor: q.Tenor, Frequency: cmp.Or(options.Frequency, 1), NormalVol: q.NormalVol}
	})
	return warnings, nil
}

func fittedVols(quotes []derivative.Quote, vols []float64) []FittedVol {
	fitted := make([]FittedVol, len(quotes))
	for i, q := range quotes {
		fitted[i] = FittedVol{q.Expiry, q.Tenor, q.NormalVol, vols[i], bp * (vols[i] - q.NormalVol)}
	}
	return fitted
}

// calibrated makes the result, and the model that holds it.
func (m *Model) calibrated(curve *MarketCurve, options CalibrateOptions, plan derivative.CalibrationPlan, found *derivative.Calibration) (*Calibration, error) {
	sum, err := m.family.SHA256()
	if err != nil {
		return nil, err
	}
	record := &modelfile.Calibration{Vols: options.Vols, Instrument: string(plan.Quotes[0].Kind), Frequency: plan.Quotes[0].Frequency, Quotes: len(plan.Quotes),
		CoTerminal: options.CoTerminal, RMSEBP: found.RMSEBP, Converged: found.Converged, Warnings: found.Warnings,
		Tenor: version.Number, PluginVersion: m.family.Version, PluginSHA256: sum}
	c := &Calibration{Model: new(*m), Format: resultFormat, Name: m.Name(), Params: map[string]CalibratedParam{}, RMSEBP: found.RMSEBP, Converged: found.Converged,
		Quotes: fittedVols(plan.Quotes, found.Vols), Strip: fittedVols(found.Strip, found.StripVols), UnscaledRMSEBP: found.UnscaledRMSEBP,
		Warnings: list(found.Warnings), Settings: record}
	params := found.Model.Point.Params
	for i, name := range m.Describe().Names() {
		status := "unused"
		if value, fixed := options.Fix[name]; fixed {
			status, record.Fixed = "fixed", append(record.Fixed, name+"="+setting.FormatNumber(value))
		} else if found.Free[i] {
			status = "calibrated"
		}
		c.Params[name] = CalibratedParam{params[i], status}
	}
	for _, q := range c.Quotes {
		c.MaxErrorBP = max(c.MaxErrorBP, math.Abs(q.ErrorBP))
	}
	c.Minima = mapped(found.Minima, func(at derivative.Minimum) Minimum { return Minimum{at.RMSEBP, at.Climbs, m.named(at.Params)} })
	file := m.valued(params, nil, nil)
	if s := found.Model.Scale; s != nil {
		c.Scale = &modelfile.Scale{Ends: s.Ends, Factors: s.Factors}
	}
	if found.FreeState || plan.State != nil {
		c.State = found.Model.Point.State
		file.State = &modelfile.State{Values: c.State}
	}
	file.Curve, file.Scale, file.Calibration = new(*curve), c.Scale, record
	c.Model.file, c.Model.params, c.Model.chosen, c.Model.path = file, params, nil, ""
	return c, nil
}
