package estimate

import (
	"cmp"
	"context"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate/internal/wrap"
	"github.com/tenor-rates/tenor/core/filter"
)

type (
	fitFunc    func(context.Context, core.Model, *core.Panel, Options) (*Result, error)
	assessFunc func(ctx context.Context, model core.Model, params, noise []float64, panel *core.Panel, options Options) (*Assessment, error)
)

// extension is what persistent errors and surveys add to a model: parameters after its own, which the search
// and the standard errors treat as any others.
type extension struct {
	params     []core.Param // the decay if persistent, then each survey's error
	persistent bool
	surveys    []placedSurvey
	panel      *core.Panel // with the surveys among its series
}

// newExtension checks the options against the model. With given, it takes the parameters' values from them.
func newExtension(ctx context.Context, model core.Model, panel *core.Panel, options Options, given bool) (*extension, error) {
	x := &extension{panel: panel}
	if err := x.addDecay(model.Describe(), options, given); err != nil {
		return nil, err
	}
	return x, x.addSurveys(ctx, model, options, given)
}

// around extends a model.
func (x *extension) around(model core.Model) core.Model {
	if x.params == nil {
		return model
	}
	return extended{wrap.New(model, x.params...), x}
}

// fill appends the extension's starting or given values to a model's own parameters, if there are any.
func (x *extension) fill(params []float64) []float64 {
	if params == nil {
		return nil
	}
	return slices.Concat(params, core.Description{Params: x.params}.Defaults())
}

type extended struct {
	*wrap.Model
	*extension
}

// Extend implements statespace.Extension.
func (m extended) Extend(s *core.System, e *core.Evaluation) (err error) {
	_, values := m.Split(e.Params)
	if m.persistent {
		s.Decay, values = values[:1], values[1:]
	}
	if m.surveys != nil {
		s.Signals, err = surveySignals(m.surveys, &e.Spec, values)
	}
	return err
}

// checkFilters refuses filters that would ignore a part of the system.
func checkFilters(options Options, part core.SystemPart) error {
	for _, f := range []core.Filter{options.Filter, options.Screen} {
		if f == nil {
			f = filter.Kalman{}
		}
		capable, ok := f.(core.Capable)
		if !ok {
			return core.Invalidf("the filter %T does not say that it allows for %s; use a built-in filter, or implement core.Capable", f, part)
		}
		if err := capable.Handles(part); err != nil {
			return err
		}
	}
	return nil
}

// checkFiltered refuses a part of the system to a model that is not estimated through a filter.
func checkFiltered(d core.Description, part core.SystemPart, given bool) error {
	switch {
	case d.Portfolios != nil:
		return core.Invalidf("this model reads its factors off each date's curve and has no filter, so it cannot allow for %s; "+
			"use a filtered model, such as afns:0", part)
	case d.Observed() && !given:
		return core.Invalidf("a model of observed factors is calibrated, with no likelihood, so its fit cannot allow for %s; use a model with latent factors", part)
	}
	return nil
}

// fitExtended runs a fit with the options' errors, surveys and mean reversion.
func fitExtended(ctx context.Context, model core.Model, panel *core.Panel, options Options, fit fitFunc, assess assessFunc) (*Result, error) {
	if model.Describe().NeedsCurve {
		return nil, errNeedsCurve
	}
	if err := panel.Validate(); err != nil {
		return nil, err
	}
	x, err := newExtension(ctx, model, panel, options, false)
	if err != nil {
		return nil, err
	}
	if options.Start != nil {
		if err := model.Describe().CheckDomains(options.Start); err != nil {
			return nil, err
		}
	}
	options.Start = x.fill(options.Start)
	f := &revertingFit{extension: x, model: model, options: options, fit: fit, assess: assess}
	result, err := f.run(ctx)
	if result == nil {
		return nil, err
	}
	x.split(result)
	// A model that has failed part-way cannot answer, and its result is kept all the same.
	rootErr := result.setLargestRoot(context.WithoutCancel(ctx), f.model)
	result.judgeErrors(f.model.Describe(), panel, options)
	return result, cmp.Or(err, rootErr)
}

// split moves the extension's estimates out of the model's own.
func (x *extension) split(r *Result) {
	own := len(r.Params) - len(x.params)
	further := r.Params[own:]
	if r.Params = r.Params[:own:own]; x.persistent {
		r.Decay, further = &further[0], further[1:]
	}
	if x.surveys != nil {
		r.SurveyNoise = further
	}
	if r.Cov != nil {
		r.Cov = r.Cov[:own]
	}
	for i, row := range r.Cov {
		r.Cov[i] = row[:own:own]
	}
	for i, peak := range r.Peaks {
		r.Peaks[i].Params = peak.Params[:own:own]
	}
}

// assessExtended filters with the options' errors and surveys.
func assessExtended(ctx context.Context, model core.Model, params, noise []float64, panel *core.Panel, options Options, assess assessFunc) (*Assessment, error) {
	if err := cmp.Or(panel.Validate(), model.Describe().CheckDomains(params)); err != nil {
		return nil, err
	}
	x, err := newExtension(ctx, model, panel, options, true)
	if err != nil {
		return nil, err
	}
	return assess(ctx, x.around(model), x.fill(params), noise, x.panel, options)
}
