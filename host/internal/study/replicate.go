package study

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/core/simulate"
)

// Design is what a simulation study measures.
type Design struct {
	// Truth lists the parameters that a fit can identify, in the form that a fit reports them.
	Truth []Value `json:"truth"`
	// Errors is nil for independent errors, and Start for a first state that is drawn from the long run.
	Errors *simulate.ErrorLaw `json:"errors,omitempty"`
	Start  []float64          `json:"start,omitempty"`
	// VolatilityHorizon, in years, asks for the correlations of predicted with realised volatility,
	// the latter over VolatilityDays.
	VolatilityHorizon float64 `json:"volatility_horizon,omitempty"`
	VolatilityDays    int     `json:"volatility_days,omitempty"`
}

// Value is a named number.
type Value struct {
	Name  string  `json:"name"`
	Value float64 `json:"value"`
}

// Identified lists what a study compares: the normalised parameters that are not held, and then the
// errors, unless the model has its own.
func Identified(model core.Model, params, noise, maturities []float64) (truth []Value, err error) {
	if params, err = normalize(model, params); err != nil {
		return nil, err
	}
	d := model.Describe()
	for i, p := range d.Params {
		if !p.Held {
			truth = append(truth, Value{p.Name, params[i]})
		}
	}
	for i := 0; i < len(maturities) && !d.OwnNoise; i++ {
		truth = append(truth, Value{estimate.NoiseName(maturities[i]), noise[i]})
	}
	return truth, nil
}

func normalize(model core.Model, params []float64) ([]float64, error) {
	if n, ok := model.(core.Normalizer); ok {
		return n.Normalize(slices.Clone(params))
	}
	return params, nil
}

// outcome is what a study and a backtest both keep of a fit.
type outcome struct {
	// Failure says why there are no estimates.
	Failure   string      `json:"failure,omitempty"`
	Converged bool        `json:"converged"`
	LogLik    Number      `json:"loglik"`
	Estimates []estimated `json:"estimates,omitempty"` // the parameters, the errors' sizes, and any decay
}

type estimated struct {
	Name   string          `json:"name"`
	Value  float64         `json:"value"`
	SE     Number          `json:"se"`
	Status estimate.Status `json:"status"`
}

func outcomeOf(r *estimate.Result) outcome {
	o := outcome{Converged: r.Converged, LogLik: Number(r.LogLik)}
	all := slices.Concat(r.Params, r.Noise)
	if r.Decay != nil {
		all = append(all, *r.Decay)
	}
	for _, e := range all {
		o.Estimates = append(o.Estimates, estimated{e.Name, e.Value, Number(e.SE), e.Status})
	}
	return o
}

func (o outcome) find(name string) (estimated, bool) {
	if i := slices.IndexFunc(o.Estimates, func(e estimated) bool { return e.Name == name }); i >= 0 {
		return o.Estimates[i], true
	}
	return estimated{}, false
}

// replication is the result of a study's job.
type replication struct {
	outcome
	Correlations []Number `json:"volatility_correlations,omitempty"` // by maturity
}

type replicator struct {
	model   core.Model
	source  *simulate.PanelSource
	options estimate.Options
	design  *Design
	seed    uint64
}

// NewStudy returns the work of a simulation study. The truth is options.Start and options.StartNoise.
// Settings under which no replication could work are an error here, not a failure of each.
func NewStudy(ctx context.Context, model core.Model, like *core.Panel, options estimate.Options, design *Design, seed uint64) (Work, error) {
	noise := options.StartNoise
	if model.Describe().OwnNoise {
		noise, options.StartNoise = make([]float64, len(like.Maturities)), nil
	}
	source, err := simulate.NewPanelSource(ctx, model, options.Start, noise, like, options.PDE)
	if err == nil && design.Errors != nil {
		source, err = source.WithErrors(*design.Errors)
	}
	if err != nil {
		return nil, err
	}
	if options.Start, err = normalize(model, options.Start); err != nil {
		return nil, err
	}
	// No replication has stream 0.
	trial, _, err := source.Draw(ctx, simulate.Stream(seed, 0), design.Start)
	if err != nil {
		return nil, err
	}
	return &replicator{model, source, options, design, seed}, checkFit(ctx, model, trial, options)
}

// checkFit returns what a fit would say against its input, at next to no cost: a fit checks its
// input before it first looks at its context.
func checkFit(ctx context.Context, model core.Model, panel *core.Panel, options estimate.Options) error {
	ended, cancel := context.WithCancel(ctx)
	cancel()
	if _, err := estimate.Fit(ended, model, panel, options); !errors.Is(err, context.Canceled) {
		return err
	}
	return ctx.Err()
}

func (r *replicator) prepare(context.Context, *Folder) error { return nil }

func (r *replicator) do(ctx context.Context, job int) (any, error) {
	result, err := r.replicate(ctx, job)
	if setback(err) {
		return replication{outcome: outcome{Failure: err.Error()}}, nil
	}
	return result, err
}

func (r *replicator) replicate(ctx context.Context, job int) (out replication, err error) {
	panel, _, err := r.source.Draw(ctx, simulate.Stream(r.seed, uint64(job)), r.design.Start)
	if err != nil {
		return out, fmt.Errorf("simulating: %w", err)
	}
	fit, err := estimate.Fit(ctx, r.model, panel, r.options)
	if err != nil {
		return out, err
	}
	if out.outcome = outcomeOf(fit); r.design.VolatilityHorizon == 0 {
		return out, nil
	}
	e, err := core.Admit(ctx, r.model, estimate.Values(fit.Params), nil)
	if err != nil {
		return out, err
	}
	predicted, err := analysis.ImpliedVolatility(&e.Spec, fit.Assessment.System, fit.Assessment.States, r.design.VolatilityHorizon)
	for _, agreement := range analysis.Agree(predicted, analysis.RealizedVolatility(panel, r.design.VolatilityDays)) {
		out.Correlations = append(out.Correlations, Number(agreement.Correlation))
	}
	return out, err
}
