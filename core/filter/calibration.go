package filter

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
)

// Calibration scores the cross-section alone (Realdon 2015, section 7.9). Each date's state is one
// Newton step on the exact maturities from the state before, so it needs no P dynamics. Its
// "log-likelihood" is that of independent normal pricing errors: with a common error size, to
// maximise it is to minimise their sum of squares. A date that lacks an exact yield is skipped.
type Calibration struct {
	Exact []float64 // maturities
}

// Prepare implements [core.Filter].
func (f Calibration) Prepare(panel *core.Panel) (core.FilterPass, error) {
	d, err := newData(panel)
	if err != nil {
		return nil, err
	}
	v, err := newInverter(d, f.Exact)
	if err == nil && !slices.Contains(v.complete, true) {
		err = core.Invalidf("no date has all the exact maturities; choose others")
	}
	return calibrationPass{v, make([]float64, d.dates)}, err
}

// Handles implements [core.Capable].
func (Calibration) Handles(part core.SystemPart) error {
	return core.Invalidf("calibration fits each date's curve by least squares and has no dynamics, so it cannot allow for %s; use another filter", part)
}

type calibrationPass struct {
	*inverter
	byDate []float64
}

func (p calibrationPass) Run(s *core.System, want core.Want) (*core.Filtered, error) {
	if err := p.check(s); err != nil {
		return nil, err
	}
	if s.Decay != nil {
		return nil, Calibration{}.Handles(core.DecayPart)
	} else if s.Signals != nil {
		return nil, Calibration{}.Handles(core.SignalsPart)
	}
	n := len(p.exact)
	out := &core.Filtered{}
	if want.States {
		out.Predicted, out.States, out.StateCov = core.NewMatrix(p.dates, n), core.NewMatrix(p.dates, n), core.NewMatrix(p.dates, n*n)
		out.Smoothed = out.States
	}
	constants := p.noiseConstants(s)
	state, started := slices.Clone(s.InitialMean), false
	for t, yields := range p.panel.Yields {
		if want.States {
			copy(out.Predicted[t], state)
		}
		if p.byDate[t] = 0; p.complete[p.pattern[t]] {
			if err := p.advance(s, state, yields, started); err != nil {
				return nil, fmt.Errorf("on %s: %w", p.panel.Date(t), err)
			}
			deviance := constants[p.pattern[t]]
			for _, i := range p.observed[p.pattern[t]] {
				deviance += (yields[i] - p.fitted[i]) * (yields[i] - p.fitted[i]) / s.NoiseVar[i]
			}
			if p.byDate[t], started = -deviance/2, true; !core.Real.Contains(deviance) {
				return nil, p.breakdown(t)
			}
		}
		if want.States {
			copy(out.States[t], state)
		}
	}
	if out.LogLik = floats.SumCompensated(p.byDate); want.ByDate {
		out.ByDate = p.byDate
	}
	var err error
	if want.States {
		out.Warnings, err = p.unreachable(s, out.States)
	}
	return out, err
}

// advance moves the state to a date and prices it. The first date has no state to step from, so
// it is solved in full.
func (p calibrationPass) advance(s *core.System, state, yields []float64, started bool) (err error) {
	if started {
		_, err = p.newton(s, state, yields)
		floats.Add(state, p.move)
		applyFloor(s, state)
	} else {
		_, err = p.converge(s, state, yields)
	}
	if err != nil {
		return err
	}
	return s.Yields(state, p.fitted, p.jacobian)
}
