package vasicek

import (
	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/plugins/internal/cascade"
	"github.com/tenor-rates/tenor/plugins/internal/factor"
)

// cascading is one of Realdon's discrete affine models, in which x1 reverts to mu1 and the later
// factors to the earlier ones.
type cascading struct {
	shape  cascade.Shape
	summed bool // the short rate is the sum of the factors, not x3 alone
	jumps  bool
	period float64
}

func cascadingVariants() (variants []core.Variant) {
	for _, v := range []struct {
		name  string
		model cascading
	}{
		{"A3.1.0", cascading{shape: cascade.Both}}, {"A3.1.1", cascading{shape: cascade.Chain}}, {"A3.1.2", cascading{shape: cascade.Fork}},
		{"A3.3", cascading{shape: cascade.Chain, summed: true}}, {"AJ3.1.0", cascading{shape: cascade.Both, jumps: true}},
	} {
		summary := "discrete Gaussian, r = x3; "
		if v.model.summed {
			summary = "discrete Gaussian, r = x1 + x2 + x3; "
		} else if v.model.jumps {
			summary = "discrete Gaussian with jumps, r = x3; "
		}
		variants = append(variants, core.Variant{Name: v.name, Summary: summary + v.model.shape.String(), Options: cascade.Options(),
			New: func(o core.Options) (_ core.Model, err error) {
				m := v.model
				m.period, err = factor.Period(o)
				return m, err
			}})
	}
	return variants
}

// driftParams counts phi1..3 and mu1.
const driftParams = 4

func (m cascading) Describe() core.Description {
	drift := append(cascade.Speeds(), core.Param{Name: "mu1", Meaning: "long-run mean of x1", Default: 0.02, Scale: 0.03})
	d := core.Description{Params: cascade.Layout(drift, [3]float64{0.01, 0.015, 0.008}), Restrictions: cascade.Correlations.Restrictions(),
		States: factor.States(3, "a central tendency", false)}
	for i := range d.States {
		if m.summed {
			d.States[i].Meaning = "a part of the short rate"
		} else if i == 2 {
			d.States[i].Meaning = "the short rate"
		}
	}
	if m.jumps {
		d.Params = append(d.Params,
			core.Param{Name: "jump_rate", Meaning: "jumps of x3 a year, under Q", Domain: core.NonNegative, Default: 2, Scale: 1},
			core.Param{Name: "jump_rate_p", Meaning: "jumps of x3 a year, under P", Domain: core.NonNegative, Default: 2, Scale: 1, Physical: true},
			core.Param{Name: "jump_sigma", Meaning: "standard deviation of a jump", Domain: core.NonNegative, Default: 0.002})
	}
	return d
}

func (m cascading) Starts(data core.Summary) (starts [][]float64, err error) {
	short, long, volatility := factor.Typical(data)
	// The short rate's mean is this many times mu1.
	multiple := 1.0
	if m.summed {
		multiple = 3
	} else if m.shape == cascade.Both {
		multiple = 2
	}
	for _, speeds := range cascade.StartSpeeds() {
		start := m.Describe().Defaults()
		p := cascade.Split(start, driftParams)
		copy(p.Q, append(speeds[:3:3], (long+0.01)/multiple))
		copy(p.P, append(speeds[:3:3], short/multiple))
		copy(p.Sigma, []float64{1.5 * volatility / multiple, 2 * volatility, volatility})
		starts = append(starts, start)
	}
	return starts, nil
}

func (m cascading) Sides(params []float64) []core.Sides {
	return cascade.Correlations.Sides(cascade.Split(params, driftParams).Rho)
}

func (m cascading) Specify(params []float64) (core.Spec, error) {
	p := cascade.Split(params, driftParams)
	spec, err := p.Spec(m.period, func(drift []float64) core.Dynamics {
		return core.Dynamics{Drift: []float64{drift[0] * drift[3], 0, 0}, Reversion: m.shape.Reversion(drift)}
	})
	if spec.Rate.Linear = []float64{0, 0, 1}; m.summed {
		spec.Rate.Linear = factor.Ones(3)
	}
	if m.jumps {
		spec.Q.Jumps = []core.Jump{{State: 2, Rate: p.Rest[0], SD: p.Rest[2]}}
		spec.P.Jumps = []core.Jump{{State: 2, Rate: p.Rest[1], SD: p.Rest[2]}}
	}
	return spec, err
}
