package statespace

import (
	"context"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pricing"
)

// Builder makes the systems of one model on one panel. It is safe for concurrent use.
type Builder struct {
	model       core.Model
	reach       [][2]float64
	plan        *pricing.Plan
	desc        core.Description
	maturities  []float64
	steps       []float64
	nonNegative []bool
}

// Extension is a model whose last parameters describe the observations, and so lie outside its Spec.
type Extension interface {
	// Extend sets the system's Decay and Signals. It must not change what they held before.
	Extend(s *core.System, e *core.Evaluation) error
}

// NewBuilder returns the builder for a model and a panel. A model priced by PDE then needs
// [Builder.Sketch].
func NewBuilder(model core.Model, panel *core.Panel) *Builder {
	d := model.Describe()
	b := &Builder{model: model, desc: d, maturities: panel.Maturities}
	b.steps, _ = panel.DistinctSteps()
	for i, s := range d.States {
		if s.NonNegative {
			if b.nonNegative == nil {
				b.nonNegative = make([]bool, len(d.States))
			}
			b.nonNegative[i] = true
		}
	}
	return b
}

// Build makes the system of an evaluation. noiseVar holds each maturity's error variance.
func (b *Builder) Build(ctx context.Context, e *core.Evaluation, noiseVar []float64) (*core.System, error) {
	if e.Rejected != nil {
		return nil, e.Rejected
	}
	s := &core.System{NonNegative: b.nonNegative, Reach: b.reach, NoiseVar: noiseVar}
	if err := b.setDynamics(s, &e.Spec); err != nil {
		return nil, err
	}
	if err := b.setOthers(s, e); err != nil {
		return nil, err
	}
	return s, b.setYields(ctx, s, e)
}

// BuildNear is Build for an evaluation a small step from base, whose system is built. It shares
// the parts that the step leaves alone.
func (b *Builder) BuildNear(ctx context.Context, e, base *core.Evaluation, built *core.System) (*core.System, error) {
	if e.Rejected != nil {
		return nil, e.Rejected
	}
	s := *built
	if !e.Spec.P.Equal(&base.Spec.P) || !sameLaw(e.Spec.First, base.Spec.First) {
		if err := b.setDynamics(&s, &e.Spec); err != nil {
			return nil, err
		}
	}
	if err := b.setOthers(&s, e); err != nil {
		return nil, err
	}
	if b.samePrices(e, base) {
		return &s, nil
	}
	return &s, b.setYields(ctx, &s, e)
}

func (b *Builder) setDynamics(s *core.System, spec *core.Spec) (err error) {
	g := newGenerator(&spec.P, spec.Period)
	if s.InitialMean, s.InitialCov, err = First(b.desc, spec); err != nil {
		return err
	}
	s.Transitions = make([]core.Transition, len(b.steps))
	for i, step := range b.steps {
		if s.Transitions[i], err = g.transition(step); err != nil {
			return err
		}
	}
	return nil
}

func sameLaw(a, b *core.Normal) bool {
	return a == b || a != nil && b != nil && slices.Equal(a.Mean, b.Mean) && a.Cov.Equal(b.Cov)
}

// First gives the mean and flat covariance from which a filter starts. The error says why there are none.
func First(d core.Description, spec *core.Spec) (mean, cov []float64, err error) {
	n := len(d.States)
	switch {
	case spec.First != nil:
		return slices.Clone(spec.First.Mean), spec.First.Cov.Flat(), nil
	case d.Portfolios != nil: // the state is read off the curve, so any law serves
		return make([]float64, n), core.Diagonal(slices.Repeat([]float64{1}, n)...).Flat(), nil
	}
	if mean, cov, err = Stationary(d.States, spec); err != nil {
		return nil, nil, err
	}
	for i, state := range d.States {
		if state.Diffuse {
			cov[i*n+i] = diffuseVariance
		}
	}
	return mean, cov, nil
}

// diffuseVariance stands for ignorance of a state of order one. Much more would cost the digits
// that differencing needs.
const diffuseVariance = 1e4

// Observations lists what a model observes besides yields: its observed states, exactly, and then
// the Spec's series.
func Observations(d core.Description, spec *core.Spec) (observations []core.Observation) {
	for i, state := range d.States {
		if state.Series != "" {
			observations = append(observations, core.Observation{Series: state.Series, Loading: make([]float64, len(d.States))})
			observations[len(observations)-1].Loading[i] = 1
		}
	}
	return append(observations, spec.Observations...)
}

// setOthers sets what is neither dynamics nor yields.
func (b *Builder) setOthers(s *core.System, e *core.Evaluation) error {
	if extension, ok := b.model.(Extension); ok {
		if err := extension.Extend(s, e); err != nil {
			return err
		}
	}
	return b.setJoint(s, &e.Spec)
}

func (b *Builder) setJoint(s *core.System, spec *core.Spec) error {
	observations := Observations(b.desc, spec)
	if observations == nil && spec.YieldNoise == nil {
		return nil
	}
	if spec.Period == 0 || spec.OwnYields || !spec.Rate.Affine() || spec.P.Jumps != nil {
		return core.Faultf("only a discrete affine model without jumps may observe other series or have errors of its own")
	}
	for _, step := range b.steps {
		if core.Periods(step, spec.Period) != 1 {
			return core.Invalidf("this model needs a date for every period of %.4g years, but the data has a step of %.4g", spec.Period, step)
		}
	}
	s.Joint = &core.Joint{Observations: observations, YieldNoise: spec.YieldNoise, Dynamics: spec.P, Period: spec.Period}
	return nil
}
