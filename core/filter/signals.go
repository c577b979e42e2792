package filter

import (
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
)

// signalsPass lets any pass read [core.Signals], which it presents as further maturities.
type signalsPass struct {
	panel   *core.Panel
	newPass func(*data) (core.FilterPass, error)
	plain   core.FilterPass
	series  []string
	widened core.FilterPass // on the panel with those series
}

func prepare(panel *core.Panel, newPass func(*data) (core.FilterPass, error)) (core.FilterPass, error) {
	d, err := newData(panel)
	if err != nil {
		return nil, err
	}
	plain, err := newPass(d)
	if err != nil {
		return nil, err
	}
	return &signalsPass{panel: panel, newPass: newPass, plain: plain}, nil
}

func (p *signalsPass) Run(s *core.System, want core.Want) (*core.Filtered, error) {
	g := s.Signals
	switch {
	case g == nil:
		return p.plain.Run(s, want)
	case s.Curve != nil:
		return nil, core.Invalidf("only a linear system may have signals")
	case s.Joint != nil:
		return p.plain.Run(signalsAsObservations(s), want)
	case p.widened == nil || !slices.Equal(p.series, g.Series):
		if err := p.widen(g.Series); err != nil {
			return nil, err
		}
	}
	wide := *s
	wide.Intercept, wide.Design, wide.NoiseVar = slices.Concat(s.Intercept, g.Intercept), slices.Concat(s.Design, g.Design), slices.Concat(s.NoiseVar, g.NoiseVar)
	wide.Signals = nil
	out, err := p.widened.Run(&wide, want)
	if err == nil && out.Gradient != nil {
		d, width := out.Gradient, len(s.NoiseVar)
		d.Signals = &core.Signals{Series: g.Series, Intercept: d.Intercept[width:], Design: d.Design[len(s.Design):], NoiseVar: d.NoiseVar[width:]}
		d.Intercept, d.Design, d.NoiseVar = d.Intercept[:width], d.Design[:len(s.Design)], d.NoiseVar[:width]
	}
	return out, err
}

func (p *signalsPass) widen(series []string) error {
	wide, width := *p.panel, len(p.panel.Maturities)
	wide.Maturities, wide.Yields = slices.Clone(wide.Maturities), core.NewMatrix(len(wide.Dates), width+len(series))
	for t, row := range p.panel.Yields {
		copy(wide.Yields[t], row)
	}
	for j, name := range series {
		values := core.SeriesValues(wide.Series, name)
		if values == nil {
			return core.Invalidf("the system observes the series %s, which the data lacks", name)
		}
		wide.Maturities = append(wide.Maturities, wide.Maturities[width+j-1]+1)
		for t, v := range values {
			wide.Yields[t][width+j] = v
		}
	}
	d, err := newData(&wide)
	if err != nil {
		return err
	}
	d.lasting = width
	pass, err := p.newPass(d)
	if err == nil {
		p.series, p.widened = series, pass
	}
	return err
}

// signalsAsObservations hands the signals to a system that observes other series already.
func signalsAsObservations(s *core.System) *core.System {
	out, joint, g, n := *s, *s.Joint, s.Signals, len(s.InitialMean)
	joint.Observations = slices.Clone(joint.Observations)
	for j, name := range g.Series {
		joint.Observations = append(joint.Observations, core.Observation{Series: name, Intercept: g.Intercept[j], Loading: g.Design[j*n:][:n],
			Noise: core.Noise{Constant: math.Sqrt(g.NoiseVar[j])}})
	}
	out.Joint, out.Signals = &joint, nil
	return &out
}
