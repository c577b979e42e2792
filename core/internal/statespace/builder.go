package statespace

import (
	"context"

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
	if err := b.setJoint(s, &e.Spec); err != nil {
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
	if !e.Spec.P.Equal(&base.Spec.P) {
		if err := b.setDynamics(&s, &e.Spec); err != nil {
			return nil, err
		}
	}
	if err := b.setJoint(&s, &e.Spec); err != nil {
		return nil, err
	}
	if b.samePrices(e, base) {
		return &s, nil
	}
	return &s, b.setYields(ctx, &s, e)
}

func (b *Builder) setDynamics(s *core.System, spec *core.Spec) (err error) {
	g := newGenerator(&spec.P, spec.Period)
	if s.InitialMean, s.InitialCov, err = Stationary(b.desc.States, spec); err != nil {
		return err
	}
	for i, state := range b.desc.States {
		if state.Diffuse {
			s.InitialCov[i*len(b.desc.States)+i] = diffuseVariance
		}
	}
	s.Transitions = make([]core.Transition, len(b.steps))
	for i, step := range b.steps {
		if s.Transitions[i], err = g.transition(step); err != nil {
			return err
		}
	}
	return nil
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

func (b *Builder) setJoint(s *core.System, spec *core.Spec) error {
	observations := Observations(b.desc, spec)
	if observations == nil && spec.YieldNoise == nil {
		return nil
	}
	if spec.Period == 0 || spec.OwnYields || spec.Rate.Blocks != nil || spec.Rate.Quadratic != nil || spec.P.Jumps != nil {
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
