package simulate

import (
	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
)

// NewScaledScheme is [NewScheme] under Q, with discounting, and with every volatility multiplied by
// factors[i] until ends[i]. The last factor holds from then on, and with none there is no scale. A
// scale needs Gaussian states and an affine short rate.
func NewScaledScheme(model core.Model, e *core.Evaluation, times, ends, factors []float64) (*Scheme, error) {
	s, err := NewScheme(model, e, Q, times, true)
	if err != nil || len(factors) == 0 {
		return s, err
	}
	spec := &e.Spec
	if len(ends) != len(factors) || !spec.Q.Gaussian() || !spec.Rate.Affine() || spec.Q.Jumps != nil {
		return nil, core.Invalidf("a scale on volatility needs an end for each factor, Gaussian states and an affine short rate")
	}
	now, piece := 0.0, 0
	for i, time := range times {
		s.legs[i] = nil
		for time = spec.Term(time); time-now > 1e-12; {
			for piece < len(ends)-1 && spec.Term(ends[piece])-now <= 1e-12 {
				piece++
			}
			end := time
			if piece < len(ends)-1 {
				end = min(time, spec.Term(ends[piece]))
			}
			dynamics := withIntegral(spec.Q, &spec.Rate)
			for _, row := range dynamics.Volatility {
				floats.Scale(factors[piece], row)
			}
			step, err := newStepper(&dynamics, spec.Period, end-now, nil, nil)
			if err != nil {
				return nil, err
			}
			s.legs[i], now = append(s.legs[i], substep{end - now, step}), end
		}
	}
	return s, nil
}
