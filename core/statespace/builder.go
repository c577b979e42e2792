package statespace

import (
	"errors"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pricing"
)

// Builder makes the systems of one model on one panel. It is safe for concurrent use.
type Builder struct {
	maturities  []float64
	steps       []float64
	nonNegative []bool
}

// NewBuilder returns the builder for a model's description and a panel.
func NewBuilder(d core.Description, panel *core.Panel) *Builder {
	b := &Builder{maturities: panel.Maturities}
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
func (b *Builder) Build(e *core.Evaluation, noiseVar []float64) (*core.System, error) {
	if e.Rejected != nil {
		return nil, e.Rejected
	}
	if e.Spec.Observations != nil || e.Spec.YieldNoise != nil {
		return nil, errors.New("this version of tenor filters yields only, with errors of constant size")
	}
	loadings, err := pricing.LoadingsOf(e, b.maturities)
	if err != nil {
		return nil, err
	}
	s := &core.System{NonNegative: b.nonNegative, Intercept: loadings.Intercept, Design: loadings.Slope.Flat(), NoiseVar: noiseVar,
		Transitions: make([]core.Transition, len(b.steps))}
	g := newGenerator(&e.Spec.P)
	if s.InitialMean, s.InitialCov, err = g.stationary(); err != nil {
		return nil, err
	}
	for i, step := range b.steps {
		if s.Transitions[i], err = g.transition(step, e.Spec.P.VarianceSlope != nil); err != nil {
			return nil, err
		}
	}
	return s, nil
}
