package host

import (
	"cmp"
	"fmt"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/derivative"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/host/modelfile"
)

// MarketCurve is a day's zero-coupon curve. It is interpolated by [derivative.NewCurve], or by
// [derivative.NewMonotoneCurve] if its Interpolation is "monotone".
type MarketCurve = modelfile.Curve

// ReadCurve reads a table of maturities and yields, or the last date of any file of yields.
func (h *Host) ReadCurve(path string, options dataio.Options) (*MarketCurve, error) {
	c, err := dataio.ReadCurve(path, options)
	if err != nil {
		return nil, err
	}
	h.note(c.Notes...)
	h.warn(c.Warnings...)
	return &MarketCurve{Source: path, Maturities: c.Maturities, Yields: c.Yields}, nil
}

// Shifted returns the model with the function of time added to its short rate that makes it match a
// market curve exactly. It replaces any curve that the model had. A shifted model prices, and simulates
// under Q.
func (m *Model) Shifted(curve *MarketCurve) (*Model, error) {
	if err := m.needsNoArbitrage("--curve"); err != nil {
		return nil, err
	}
	between, err := interpolated(curve)
	if err != nil {
		return nil, err
	}
	m.host.warn(doubtOvershoot(between)...)
	out, file := *m, m.file
	if file == nil {
		m.noteDefaults()
		file = m.valued(m.params, nil, nil)
	}
	out.file = new(*file)
	out.file.Curve = new(*curve)
	out.file.Curve.Maturities, out.file.Curve.Yields = list(curve.Maturities), list(curve.Yields)
	return &out, nil
}

// MarketCurve is the curve to which the model is shifted, or nil. It must not be changed.
func (m *Model) MarketCurve() *MarketCurve {
	if m.file == nil {
		return nil
	}
	return m.file.Curve
}

func interpolated(c *MarketCurve) (*derivative.Curve, error) {
	if c == nil {
		return nil, core.Invalidf("a market curve is needed; give it with --curve")
	}
	newCurve := derivative.NewCurve
	switch c.Interpolation {
	case "", "spline":
	case "monotone":
		newCurve = derivative.NewMonotoneCurve
	default:
		return nil, core.Invalidf("unknown interpolation %q of the curve; choose from spline, monotone", c.Interpolation)
	}
	curve, err := newCurve(c.Maturities, c.Yields)
	if err != nil {
		return nil, blameFile(cmp.Or(c.Source, "the curve"), err)
	}
	if curve.Extrapolate = c.Extrapolate; c.Source != "" {
		curve.Name += " in " + c.Source
	}
	return curve, nil
}

// doubtOvershoot warns where the interpolation invents rates. A smooth hump between two nodes rises
// a few basis points above both.
func doubtOvershoot(curve *derivative.Curve) []string {
	const usualExcess = 0.001
	worst := curve.Overshoot()
	if worst.Excess <= usualExcess {
		return nil
	}
	maturities, yields := curve.Nodes()
	node := func(i int) string {
		return fmt.Sprintf("%.3g%% at %s", 100*yields[i], core.MaturityLabel(maturities[i]))
	}
	return []string{fmt.Sprintf("the spline through %s reaches %.3g%% at %.3g years, between nodes of %s and %s, "+
		"so prices there rest on rates that were never quoted; "+
		"give --interpolation monotone, or remove nodes that lie close together",
		curve.Name, 100*worst.Yield, worst.Maturity, node(worst.Node), node(worst.Node+1))}
}
